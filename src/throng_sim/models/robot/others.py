"""The other actors' agents: how near each came to the robot during one tick."""

import math

import numpy as np

from throng_sim.core.arrays import Floats
from throng_sim.core.compiled import inlined_leaf, kernel
from throng_sim.models.robot.drive import Wheels, map_velocity
from throng_sim.world.agents import Agents

CONTACT = 1e-4
"""Metres between two rims that count as touching; records hold places as float32."""

LEAST_GAP, GAP, TIME_TO_COLLISION, TOUCH_SHARE, OWN_APPROACH, OTHER_APPROACH = range(6)
"""The rows of `proximity`. The last three are 0 unless the agent touched."""

ROWS = OTHER_APPROACH + 1

_JUMP = 1.0  # metres beyond what its velocity explains: the agent was put there, and did not walk


@kernel
def time_to_touch(dx: float, dy: float, vx: float, vy: float, reach: float) -> float:
    """When a point at (dx, dy), moving at (vx, vy), is first within `reach` of the origin."""
    excess, closing = dx * dx + dy * dy - reach * reach, -(dx * vx + dy * vy)
    if excess <= 0.0:
        return 0.0
    root = closing * closing - (vx * vx + vy * vy) * excess
    return excess / (closing + math.sqrt(root)) if closing > 0.0 and root >= 0.0 else np.inf


@inlined_leaf
def least_distance(dx: float, dy: float, step_x: float, step_y: float) -> float:
    """From the origin to the segment that begins at (dx, dy)."""
    squared = step_x * step_x + step_y * step_y
    share = min(max(-(dx * step_x + dy * step_y) / squared, 0.0), 1.0) if squared > 0.0 else 0.0
    dx, dy = dx + share * step_x, dy + share * step_y
    return math.sqrt(dx * dx + dy * dy)


@kernel
def step_of(before: Agents, old: int, now: Agents, new: int, dt: float) -> tuple[float, float]:
    """How far an agent has walked; nowhere, if it is new or has jumped."""
    if old == len(before) or before[old]["id"] != now[new]["id"]:
        return 0.0, 0.0
    was, agent = before[old], now[new]
    step_x, step_y = np.float64(agent["x"]) - was["x"], np.float64(agent["y"]) - was["y"]
    speeds = abs(was["vx"]) + abs(was["vy"]) + abs(agent["vx"]) + abs(agent["vy"])
    return (step_x, step_y) if abs(step_x) + abs(step_y) <= speeds * dt + _JUMP else (0.0, 0.0)


@kernel
def proximity(
    table: Floats, before: Agents, now: Agents, wheels: Wheels, step: tuple[float, float, float]
) -> None:
    """Fill `table` (ROWS, len(now)), for a robot that has just made `step`. Ids are rising.

    Everyone is taken to have moved in a straight line, so no contact falls between two ticks.
    """
    motion, radius, dt, old = wheels.motion, wheels.shape.reach, wheels.chassis.dt, 0
    velocity = map_velocity(motion)
    for new in range(len(now)):
        agent = now[new]
        while old < len(before) and before[old]["id"] < agent["id"]:
            old += 1
        step_x, step_y = step_of(before, old, now, new, dt)
        dx, dy, reach = agent["x"] - motion.x, agent["y"] - motion.y, agent["radius"] + radius
        shift_x, shift_y = step_x - step[0], step_y - step[1]
        table[GAP, new] = math.sqrt(dx * dx + dy * dy) - reach
        table[LEAST_GAP, new] = least_distance(dx, dy, -shift_x, -shift_y) - reach
        table[TIME_TO_COLLISION, new] = time_to_touch(
            dx, dy, agent["vx"] - velocity.real, agent["vy"] - velocity.imag, reach
        )
        table[TOUCH_SHARE, new] = table[OWN_APPROACH, new] = table[OTHER_APPROACH, new] = 0.0
        if table[LEAST_GAP, new] <= CONTACT:
            dx, dy = dx - shift_x, dy - shift_y
            share = min(time_to_touch(dx, dy, shift_x, shift_y, reach + CONTACT), 1.0)
            dx, dy = dx + share * shift_x, dy + share * shift_y
            scale = max(math.sqrt(dx * dx + dy * dy), 1e-9) * dt
            table[TIME_TO_COLLISION, new], table[TOUCH_SHARE, new] = 0.0, share
            table[OWN_APPROACH, new] = (step[0] * dx + step[1] * dy) / scale
            table[OTHER_APPROACH, new] = -(step_x * dx + step_y * dy) / scale
