"""`throng report`: the page of a run folder that has none."""

import argparse
from pathlib import Path

from throng_sim.cli import console, options
from throng_sim.core.fingerprints import file_checksum
from throng_sim.report.ownership import LEDGER, Ledger
from throng_sim.report.page import REPORT
from throng_sim.report.page.from_folder import page_of
from throng_sim.report.staging import whole_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=options.not_blank, metavar="DIR", help="a run's --out")
    parser.add_argument(
        "--force", action="store_true", help="replace its page, which may show more than this can"
    )


def execute(args: argparse.Namespace) -> int:
    path = Path(args.folder, REPORT)
    if path.is_file() and not args.force:
        print(f"{path} is there already; --force replaces it")
        return console.DONE
    console.announce_compiling()
    page = page_of(path.parent)
    with whole_file(path, "DIR") as aside:
        aside.write_text(page, encoding="utf-8")
    if path.with_name(LEDGER).exists():
        Ledger(path.parent).add({REPORT: file_checksum(path)})
    print(f"Wrote {path}")
    return console.DONE
