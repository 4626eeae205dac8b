"""The flags that say where the coordinates of an anchor list count from."""

import argparse
import math
from typing import TYPE_CHECKING

from anchorplan.cli.terminal import parse_point
from anchorplan.errors import InputError

if TYPE_CHECKING:
    from anchorplan.plan.document import Plan
    from anchorplan.plan.drawing import Axes, Frame


def add_axes_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--frame",
        choices=("drawing", "plan"),
        help="the imported drawing's origin and axes, or the plan's own; default: the system's "
        "axes if the plan has them, else the drawing's",
    )
    add("--origin", type=parse_point, metavar="X,Y", help="the system's zero, on the plan")
    add("--heading", type=float, metavar="DEG", help="of the system's x axis, anticlockwise")
    add("--y-down", action="store_true", help="the system's y axis is clockwise from its x axis")


def chosen_frame(options: argparse.Namespace, plan: "Plan") -> "Frame | Axes":
    from anchorplan.plan.drawing import Axes, Frame
    from anchorplan.plan.edits.reframing import customer_frame

    if options.origin is None and options.heading is None and not options.y_down:
        usual = {"plan": Frame(), "drawing": None}.get(options.frame, plan.axes)
        return usual or customer_frame(plan)
    if options.frame:
        raise InputError("--frame cannot go with --origin, --heading or --y-down.")
    if not math.isfinite(options.heading or 0):
        raise InputError("--heading must be a number of degrees.")
    return Axes(options.origin or (0.0, 0.0), options.heading or 0.0, options.y_down)
