"""The sizes and limits that every part of a swarm works to."""

import math
from typing import NamedTuple

from throng_sim.models.swarm.config import SwarmConfig

SLACK = 5e-4
"""Metres added to every hard limit. It outlasts float32 and four decimals within 4 km of (0, 0)."""

_LONGEST_STEP, _SHORTEST_STEP = 0.05, 0.002  # seconds


class Body(NamedTuple):
    step: float  # seconds; a tick is a whole number of steps
    speed: float
    radius: float
    least: float  # between centres; 0 without the safety step
    touching: float  # between the centres of two bodies that touch
    spacing: float  # between centres, at ease on a journey
    leash: float  # an agent further than this from its parent closes up
    sight: float
    spread: float  # the radius of the whole swarm, at ease on a journey


def body_for(config: SwarmConfig, dt: float, *, travelling: bool) -> Body:
    """A travelling swarm is packed, so its steps are a fraction of the gaps in it."""
    radius, least, sight = config.body_radius, config.min_distance or 0.0, config.sight or 0.0
    touching = max(least, 2 * radius)
    gap = min(max(touching / 2, 0.15), max(sight - touching, touching) / 2)
    longest = _LONGEST_STEP
    if travelling:
        longest = min(longest, max(gap / 3 / config.speed, _SHORTEST_STEP))
    step = dt / math.ceil(dt / longest - 1e-6)
    spacing = touching + gap
    return Body(
        step=step,
        speed=min(config.speed, gap / 3 / step) if travelling else config.speed,
        radius=radius,
        least=least + SLACK if least and config.safety_step else 0.0,
        touching=touching,
        spacing=spacing,
        leash=min(3 * spacing, max(0.8 * sight, spacing)) if travelling else math.inf,
        sight=sight,
        spread=spacing * max(0.55 * math.sqrt(config.population()), 1.0),
    )
