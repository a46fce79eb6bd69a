"""`throng validate`: the reference cases of every model, as one report."""

import argparse
from pathlib import Path

from throng_sim.cli import console, options
from throng_sim.cli.progress import CountBar
from throng_sim.studies.validation.report import DATA, MODELS, cases_of, validate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=options.not_blank,
        default="out/validation",
        metavar="DIR",
        help="(%(default)s)",
    )
    parser.add_argument("--only", nargs="+", choices=MODELS, default=list(MODELS), help="models")
    parser.add_argument(
        "--data", type=_folder, default=DATA, metavar="DIR", help="public test data (%(default)s)"
    )
    options.add_cluster(parser)


def _folder(text: str) -> Path:
    if not Path(options.not_blank(text)).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text)


def execute(args: argparse.Namespace) -> int:
    console.announce_compiling()
    cases, folder = cases_of([model for model in MODELS if model in args.only]), Path(args.out)
    with CountBar("cases", len(cases)) as bar:
        entries = validate(
            cases,
            folder,
            data=args.data,
            workers=args.workers,
            scheduler=args.scheduler,
            progress=bar.show,
        )
    for entry in entries:
        print(f"{entry.verdict:<11} {MODELS[entry.model]}: {entry.case.title}")
    print(f"The report is {folder / 'report.md'}")
    return console.ANSWER_IS_NO if any(e.verdict == "FAIL" for e in entries) else console.DONE
