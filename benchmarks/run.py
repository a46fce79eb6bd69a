"""Runs the benchmarks and prints one table: `python benchmarks/run.py [NAME ...]`."""

import argparse
import os
import platform
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from harness import Skip

NAMES = sorted(
    path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
)


def measure(name: str) -> None:
    try:
        for figure in import_module(f"bench_{name}").measure():
            print(figure, flush=True)
    except (Skip, ModuleNotFoundError) as reason:
        print(f"| {name} | not run | | {reason} |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if unknown := set(args.names) - set(NAMES):
        parser.error(f"no benchmark is called {', '.join(unknown)}")
    if args.child:
        measure(*args.names)
        return 0
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| work | result | aim | detail |\n|---|---|---|---|", flush=True)
    # A process each, so that no benchmark inherits another's memory or threads.
    runs = [subprocess.run([sys.executable, __file__, "--child", n]) for n in args.names or NAMES]
    return max(abs(run.returncode) for run in runs)


if __name__ == "__main__":
    raise SystemExit(main())
