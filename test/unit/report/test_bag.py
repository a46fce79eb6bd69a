import math
import sys

import numpy as np
import pytest
import yaml

from support.bags import read_bag
from support.scenes import floor, trajectories, write_scenario
from throng_sim.cli.main import main
from throng_sim.world.agents import AGENT

LAWS = """
def drive(seen):
    return 0.5 + seen.time, 0.25

def broken(seen):
    if seen.time > 0.5:
        raise ValueError("no brakes")
    return 1.0, 0.0
"""
ROBOT = {
    "type": "robot",
    "start": [1, 2],
    "controller": "laws:drive",
    "odometry": {"drift": 0.1},
    "scan": {"beams": 8, "pose": [0.1, 0, 0]},
    "extra_scans": {"rear": {"beams": 4, "rate": 5}},
}
GRID = floor(6, 4, (4, 0, 5, 4))


def run(folder, *words, status=0):
    (folder / "laws.py").write_text(LAWS)
    (folder / "walker.csv").write_text("t,id,x,y\n0,1,3,1\n2,1,2,1\n")
    actors = {"robot": ROBOT, "walker": {"type": "replay", "file": "walker.csv"}}
    events = [{"at": 0.5, "block": {"rect": [0, 0, 1, 1]}}]
    obstacles = [{"rect": [3, 1.5, 3.5, 2.5]}]
    scenario = write_scenario(folder, actors, GRID, duration=1, events=events, obstacles=obstacles)
    assert main(["run", str(scenario), "--out", str(folder / "out"), *words]) == status
    return folder / "out"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return run(tmp_path_factory.mktemp("bag"), "--bag")


@pytest.fixture(scope="module")
def topics(out):
    return read_bag(out)[0]


def test_its_metadata_is_what_a_player_needs(out):
    topics, summary = read_bag(out)
    about = yaml.safe_load((out / "bag/metadata.yaml").read_text())["rosbag2_bagfile_information"]
    assert (about["storage_identifier"], about["relative_file_paths"]) == ("mcap", ["bag.mcap"])
    assert (about["compression_mode"], about["duration"]) == ("", {"nanoseconds": 10**9})
    listed = {t["topic_metadata"]["name"]: t for t in about["topics_with_message_count"]}
    assert summary.chunk_indexes
    durabilities = {}
    for channel in summary.channels.values():
        entry, schema = listed[channel.topic], summary.schemas[channel.schema_id]
        assert entry["message_count"] == len(topics[channel.topic])
        assert entry["topic_metadata"]["type"] == schema.name
        assert (channel.message_encoding, schema.encoding) == ("cdr", "ros2msg")
        offered = channel.metadata["offered_qos_profiles"]
        assert entry["topic_metadata"]["offered_qos_profiles"] == offered
        (profile,) = yaml.safe_load(offered)
        assert profile["reliability"] == 1
        durabilities[channel.topic] = profile["durability"]
    latched = "map tf_static sim/ground sim/caption robot/markers robot/agents walker/markers"
    streams = "clock tf robot/odom robot/ground_truth robot/scan robot/scan_rear robot/cmd_vel"
    assert durabilities == {f"/{name}": 1 for name in (*latched.split(), "walker/agents")} | {
        f"/{name}": 2 for name in streams.split()
    }


def test_the_clock_and_the_agents_are_the_runs(out, topics):
    clock = [(t, m.clock.sec + m.clock.nanosec / 1e9) for t, m in topics["/clock"]]
    assert np.array(clock) == pytest.approx(np.repeat(np.arange(21)[:, None] / 20, 2, axis=1))
    rows = [line.split(",") for line in trajectories(out).decode().split() if ",walker," in line]
    agents = np.concatenate([np.frombuffer(m.data, AGENT) for _, m in topics["/walker/agents"]])
    assert agents["x"] == pytest.approx([float(row[4]) for row in rows], abs=1e-4)
    assert [field.name for field in topics["/walker/agents"][0][1].fields] == list(AGENT.names)


def test_the_map_follows_events_and_leaves_obstacles_to_scans_and_markers(topics):
    (_, first), (time, second) = topics["/map"]
    assert np.array_equal(np.reshape(first.data, GRID.data.shape), GRID.data)
    assert (time, second.data[0], first.data[0]) == (0.5, 100, 0)
    assert topics["/robot/scan"][0][1].ranges[4] == pytest.approx(1.9, abs=1e-3)
    assert [marker.ns for marker in topics["/sim/ground"][0][1].markers] == ["obstacles"]
    assert [time for time, _ in topics["/robot/scan_rear"]] == [0, 0.2, 0.4, 0.6, 0.8, 1]


def test_tf_takes_the_drifting_odometry_to_the_truth(topics):
    def place(transform):
        shift, turn = transform.translation, transform.rotation
        return complex(shift.x, shift.y), 2 * math.atan2(turn.z, turn.w)

    links = [*topics["/tf"][-1][1].transforms, *topics["/tf_static"][0][1].transforms]
    parents = {link.child_frame_id: link for link in links}
    assert len(parents) == len(links)
    frame, point = topics["/robot/scan"][-1][1].header.frame_id, -0.1 + 0j
    while frame != "map":
        shift, yaw = place(parents[frame].transform)
        frame, point = parents[frame].header.frame_id, shift + point * np.exp(1j * yaw)
    truth, odometry = (topics[f"/robot/{name}"][-1][1].pose for name in ("ground_truth", "odom"))
    assert point == pytest.approx(complex(truth.pose.position.x, truth.pose.position.y))
    assert odometry.pose.position.x == place(parents["robot/base_link"].transform)[0].real
    assert odometry.pose.position.x != truth.pose.position.x
    assert odometry.covariance[35] > 0 == truth.covariance[35]


def test_each_command_is_at_the_tick_that_it_answers(topics):
    commands = [(m.linear.x - time, m.angular.z) for time, m in topics["/robot/cmd_vel"]]
    assert commands == [pytest.approx((0.5, 0.25))] * 20


def test_markers_run_to_the_last_tick(topics):
    time, last = topics["/robot/markers"][-1]
    assert time == 1
    assert any(marker.ns == "robot/agents" and marker.points for marker in last.markers)
    assert "(ended)" in topics["/sim/caption"][-1][1].markers[0].text


def test_a_run_cut_short_leaves_a_bag_that_opens(tmp_path):
    out = run(tmp_path, "--bag", "--set=robot.controller=laws:broken", status=1)
    assert read_bag(out)[0]["/robot/odom"][-1][0] == 0.55


def test_a_bag_changes_nothing_else_and_is_never_left_stale(out, tmp_path):
    again = run(tmp_path, "--bag")
    assert (again / "bag/bag.mcap").read_bytes() == (out / "bag/bag.mcap").read_bytes()
    assert trajectories(run(tmp_path)) == trajectories(out)
    assert not (again / "bag").exists()


def test_a_users_own_bag_is_spared(tmp_path, capsys):
    theirs = tmp_path / "out/bag/metadata.yaml"
    theirs.parent.mkdir(parents=True)
    theirs.write_text("mine")
    run(tmp_path, "--bag", status=2)
    assert "bag/metadata.yaml, which throng_sim did not write" in capsys.readouterr().err
    run(tmp_path)
    assert theirs.read_text() == "mine"


def test_it_says_what_it_needs(tmp_path, capsys, monkeypatch):
    assert main(["run", "convoy", "--bag"]) == 2
    assert "--bag: needs --out DIR" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "rosbags", None)
    run(tmp_path, "--bag", status=2)
    assert "pip install 'rosbags" in capsys.readouterr().err


@pytest.mark.slow
def test_a_throng_on_the_open_plane_is_a_cloud(tmp_path):
    birds = {"type": "flock", "count": 600, "start": {"rect": [0, 0, 200, 200]}}
    scenario = write_scenario(tmp_path, {"birds": birds}, duration=0.2)
    assert main(["run", str(scenario), "--out", str(tmp_path), "--bag", "--every=2"]) == 0
    topics, _ = read_bag(tmp_path)
    assert "/map" not in topics
    assert [(time, m.width) for time, m in topics["/birds/agents"]] == [
        (0, 600),
        (0.1, 600),
        (0.2, 600),
    ]
    assert topics["/sim/cloud"][-1][1].width == 600
    assert topics["/tf_static"][0][1].transforms[0].header.frame_id == "map"
