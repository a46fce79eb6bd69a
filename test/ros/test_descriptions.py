"""A description gives the same message in the bag as live, also when that is filled again."""

import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message

from support.scenes import floor, simulate
from throng_sim.report import descriptions
from throng_sim.report.bag.encoding import encoded
from throng_sim.report.markers.marker import lines, rgba, text
from throng_sim.ros.messages import fill, set_agents, set_motion, to_message
from throng_sim.world.agents import Kind, new_agents

RED = rgba("#FF0000")


def scan(number):
    robot = {"type": "robot", "start": [1 + number, 1], "scan": {"beams": 4 + number}}
    simulation = simulate({"robot": robot}, floor(6, 4))
    next(simulation.snapshots())
    (scanner,) = simulation.actors["robot"].sensors.scanners
    return descriptions.laser_scan(number, "laser", scanner, scanner.latest().ranges)


def cloud(number):
    agents = new_agents(2 * number, Kind.PERSON)
    agents["x"] = np.arange(len(agents))
    return descriptions.point_cloud(number, agents[::2])


def markers(number):
    ends = np.arange(6.0 * number).reshape(-1, 3)
    drawn = [lines("route", ends, 1, RED), text("label", "door", (number, 2, 0), 1, RED)]
    return descriptions.marker_array(number, drawn[:number])


def odometry(number):
    covariance = tuple(number * np.arange(6.0))
    return descriptions.odometry(number, "odom", "base", (number, 2, 3, 4, 5, 6), *[covariance] * 2)


def grid(number):
    return descriptions.occupancy_grid(number, floor(2 + number, 3, (0, 0, 1, 1)))


@pytest.mark.parametrize("describe", [scan, cloud, markers, odometry, grid])
def test_both_steps_give_the_same_message(describe):
    reused = to_message(describe(1))
    for description in map(describe, (2, 0, 1)):
        for message in (to_message(description), fill(reused, description.fields)):
            live = deserialize_message(serialize_message(message), type(message))
            assert live == deserialize_message(encoded("topic", 0, description).data, type(message))


def test_the_quick_setters_agree_with_the_descriptions():
    motion, agents = (1, 2, 3, 4, 5, 6), new_agents(3, Kind.ROBOT)
    at_rest = to_message(descriptions.odometry(0, "odom", "base", (0,) * 6))
    moving = to_message(descriptions.odometry(1.5, "odom", "base", motion))
    assert set_motion(at_rest, 1.5, motion) == moving
    empty, full = (to_message(descriptions.point_cloud(0, part)) for part in (agents[:0], agents))
    assert set_agents(empty, agents) == full
