"""`anchorplan study`: the paper's figures and claims, redone on a stand-in room."""

import argparse
from pathlib import Path

from anchorplan.cli.terminal import Commands, terminal_job
from anchorplan.errors import InputError

_STEPS_M = (0.01, 0.5)


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "study",
        help="redraw the paper's figures and try its claims",
        description="Solve every case of the paper's results section on a stand-in room, and "
        "write the figures and a table of results into a folder.",
    )
    parser.add_argument("-o", "--output", type=Path, metavar="FOLDER", required=True)
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=("png", "svg", "pdf"),
        default="png",
        help="default: png",
    )
    parser.add_argument(
        "--step-m", type=float, metavar="X", help="the cells' width; default: the paper's 0.02"
    )
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> None:
    if options.step_m is not None and not _STEPS_M[0] <= options.step_m <= _STEPS_M[1]:
        raise InputError(f"--step-m must be from {_STEPS_M[0]} to {_STEPS_M[1]}.")

    from anchorplan.report.study.results import write_study

    with terminal_job() as job:
        text = write_study(options.output, options.format, options.step_m, job)
    print(f"{text}\nWrote the figures and these tables to {options.output}.")
