"""`throng collide`: the study of two flocks that meet head on."""

import argparse
import math
from collections.abc import Sequence
from itertools import product
from pathlib import Path

from tqdm import tqdm

from throng_sim.cli import console, options
from throng_sim.core.errors import Problems
from throng_sim.report.ownership import Output
from throng_sim.report.staging import claim, staged
from throng_sim.studies.engine.tables import write_csv
from throng_sim.studies.scattering import study
from throng_sim.studies.scattering.encounter import SPACING, Encounter
from throng_sim.studies.scattering.figures import draw_figures
from throng_sim.studies.scattering.measurement import Measurement

_FILES = (
    "results.csv",
    "critical.csv",
    "series.csv",
    "distance.png",
    "impact.png",
    "relaxation.png",
)
_COLUMNS = {Encounter(n, 0.0, 0.0, 0).agents: n for n in range(2, 31)}  # by agents in a flock
_FURTHEST = 1e6  # beyond this the float32 records are too coarse for the measurements
_WIDEST_IMPACT = 2.0  # in units of S: twice the offset at which two flocks can just see each other
_MOST_RUNS = 200_000
_TABLE = (
    ("least distance", "least_distance", 1.0, ".3f"),
    ("angle (°)", "angle", 1.0, ".1f"),
    ("speed dip", "speed_dip", 1.0, ".2f"),
    ("Δa × 10⁵", "delta_a", 1e5, ".2f"),
    ("t_int", "t_int", 1.0, ".0f"),
    ("t_rel", "t_rel", 1.0, ".0f"),
)


def _numbers(text: str) -> list[float]:
    try:
        return sorted({float(word) for word in text.split(",")})
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"'{text}' should be numbers with commas between"
        ) from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=options.not_blank,
        default="collide",
        metavar="DIR",
        help="for tables and figures (%(default)s)",
    )
    parser.add_argument(
        "--sizes",
        type=_numbers,
        default="14,33,95",
        metavar="A,B,C",
        help="agents in each flock: 3, 8, 14, 23, 33, 46, 60, 77, 95 and so on (%(default)s)",
    )
    parser.add_argument(
        "--impacts",
        type=_numbers,
        default=",".join(map(str, study.IMPACTS)),
        metavar="A,B,C",
        help="sideways offsets ρ, over S = R1 + R2 + 2000 (%(default)s)",
    )
    parser.add_argument(
        "--distance",
        type=float,
        default=8000.0,
        metavar="D",
        help="between the centres at the start (8000); the publication has 100000",
    )
    parser.add_argument(
        "--seeds",
        type=options.positive_integer,
        default=5,
        metavar="N",
        help="run seeds 1 to N (%(default)s)",
    )
    parser.add_argument(
        "--jitter", type=float, default=1.0, metavar="J", help="of each starting coordinate (1)"
    )
    options.add_cluster(parser)


def execute(args: argparse.Namespace) -> int:
    encounters, folder = _encounters(args), Path(args.out)
    console.announce_compiling()
    claim(Output(folder, _FILES))
    with tqdm(total=len(encounters), desc="collide", disable=None, leave=False) as bar:
        results = study.run_study(
            encounters, workers=args.workers, scheduler=args.scheduler, on_each=bar.update
        )
    with staged(folder) as aside:
        write_csv(aside / "results.csv", [result.row() for result in results])
        write_csv(aside / "critical.csv", study.critical_impacts(results))
        write_csv(aside / "series.csv", study.series_rows(results))
    print(_report(results))
    with staged(folder) as aside:  # the tables are safe, whatever happens here
        draw_figures(results, aside)
    print(f"Files are in {folder}: results.csv, critical.csv, series.csv and three figures")
    return console.DONE


def _encounters(args: argparse.Namespace) -> list[Encounter]:
    problems = Problems()
    for size in args.sizes:
        if size not in _COLUMNS:
            nearest = sorted(sorted(_COLUMNS, key=lambda known: abs(known - size))[:2])
            choices = " and ".join(map(str, nearest))
            problems.add("--sizes", f"{size:g} agents fill no formation; the nearest are {choices}")
    for impact in args.impacts:
        if not 0 <= impact <= _WIDEST_IMPACT:
            problems.add("--impacts", f"{impact:g} should be from 0 to {_WIDEST_IMPACT:g}")
    jitter = args.jitter if 0 <= args.jitter <= SPACING / 2 else 0.0
    if jitter != args.jitter:
        problems.add("--jitter", f"{args.jitter:g} should be from 0 to {SPACING / 2:g}")
    columns = [_COLUMNS[size] for size in args.sizes if size in _COLUMNS]
    largest = Encounter(max(columns, default=2), 0.0, args.distance, 0, jitter=jitter)
    if not largest.least_start < args.distance <= _FURTHEST:
        apart = f"for flocks of {largest.agents} to start out of contact"
        limits = f"above {largest.least_start:g}, {apart}, and at most {_FURTHEST:.0f}"
        problems.add("--distance", f"{args.distance:g} should be {limits}")
    if (runs := 2 * len(columns) * len(args.impacts) * args.seeds) > _MOST_RUNS:
        problems.add("--seeds", f"{args.seeds} makes {runs:,} runs; the limit is {_MOST_RUNS:,}")
    problems.raise_any()
    cases = product(columns, args.impacts, (False, True), range(1, args.seeds + 1))
    return [
        Encounter(n, rho, args.distance, seed, phantom, jitter) for n, rho, phantom, seed in cases
    ]


def _report(results: Sequence[Measurement]) -> str:
    """Medians over the seeds."""
    lines = []
    for agents in study.distinct(results, "agents"):
        root = study.median_line(results, agents)[1]
        fitted = "too few falling points to fit ρ_c" if math.isnan(root) else f"ρ_c = {root:.2f}"
        lines += [f"{agents} agents: {fitted}", "      ρ  " + "  ".join(h for h, *_ in _TABLE)]
        for impact in study.distinct(results, "impact"):
            runs = study.select(results, agents=agents, impact=impact)
            cells = [
                f"{factor * study.median(run[name] for run in runs):{len(head)}{form}}"
                for head, name, factor, form in _TABLE
            ]
            row = "  ".join(cells).replace("nan", "  -")
            met = any(run.values for run in runs)
            lines.append(f"{impact:7g}  {row if met else 'never in contact'}")
    return "\n".join(lines)
