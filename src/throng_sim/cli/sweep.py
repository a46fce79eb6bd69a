"""`throng sweep`: seeds × varied keys."""

import argparse
from pathlib import Path

from throng_sim.cli import console, options, study
from throng_sim.studies.sweep.plan import make_plan
from throng_sim.studies.sweep.sweep import sweep


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    add = parser.add_argument
    add("--seeds", type=options.positive_integer, default=10, metavar="N", help="how many (10)")
    add("--vary", action="append", default=[], metavar="KEY=A,B,C", help="may be repeated")
    study.add_replays(parser)
    study.add_arguments(parser)


def execute(args: argparse.Namespace) -> int:
    console.announce_compiling()
    stack, folder = study.stack_of(args), Path(args.out)
    launcher = stack.for_study(folder) if stack else None
    plan = make_plan(args.scenario, options.assignments(args), args.vary, args.seeds, launcher)
    with study.running(args, folder, len(plan.runs)) as (terms, bar):
        results = sweep(plan, terms, progress=bar.show, replays=args.replays)
    print(results)
    print(f"index.html, results.csv, summary.csv and results.png are in {folder}.")
    print("To replay the worst run:")
    print(f"  {results.replay_command(str(folder / 'worst'))}")
    return study.status(results.passed, (run.result for run in results.runs))
