"""The baseline controller, from the top down.

`controller` joins the parts. `memory` keeps what has been seen, `replanner` plans on that, and
`path` adds speed limits to a plan. `manoeuvres` chooses how to get past whoever is near, as
`prediction` expects them to move. `following` turns that into a command, and `braking` cuts it to
one that can be taken back in time.
"""
