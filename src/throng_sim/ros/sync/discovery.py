"""How far the graph reaches: not beyond this host, and to every process on it.

Importing this module does not import rclpy.
"""

import os
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path

from throng_sim.core.errors import InputError, InputWarning

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"

_HEED_THE_RANGE = ("rmw_fastrtps", "rmw_cyclonedds", "rmw_connextdds")
_SERVERS = ("ROS_DISCOVERY_SERVER", "ROS2_EASY_MODE")  # each introduces its clients on any host
_LOCALHOST_ONLY = "ROS_LOCALHOST_ONLY"  # before the range; where both are heeded, it comes first
_BEFORE_THE_RANGE = ("foxy", "galactic", "humble")
_FIRST_RCLPY_WITH_RANGE = 4  # Iron's

# Under LOCALHOST, rmw_fastrtps announces a process to the first 32 participants of its domain
# only, so two later ones never meet. A profile can add the ports of the others.
_ANNOUNCED_TO = 32
_PARTICIPANTS = 120  # whose ports fit in one domain's share
_FIRST_PORT, _PORTS_A_DOMAIN, _PORTS_A_PARTICIPANT = 7410, 250, 2  # for discovery, as RTPS has it
_LAST_PORT = 65535
PROFILE_VARIABLES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")
_PROFILE_FILES = ("DEFAULT_FASTDDS_PROFILES.xml", "DEFAULT_FASTRTPS_PROFILES.xml")
_PEER = "<locator><udpv4><address>127.0.0.1</address><port>{}</port></udpv4></locator>"
_PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<dds><profiles><participant profile_name="throng_sim" is_default_profile="true">
<rtps><builtin><initialPeersList>{}</initialPeersList></builtin></rtps>
</participant></profiles></dds>
"""


def reach_variables(network: bool) -> dict[str, str]:
    """What to set for a process of ours, so that it reaches this host and `ROS_STATIC_PEERS` only,
    or else the `network`. Where the limit cannot hold, it is refused.

    The shell's range is not taken for a choice, as sourcing ROS 2 sets it to SUBNET.
    """
    given, only_local = os.getenv(RANGE), os.getenv(_LOCALHOST_ONLY) == "1"
    if network:
        reach = {RANGE: given if given == "SYSTEM_DEFAULT" else "SUBNET"}
        return reach | ({_LOCALHOST_ONLY: "0"} if only_local else {})
    if risk := reach_beyond_host(middleware_in_use()):
        raise InputError(f"{risk}. To allow it, give --network, or network:=true to a launch file")
    reach = {RANGE: "OFF" if given == "OFF" else "LOCALHOST"}
    if _predates_the_range(os.environ) and not only_local:
        message = f"keeping to this host; before Iron, your own nodes need {_LOCALHOST_ONLY}=1 too"
        warnings.warn(message, InputWarning, stacklevel=2)
        reach[_LOCALHOST_ONLY] = "1"
    return reach


def middleware_in_use() -> str:
    if named := os.getenv("RMW_IMPLEMENTATION"):
        return named
    from rclpy.utilities import get_rmw_implementation_identifier

    return str(get_rmw_implementation_identifier())


def reach_beyond_host(middleware: str) -> str:
    """Why no range can keep a simulation to this host; empty if one can."""
    risk = "so the simulated clock and commands could reach real robots on the network"
    if not middleware.startswith(_HEED_THE_RANGE):
        return f"{middleware} ignores {RANGE}, {risk}; set RMW_IMPLEMENTATION=rmw_fastrtps_cpp"
    for name in _SERVERS if middleware.startswith("rmw_fastrtps") else ():
        if server := os.getenv(name):
            return f"{name} is '{server}', {risk}; unset it, for your own nodes too"
    return ""


def _predates_the_range(environment: Mapping[str, str]) -> bool:
    if distribution := environment.get("ROS_DISTRO"):
        return distribution in _BEFORE_THE_RANGE
    with suppress(metadata.PackageNotFoundError, ValueError):
        return int(metadata.version("rclpy").partition(".")[0]) < _FIRST_RCLPY_WITH_RANGE
    return False


def keep_to_this_host() -> None:
    """For this process and all that it starts, whatever the user's shell had set."""
    os.environ[RANGE] = "LOCALHOST"
    for name in ("ROS_STATIC_PEERS", "ROS_SUPER_CLIENT", *_SERVERS):
        os.environ.pop(name, None)
    if _predates_the_range(os.environ):
        os.environ[_LOCALHOST_ONLY] = "1"


def crowding_hint(middleware: str) -> str:
    """The end of a message about a node that is not found, if the limit may be the cause."""
    if _is_limited(middleware, os.environ) and _has_own_settings():
        return (
            f" (with your own Fast DDS settings and LOCALHOST, only the first {_ANNOUNCED_TO} "
            "processes of a domain are found)"
        )
    return ""


def whole_domain_profile(domain: int) -> str:
    """A Fast DDS profile, as XML, with which a process announces itself to all on this host."""
    first = _FIRST_PORT + _PORTS_A_DOMAIN * domain
    ports = (first + _PORTS_A_PARTICIPANT * n for n in range(_ANNOUNCED_TO, _PARTICIPANTS))
    return _PROFILE.format("".join(_PEER.format(port) for port in ports if port <= _LAST_PORT))


@contextmanager
def whole_domain_in_reach(middleware: str) -> Iterator[None]:
    """A participant made in this block finds all others on this host, and they find it."""
    if not (profile := _needed_profile(middleware, os.environ)):
        yield
        return
    with tempfile.NamedTemporaryFile("w", prefix="throng_sim-", suffix=".xml") as file:
        file.write(profile)
        file.flush()
        variables = PROFILE_VARIABLES[:1] if _has_fast_dds_3() else PROFILE_VARIABLES
        os.environ.update(dict.fromkeys(variables, file.name))
        try:
            yield
        finally:
            for name in variables:
                del os.environ[name]


def profile_variables(
    middleware: str, file: Path, environment: Mapping[str, str] = os.environ
) -> dict[str, str]:
    """The same for other programs: write the profile, if one is needed, and name it for them."""
    if not (profile := _needed_profile(middleware, environment)):
        return {}
    file.write_text(profile)
    return dict.fromkeys(PROFILE_VARIABLES, str(file))


def _needed_profile(middleware: str, environment: Mapping[str, str]) -> str:
    domain = environment.get("ROS_DOMAIN_ID", "").strip() or "0"
    needed = _is_limited(middleware, environment) and domain.isdecimal() and not _has_own_settings()
    return whole_domain_profile(int(domain)) if needed else ""


def _has_fast_dds_3() -> bool:
    """Whether this process has loaded it. It warns of the variable that version 2 needs."""
    with suppress(OSError):
        return b"/libfastdds.so" in Path("/proc/self/maps").read_bytes()
    return False


def _is_limited(middleware: str, environment: Mapping[str, str]) -> bool:
    """Where the range is ignored, peers in a profile would only turn multicast off."""
    local = environment.get(RANGE) == "LOCALHOST" and not _predates_the_range(environment)
    return local and middleware.startswith("rmw_fastrtps")


def _has_own_settings() -> bool:
    """Fast DDS takes one default profile, and the user's comes first."""
    variables = (*PROFILE_VARIABLES, *_SERVERS)
    return any(map(os.getenv, variables)) or any(map(os.path.exists, _PROFILE_FILES))
