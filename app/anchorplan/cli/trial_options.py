"""The options and the output that the survey and simulation commands share."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from anchorplan.report.picture_size import PICTURE_SUFFIXES

if TYPE_CHECKING:
    from anchorplan.plan.document import Plan
    from anchorplan.presentation.plots import Plot


def add_seed_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="the same seed gives the same result"
    )


def add_result_options(parser: argparse.ArgumentParser, shows: str) -> None:
    parser.add_argument(
        "--plot", type=_picture_name, metavar="FILE", help=f"draw {shows} as PNG, SVG or PDF"
    )
    parser.add_argument("--json", action="store_true", help="print JSON alone")


def write_plot(
    path: str, plan: "Plan", title: str, lines: Sequence[str], plots: Sequence["Plot"]
) -> None:
    from anchorplan.report.plot_picture import write_plots

    for note in write_plots(path, plan, title, lines, plots):
        print(f"anchorplan: {note}", file=sys.stderr)


def _picture_name(text: str) -> str:
    if Path(text).suffix.lower() not in PICTURE_SUFFIXES:
        raise argparse.ArgumentTypeError(f'"{text}" must end in {", ".join(PICTURE_SUFFIXES)}')
    return text
