import json
import math
import pickle

import numpy as np
import pytest

from support.scenes import floor, trajectories, write_scenario
from throng_sim import InputError, InputWarning, Simulation, load_scenario
from throng_sim.cli.main import main

WALK = "t,id,x,y\n100,5,0,0\n102,5,2,0\n104,5,2,0\n105,5,2,1\n101,9,5,5\n102,9,5,4\n"


@pytest.fixture
def scenario(tmp_path):
    def write(walk=WALK, grid=None, **keys):
        (tmp_path / "walk.csv").write_text(walk)
        return write_scenario(tmp_path, {"a": {"type": "replay", "file": "walk.csv", **keys}}, grid)

    return write


def played(path):
    """By time, and then by id: x, y, yaw, vx, vy."""
    simulation = Simulation(load_scenario(path))
    fields = ["x", "y", "yaw", "vx", "vy"]
    ticks = {now.time: now.agents() for now in simulation.snapshots()}
    return {t: {int(a["id"]): a[fields].item() for a in agents} for t, agents in ticks.items()}


def test_people_walk_their_tracks_from_the_first_row_to_the_last(scenario):
    run = played(scenario())
    assert run[0.5] == {0: (0.5, 0, 0, 1, 0)}
    assert run[1.5][1] == pytest.approx((5, 4.5, -math.pi / 2, 0, -1))
    assert [t for t, people in run.items() if 1 in people] == pytest.approx(np.arange(20, 41) / 20)
    assert run[3] == {0: (2, 0, 0, 0, 0)}
    assert max(run) == 5
    assert run[5][0][:2] == (2, 1)


def test_a_window_is_turned_moved_and_delayed(scenario):
    run = played(scenario(window=[101.5, 103], delay=1, rotation=math.pi / 2, offset=[10, 20]))
    assert run[0.95] == {}
    assert run[1][0] == pytest.approx((10, 21.5, math.pi / 2, 0, 1))
    assert run[1][1][:2] == pytest.approx((5.5, 25))
    assert max(run) == 2.5


def test_an_id_that_returns_much_later_does_not_glide_there(scenario):
    walk = "t,id,x,y\n" + "".join(f"{t / 10},1,{t / 10},0\n" for t in (0, 1, 2, 3, 50, 51, 52))
    assert played(scenario(walk))[2] == {}
    assert played(scenario(walk, max_gap=10))[2][0][0] == pytest.approx(2)


def test_someone_can_be_left_out(scenario):
    assert {n for people in played(scenario(without=[5])).values() for n in people} == {1}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"window": [0, 50]}, "actors.a.window: leaves nobody.* from 100 to 105 s"),
        ({"window": [3, 1]}, "actors.a.window: .*from before to"),
        ({"without": [6]}, "actors.a.without: the recording has no id 6"),
        ({"file": "gone.csv"}, "actors.a.file: there is no file 'gone.csv'"),
    ],
)
def test_a_mistake_names_its_key(scenario, keys, words):
    with pytest.raises(InputError, match=words):
        Simulation(load_scenario(scenario(**keys)))


@pytest.mark.parametrize(
    "keys",
    [
        {"delay": 30},
        {"window": [50, 105]},
        {"window": [101, 101.01], "delay": 0.01},
        {"without": [5]},
    ],
)
def test_a_run_in_which_nobody_appears_is_void(scenario, tmp_path, capsys, keys):
    first, second = tmp_path / "first", tmp_path / "second"
    words = ["--duration=0.5", "--set=expect={}", "--out", str(first)]
    assert main(["run", str(scenario(**keys)), *words]) == 1
    assert "check its `delay` and `window`" in capsys.readouterr().out
    assert main(["run", str(first / "scenario.resolved.yaml"), "--out", str(second)]) == 1
    assert all(json.loads((run / "summary.json").read_text())["void"] for run in (first, second))


def test_a_recording_beside_its_map_is_warned_of_and_void(scenario, capsys):
    assert main(["run", str(scenario(grid=floor(8, 8), offset=[50, 0]))]) == 1
    assert "VOID" in capsys.readouterr().out
    with pytest.warns(InputWarning, match="100% of the recording.*check its offset"):
        Simulation(load_scenario(scenario(grid=floor(8, 8), offset=[50, 0])))


def test_the_recording_travels_with_a_scenario_and_stays_with_a_run(scenario, tmp_path):
    path, first, second = scenario(), tmp_path / "first", tmp_path / "second"
    travelled = pickle.dumps(load_scenario(path))
    assert main(["run", str(path), "--out", str(first)]) == 0
    (tmp_path / "walk.csv").unlink()
    assert Simulation(pickle.loads(travelled)).run()["a"]["people"] == 2
    assert main(["run", str(first / "scenario.resolved.yaml"), "--out", str(second)]) == 0
    assert trajectories(first) == trajectories(second)


def test_a_sweep_notices_another_recording(scenario, tmp_path, capsys):
    command = ["sweep", str(scenario()), "--seeds=1", "--resume", "--out", str(tmp_path / "sweep")]
    assert main(command) == 0
    scenario(WALK.replace("5,4", "5,3"))
    assert main(command) == 2
    assert "change to recordings.a" in capsys.readouterr().err


@pytest.mark.slow
def test_a_run_of_ours_replays_as_it_went(tmp_path):
    assert main(["run", "encounter_crossing", "--out", str(tmp_path)]) == 0
    entry = {"type": "replay", "file": "trajectories.csv", "actor": "people"}
    replayed = played(write_scenario(tmp_path, {"a": entry}))
    for now in Simulation(load_scenario("encounter_crossing")).snapshots():
        went = [(a["x"], a["y"]) for a in now.states["people"].agents]
        again = [record[:2] for record in replayed.get(now.time, {}).values()]
        np.testing.assert_allclose(again, went, atol=1e-4)
