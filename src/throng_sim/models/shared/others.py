"""The other actors' records, in the forms that kernels take.

An agent that is no disc has its circumscribed radius in its record, and its outline in its actor's
signal. A convoy signals the gaps in it that are too narrow to enter. A model that knows only discs
reads `other_discs`, and so keeps clear of both.
"""

import math
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from throng_sim.core.arrays import Floats, Vectors
from throng_sim.core.compiled import kernel
from throng_sim.models.stage import Snapshot, State
from throng_sim.world.agents import AGENT, Agents, blank_agents, copied, joined
from throng_sim.world.disc_cover import disc_cover
from throng_sim.world.footprint import placed

HEADROOM = 2.0
"""Metres: a door's height. Actors whose heights differ by this or more pass over each other."""


class Bodies(NamedTuple):
    """Moving discs, each array (n,)."""

    places: Vectors
    velocities: Vectors
    radii: Floats


NOBODY = Bodies(np.zeros(0, np.complex128), np.zeros(0, np.complex128), np.zeros(0))


def other_states(now: Snapshot, own: Collection[str], height: float = 0.0) -> dict[str, State]:
    """By name, the actors not named in `own` whose agents can meet a body at this height."""
    found = {}
    for name, state in now.states.items():
        if name not in own and is_level(state, height):
            found[name] = state
    return found


def is_level(state: State, height: float) -> bool:
    """Whether an actor has agents, and they can meet a body at this height."""
    return len(state.agents) > 0 and abs(state.agents["z"].item(0) - height) < HEADROOM


def other_agents(now: Snapshot, own: Collection[str], height: float = 0.0) -> Agents:
    """The records of `other_states`. Do not write to them."""
    return records_of(other_states(now, own, height))


def records_of(states: Mapping[str, State]) -> Agents:
    """End to end. Do not write to them."""
    if len(states) == 1:
        (state,) = states.values()
        return for_kernels(state.agents)
    return _joined([state.agents for state in states.values()])


def other_discs(now: Snapshot, own: Collection[str] = (), height: float = 0.0) -> Agents:
    """As `other_agents`, with each outline as the discs that cover it."""
    return _joined([as_discs(state) for state in other_states(now, own, height).values()])


def _joined(parts: list[Agents]) -> Agents:
    return for_kernels(joined(parts)) if parts else np.zeros(0, AGENT)


def outline_signal(corners: Floats, turn_rate: float) -> dict[str, Any]:
    """The signal of an actor whose agents have these (n, 2) corners, and turn at so many rad/s."""
    return {"outline": corners.tolist(), "turn_rate": turn_rate}


def corners_of(state: State) -> tuple[complex, ...]:
    """Of each agent of an actor, with x ahead; none if they are discs."""
    return tuple(complex(x, y) for x, y in state.signal.get("outline", ()))


def outlines_of(states: Mapping[str, State]) -> dict[int, Vectors]:
    """By id, the outline in the map frame of each agent that is no disc."""
    found = {}
    for state in states.values():
        if "outline" in state.signal and (corners := corners_of(state)):
            for agent in state.agents:
                found[int(agent["id"])] = placed(
                    np.array(corners), *agent[["x", "y", "yaw"]].item()
                )
    return found


def has_more_discs(state: State) -> bool:
    """Whether `as_discs` is more than its records."""
    return bool((signal := state.signal) and (signal.get("closed_gaps") or signal.get("outline")))


def as_discs(state: State) -> Agents:
    """An actor's records. An outline is several, each with its id and that point's velocity."""
    if not state.signal:
        return state.agents
    if closed := state.signal.get("closed_gaps"):
        fillers = state.agents[-1:].repeat(len(closed))
        fillers["x"], fillers["y"], fillers["vx"], fillers["vy"] = np.array(closed).T
        return joined([state.agents, fillers])
    if not (corners := corners_of(state)):
        return state.agents
    centres, radii = disc_cover(corners)
    discs = blank_agents(len(state.agents) * len(radii))
    _cover(discs, for_kernels(state.agents), centres, radii, float(state.signal["turn_rate"]))
    return discs


@kernel
def _cover(discs: Agents, agents: Agents, centres: Vectors, radii: Floats, turn: float) -> None:
    for row in range(len(discs)):
        discs[row] = agents[row // len(radii)]
        disc, number = discs[row], row % len(radii)
        yaw = np.float64(disc.yaw)
        arm = complex(math.cos(yaw), math.sin(yaw)) * centres[number]
        disc.x, disc.y, disc.radius = disc.x + arm.real, disc.y + arm.imag, radii[number]
        disc.vx, disc.vy = disc.vx - turn * arm.imag, disc.vy + turn * arm.real


def for_kernels(agents: Agents) -> Agents:
    """Contiguous and writable, which records out of a message or a user's actor may not be."""
    return agents if agents.flags.carray and agents.ndim == 1 else copied(agents.ravel())


def bodies_of(agents: Agents) -> Bodies:
    return Bodies(*_unpacked(for_kernels(agents)))


@kernel
def _unpacked(agents: Agents) -> tuple[Vectors, Vectors, Floats]:
    places, velocities = np.empty(len(agents), np.complex128), np.empty(len(agents), np.complex128)
    radii = np.empty(len(agents))
    for row in range(len(agents)):
        agent = agents[row]
        places[row], velocities[row] = complex(agent.x, agent.y), complex(agent.vx, agent.vy)
        radii[row] = agent.radius
    return places, velocities, radii
