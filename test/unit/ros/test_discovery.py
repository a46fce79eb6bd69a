import os

import pytest

from throng_sim.core.errors import InputError, InputWarning
from throng_sim.ros.graph import launch_variables
from throng_sim.ros.sync.discovery import PROFILE_VARIABLES, RANGE, crowding_hint, reach_variables

FAST_DDS = "rmw_fastrtps_cpp"


@pytest.fixture
def shell(monkeypatch):
    """As after sourcing Jazzy. Nothing here starts ROS."""

    def set_up(**variables):
        for name in ("ROS_LOCALHOST_ONLY", "ROS_DISCOVERY_SERVER", *PROFILE_VARIABLES):
            monkeypatch.delenv(name, raising=False)
        sourced = {"ROS_DISTRO": "jazzy", RANGE: "SUBNET", "RMW_IMPLEMENTATION": FAST_DDS}
        for name, value in (sourced | variables).items():
            monkeypatch.setenv(name, value)

    return set_up


@pytest.mark.parametrize(
    ("given", "kept", "with_network"),
    [
        ("SUBNET", "LOCALHOST", "SUBNET"),
        ("LOCALHOST", "LOCALHOST", "SUBNET"),
        ("SYSTEM_DEFAULT", "LOCALHOST", "SYSTEM_DEFAULT"),
        ("OFF", "OFF", "SUBNET"),
    ],
)
def test_only_the_flag_widens_the_range(shell, given, kept, with_network):
    shell(**{RANGE: given})
    assert reach_variables(network=False) == {RANGE: kept}
    assert reach_variables(network=True) == {RANGE: with_network}


def test_humble_is_kept_to_the_host_by_its_own_variable(shell):
    shell(ROS_DISTRO="humble")
    with pytest.warns(InputWarning, match="your own nodes need ROS_LOCALHOST_ONLY=1"):
        assert reach_variables(network=False)["ROS_LOCALHOST_ONLY"] == "1"
    shell(ROS_DISTRO="humble", ROS_LOCALHOST_ONLY="1")
    assert reach_variables(network=True)["ROS_LOCALHOST_ONLY"] == "0"


@pytest.mark.parametrize(
    ("name", "value"),
    [("RMW_IMPLEMENTATION", "rmw_zenoh_cpp"), ("ROS_DISCOVERY_SERVER", "127.0.0.1:11811")],
)
def test_where_the_limit_cannot_hold_the_flag_is_needed(shell, name, value):
    shell(**{name: value})
    with pytest.raises(InputError, match=f"{value}.*give --network, or network:=true"):
        reach_variables(network=False)
    assert reach_variables(network=True) == {RANGE: "SUBNET"}


def test_the_other_programs_of_a_launch_reach_the_whole_host_and_no_further(shell, tmp_path):
    shell(ROS_DOMAIN_ID="2")
    before = dict(os.environ)
    variables = launch_variables({"network": "false"}, tmp_path)
    (profile,) = tmp_path.iterdir()
    assert variables == {RANGE: "LOCALHOST", **dict.fromkeys(PROFILE_VARIABLES, str(profile))}
    assert f"<port>{7410 + 2 * 250 + 2 * 119}</port>" in profile.read_text()
    assert launch_variables({"network": "true"}, tmp_path) == {RANGE: "SUBNET"}
    assert dict(os.environ) == before


def test_the_limit_is_named_where_a_users_own_profile_keeps_it(monkeypatch):
    monkeypatch.setenv(RANGE, "LOCALHOST")
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    monkeypatch.setenv("FASTRTPS_DEFAULT_PROFILES_FILE", "mine.xml")
    assert "first 32" in crowding_hint(FAST_DDS)
    assert not crowding_hint("rmw_cyclonedds_cpp")
