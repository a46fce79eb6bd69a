"""Where a flock's agents begin."""

import cmath

import numpy as np

from throng_sim.models.flock.config import FlockConfig, Formation
from throng_sim.models.flock.obstacles import SLACK
from throng_sim.models.stage import Stage
from throng_sim.planning.open_floor import check_points, open_floor
from throng_sim.world.agents import Kind
from throng_sim.world.errors import Problems
from throng_sim.world.scatter import discs, scatter
from throng_sim.world.vectors import Vectors, as_points, as_vectors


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
    return places
