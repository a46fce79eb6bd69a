"""From the command to the first tick, with the kernels cached and without."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from harness import Figure, interleaved

ENVIRONMENT = os.environ | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_DOMAIN_ID": "28"}


def one_tick(command: str, scenario: str, **environment: str) -> None:
    """The whole process, so its exit is counted too."""
    words = [command, scenario, "--duration", "0.05", "--set", "expect={}"]
    subprocess.run(
        [sys.executable, "-m", "throng_sim", *words],
        env=ENVIRONMENT | environment,
        capture_output=True,
        check=True,
    )


def measure() -> Iterator[Figure]:
    for scenario in ("convoy", "station"):
        works = [lambda c=command, s=scenario: one_tick(c, s) for command in ("run", "up")]
        times = interleaved(*works, rounds=3, clock=time.perf_counter)
        for command, seconds in zip(("run", "up"), times, strict=True):
            yield Figure(
                f"`throng {command} {scenario}` to its first tick", seconds, "s", at_most=2
            )
    with tempfile.TemporaryDirectory() as empty:
        began = time.perf_counter()
        one_tick("run", "station", NUMBA_CACHE_DIR=empty)
    yield Figure("the same for `station`, compiling every kernel", time.perf_counter() - began, "s")
