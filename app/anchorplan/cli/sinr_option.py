"""The `--sinr-table` option of the commands that solve a plan."""

import argparse
import sys
from typing import TYPE_CHECKING

from anchorplan.cli.floor_option import load_floor

if TYPE_CHECKING:
    from anchorplan.plan.document import Plan


def add_sinr_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sinr-table", metavar="FILE", help="use the measured SINRs of a CSV, TSV or XLSX file"
    )


def load_plan(options: argparse.Namespace) -> "Plan":
    """The plan at `options.plan`, with the table if one is given."""
    plan = load_floor(options)
    if options.sinr_table is None:
        return plan
    from anchorplan.measured.sinr_file import read_sinr_file

    reading = read_sinr_file(options.sinr_table, plan)
    plan = reading.applied_to(plan)
    account = reading.account
    for note in [] if account is None or account.is_plain else [account.summary(), *reading.notes]:
        print(f"anchorplan: {note}", file=sys.stderr)
    return plan
