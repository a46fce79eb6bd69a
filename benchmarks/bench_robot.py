"""A robot with 360 beams among 100 people: headless, in lock-step over DDS, and in IR-SIM."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import yaml
from harness import Figure, interleaved

from throng_sim import Command, Simulation, load_scenario

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
from support.processes import Domain
from support.scenes import floor, write_scenario

SIDE, PEOPLE, DT = 30, 100, 0.05
PILLARS = [(x, y) for x in (8, 22) for y in (8, 22)]  # a metre square
FORWARD, TURN = 0.8, 0.2  # a circle of 4 m about the middle of the room
WORK = "robot, 360 beams, 100 people"


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        scenario = our_scene(folder)
        ours = our_ticks(scenario, 400)
        tick = interleaved(ours)[0] / 400
        detail = f"{1e3 * tick:.3f} ms a tick"
        yield Figure(f"{WORK}, headless", DT / tick, "× real time", detail, at_least=100)
        tick = lockstep_tick(scenario)
        detail = f"{1e3 * tick:.2f} ms a tick, by the wall clock"
        yield Figure(f"{WORK}, lock-step over DDS", DT / tick, "× real time", detail, at_least=10)
        taken, peer = interleaved(our_ticks(scenario, 50), irsim_ticks(folder, 50))
        detail = f"{20 * taken:.3f} ms a tick against {20 * peer:.1f} ms"
        yield Figure(f"{WORK}, headless", peer / taken, "× IR-SIM", detail)


def our_scene(folder: Path) -> Path:
    room = {"rect": [1, 1, SIDE - 1, SIDE - 1]}
    group = {"count": PEOPLE, "start": room, "goals": [room], "wander": True}
    actors = {
        "robot": {"type": "robot", "start": [15, 11, 0]},
        "people": {"type": "crowd", "groups": [group]},
    }
    pillars = [(x - 0.5, y - 0.5, x + 0.5, y + 0.5) for x, y in PILLARS]
    grid = floor(SIDE, SIDE, *pillars, resolution=0.05)
    return write_scenario(folder, actors, grid, dt=DT, duration=100)


def our_ticks(scenario: Path, ticks: int) -> Callable[[], None]:
    simulation = Simulation(load_scenario(scenario))
    robot = simulation.actors["robot"]

    def work() -> None:
        for _ in range(ticks):
            assert np.isfinite(robot.observe().scan.ranges).any()
            robot.command(Command(forward=FORWARD, turn=TURN))
            simulation.step()

    return work


def irsim_ticks(folder: Path, ticks: int) -> Callable[[], None]:
    """The same room and pillars, with people under its social force model for groups."""
    with redirect_stdout(None):  # it lists the window toolkits that it lacks
        import irsim

    room = {"range_low": [1, 1, -3.14], "range_high": [SIDE - 1, SIDE - 1, 3.14]}
    corners = [[0, 0], [SIDE, 0], [SIDE, SIDE], [0, SIDE], [0, 0]]
    lidar = {"name": "lidar2d", "range_max": 12, "angle_range": 6.28, "number": 360}
    robot = {
        "kinematics": {"name": "diff"},
        "shape": {"name": "circle", "radius": 0.25},
        "state": [15, 11, 0],
        "sensors": [lidar],
    }
    people = {
        "number": PEOPLE,
        "distribution": {"name": "random", **room},
        "kinematics": {"name": "omni"},
        "shape": {"name": "circle", "radius": 0.2},
        "group_behavior": {"name": "sfm", "wander": True, **room},
    }
    walls = [
        {"shape": {"name": "linestring", "vertices": corners}, "state": [0, 0, 0]},
        *(
            {"shape": {"name": "rectangle", "length": 1, "width": 1}, "state": [*p, 0]}
            for p in PILLARS
        ),
    ]
    world = {"height": SIDE, "width": SIDE, "step_time": DT, "collision_mode": "unobstructed"}
    path = folder / "irsim.yaml"
    path.write_text(
        yaml.safe_dump({"world": world, "robot": [robot], "obstacle": [people, *walls]})
    )
    env = irsim.make(str(path), headless=True, log_level="ERROR", seed=1)
    walker = env.obstacle_list[0]

    def work() -> None:
        before = walker.state.copy()
        for _ in range(ticks):
            assert len(env.get_lidar_scan()["ranges"]) == 360
            env.step(np.array([[FORWARD], [TURN]]))
        assert not np.allclose(walker.state, before)

    return work


def lockstep_tick(scenario: Path) -> float:
    """Wall seconds, with `throng up` in one process and the controller in another."""
    domain = Domain(scenario.parent)
    try:
        domain.up(scenario, "--lockstep", "--speed", "max")
        command = [sys.executable, __file__]
        return float(subprocess.check_output(command, env=domain.env, timeout=600))
    finally:
        with redirect_stdout(None):
            domain.close()


def control() -> None:
    """Takes each scan, answers each odometry, and prints the wall seconds that a tick took."""
    import rclpy
    from geometry_msgs.msg import Twist
    from nav_msgs.msg import Odometry
    from sensor_msgs.msg import LaserScan

    rclpy.init()
    node, times, command = rclpy.create_node("bench", namespace="robot"), [], Twist()
    command.linear.x, command.angular.z = FORWARD, TURN
    commands = node.create_publisher(Twist, "cmd_vel", 10)

    def answer(_: Odometry) -> None:
        commands.publish(command)
        times.append(time.perf_counter())

    node.create_subscription(LaserScan, "scan", lambda scan: None, 10)
    node.create_subscription(Odometry, "odom", answer, 10)
    executor = rclpy.get_global_executor()
    executor.add_node(node)
    while len(times) <= 1100:
        executor.spin_once()
    print((times[1100] - times[100]) / 1000)


if __name__ == "__main__":
    control()
