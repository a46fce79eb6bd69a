"""One step of the floor-field automaton. Its cost follows people and traces, never the area."""

from typing import NamedTuple

import numpy as np

from throng_sim.models.evacuation.config import EvacuationConfig
from throng_sim.models.evacuation.floor import Floor
from throng_sim.models.evacuation.gates import INTO_EXIT
from throng_sim.models.evacuation.lattice import NONE, STAY, TAKEN, Records
from throng_sim.models.evacuation.passing import in_the_way, length, link_path
from throng_sim.models.evacuation.units import STEP
from throng_sim.planning.lattice import unsigned
from throng_sim.world.arrays import Floats, Ints
from throng_sim.world.compiled import inlined, kernel

_TRACE_RANGE = 255  # greater differences between neighbours count as this
_EARLY = 2.0  # steps by which a gate lets someone come early; without, it would lose time unused
_LONGEST_STRIDE = 0.55  # metres in a step; a longer link takes two
_BITS = 21  # of a draw; three come from each hash
_ONE = 1 << _BITS


class Rules(NamedTuple):
    inertia: float  # exp(k_I)
    friction: float
    panic: float
    decay: float
    diffusion: float
    gap: float  # steps
    follows_traces: bool


class Automaton:
    def __init__(self, config: EvacuationConfig, people: Records, rng: np.random.Generator) -> None:
        self.people = people
        """Those still inside, by rising id."""
        self.steps = 0
        """How many have begun."""
        self.left_at = np.full(len(people), NONE, np.int32)
        """By person, the step at whose start they were out."""
        self.left_by = np.full(len(people), NONE, np.int32)
        self._rng = rng
        self._sequential = config.update == "sequential"
        self._rules = Rules(
            float(np.exp(config.inertia)),
            config.friction,
            config.panic,
            config.decay,
            config.diffusion,
            round(config.time_gap / STEP, 9),
            config.dynamic_weight > 0,
        )
        differences = np.arange(-_TRACE_RANGE, _TRACE_RANGE + 1)
        self._attraction = np.exp(np.clip(config.dynamic_weight * differences, -500, 500))
        self._in_turn = np.arange(len(people))
        self._traces = np.zeros(0, np.int32)  # the cell of each
        self._trace_count = 0

    def keep_traces(self, old: Floor, new: Floor) -> None:
        """Carry the dynamic field over to another map, if its lattice is in the same place."""
        before, after = old.lattice, new.lattice
        if before.shape == after.shape and before.grid.origin == after.grid.origin:
            after.cells["traces"] = before.cells["traces"]
        else:
            self._trace_count = 0

    def step(self, floor: Floor) -> None:
        cells, offsets, rules = floor.lattice.cells, floor.lattice.offsets, self._rules
        fade_key, choice_key, move_key, start = self._rng.bit_generator.random_raw(4) >> np.uint64(
            1
        )
        if len(self._traces) < self._trace_count + len(self.people) + 1:
            self._traces = np.resize(self._traces, 2 * (self._trace_count + len(self.people) + 1))
        count = _fade(self._traces, self._trace_count, cells, offsets, rules, fade_key)
        inside = _leave(self.people, cells, self.left_at, self.left_by, rules, self.steps)
        self.people = self.people[:inside]
        order = self._rng.permutation(inside) if self._sequential else self._in_turn[:inside]
        self._trace_count = _walk(
            (self.people, order, cells, floor.lattice.bends, floor.bodies, offsets),
            (floor.weights, self._attraction),
            tuple(floor.gates),
            self._traces,
            count,
            rules,
            (self.steps, int(choice_key), int(move_key), int(start) % max(inside, 1)),
            self._sequential,
        )
        self.steps += 1


Scene = tuple[Records, Ints, Records, Floats, Records, Ints]
"""People, the order in which they act, cells, bends, bodies and offsets."""


@inlined
def _draws(key: int, index: int) -> tuple[int, int, int]:
    """Three numbers below _ONE, by the SplitMix64 of Steele, Lea and Flood (2014)."""
    bits = np.uint64(key) + np.uint64(index) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    mixed = np.int64((bits ^ bits >> np.uint64(31)) >> np.uint64(1))
    return mixed & _ONE - 1, mixed >> _BITS & _ONE - 1, mixed >> 2 * _BITS  # type: ignore[return-value]


@kernel
def _fade(traces: Ints, count: int, cells: Records, offsets: Ints, rules: Rules, key: int) -> int:
    """Each trace decays, or else may diffuse; returns how many remain. It has no branches."""
    decay, diffusion, kept = int(rules.decay * _ONE), int(rules.diffusion * _ONE), 0
    for trace in range(count):
        fate, urge, turn = _draws(key, trace)
        cell, way, lives = traces[trace], turn & 3, fate >= decay
        here = cells[unsigned(cell)]
        here.traces -= 1
        cell += offsets[unsigned(way)] * ((urge < diffusion) & here.links >> way)
        cells[unsigned(cell)].traces += lives
        traces[unsigned(kept)] = cell
        kept += lives
    return kept


@kernel
def _leave(
    people: Records, cells: Records, left_at: Ints, left_by: Ints, rules: Rules, step: int
) -> int:
    """Take out those who stand on their exit, and close up the rest; returns how many those are."""
    inside = 0
    for index in range(len(people)):
        person = people[index]
        theirs = (person.goal == NONE) | (person.goal == person.on_exit)
        if person.on_exit != NONE and theirs and person.ready <= step:
            left_at[person.number], left_by[person.number] = step, person.on_exit
            cell = cells[person.cell]
            cell.free_at = step + 1 + round(rules.gap * cell.gap_share / 255)
            continue
        if inside < index:
            people[unsigned(inside)] = person
        inside += 1
    return inside


@kernel
def _walk(
    scene: Scene,
    fields: tuple[Floats, Floats],
    gates: tuple[Ints, Floats, Floats],
    traces: Ints,
    count: int,
    rules: Rules,
    clock: tuple[int, int, int, int],
    sequential: bool,
) -> int:
    """All choose and then all move, or each does both in turn; returns the count of traces."""
    step, choice_key, move_key, start = clock
    people = len(scene[0])
    batch = 1 if sequential else max(people, 1)
    for first in range(0, people, batch):
        _choose(scene, fields, rules, step, choice_key, first, first + batch)
        # From anywhere in the list, or low ids would always be first through a gate.
        middle = first if sequential else start
        for span in ((middle, first + batch), (first, middle)):
            count = _move(
                scene, fields[0], gates, traces, count, rules, step, move_key, span, sequential
            )
    return count


@inlined
def _pick(east: float, north: float, west: float, south: float, draw: int) -> int:
    """A way by its weight; staying weighs 1."""
    level = (draw + 0.5) / _ONE * (east + north + west + south + 1.0)
    beyond = int(level >= east) + int(level >= east + north) + int(level >= east + north + west)
    return beyond + int(level >= east + north + west + south)


@kernel
def _choose(
    scene: Scene,
    fields: tuple[Floats, Floats],
    rules: Rules,
    step: int,
    key: int,
    first: int,
    end: int,
) -> None:
    """Each draws among their own cell and the free ones beside it, and lays claim to it."""
    people, order, cells, bends, bodies, offsets = scene
    weights, attraction = fields
    odds = np.empty(STAY)
    for turn in range(first, end):
        person = people[unsigned(order[unsigned(turn)])]
        draw, fright, _ = _draws(key, person.number)
        person.choice = STAY
        if person.ready > step or fright < rules.panic * _ONE:
            continue
        here = cells[unsigned(person.cell)]
        for way in range(STAY):
            there = cells[unsigned(person.cell + offsets[way])]
            weight = weights[unsigned(person.layer), unsigned(person.cell), way]
            odds[way] = (
                weight * (there.free_at <= step) * (rules.inertia if way == person.way else 1.0)
            )
            if rules.follows_traces:
                lead = max(there.traces - (way == person.way ^ 2), 0) - here.traces
                odds[way] *= attraction[
                    unsigned(min(max(lead, -_TRACE_RANGE), _TRACE_RANGE) + _TRACE_RANGE)
                ]
        way = _pick(odds[0], odds[1], odds[2], odds[3], draw)
        while here.tight and way != STAY:
            if not in_the_way(cells, bends, bodies, offsets, np.int64(person.cell), way, step):
                break
            odds[way] = 0.0
            way = _pick(odds[0], odds[1], odds[2], odds[3], _draws(key + way + 1, person.number)[0])
        # Whoever stays claims their own cell, which nobody else can; that spares a branch.
        there = cells[unsigned(person.cell + offsets[unsigned(way)])]
        claims = max(there.claims, 8 * step)
        person.choice, person.rank, person.way, there.claims = way, claims & 7, STAY, claims + 1


@kernel
def _move(
    scene: Scene,
    weights: Floats,
    gates: tuple[Ints, Floats, Floats],
    traces: Ints,
    count: int,
    rules: Rules,
    step: int,
    key: int,
    span: tuple[int, int],
    sequential: bool,
) -> int:
    """Settle the claims and move the winners, who leave a trace; returns the count of traces."""
    people, order, cells, bends, bodies, offsets = scene
    for turn in range(span[0], span[1]):
        person = people[unsigned(order[unsigned(turn)])]
        way, origin = np.int64(person.choice), np.int64(person.cell)
        if way == STAY:
            continue
        target = origin + offsets[unsigned(way)]
        here, there = cells[unsigned(origin)], cells[unsigned(target)]
        clash, winner, rounding = _draws(key, target)
        claims = there.claims & 7
        lost = (clash < rules.friction * _ONE) | (winner * claims >> _BITS != person.rank)
        if (claims > 1) & lost & (not sequential):
            continue
        pace = np.float64(person.pace)
        if here.tight:
            if in_the_way(cells, bends, bodies, offsets, origin, way, step):
                continue
            start, bend, end = link_path(cells, bends, origin, target)
            pace = max(pace, np.ceil((length(bend - start) + length(end - bend)) / _LONGEST_STRIDE))
        if here.gated:
            onward = weights[person.layer, origin, way] >= 1
            if not _pass_gates(gates, origin, target, way, onward, there.exit != NONE, step):
                continue
        steps = int(pace + person.owed)
        person.owed += pace - steps
        person.origin, person.cell, person.way, person.on_exit = origin, target, way, there.exit
        person.set_off, person.ready = step, step + steps
        if there.tight | here.tight:
            bodies[target].origin, bodies[target].arrival = origin, step + steps
        gap = int(rules.gap * here.gap_share / 255 + rounding / _ONE)
        at_once = sequential and rules.gap == 0 and steps == 1
        here.free_at, there.free_at = step if at_once else step + max(steps, 1 + gap), TAKEN
        here.traces += 1
        traces[unsigned(count)] = origin
        count += 1
    return count


@kernel
def _pass_gates(
    gates: tuple[Ints, Floats, Floats],
    origin: int,
    target: int,
    way: int,
    onward: bool,
    into_exit: bool,
    step: int,
) -> bool:
    """Take a turn at each gate on this link if all are open. A step back returns its turn."""
    at, interval, due = gates
    both = (
        at[min(origin, target), way & 1],
        at[origin, INTO_EXIT] if into_exit else np.int32(NONE),
    )
    for gate in both:
        if gate != NONE and onward and due[gate] > step + _EARLY:
            return False
    for gate in both:
        if gate != NONE:
            due[gate] = (
                max(due[gate], step) + interval[gate] if onward else due[gate] - interval[gate]
            )
    return True
