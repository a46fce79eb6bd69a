"""The evacuation's part in the rule of way: its lane, and cells that it keeps clear."""

import numpy as np

from throng_sim.core.arrays import Floats, Ints
from throng_sim.core.compiled import kernel
from throng_sim.core.vectors import as_vectors
from throng_sim.models.evacuation.floor import Floor
from throng_sim.models.evacuation.lattice import DIRECTIONS, Records
from throng_sim.models.evacuation.static_field import OBSTRUCTED
from throng_sim.models.evacuation.units import CELL, STEP
from throng_sim.models.shared.progress import check_progress, progress_checkers, restart_progress
from throng_sim.models.shared.traffic.clearing import KERB, Clearing
from throng_sim.models.shared.traffic.walkers import LANE_LENGTH, HeldUp, foremost

_URGENCY = 4.0  # as `static_weight`, for leaving a lane: firm, but one can step round another
_HELD_AFTER = 1.5  # seconds without getting nearer; less is only a sidestep
_PATIENCE = 6.0  # seconds, in which the static field is led round whoever stands, if it can be
_MIN_GAIN = 0.5  # cells nearer that count as progress: less than a step, more than rounding
_MAX_SETBACK = 6.0  # cells further that mean a new static field, and not a step back
_LONGEST_MOVE = 4  # steps; one who is not ready by then has not set off
_MARGIN = 3.0  # metres round a lane's centre line, which take in all cells in it and beside it


class HoldUps:
    """Finds the people who have other actors' agents beside them, and get no nearer to an exit."""

    def __init__(self, count: int) -> None:
        self._progress = progress_checkers(count, _MIN_GAIN, _MAX_SETBACK)  # in cells and steps

    def find(self, people: Records, floor: Floor, step: int) -> HeldUp | None:
        distances = floor.distances[people["layer"], people["cell"]]
        waited = _steps_held(self._progress, people, distances, step) * STEP
        if not (held := waited >= _HELD_AFTER).any():
            return None
        people, distances = people[held], distances[held]
        firsts = foremost(floor.lattice.standing_points_on_map(people["cell"]), distances)
        insists = distances.max() >= OBSTRUCTED or waited.max() >= _PATIENCE
        routes = [_route_of(people[first], floor) for first in firsts]
        return HeldUp(routes, len(people), bool(insists))


@kernel
def _steps_held(progress: Records, people: Records, distances: Floats, step: int) -> Floats:
    """(n,) steps since each made progress, or could not have been held up by another actor."""
    steps = np.empty(len(people))
    for row in range(len(people)):
        person, distance = people[row], distances[row]
        checker = progress[person.number]
        if person.among_others and person.ready_at <= step + _LONGEST_MOVE and distance < np.inf:
            check_progress(checker, distance, step)
        else:
            restart_progress(checker, distance, step)
        steps[row] = step - checker.since
    return steps


def _route_of(first: Records, floor: Floor) -> Floats:
    lattice, field, cells = floor.lattice, floor.distances[first["layer"]], [int(first["cell"])]
    for _ in range(round(LANE_LENGTH / CELL)):
        links = lattice.cells["links"][cells[-1]] >> np.arange(DIRECTIONS) & 1
        onward = np.append(cells[-1], cells[-1] + lattice.offsets[:DIRECTIONS][links == 1])
        cells.append(int(onward[field[onward].argmin()]))
    return lattice.standing_points_on_map(np.array(cells))


class ClearedCells:
    """Overrides the static weights to lead people out of a clearing. Undo it before they change."""

    def __init__(self, floor: Floor, clearing: Clearing) -> None:
        lattice = floor.lattice
        self._floor = floor
        self._cells = cells = lattice.within(lattice.grid.to_local(clearing.centres), _MARGIN)
        self._usual = floor.weights[:, cells].copy()

        def depth(of: Ints, *, anywhere: bool = False) -> Floats:
            places = as_vectors(lattice.standing_points_on_map(of))
            return np.abs(clearing.ways_out(places, anywhere=anywhere))

        here = depth(cells)
        for direction in range(DIRECTIONS):
            beside = cells + lattice.offsets[direction]
            linked = lattice.cells["links"][cells] >> direction & 1
            gain = np.clip((here - depth(beside, anywhere=True)) / CELL, -1, 1)
            floor.weights[:, cells, direction] = np.where(
                here > KERB,
                linked * np.exp(_URGENCY * gain),
                self._usual[:, :, direction] * (depth(beside) <= KERB),
            )

    def undo(self) -> None:
        self._floor.weights[:, self._cells] = self._usual
