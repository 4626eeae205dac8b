"""`anchorplan report`: the report for the customer."""

import argparse
import sys
from pathlib import Path

from anchorplan.cli.floor_option import add_plan_arguments, load_floor
from anchorplan.cli.terminal import Commands, terminal_job


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "report",
        help="write the report for the customer",
        description="Write the report. The extension of OUT chooses: .pdf, .png or .svg (one "
        "image a page: OUT-1.png and so on), or .xlsx or .csv (the mounting sheet alone).",
    )
    add_plan_arguments(parser, "all")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", required=True)
    parser.add_argument(
        "--paper", type=str.lower, choices=("a4", "letter"), default="a4", help="default: a4"
    )
    parser.add_argument(
        "--units",
        type=str.lower,
        choices=("m", "ft"),
        default="m",
        help="of coordinates, heights and tape distances; default: m",
    )
    parser.add_argument(
        "--appendix",
        action="store_true",
        help="add the technical appendix: the bound, the loss of each anchor, all settings",
    )
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> None:
    from anchorplan.report.customer.options import PAGE_SUFFIXES, TABLE_SUFFIXES, ReportOptions
    from anchorplan.report.outputs import check_output

    check_output(options.output, PAGE_SUFFIXES + TABLE_SUFFIXES)
    plan = load_floor(options)

    from anchorplan.report.customer.document import write_report

    untitled = options.plan.stem.removesuffix(".plan")
    chosen = ReportOptions(
        options.paper, options.units, untitled, options.appendix, options.floor is None
    )
    with terminal_job() as job:
        written = write_report(plan, options.output, chosen, job)
    for note in written.notes:
        print(f"anchorplan: {note}", file=sys.stderr)
    print(f"Wrote {', '.join(map(str, written.paths))}.")
