"""`throng suite`: a controller in every encounter, and its scorecard."""

import argparse
from pathlib import Path

from throng_sim.cli import console, launch, options
from throng_sim.cli.progress import CountBar
from throng_sim.studies.suite.plan import plan_suite
from throng_sim.studies.suite.suite import SEEDS, carry_out
from throng_sim.studies.suite.verdict import Verdict


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, text = parser.add_argument, options.not_blank
    add("--controller", type=text, metavar="C", help="module:function, FILE.py:function or builtin")
    add(
        "--seeds",
        type=options.positive_integer,
        default=SEEDS,
        metavar="N",
        help=f"how many ({SEEDS})",
    )
    options.add_study_folder(parser)
    add("--only", type=text, action="append", default=[], metavar="NAME,...", help="encounters")
    add("--baseline", type=text, metavar="DIR", help="an earlier suite; fail only if this is worse")
    options.add_changes(parser, "robot.preset=turtlebot4")
    options.add_replays(parser)
    launch.add_arguments(parser)
    options.add_cluster(parser)
    options.add_timeout(parser)


def execute(args: argparse.Namespace) -> int:
    console.announce_compiling()
    plan = plan_suite(
        args.controller,
        Path(args.out),
        seeds=args.seeds,
        only=[name for listed in args.only for name in listed.strip(",").split(",")],
        assignments=options.assignments(args),
        launcher=launch.stack_of(args),
        baseline=Path(args.baseline) if args.baseline else None,
    )
    bar = CountBar("runs", len(plan.runs))

    def announce(verdict: Verdict) -> None:
        bar.close()
        print(verdict, flush=True)

    try:
        with bar:
            verdict = carry_out(
                plan,
                workers=args.workers,
                scheduler=args.scheduler,
                timeout=args.timeout,
                progress=bar.show,
                announce=announce,
                replays=args.replays,
            )
    except KeyboardInterrupt:
        console.tell("interrupted; the finished runs are kept, and the same command resumes")
        return console.INTERRUPTED
    print(f"\nFiles are in {plan.folder}; open index.html for the replays, or scorecard.png")
    return launch.status(verdict.passed, (trial.why for trial in verdict.card.runs))
