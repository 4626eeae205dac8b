"""`anchorplan export`: the anchors as a list, or the plan as DXF, OpenIntent or GeoJSON."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from anchorplan.cli.axes_options import add_axes_options, chosen_frame
from anchorplan.cli.commands.import_drawing import UNITS
from anchorplan.cli.floor_option import add_plan_arguments, load_floor
from anchorplan.cli.terminal import Commands, terminal_job
from anchorplan.cli.tie_option import add_tie_option, with_tie
from anchorplan.errors import InputError

if TYPE_CHECKING:
    from anchorplan.plan.document import Plan

_OPENINTENT = (".zip", "openintent.json")
_SUFFIXES = (
    ".zip",
    ".geojson",
    ".dxf",
    ".csv",
    ".tsv",
    ".xlsx",
    ".yaml",
    ".yml",
    ".txt",
    ".json",
    ".py",
)


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "export",
        help="write an anchor list, a DXF, OpenIntent or GeoJSON",
        description="Write the anchors as a table (.csv, .tsv, .xlsx), for Bitcraze (.yaml), the "
        "PANS shell (.txt), PANS MQTT (.json) or Pozyx (.py), or the plan as DXF layers, "
        "OpenIntent (.zip, .openintent.json) or GeoJSON. The extension of OUT chooses.",
    )
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", required=True)
    parser.add_argument(
        "--units",
        type=str.lower,
        choices=UNITS,
        help="default: m for a table, a system's own unit, the imported drawing's for DXF",
    )
    usual = "all for OpenIntent and GeoJSON, else the ground floor"
    add_plan_arguments(parser, usual, "list the anchors of the whole building")
    add_axes_options(parser)
    add_tie_option(parser)
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> None:
    from anchorplan.formats.earth import georeference_of
    from anchorplan.plan.building.floors import alone, on_ground_floor

    name = options.output.name.lower()
    if not name.endswith(_SUFFIXES):
        raise InputError(f"{options.output.name} must end in one of {', '.join(_SUFFIXES)}.")
    plan, notes = with_tie(load_floor(options), options)
    # The floor's own drawing need not be the one that knows its place on Earth.
    part = replace(alone(plan), georeference=georeference_of(plan)) if options.floor else plan
    if name.endswith(_OPENINTENT):
        notes += _write_openintent(part, options)
    elif name.endswith(".geojson"):
        notes += _write_geojson(part, options)
    elif name.endswith(".dxf"):
        notes += _write_dxf(plan, options)
    else:
        from anchorplan.formats.anchor_export import write_anchor_list

        frame = chosen_frame(options, on_ground_floor(plan))
        notes += write_anchor_list(plan, options.output, frame, options.units, options.all_floors)
    for note in notes:
        print(f"anchorplan: {note}", file=sys.stderr)
    print(f"Wrote {options.output}.")


def _refuse_own_axes(options: argparse.Namespace, what: str, *others: object) -> None:
    if any((options.units, options.origin, options.heading, options.y_down, *others)):
        raise InputError(f"{what} has units and axes of its own: leave those flags out.")


def _write_openintent(plan: "Plan", options: argparse.Namespace) -> list[str]:
    from anchorplan.formats.exchange.openintent_export import write_openintent

    _refuse_own_axes(options, "OpenIntent", options.frame)
    with terminal_job() as job:
        return write_openintent(plan, options.output, job)


def _write_geojson(plan: "Plan", options: argparse.Namespace) -> list[str]:
    from anchorplan.formats.earth import georeference_of
    from anchorplan.formats.exchange.geojson_export import write_geojson
    from anchorplan.plan.drawing import Frame
    from anchorplan.plan.edits.reframing import customer_frame

    _refuse_own_axes(options, "GeoJSON")
    frames = {"plan": Frame(), "drawing": customer_frame(plan)}
    if (place := frames.get(options.frame) or georeference_of(plan)) is None:
        raise InputError(
            "GeoJSON is in longitude and latitude, and this plan is not tied to them. Give "
            "--tie X,Y,LAT,LON for two points, or --frame plan for metres."
        )
    write_geojson(plan, options.output, place)
    return ["The file is in metres, so maps will not place it."] * bool(options.frame)


def _write_dxf(plan: "Plan", options: argparse.Namespace) -> list[str]:
    from anchorplan.formats.dxf_export import write_dxf
    from anchorplan.plan.drawing import METRES_PER_UNIT, Frame

    frame = chosen_frame(options, replace(plan, axes=None))
    if not isinstance(frame, Frame):
        raise InputError("A DXF lies over the drawing or the plan: choose with --frame.")
    if options.all_floors and plan.other_floors:
        raise InputError("A DXF holds one floor: choose it with --floor.")
    unit_m = METRES_PER_UNIT.get(options.units, frame.metres_per_unit)
    write_dxf(plan, options.output, replace(frame, metres_per_unit=unit_m))
    return [f"The file is of {plan.storey.name}; --floor chooses."] * bool(plan.other_floors)
