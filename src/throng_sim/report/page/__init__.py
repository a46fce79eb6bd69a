"""Pages that work offline, each one file: a run's `report.html`, and a study's `index.html`.

replay.py       a history as the data that the script reads
run_page.py     the verdict, as HTML that needs no script, around the player
index.py        a table of runs
from_folder.py  the page of a run of which only the files are left
markup.py       HTML in which text stays text
web/            the style and the player
"""

REPORT, INDEX = "report.html", "index.html"
