"""The discs that a scanner's rays meet: whole bodies or, at shin height, two swinging legs."""

import math

import numpy as np
from numpy.typing import NDArray

from throng_sim.core.compiled import kernel
from throng_sim.core.noise import uniform
from throng_sim.core.vectors import limited, scaled
from throng_sim.models.robot.sensors.view import outline_row
from throng_sim.world.agents import Agents, Kind

LEG_RADIUS = 0.06  # metres; an adult's calf is about 0.37 m round
HALF_STANCE = 0.1  # metres from the body's centre to each leg's, sideways: a hip's width in all
STRIDE_RATE = 0.9  # strides a second, each of two steps: the usual cadence of 108 steps a minute
_MAX_SWING = 0.35  # metres ahead of the body; half of a long step
_ADULT_RADIUS = 0.2  # metres; a smaller person's legs are thinner and closer in proportion
_PERSON = int(Kind.PERSON)


@kernel
def scanned_discs(
    agents: Agents, outlined: NDArray[np.int64], legs: bool, time: float, gait_seed: int
) -> Agents:
    """Records without the `outlined` ids, and with `legs`, each person's as two.

    The legs swing in opposite phase along the velocity, just so far that each is at rest once in a
    stride, as a planted foot is.
    """
    discs, count = np.empty(2 * len(agents), agents.dtype), 0
    for agent in agents:
        if outline_row(outlined, agent["id"]) >= 0:
            continue
        if not (legs and agent["kind"] == _PERSON):
            discs[count] = agent
            count += 1
            continue
        size, yaw = min(agent["radius"] / _ADULT_RADIUS, 1.0), float(agent["yaw"])
        phase = math.tau * (STRIDE_RATE * time + uniform(gait_seed, 0, agent["id"]))
        swing = scaled(complex(agent["vx"], agent["vy"]), 1.0 / (math.tau * STRIDE_RATE))
        arm = scaled(limited(swing, _MAX_SWING), math.sin(phase))
        arm += scaled(complex(-math.sin(yaw), math.cos(yaw)), size * HALF_STANCE)
        for side in (1.0, -1.0):
            discs[count] = agent
            leg = discs[count]
            leg["x"] += side * arm.real
            leg["y"] += side * arm.imag
            leg["radius"] = size * LEG_RADIUS
            count += 1
    return discs[:count]
