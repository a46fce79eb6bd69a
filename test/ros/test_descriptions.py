"""A description gives the same message in the bag as live, also in a message that is reused."""

import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message

from support.scenes import floor, simulate
from throng_sim.report import descriptions
from throng_sim.report.bag.encoding import encoded
from throng_sim.report.markers.marker import lines, rgba, text
from throng_sim.ros.messages import ReusedMessage, to_message
from throng_sim.world.agents import Kind, new_agents

RED = rgba("#FF0000")


def scan(number):
    robot = {"type": "robot", "start": [1 + number, 1], "scan": {"beams": 4 + number}}
    simulation = simulate({"robot": robot}, floor(6, 4))
    next(simulation.snapshots())
    return descriptions.laser_scan(number, "laser", simulation.actors["robot"].sensors.scanners[0])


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


@pytest.mark.parametrize("describe", [descriptions.clock, scan, cloud, markers, odometry, grid])
def test_both_steps_give_the_same_message(describe):
    reused = ReusedMessage()
    for description in map(describe, (2, 0, 1, 1)):
        for message in (to_message(description), reused.of(description)):
            live = deserialize_message(serialize_message(message), type(message))
            assert live == deserialize_message(encoded("topic", 0, description).data, type(message))
