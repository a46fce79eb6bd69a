"""From the command to the first tick, with the kernels cached and without."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from harness import Figure

ENVIRONMENT = os.environ | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_DOMAIN_ID": "28"}


def one_tick(command: str, scenario: str, **environment: str) -> float:
    """Wall seconds until a run of one tick prints its summary."""
    words = ["-u", "-m", "throng_sim", command, scenario, "--duration=0.05", "--set=expect={}"]
    began = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *words],
        env=ENVIRONMENT | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as process:
        assert b"simulated" in process.stdout.readline()
        taken = time.perf_counter() - began
        process.stdout.read()
    return taken


def measure() -> Iterator[Figure]:
    for scenario in ("convoy", "station"):
        for command in ("run", "up"):
            seconds = statistics.median(one_tick(command, scenario) for _ in range(5))
            yield Figure(
                f"`throng {command} {scenario}` to its first tick", seconds, "s", at_most=2
            )
    with tempfile.TemporaryDirectory() as empty:
        seconds = one_tick("run", "station", NUMBA_CACHE_DIR=empty)
    yield Figure("`throng run station`, compiling every kernel", seconds, "s")
