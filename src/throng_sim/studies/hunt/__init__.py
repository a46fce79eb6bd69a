"""Finds a failure, shrinks it, and keeps it. Start reading at `hunt.py`."""
