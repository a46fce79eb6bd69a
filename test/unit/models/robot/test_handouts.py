import dataclasses

import numpy as np
import pytest

from support.outlines import CART
from support.robots import Bench, walker
from support.scenes import floor, simulate
from throng_sim import Command, Observation


def drive(scribble):
    robot = {"type": "robot", "start": [1, 1], "goal": [7, 1], "footprint": CART}
    actors = {"r": robot, "other": {"type": "robot", "start": [3, 4], "controller": "builtin"}}
    simulation, read = simulate(actors, floor(8, 6, (4, 0, 4.2, 3))), []
    for _ in range(80):
        seen = simulation.actors["r"].observe()
        grid, scan, odometry = seen.grid, seen.scan, seen.odometry
        arrays = [
            seen.route,
            seen.footprint,
            seen.agents,
            seen.detections,
            scan.ranges,
            scan.angles,
        ]
        arrays += [
            grid.data,
            grid.walkable,
            grid.walls.room,
            grid.walls.blocked,
            odometry.covariance,
        ]
        read.append([array.tobytes() for array in arrays])
        for array in arrays if scribble else ():
            if array.flags.writeable:
                array[...] = np.zeros((), array.dtype)
        simulation.actors["r"].command(Command(forward=1))
        simulation.step()
    return read, simulation.summary(), simulation.actors["r"].sketch().routes[0].tolist()


def test_writing_to_what_a_controller_is_handed_changes_nothing():
    assert drive(scribble=True) == drive(scribble=False)


def test_the_route_and_the_map_stay_the_same_objects_until_they_change():
    simulation = simulate({"r": {"type": "robot", "start": [1, 1], "goal": [3, 1]}}, floor(4, 2))
    robot = simulation.actors["r"]
    first = robot.observe()
    route = first.route
    robot.command(Command())
    simulation.step()
    assert robot.observe().route is route
    assert robot.observe().grid is first.grid
    robot.redirect((2, 1))
    assert robot.observe().route is not route


def test_an_observation_is_of_its_own_tick_however_late_it_is_read():
    def readings(seen):
        arrays = seen.agents, seen.detections, seen.scan.ranges, seen.extra_scans["rear"].ranges
        return [array.tobytes() for array in arrays], seen.odometry.x, seen.velocity, seen.goal

    senses = {
        "scan": {"rate": 4, "noise": 0.01},
        "extra_scans": {"rear": {"pose": [-0.2, 0, 3]}},
        "odometry": {"drift": 0.05},
        "detector": {"noise": 0.05, "delay": 0.1},
    }
    early, late = (Bench(walker(3, 1, -0.5), goals=[[1, 0], [9, 0]], **senses) for _ in range(2))
    read, kept = [], []
    for _ in range(8):
        read.append(readings(early.robot.observe()))
        kept.append(late.robot.observe())
        for bench in (early, late):
            bench.drive(0.35, forward=1)
    assert list(map(readings, kept)) == read
    assert len({goal for *_, goal in read}) == 2


def test_a_kept_observation_has_the_route_and_the_map_of_its_own_tick():
    def readings(seen):
        arrays = seen.route, seen.grid.data, seen.grid.walls.room, seen.agents, seen.scan.ranges
        return [array.tobytes() for array in (*arrays, seen.detections, seen.footprint)]

    def observations():
        robot = {"type": "robot", "start": [1, 1], "goals": [[2, 1], [7, 1]], "footprint": CART}
        people = {"type": "crowd", "groups": [{"start": [7, 5], "goals": [[1, 5]]}]}
        wall = {"at": 2, "block": {"rect": [5, 0, 5.2, 3]}}
        simulation = simulate({"r": robot, "people": people}, floor(8, 6), events=[wall])
        for tick in range(70):
            if tick == 50:
                simulation.actors["r"].set_pose(1, 3, 0)
            if tick == 60:
                simulation.actors["r"].redirect((3, 4))
            yield simulation.actors["r"].observe()
            simulation.actors["r"].command(Command(forward=1))
            simulation.step()

    read = list(map(readings, observations()))
    assert list(map(readings, list(observations()))) == read
    assert len({route for route, *_ in read}) == 5


def test_an_observation_never_has_a_route_that_was_planned_after_it():
    bench = Bench(goal=[9, 0])
    first = bench.robot.observe()
    bench.drive(2, forward=1)
    latest = bench.robot.observe()
    assert latest.route[0, 0] == latest.x > 1
    assert first.route[0, 0] == 0
    assert bench.robot.plan()[0, 0] == latest.x


def test_an_observation_is_a_data_class_like_any_other():
    seen = Bench(walker(3, 1)).robot.observe()
    moved = dataclasses.replace(seen, x=5.0, velocity=dataclasses.replace(seen.velocity, turn=1))
    assert isinstance(moved, Observation)
    assert (moved.x, moved.velocity, moved.agents["x"]) == (5, Command(turn=1), 3)
    assert moved.scan is seen.scan
    assert moved.detections["x"] == 3
    with pytest.raises(dataclasses.FrozenInstanceError):
        seen.agents = None
