"""The ways in which a metric gathers over a run, keeping when and where."""

from throng_sim.models.actor import Incident

MOST_INCIDENTS = 1000
"""Kept for one metric, so that memory does not grow with a run's length."""


class Count:
    def __init__(self) -> None:
        self.value = 0
        self.incidents: list[Incident] = []

    def add(self, incident: Incident) -> None:
        self.value += 1
        if len(self.incidents) < MOST_INCIDENTS:
            self.incidents.append(incident)


class Extreme:
    """The least or the greatest value so far, and its moment."""

    def __init__(self, value: float) -> None:
        self.value = value
        self.incidents: list[Incident] = []

    def set(self, value: float, incident: Incident) -> None:
        self.value, self.incidents = value, [incident]
