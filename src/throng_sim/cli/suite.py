"""`throng suite`: a controller in every encounter, and its scorecard."""

import argparse
from pathlib import Path

from throng_sim.cli import console, options, study
from throng_sim.studies.suite.baseline import GATES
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
    add("--only", type=text, action="append", default=[], metavar="NAME,...", help="encounters")
    add("--baseline", type=text, metavar="DIR", help="an earlier suite; fail only if this is worse")
    add("--gate", choices=GATES, default="all", help="safety: only safety and arrival can be worse")
    options.add_changes(parser, "robot.preset=turtlebot4")
    study.add_replays(parser)
    study.add_arguments(parser)


def execute(args: argparse.Namespace) -> int:
    console.announce_compiling()
    plan = plan_suite(
        args.controller,
        Path(args.out),
        seeds=args.seeds,
        only=[name for listed in args.only for name in listed.strip(",").split(",")],
        assignments=options.assignments(args),
        launcher=study.stack_of(args),
        baseline=Path(args.baseline) if args.baseline else None,
        gate=args.gate,
    )
    with study.running(args, plan.folder, len(plan.runs)) as (terms, bar):

        def announce(verdict: Verdict) -> None:
            bar.close()
            print(verdict, flush=True)

        verdict, results = carry_out(
            plan, terms, progress=bar.show, announce=announce, replays=args.replays
        )
    print(f"\nFiles are in {plan.folder}; open index.html for the replays, or scorecard.png")
    return study.status(verdict.passed, results.values())
