"""`anchorplan map`: a layer as a picture or as a grid of numbers, and the map's statistics."""

import argparse
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from anchorplan.cli.floor_option import add_plan_arguments
from anchorplan.cli.sinr_option import add_sinr_option, load_plan
from anchorplan.cli.terminal import Commands, print_json, terminal_job
from anchorplan.errors import InputError
from anchorplan.report.picture_size import PICTURE_SUFFIXES, PictureSize

if TYPE_CHECKING:
    from anchorplan.presentation.layer_image import Layer
    from anchorplan.report.pictures import Picture
    from anchorplan.solver.accuracy_map import AccuracyMap

_CDF = "cdf"


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "map",
        help="write the map as a picture or a grid, and print its statistics",
        description="Solve the plan on its grid. The extension of OUT chooses a picture (.png, "
        ".svg, .pdf) or a grid of numbers (.csv, .npz).",
    )
    add_plan_arguments(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="leave out for statistics alone"
    )
    parser.add_argument(
        "--layer",
        default="peb",
        help="peb (default), expected-95, expected-50, error-x, paths, in-sight, sinr:A1:LOS and "
        "more (an unknown name "
        f"lists them all), or {_CDF} for the chart of the distribution",
    )
    parser.add_argument(
        "--size",
        type=_parse_size,
        default=(PictureSize.width_mm, None),
        metavar="W[xH]",
        help=f"of a picture, in mm; default: {PictureSize.width_mm:g} wide and as high as suits",
    )
    parser.add_argument("--dpi", type=int, default=PictureSize.dpi, help="default: %(default)s")
    parser.add_argument("--contours", action="store_true", help="draw contour lines")
    parser.add_argument("--ellipses", action="store_true", help="draw the bound's ellipses")
    add_sinr_option(parser)
    parser.add_argument("--json", action="store_true", help="print the statistics as JSON alone")
    parser.set_defaults(run=_run)


def _parse_size(text: str) -> tuple[float, float | None]:
    number = r"\s*(\d+(?:[.,]\d+)?)\s*(?:mm\s*)?"
    match = re.fullmatch(f"{number}(?:[x×]{number})?", text.lower())
    if match is None:
        raise argparse.ArgumentTypeError(
            f'"{text}" is not a size; write it in mm, as 200 or 200x150'
        )
    width, *height = (float(side.replace(",", ".")) for side in match.groups() if side)
    return width, height[0] if height else None


def _run(options: argparse.Namespace) -> None:
    from anchorplan.presentation.layers import layer_kind
    from anchorplan.report.grids import GRID_SUFFIXES, statistics_of, write_grid
    from anchorplan.report.outputs import check_output

    width_mm, height_mm = options.size
    output, size = options.output, PictureSize(width_mm, height_mm, options.dpi)
    wants_cdf = options.layer.lower() == _CDF
    if output:
        check_output(output, PICTURE_SUFFIXES + GRID_SUFFIXES)
    wants_grid = output and output.suffix.lower() in GRID_SUFFIXES
    if wants_cdf and wants_grid:
        raise InputError(f"The CDF is a picture: write it as {', '.join(PICTURE_SUFFIXES)}.")
    plan = load_plan(options)
    kind = layer_kind("peb" if wants_cdf else options.layer, plan)

    from anchorplan.solver.engine import solve
    from anchorplan.solver.scheduling.tiling import require_floor

    with terminal_job() as job:
        require_floor(plan)
        accuracy = solve(plan, job=job.part(0, 0.6))
        layer = kind.make(accuracy, job.part(0.6, 0.8))
        if wants_grid:
            write_grid(accuracy, layer, output, job.part(0.8, 1))
        elif output:
            from anchorplan.report.pictures import write_picture

            job.report(0.8, "Drawing")
            for note in write_picture(_picture(accuracy, layer, options), output, size):
                print(f"anchorplan: {note}", file=sys.stderr)
    if options.json:
        print_json(statistics_of(accuracy))
    else:
        print(_summary(accuracy) + (f"\nWrote {output}." if output else ""))


def _picture(accuracy: "AccuracyMap", layer: "Layer", options: argparse.Namespace) -> "Picture":
    from anchorplan.report.map_pictures import ShownMap, cdf_picture, layer_picture

    shown_map = ShownMap(accuracy, layer, contours=options.contours, ellipses=options.ellipses)
    return cdf_picture(shown_map) if options.layer.lower() == _CDF else layer_picture(shown_map)


def _summary(accuracy: "AccuracyMap") -> str:
    from anchorplan.plan.assumptions import assumptions_line
    from anchorplan.report.grids import figures_text

    cells = f"{len(accuracy.distribution.sorted_m):,} cells"
    figures = figures_text(accuracy.distribution)
    lines = [f"PEB over {cells} ({figures}).", assumptions_line(accuracy.plan)]
    if accuracy.expected:
        lines.insert(1, f"Expected error ({figures_text(accuracy.judged)}).")
    return "\n".join(lines)
