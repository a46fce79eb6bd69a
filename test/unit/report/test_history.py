"""What is kept of a run, and how large that gets."""

import base64
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.pages import integers, replay_data
from support.scenes import floor, simulate
from throng_sim import Grid, Simulation, load_scenario
from throng_sim.models.actor import Sketch
from throng_sim.models.stage import Snapshot, State
from throng_sim.report.captures import Capturer
from throng_sim.report.history import map_patches, robot_track, sketches
from throng_sim.report.history.history import History
from throng_sim.report.history.robot_track import RobotTrack, Rows
from throng_sim.report.packing import packed_integers
from throng_sim.report.page.run_page import run_page
from throng_sim.report.verdict import RunResult
from throng_sim.sim.loading import scenario_from
from throng_sim.world.agents import IDS_PER_ACTOR, Kind, new_agents


def page_of(history, outcomes=None):
    return run_page(history, RunResult(0.0), outcomes or {})


def history_of(simulation):
    history, capturer = History(simulation.scenario), Capturer(simulation.scenario)
    for now in simulation.snapshots():
        history.add(now, capturer.of(now, simulation.actors))
    return history


def bodies(count, first_id=0, kind=Kind.PERSON, **fields):
    agents = new_agents(count, kind)
    for key, values in {"id": first_id + np.arange(count), "radius": 0.2, **fields}.items():
        agents[key] = values
    return agents


@given(st.lists(st.integers(-(2**30), 2**30 - 1)))
def test_packing_loses_nothing(values):
    assert integers(packed_integers(values)).tolist() == values


@pytest.mark.slow
def test_the_fullest_encounter_is_under_a_megabyte_and_agrees_with_its_verdict():
    slow = {"robot.max_speed": 0.2, "duration": 60}
    simulation = Simulation(load_scenario("encounter_dense_crowd", slow))
    page = page_of(history_of(simulation), simulation.outcomes())
    assert len(page.encode()) < 1e6
    assert "thinned" not in page
    (robot,), metrics = replay_data(page)["robots"], simulation.summary()["robot"]
    gaps = integers(robot["gap"]) / 1000
    assert gaps[gaps >= 0].min() == pytest.approx(metrics["min_distance_to_person"], abs=0.01)
    assert integers(robot["speed"]).max() / 1000 == pytest.approx(metrics["speed_max"], abs=0.001)


@pytest.mark.slow
@pytest.mark.parametrize("count", [10_000, 50_000])
def test_a_throng_is_thinned_and_says_so_but_the_robots_brush_is_kept(count):
    """They leap at random, which no run does: nothing packs worse."""
    actors = {
        "robot": {"type": "robot", "start": [0, 0]},
        "birds": {"type": "flock", "start": {"circle": [9, 9, 5]}},
    }
    history, rng = History(scenario_from({"actors": actors})), np.random.default_rng(1)
    for tick in range(239 if count > 10_000 else 473):
        x, y, yaw = rng.uniform(5, 300, (3, count))
        if tick == 101:
            x[7], y[7] = 0.5, 0
        states = {
            "robot": State(bodies(1, kind=Kind.ROBOT)),
            "birds": State(bodies(count, IDS_PER_ACTOR, x=x, y=y, yaw=yaw)),
        }
        history.add(Snapshot(tick, 0.05 * tick, None, states))
    page = page_of(history)
    assert len(page.encode()) < 20e6
    assert "Frames are thinned to one in 0.2 s" in page
    assert ("thinned to 12,500 of its 50,000 agents" in page) == (count > 10_000)
    data = replay_data(page)
    assert integers(data["robots"][0]["gap"])[101] == 100
    assert (integers(data["tracks"]["tick"]) == 101).sum() == 2


def test_a_long_run_keeps_its_closest_moment_in_bounded_memory():
    watch = RobotTrack("robot", {})
    for first in range(0, 50_000, 5000):
        ticks = first + np.arange(5000)
        other = bodies(5000, x=np.where(ticks == 12_345, 0.41, 1.0))
        watch.add({"robot": Rows(ticks, bodies(5000)), "other": Rows(ticks, other)})
    assert len(watch.gaps) == len(watch.near.ticks) <= robot_track.MOST_TICKS
    assert watch.own.ticks[watch.gaps.argmin()] == 12_345
    assert np.diff(watch.own.ticks).max() < 2 * watch.stride


@pytest.mark.parametrize("other_is_a_disc", [True, False])
def test_the_gap_is_to_the_true_outline(other_is_a_disc):
    shapely = pytest.importorskip("shapely")
    fork = np.array([(1, 0.4), (-0.5, 0.4), (-0.5, -0.4), (1, -0.4), (0.2, 0)])
    box = 0.14 * np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])
    rng, ticks = np.random.default_rng(2), np.arange(300)
    own = bodies(300, radius=1.08, yaw=rng.uniform(-3, 3, 300))
    x, y, yaw = rng.uniform(-2, 2, (3, 300))
    others = bodies(300, x=x, y=y, yaw=yaw)
    watch = RobotTrack("robot", {"robot": fork} | ({} if other_is_a_disc else {"other": box}))
    overhead = Rows(ticks, bodies(300, z=3))
    watch.add({"robot": Rows(ticks, own), "other": Rows(ticks, others), "drones": overhead})

    def shape(corners, agent):
        turned = (corners @ (1, 1j)) * np.exp(1j * agent["yaw"]) + agent["x"] + 1j * agent["y"]
        return shapely.Polygon(np.column_stack((turned.real, turned.imag)))

    for gap, me, other in zip(watch.gaps, own, others, strict=True):
        disc = shapely.Point(other["x"], other["y"]).buffer(0.2, 64)
        true = shape(fork, me).distance(disc if other_is_a_disc else shape(box, other))
        assert gap == pytest.approx(true, abs=1e-3)


def test_a_robots_routes_and_scans_are_kept_as_they_change():
    robot = {"type": "robot", "start": [1, 1], "goal": [9, 1], "controller": "builtin"}
    events = [{"at": 1, "block": {"rect": [5, 0, 5.5, 3]}}]
    history = history_of(simulate({"robot": robot}, floor(10, 5), events=events, duration=2))
    times, kept = zip(*history.sketches.by_actor["robot"], strict=True)
    assert times == pytest.approx(np.arange(0, 2.1, 0.5))
    assert kept[0].routes[0][:, 1].max() < 3 < kept[-1].routes[0][:, 1].max()
    on_the_block = [(np.abs(s.sensed - (5, 1)).max(axis=1) < 0.1).any() for s in kept]
    assert on_the_block == [time >= 1 for time in times]


def test_sketches_are_bounded_and_keep_an_actors_latest():
    kept, route = sketches.Sketches(), Sketch([np.zeros((2, 2))])
    kept.add("carts", 0.0, Sketch())
    kept.add("carts", 0.2, route)
    for number in range(5000):
        kept.add("robot", 0.5 * number, Sketch())
    assert 700 < len(kept.by_actor["robot"]) <= sketches.MOST_SKETCHES + 2
    assert [len(sketch.routes) for _, sketch in kept.by_actor["carts"]] == [0, 1]


def test_a_thin_wall_survives_on_a_map_too_large_for_a_canvas():

    cells = np.zeros((5, 9001), np.int8)
    cells[:, 4001] = 100
    kept = map_patches.MapPatches()
    kept.add(0.0, Grid(cells, 0.1))
    (patch,) = kept.patches
    assert patch["box"] == [0, 0, 3001, 2]
    assert zlib.decompress(base64.b64decode(patch["pixels"])).count(map_patches.WALL) == 2
