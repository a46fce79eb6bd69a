"""Where a swarm's agents start, and the checks of its entry."""

import warnings

import numpy as np

from throng_sim.core import limits
from throng_sim.core.arrays import Vectors
from throng_sim.core.errors import InputError, InputWarning, Problems
from throng_sim.core.vectors import as_vectors
from throng_sim.models.shared.placement import check_places, on_cells, scattered
from throng_sim.models.stage import Stage
from throng_sim.models.swarm.config import SwarmConfig
from throng_sim.models.swarm.guidance import Guidance
from throng_sim.models.swarm.law import Law
from throng_sim.models.swarm.metrics import closest_pair
from throng_sim.models.swarm.parameters import SLACK, Parameters
from throng_sim.models.swarm.route import cost_to_goal
from throng_sim.planning.free_space import check_point, written

_SHARED_TOPIC = "goal_pose"  # what RViz's goal tool publishes
_ROUND_UP = 1.005  # factor on an advised value, so that it still suffices when cut to three digits


def place_and_plan(
    config: SwarmConfig, stage: Stage, params: Parameters
) -> tuple[Vectors, Guidance | None]:
    """The agents' places, and their guidance if they have a goal; `params` are for travelling."""
    grid, start, problems = stage.opening.grid, config.start, Problems()
    goal, goal_costs, allowed = complex(*config.goal) if config.goal else None, None, None
    if grid and config.goal and goal is not None:
        with problems.under("goal"):
            check_point(grid, config.goal, params.radius)
            goal_costs = cost_to_goal(grid, params, goal)
            reached = np.isfinite(goal_costs[0])
            allowed = on_cells(grid, reached) if reached[start.cells(grid)].any() else None
    with problems.under("start"):
        if start.points:
            places = _given_places(config, stage)
        else:
            count, gap = config.population(), params.contact_distance - 2 * params.radius
            points = scattered(
                stage,
                start,
                count,
                params.radius + SLACK,
                allowed=allowed,
                gap=gap,
                height=config.height,
            )
            places = as_vectors(points)
    problems.raise_any()
    guidance = None if goal is None else Guidance(params, goal, grid, places, goal_costs)
    if guidance and not guidance.reachable:
        message = no_route_message(guidance.goal, params)
        warn(stage.entry, f"{message}; the swarm waits for a change of map or goal")
    return places, guidance


def _given_places(config: SwarmConfig, stage: Stage) -> Vectors:
    points, problems = config.start.outline(), Problems()
    with problems.under():
        check_places(stage.opening, points, config.body_radius, height=config.height)
    least, who = closest_pair(as_vectors(points), (config.min_distance or 0.0) - 1e-9)
    if who >= 0:
        apart = f"is {least:.4g} m from another point, less than min_distance"
        problems.add("", f"{written(points[who])} {apart} ({config.min_distance:g} m)")
    problems.raise_any()
    return as_vectors(points)


def no_route_message(goal: complex, params: Parameters) -> str:
    point = written((goal.real, goal.imag), 3)
    return f"no way leads to {point} for a radius of {params.radius:g} m"


def warn(entry: str, message: str) -> None:
    warnings.warn(f"{entry}: {message}", InputWarning, stacklevel=3)


def warn_of_collisions(entry: str, config: SwarmConfig, law: Law, params: Parameters) -> None:
    """Without the safety step, only the published conditions keep agents apart."""
    if config.safety_step:
        return
    pull, push = law.collision_condition()
    if pull > push:
        condition = f"2aε = {pull:.3g} is above bρ·exp(−ρ²/c) = {push:.3g}"
        enough = _ROUND_UP * law.repulsion * pull / push if push else 0.0
        advice = f", or raise repulsion to {enough:.3g}" if push else ""
        message = f"agents may collide: the published condition is broken, as {condition}"
        warn(entry, f"{message}; set safety_step: true{advice}")
    elif 0.0 < law.min_distance <= params.speed * params.step:
        stride = params.speed * params.step
        message = f"agents may collide: a step of up to {stride:.3g} m is no less"
        warn(entry, f"{message} than min_distance; set safety_step: true, or lower speed or dt")


def goal_topic(config: SwarmConfig, stage: Stage) -> str | None:
    """One click in RViz should not send a convoy and a swarm, or two swarms, to the same spot."""
    if config.goal_topic != "auto":
        return config.goal_topic
    if config.goal is None:
        return None
    first = None
    for name, other in stage.cast.items():
        topic = (getattr(other, "goal_topic", None) or "").lstrip("/")
        has_goal = getattr(other, "goal", None) is not None
        if topic == _SHARED_TOPIC and (has_goal or isinstance(other, SwarmConfig)):
            return f"{stage.entry}/{_SHARED_TOPIC}"
        if topic == "auto" and has_goal:
            first = first or name
    return _SHARED_TOPIC if first == stage.name else f"{stage.entry}/{_SHARED_TOPIC}"


def check_goal(goal: tuple[float, float]) -> None:
    if not all(abs(value) <= limits.COORDINATE for value in goal):
        raise InputError(f"{goal} is no point within {limits.COORDINATE:g} m of the origin")
