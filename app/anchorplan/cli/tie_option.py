"""The flag that ties a plan to latitude and longitude."""

import argparse
import math
from typing import TYPE_CHECKING

from anchorplan.errors import InputError

if TYPE_CHECKING:
    from anchorplan.plan.document import Plan


def add_tie_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tie",
        action="append",
        type=lambda text: numbers(text, "X,Y,LAT,LON"),
        metavar="X,Y,LAT,LON",
        help="give twice: a point of the plan in metres, and its place on Earth in degrees",
    )


def numbers(text: str, form: str) -> tuple[float, ...]:
    """As many as `form` has names, between commas."""
    try:
        found = tuple(map(float, text.replace("\u2212", "-").split(",")))
    except ValueError:
        found = ()
    if len(found) != len(form.split(",")) or not all(map(math.isfinite, found)):
        raise argparse.ArgumentTypeError(f'"{text}" is not {form}')
    return found


def with_tie(plan: "Plan", options: argparse.Namespace) -> tuple["Plan", list[str]]:
    """Also gives what to check."""
    from dataclasses import replace

    from anchorplan.formats.earth import tied

    if not options.tie:
        return plan, []
    if len(options.tie) != 2:
        raise InputError("Give --tie twice, for two points that lie far apart.")
    tie, doubts = tied(*(((x, y), (lon, lat)) for x, y, lat, lon in options.tie))
    return replace(plan, georeference=tie), doubts
