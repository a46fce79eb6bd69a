"""Recorded tracks: `layout` and `headerless` find how a file is written, and `table` parses it.

`reader` makes tracks of that, and `speeds` asks about those that are unlike walking.
"""
