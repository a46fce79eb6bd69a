"""A robot with 360 beams among 100 people: headless, in lock-step over DDS, and in IR-SIM.

In lock-step `throng up` is one process and a plain rclpy controller another. The released commit
runs the scenario file that its own benchmark writes, and so do we; the two take turns.
"""

import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import numpy as np
import released
import yaml
from harness import Figure, interleaved

from throng_sim import Command, Simulation, load_scenario

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
from support.processes import ROOT, Domain
from support.scenes import floor, write_scenario

SIDE, PEOPLE, DT = 30, 100, 0.05
PILLARS = [(x, y) for x in (8, 22) for y in (8, 22)]  # a metre square
FORWARD, TURN = 0.8, 0.2  # a circle of 4 m about the middle of the room
WORK = "robot, 360 beams, 100 people"
TURN_TICKS, TURNS = 150, 31  # in lock-step; many, as the wall clock is noisy


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        scenario = our_scene(folder)
        ours = our_ticks(scenario, 400)
        tick = interleaved(ours)[0] / 400
        detail = f"{1e3 * tick:.3f} ms a tick"
        yield Figure(f"{WORK}, headless", DT / tick, "× real time", detail, at_least=100)
        taken, peer = interleaved(our_ticks(scenario, 50), irsim_ticks(folder, 50))
        detail = f"{20 * taken:.3f} ms a tick against {20 * peer:.1f} ms"
        yield Figure(f"{WORK}, headless", peer / taken, "× IR-SIM", detail)
        yield from lockstep_figures(folder / "released")


def our_scene(folder: Path, people: int = PEOPLE) -> Path:
    room = {"rect": [1, 1, SIDE - 1, SIDE - 1]}
    group = {"count": people, "start": room, "goals": [room], "wander": True}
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


def irsim_ticks(
    folder: Path, ticks: int, count: int = PEOPLE, beams: int = 360
) -> Callable[[], None]:
    """The same room and pillars, with people under its social force model for groups."""
    with redirect_stdout(None):  # it lists the window toolkits that it lacks
        import irsim

    room = {"range_low": [1, 1, -3.14], "range_high": [SIDE - 1, SIDE - 1, 3.14]}
    corners = [[0, 0], [SIDE, 0], [SIDE, SIDE], [0, SIDE], [0, 0]]
    lidar = {"name": "lidar2d", "range_max": 12, "angle_range": 6.28, "number": beams}
    robot = {
        "kinematics": {"name": "diff"},
        "shape": {"name": "circle", "radius": 0.25},
        "state": [15, 11, 0],
        "sensors": [lidar],
    }
    people = {
        "number": count,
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
            assert len(env.get_lidar_scan()["ranges"]) == beams
            env.step(np.array([[FORWARD], [TURN]]))
        assert not np.allclose(walker.state, before)

    return work


def lockstep_figures(folder: Path) -> Iterator[Figure]:
    old = released.tree()
    folder.mkdir()
    write = f"import bench_robot, pathlib; bench_robot.our_scene(pathlib.Path({str(folder)!r}))"
    subprocess.run(
        [sys.executable, "-c", write],
        cwd=old / "benchmarks",
        env=released.environment(old),
        check=True,
    )
    scenario, work = folder / "scenario.yaml", f"{WORK}, lock-step over DDS"
    with lockstep_turns(scenario, ROOT) as ours, lockstep_turns(scenario, old) as theirs:
        turns = interleaved(ours, theirs, rounds=TURNS, clock=time.perf_counter)
    tick, before = (turn / TURN_TICKS for turn in turns)
    detail = f"{1e3 * tick:.2f} ms a tick, by the wall clock"
    yield Figure(work, DT / tick, "× real time", detail, at_least=10)
    detail = f"{1e3 * tick:.2f} ms a tick against {1e3 * before:.2f} ms"
    yield Figure(work, before / tick, f"× {released.COMMIT}", detail, at_least=2)


@contextmanager
def lockstep_turns(scenario: Path, tree: Path) -> Iterator[Callable[[], None]]:
    """Gives a function that lets a turn of ticks pass. Between turns the graph waits."""
    domain, patience = Domain(scenario.parent), "--set=actors.robot.lockstep.timeout=600"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen([sys.executable, __file__], env=domain.env, **pipes) as controller:

        def turn() -> None:
            print(TURN_TICKS, file=controller.stdin)
            assert controller.stdout.readline(), up.output

        try:
            source = released.environment(tree)["PYTHONPATH"]
            flags = "--lockstep", "--speed=max", "--duration=3600", patience
            up = domain.up(scenario, *flags, PYTHONPATH=source)
            yield turn
        finally:
            controller.terminate()
            with redirect_stdout(None):
                domain.close()


def control() -> None:
    """Takes each scan and answers each odometry, for as many ticks as each line of input says."""
    import rclpy
    from geometry_msgs.msg import Twist
    from nav_msgs.msg import Odometry
    from sensor_msgs.msg import LaserScan

    rclpy.init()
    node, command, left = rclpy.create_node("bench", namespace="robot"), Twist(), 0
    command.linear.x, command.angular.z = FORWARD, TURN
    commands = node.create_publisher(Twist, "cmd_vel", 10)

    def answer(_: Odometry) -> None:
        nonlocal left
        commands.publish(command)
        left -= 1

    node.create_subscription(LaserScan, "scan", lambda scan: None, 10)
    node.create_subscription(Odometry, "odom", answer, 10)
    executor = rclpy.get_global_executor()
    executor.add_node(node)
    for line in sys.stdin:
        left = int(line)
        signal.alarm(600)  # ends this process if the ticks stop; a timeout would slow each spin
        while left:
            executor.spin_once()
        print(flush=True)


if __name__ == "__main__":
    control()
