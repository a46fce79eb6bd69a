"""What `nav2.launch.py` makes of its arguments. The parameters are a sketch of a file's shape."""

import json
import math

import pytest
import yaml

from support.processes import ROOT
from support.scenes import floor, write_scenario
from throng_sim import InputError, load_scenario
from throng_sim.ros.nav2.bringup import plan_bringup

URDF = str(ROOT / "examples" / "robot.urdf")
OWN = "ros__parameters"


def costmap(name):
    scan = {"topic": "/scan", "data_type": "LaserScan", "obstacle_max_range": 2.0}
    keys = {"global_frame": "odom", "rolling_window": True, "width": 4, "layer": {"scan": scan}}
    return {name: {name: {OWN: keys | {"inflation": {"inflation_radius": 0.5}}}}}


@pytest.fixture
def defaults(tmp_path):
    server = {
        "controller_plugins": ["Follow"],
        "goal_checker_plugins": ["checker"],
        "Follow": {"plugin": "nav2_mppi_controller::MPPIController", "batch_size": 7},
        "checker": {"stateful": True},
    }
    nodes = {
        "amcl": {OWN: {"base_frame_id": "base_footprint", "global_frame_id": "map"}},
        "controller_server": {OWN: server},
        "velocity_smoother": {OWN: {}},
        **costmap("local_costmap"),
    }
    (tmp_path / "defaults.yaml").write_text(yaml.safe_dump(nodes))
    return tmp_path / "defaults.yaml"


def robot(**keys):
    return {"type": "robot", "start": [2, 2, 0], "goal": [6, 2]} | keys


@pytest.fixture
def plan(tmp_path, defaults):
    def planned(actors, **arguments):
        given = dict.fromkeys(("params_file", "amcl", "urdf", "set", "seed", "duration"), "")
        given |= {"controller": "default", "simulator": "true", "namespace": ""}
        given["scenario"] = str(write_scenario(tmp_path, actors, floor(12, 6)))
        return plan_bringup(given | arguments, defaults)

    return planned


def test_the_only_robot_is_handed_to_nav2_on_bare_topics(plan):
    bringup = plan({"robot": robot(controller="builtin")})
    assert bringup.changes == [
        'actors.robot.stack="nav2"',
        'actors.robot.controller="cmd_vel"',
        "actors.robot.stack_timeout=120.0",
        "actors.robot.prefixed=false",
    ]
    assert list(map(vars_of, bringup.stacks)) == [("", "", False)]


def vars_of(stack):
    return stack.namespace, stack.frame_prefix, stack.localises


def test_the_defaults_are_fitted_to_the_body_and_otherwise_kept(plan):
    corners = [[0.8, 0.6], [0.8, -0.6], [-0.8, -0.6], [-0.8, 0.6]]
    keys = {"footprint": corners, "max_speed": 1, "drive": "ackermann", "min_turn_radius": 2}
    (stack,) = plan({"robot": robot(scan={"range": 2}, **keys)}).stacks
    local = stack.parameters["local_costmap"]["local_costmap"][OWN]
    server = stack.parameters["controller_server"][OWN]
    assert json.loads(local["footprint"]) == corners
    assert local["inflation"]["inflation_radius"] > 1.0
    assert local["width"] == 10
    assert local["layer"]["scan"]["inf_is_valid"] is True
    assert local["layer"]["scan"]["obstacle_max_range"] < 2
    assert server["Follow"]["batch_size"] == 7
    assert repr(server["Follow"]["vx_max"]) == "1.0"  # ROS refuses an integer for a double
    assert server["Follow"]["AckermannConstraints"] == {"min_turning_r": 2.0}
    assert server["checker"] == {
        "stateful": True,
        "xy_goal_tolerance": pytest.approx(0.2),
        "yaw_goal_tolerance": math.pi,
    }
    assert stack.parameters["velocity_smoother"][OWN]["max_velocity"] == [1.0, 0.0, 2.0]


def test_a_users_own_parameters_are_left_as_they_are(plan, defaults):
    (stack,) = plan({"robot": robot(max_speed=3)}, params_file=str(defaults)).stacks
    assert stack.parameters == yaml.safe_load(defaults.read_text())


def test_two_robots_get_a_namespace_and_frames_each(plan):
    actors = {"a": robot(stack="nav2"), "b": robot(stack="nav2", start=[2, 4], map_to_odom=False)}
    stacks = plan(actors | {"c": robot(start=[9, 4])}, namespace="lab").stacks
    assert list(map(vars_of, stacks)) == [("/lab/a", "a/", False), ("/lab/b", "b/", True)]
    local = stacks[1].parameters["local_costmap"]["local_costmap"][OWN]
    assert (local["global_frame"], local["layer"]["scan"]["topic"]) == ("b/odom", "/lab/b/scan")
    assert stacks[1].parameters["amcl"][OWN] == {
        "base_frame_id": "b/base_footprint",
        "global_frame_id": "map",
    }


def test_the_urdf_takes_over_the_tree_and_places_the_scanner(plan):
    changes = plan({"robot": robot()}, urdf=URDF, amcl="true").changes
    assert {
        "actors.robot.scan.pose=[0.1, 0.0, 0.0]",
        "actors.robot.static_tf=false",
        'actors.robot.base_frame="base_footprint"',
        "actors.robot.map_to_odom=false",
    } <= set(changes)


@pytest.mark.parametrize(
    ("actors", "arguments", "words"),
    [
        ({"a": robot(), "b": robot(start=[2, 4])}, {}, "give those that it drives `stack: nav2`"),
        ({"robot": robot()}, {"simulator": "false"}, "needs --set 'actors.robot.stack="),
        ({"robot": robot()}, {"controller": "rp"}, "did you mean 'rpp'"),
        ({"robot": robot()}, {"amcl": "maybe"}, "amcl: 'maybe' should be true or false"),
        ({"robot": robot()}, {"params_file": "none.yaml"}, "params_file: there is no file"),
        ({"robot": robot()}, {"params_file": URDF}, "robot.urdf"),
        ({"robot": robot()}, {"set": "map="}, "Nav2 needs one"),
        ({"robot": robot(scan={"frame": "laser"})}, {"urdf": URDF}, "has no link 'laser'"),
    ],
)
def test_a_mistake_is_named(plan, actors, arguments, words):
    with pytest.raises(InputError) as caught:
        plan(actors, **arguments)
    assert words in str(caught.value)


def test_a_stack_implies_expectations_that_the_scenario_may_replace():
    stack = {"robot.stack": "nav2"}
    expect = load_scenario("encounter_crossing", stack).settings.expect
    assert expect["robot.goals_aborted"].max == 0
    assert expect["robot.commands_too_seldom"].premise
    lenient = load_scenario("encounter_crossing", stack | {"expect.robot.goals_aborted.max": 2})
    assert lenient.settings.expect["robot.goals_aborted"].max == 2
