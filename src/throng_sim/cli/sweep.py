"""`throng sweep`: seeds × varied keys."""

import argparse
from pathlib import Path

from throng_sim.cli import console, launch, options
from throng_sim.cli.progress import CountBar
from throng_sim.studies.sweep.plan import make_plan
from throng_sim.studies.sweep.sweep import sweep


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    add = parser.add_argument
    add("--seeds", type=options.positive_integer, default=10, metavar="N", help="how many (10)")
    add("--vary", action="append", default=[], metavar="KEY=A,B,C", help="may be repeated")
    options.add_study_folder(parser)
    options.add_replays(parser)
    launch.add_arguments(parser)
    options.add_cluster(parser)
    options.add_timeout(parser)


def execute(args: argparse.Namespace) -> int:
    console.announce_compiling()
    stack, folder = launch.stack_of(args), Path(args.out)
    launcher = stack.for_study(folder) if stack else None
    plan = make_plan(args.scenario, options.assignments(args), args.vary, args.seeds, launcher)
    try:
        with CountBar("runs", len(plan.runs)) as bar:
            results = sweep(
                plan,
                folder,
                workers=args.workers,
                scheduler=args.scheduler,
                timeout=args.timeout,
                progress=bar.show,
                replays=args.replays,
            )
    except KeyboardInterrupt:
        console.tell("interrupted; the finished runs are kept, and the same command resumes")
        return console.INTERRUPTED
    print(results)
    print(f"index.html, results.csv, summary.csv and results.png are in {folder}.")
    print("To replay the worst run:")
    print(f"  {results.replay_command(str(folder / 'worst'))}")
    return launch.status(results.passed, (run.error for run in results.runs))
