"""`index.html`: the runs of a study in a table, with those that failed first."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any
from urllib.parse import quote

from throng_sim.report.page.markup import Content, document, heading, tag
from throng_sim.report.wording import shown

MOST_ROWS = 2000
"""Of one table. A browser lays out more only slowly, and the study's CSV files have them all."""


@dataclass(frozen=True)
class Row:
    """One run, or a group of them."""

    label: str
    passed: bool
    values: Mapping[str, Any] = field(default_factory=dict)
    """By column. A string is shown as it is."""
    failed: Sequence[str] = ()
    """The columns whose values are at fault."""
    why: str = ""
    replay: str | None = None
    """The path of its page, from the index's folder."""
    command: str = ""
    """What repeats it."""
    status: str = ""
    """In place of "passed" or "failed"."""


def index_page(
    title: str,
    runs: Sequence[Row],
    *,
    description: str = "",
    groups: Sequence[Row] = (),
    notes: Sequence[str] = (),
    verdict: tuple[bool, str] | None = None,
) -> str:
    """`groups` come first, in their order: a sweep's variants, or a suite's encounters.

    `verdict` is whether the study passed and a sentence about it, if that is not just its runs'.
    """
    failed, passed = ([run for run in runs if run.passed == p] for p in (False, True))
    count = f"of {len(runs):,} run{'s' * (len(runs) != 1)}"
    tally = f"{len(failed):,} {count} failed." if failed else f"{len(passed):,} {count} passed."
    good, facts = verdict or (not failed, tally)
    word, tone = ("Passed", "good") if good else ("Failed", "bad")
    return document(
        f"{word}: {title}",
        heading(title, word, tone, facts, description),
        tag(
            "main",
            tag("p", " ".join(notes), id="notes") if notes else None,
            _table("Summary", groups),
            _table("Failed runs", failed),
            _table("Passed runs", passed),
            class_="index",
        ),
    )


def _table(title: str, rows: Sequence[Row]) -> Content:
    if not rows:
        return None
    columns = list(dict.fromkeys(key for row in islice(rows, MOST_ROWS) for key in row.values))
    head = tag("tr", tag("td"), (tag("th", _breakable(column), scope="col") for column in columns))
    body = (_row(row, columns) for row in islice(rows, MOST_ROWS))
    table = tag("table", tag("thead", head), tag("tbody", body))
    return tag(
        "section",
        tag("h2", title),
        tag("div", table, class_="scrolls", tabindex=0, role="region", aria_label=title),
        tag("p", f"The first {MOST_ROWS:,} of {len(rows):,}.") if len(rows) > MOST_ROWS else None,
        class_="card",
    )


def _breakable(key: str) -> Content:
    return [(part, tag("wbr")) for part in re.split(r"(?<=[._])", key)]


def _row(row: Row, columns: Sequence[str]) -> Content:
    def cell(column: str) -> Content:
        value = row.values.get(column, "")
        text = value if isinstance(value, str) else shown(value)
        return tag("td", tag("strong", text) if column in row.failed else text)

    label = tag("a", row.label, href=f"./{quote(row.replay)}") if row.replay else row.label
    command = tag("details", tag("summary", "Command"), tag("pre", row.command, class_="command"))
    return tag(
        "tr",
        tag(
            "th",
            tag("span", row.status or ("passed" if row.passed else "failed"), class_="status"),
            tag("bdi", label),
            tag("p", row.why) if row.why else None,
            command if row.command else None,
            scope="row",
        ),
        map(cell, columns),
        class_="good" if row.passed else "bad",
    )
