"""Do actors get past each other? `python benchmarks/mixed_scenes.py [--scenes N] [MAP.yaml ...]`

Half of the scenes are on random floors, and half on the maps given, or those of the test data.
"""

import argparse
import statistics
from pathlib import Path

from harness import DATA

from mixed.survey import judge
from throng_sim import load_map
from throng_sim.core.errors import Abort
from throng_sim.studies.engine.cluster import run_all

LEAST_SHARE = 0.99


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", nargs="*", type=Path, metavar="MAP.yaml")
    parser.add_argument("--scenes", type=int, default=500)
    parser.add_argument("--first", type=int, default=0, help="the number of the first scene")
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    # The readers' test maps are a metre across.
    public = [path for path in DATA.glob("maps/*/*.yaml") if "testmap" not in path.name]
    maps = {path.stem: load_map(path) for path in args.maps or sorted(public)}
    numbers = range(args.first, args.first + args.scenes)
    shares, unfinished, unnamed, faults, errors = [], 0, 0, 0, 0
    for index, found in run_all(judge, numbers, workers=args.workers, shared=(maps,)):
        scene = f"scene {numbers[index]}"
        if isinstance(found, Abort):
            errors += 1
            print(f"{scene}: {found}", flush=True)
            continue
        if found.unable:
            print(f"{scene} on {found.floor}: left out; alone, {found.unable} fail", flush=True)
            continue
        run = found.together
        shares.append(run.time / found.allowed)
        unfinished += bool(run.unfinished)
        unnamed += bool(run.unfinished and not run.standstills)
        faults += bool(run.faults)
        if run.unfinished or run.faults:
            print(f"{scene} on {found.floor}: {run}", flush=True)
    print(
        f"{len(shares) - unfinished} of {len(shares)} scenes finished, in a median of "
        f"{statistics.median(shares):.0%} of the time allowed. {unnamed} of the others named no "
        f"standstill. {faults} had an agent in a wall or in another. {errors} ended in an error."
    )
    return int(unfinished > (1 - LEAST_SHARE) * len(shares) or bool(unnamed or faults or errors))


if __name__ == "__main__":
    raise SystemExit(main())
