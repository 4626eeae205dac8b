"""`anchorplan export`: the anchors as a list, or walls, anchors and zones as DXF."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from anchorplan.cli.axes_options import add_axes_options, chosen_frame
from anchorplan.cli.commands.import_drawing import UNITS
from anchorplan.cli.terminal import Commands
from anchorplan.errors import InputError

_SUFFIXES = (".dxf", ".csv", ".tsv", ".xlsx", ".yaml", ".yml", ".txt", ".json", ".py")


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "export",
        help="write an anchor list or a DXF",
        description="Write the anchors as a table (.csv, .tsv, .xlsx), for Bitcraze (.yaml), the "
        "PANS shell (.txt), PANS MQTT (.json) or Pozyx (.py), or the plan as DXF layers. "
        " The extension of OUT chooses.",
    )
    parser.add_argument("plan", type=Path, metavar="PLAN")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", required=True)
    parser.add_argument(
        "--units",
        type=str.lower,
        choices=UNITS,
        help="default: m for a table, a system's own unit, the imported drawing's for DXF",
    )
    add_axes_options(parser)
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> None:
    from anchorplan.plan.drawing import METRES_PER_UNIT, Frame
    from anchorplan.plan.file import load

    suffix = options.output.suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"{options.output.name} must end in one of {', '.join(_SUFFIXES)}.")
    plan = load(options.plan)
    if suffix == ".dxf":
        from anchorplan.formats.dxf_export import write_dxf

        frame = chosen_frame(options, replace(plan, axes=None))
        if not isinstance(frame, Frame):
            raise InputError("A DXF lies over the drawing or the plan: choose with --frame.")
        unit_m = METRES_PER_UNIT.get(options.units, frame.metres_per_unit)
        write_dxf(plan, options.output, replace(frame, metres_per_unit=unit_m))
    else:
        from anchorplan.formats.anchor_export import write_anchor_list

        frame = chosen_frame(options, plan)
        for note in write_anchor_list(plan, options.output, frame, options.units):
            print(f"anchorplan: {note}", file=sys.stderr)
    print(f"Wrote {options.output}.")
