"""Where a flock's agents begin."""

import cmath

import numpy as np

from throng_sim.models.flock.config import FlockConfig, Formation
from throng_sim.models.flock.obstacles import SLACK
from throng_sim.models.stage import Stage
from throng_sim.planning.open_floor import check_points, open_floor
from throng_sim.world.agents import Kind
from throng_sim.world.errors import InputError, Problem, Problems
from throng_sim.world.scatter import discs, scatter
from throng_sim.world.vectors import Vectors, as_points, as_vectors

_RANGES = ("cohesion_range", "alignment_range", "separation_range")
_MOST_PAIRS = 1_000_000_000


def columns(formation: Formation) -> Vectors:
    """A formation's places before the jitter: about the origin, heading along x."""
    size = formation.columns
    lengths = size - np.arange(size) % 2
    places = np.concatenate(
        [column + 1j * (np.arange(n) - (n - 1) / 2) for column, n in enumerate(lengths)]
    )
    centred: Vectors = (places - places.mean()) * formation.spacing
    return centred


def starting_places(config: FlockConfig, stage: Stage) -> Vectors:
    grid, problems, start = stage.opening.grid, Problems(), config.start
    if start.points:
        places = as_vectors(start.outline())
        if formation := config.formation:
            jitter = stage.rng.uniform(-formation.jitter, formation.jitter, (formation.count, 2))
            places = places + columns(formation) * cmath.rect(1, config.heading or 0.0)
            places += as_vectors(jitter)
        bodies = stage.opening.agents()
        bodies = bodies[bodies["kind"] != Kind.FLOCK]  # flocks may fly through each other
        with problems.under("formation" if formation else "start"):
            check_points(grid, as_points(places), config.radius, discs(bodies))
    else:
        radii = np.full(config.population(), config.radius + SLACK)
        taken, allowed = discs(stage.opening.agents()), open_floor(grid, start, radii[0])
        with problems.under("start"):
            points = scatter(start, radii, grid, stage.rng, taken=taken, allowed=allowed)
            places = as_vectors(points)
    problems.raise_any()
    _check_pairs(config, places)
    return places


def _check_pairs(config: FlockConfig, places: Vectors) -> None:
    """A step costs as many pairs as are in range; those that share a square stand for them."""
    if len(places) ** 2 <= _MOST_PAIRS:
        return
    ranges = {key: getattr(config, key) for key in _RANGES}
    widest = max(_RANGES, key=ranges.__getitem__)
    squares = np.floor(as_points(places) / max(ranges[widest], 1e-6))
    pairs = int((np.unique(as_vectors(squares), return_counts=True)[1] ** 2).sum())
    if pairs > _MOST_PAIRS:
        message = (
            f"{ranges[widest]:g} m puts about {pairs:,} pairs of agents in range, more than the "
            f"limit of {_MOST_PAIRS:,}; shorten it, or spread the flock out"
        )
        raise InputError(Problem(message, widest))
