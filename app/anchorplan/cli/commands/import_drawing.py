"""`anchorplan import`: a plan from a customer's drawing."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from anchorplan.cli.terminal import Commands, parse_point, print_json, terminal_job
from anchorplan.cli.tie_option import add_tie_option, numbers, with_tie
from anchorplan.errors import InputError

if TYPE_CHECKING:
    from anchorplan.formats.importing.account import Account
    from anchorplan.plan.document import Plan

UNITS = ("mm", "cm", "m", "in", "ft")


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "import",
        help="make a plan from a drawing",
        description="Make a plan from a DXF, DWG, PDF, SVG, IFC, GeoJSON, WKT, Ekahau, OpenIntent "
        "or IMDF file, a picture or a ROS map. Points and boxes are in the drawing's own units, as "
        "its program shows them.",
    )
    add = parser.add_argument
    add("drawing", type=Path, metavar="DRAWING")
    add("-o", "--output", type=Path, metavar="PLAN", help="the plan to write")
    add("--revise", type=Path, metavar="PLAN", help="keep all of this plan but its walls")
    add("--list", action="store_true", help="show the layers, pages and unit; write nothing")
    add(
        "--layers",
        metavar="A,B",
        help="layers to take whole, each NAME or NAME=MATERIAL; * matches any text",
    )
    scale = parser.add_mutually_exclusive_group().add_argument
    scale("--units", type=str.lower, choices=UNITS, help="the drawing's unit, whatever it says")
    scale("--scale", type=_scale, help="metres a unit or pixel, or a printed scale such as 1:100")
    scale(
        "--distance",
        type=lambda text: numbers(text, "X0,Y0,X1,Y1,METRES"),
        metavar="X0,Y0,X1,Y1,METRES",
        help="set the scale from two points and their true distance",
    )
    add("--crop", type=_box, metavar="X0,Y0,X1,Y1", help="keep only what lies in this box")
    add("--origin", type=parse_point, default=(0, 0), metavar="X,Y", help="the plan's zero")
    add("--rotate", type=_number, default=0.0, metavar="DEG", help="turn the plan anticlockwise")
    add("--page", help="the page, level or storey to read")
    add("--all-floors", action="store_true", help="read every floor of that page's building")
    add("--floor", metavar="NAME", help="the floor that --revise replaces")
    add("--trace", action="store_true", help="find the walls in a clean picture")
    add("--centre-lines", action="store_true", help="make two faces one line with a thickness")
    add("--tolerance-m", type=_number, metavar="M", help="for curves and gaps (default 0.02)")
    add("--no-backdrop", action="store_true", help="leave out the layers that are not walls")
    add("--anchors", type=Path, metavar="FILE", help="a name,x,y[,z] table or Bitcraze YAML")
    add("--anchor-units", type=str.lower, choices=UNITS, help="for a list that states no unit")
    add("--hardware", metavar="PRESET", help="the radio preset")
    add("--mode", choices=("sync", "nsync", "nsync-async", "coop"), help="the scenario")
    add("--environment", metavar="PRESET", help="the kind of building")
    add_tie_option(parser)
    add("--json", action="store_true", help="print the account as JSON")
    parser.set_defaults(run=_run)


def _number(text: str) -> float:
    return numbers(text.replace(",", "."), "a number")[0]


def _box(text: str) -> tuple[float, ...]:
    x0, y0, x1, y1 = numbers(text, "X0,Y0,X1,Y1")
    if x0 == x1 or y0 == y1:
        raise argparse.ArgumentTypeError(f'the box "{text}" has no area')
    return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def _scale(text: str) -> tuple[float, bool]:
    """The factor, and whether it applies to paper."""
    on_paper, _, real = text.rpartition(":")
    sizes = _number(on_paper or "1"), _number(real)
    if min(sizes) <= 0:
        raise argparse.ArgumentTypeError("the scale must be more than 0")
    return sizes[1] / sizes[0], bool(on_paper)


def _run(options: argparse.Namespace) -> None:
    from anchorplan.cli import import_steps
    from anchorplan.plan.file import save

    if options.list:
        with terminal_job() as job:
            content, lines = import_steps.listing(options, job)
        _print(options, content, lines)
        return
    if options.output is None:
        raise InputError("Say where to write the plan with -o PLAN, or use --list.")
    with terminal_job() as job:
        plan, account = import_steps.imported(options, job)
    plan, doubts = with_tie(plan, options)
    account.warnings += doubts
    save(plan, options.output)
    for warning in account.warnings:
        print(f"anchorplan: warning: {warning}", file=sys.stderr)
    _print(options, *_summary(plan, account, options.output))


def _summary(plan: "Plan", account: "Account", path: Path) -> tuple[dict[str, Any], list[str]]:
    from anchorplan.plan.building.floors import floors_of
    from anchorplan.plan.cells import plan_bounds

    floors = floors_of(plan)
    boxes = [box for floor in floors if (box := plan_bounds(floor))] or [(0, 0, 0, 0)]
    left, bottom, right, top = zip(*boxes, strict=True)
    size_m = [round(max(right) - min(left), 3), round(max(top) - min(bottom), 3)]
    kinds = ("walls", "anchors", "zones")
    counts = {kind: sum(len(getattr(floor, kind)) for floor in floors) for kind in kinds}
    listed = ", ".join(f"{kind}: {count:,}" for kind, count in counts.items())
    size = f" {size_m[0]:.2f} × {size_m[1]:.2f} m;" if plan.walls else ""
    content = {
        "plan": str(path),
        **counts,
        "size_m": size_m,
        "floors": [floor.storey.name for floor in floors],
    }
    content |= {"notes": account.notes, "warnings": account.warnings}
    return content, [*account.notes, f"Wrote {path}:{size} {listed}."]


def _print(options: argparse.Namespace, content: dict[str, Any], lines: list[str]) -> None:
    if options.json:
        print_json(content)
    else:
        print("\n".join(lines))
