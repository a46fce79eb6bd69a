import numpy as np
import pandas as pd
import pytest

from throng_sim.models.stage import Snapshot, State
from throng_sim.report.history.samples import (
    MOST_AGENTS,
    MOST_DRAWN_AGENTS,
    MOST_SAMPLES,
    Samples,
)
from throng_sim.report.trajectories import TrajectoryWriter
from throng_sim.world.agents import Kind, new_agents

COLUMNS = ["x", "y", "yaw", "vx", "vy"]


def snapshot(tick, **actors):
    return Snapshot(tick, round(tick * 0.05, 9), None, {n: State(a) for n, a in actors.items()})


def test_rows_read_back_over_every_magnitude(tmp_path):
    rng = np.random.default_rng(0)
    agents = new_agents(10_000, Kind.PERSON)
    agents["id"] = np.sort(rng.integers(0, 2**32, 10_000) >> rng.integers(0, 32, 10_000))
    for column in COLUMNS:
        agents[column] = rng.normal(size=10_000) * 10.0 ** rng.integers(-6, 8, 10_000)
    writer = TrajectoryWriter(tmp_path / "t.csv", every=2)
    for tick in range(4):
        writer.add(snapshot(tick, nobody=agents[:0], crowd=agents))
    writer.close()

    table = pd.read_csv(tmp_path / "t.csv")
    assert table.groupby(["frame", "t", "actor"]).size().to_dict() == {
        (0, 0.0, "crowd"): 10_000,
        (1, 0.1, "crowd"): 10_000,
    }
    assert np.array_equal(table["id"][10_000:], agents["id"])
    for column in COLUMNS:
        assert np.abs(table[column][10_000:] - agents[column]).max() <= 0.5001e-4


@pytest.mark.parametrize(
    ("value", "text"), [(-1e-6, "0.0000"), (-0.5, "-0.5000"), (9.99996, "10.0000"), (np.nan, "")]
)
def test_the_text_of_a_number(tmp_path, value, text):
    agent = new_agents(1, Kind.ROBOT)
    agent["x"] = value
    writer = TrajectoryWriter(tmp_path / "t.csv")
    writer.add(snapshot(3, robot=agent))
    writer.close()
    row = f"3,0.15,0,robot,{text},0.0000,0.0000,0.0000,0.0000"
    assert (tmp_path / "t.csv").read_text() == f"frame,t,id,actor,x,y,yaw,vx,vy\n{row}\n"


def test_samples_are_bounded_even_and_reach_the_end():
    few, many = new_agents(1, Kind.ROBOT), new_agents(3 * MOST_AGENTS, Kind.PERSON)
    many["id"] = np.arange(len(many))
    samples = Samples()
    for tick in range(3 * MOST_SAMPLES + 2):
        samples.add(snapshot(tick, few=few, many=many))
    kept = samples.all()
    assert 100 <= len(kept) <= 202
    assert len(set(np.diff([sample.time for sample in kept[:-1]]).round(6))) == 1
    assert (kept[0].time, kept[-1].time) == (0, round(tick * 0.05, 9))
    assert len(kept[5].agents["many"]) <= MOST_AGENTS < kept[5].counts["many"]
    drawn = samples.for_pictures()
    assert [sample.time for sample in drawn] == [sample.time for sample in kept]
    assert drawn[5].agents["many"]["id"].tolist() == list(range(0, len(many), 16))
    assert len(drawn[5].agents["many"]) <= MOST_DRAWN_AGENTS
    assert len(drawn[5].agents["few"]) == 1


def test_pictures_take_fewer_samples_of_a_long_crowded_run():
    samples, people = Samples(), new_agents(1000, Kind.PERSON)
    for tick in range(1001):
        samples.add(snapshot(tick, people=people))
    assert len(samples.all()) == 1001
    assert [round(s.time / 0.05) for s in samples.for_pictures()] == list(range(0, 1001, 4))
