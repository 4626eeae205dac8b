"""`anchorplan sinr-template`: a table of the plan's paths, for measured SINRs."""

import argparse

from anchorplan.cli.floor_option import add_plan_arguments, load_floor
from anchorplan.cli.terminal import Commands, terminal_job


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "sinr-template", help="list a plan's paths in a table, for measured SINRs"
    )
    add_plan_arguments(parser)
    parser.add_argument(
        "-o", "--output", metavar="TABLE", required=True, help="a .csv, .tsv or .xlsx file"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from anchorplan.measured.sinr_template import write_template

    with terminal_job() as job:
        count = write_template(load_floor(options), options.output, job)
    print(f"Wrote {count:,} paths to {options.output}. Fill in sinr_db, then use --sinr-table.")
