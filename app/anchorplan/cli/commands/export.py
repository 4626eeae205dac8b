"""`anchorplan export`: the anchors as a list, or walls, anchors and zones as DXF."""

import argparse
from dataclasses import replace
from pathlib import Path

from anchorplan.cli.commands.import_drawing import UNITS
from anchorplan.cli.terminal import Commands
from anchorplan.errors import InputError

_SUFFIXES = (".dxf", ".csv", ".tsv", ".xlsx", ".yaml", ".yml")


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "export",
        help="write an anchor list or a DXF",
        description="Write the anchors as CSV, TSV, XLSX or Bitcraze YAML, or the walls, anchors "
        "and zones as DXF layers. The extension of OUT chooses.",
    )
    parser.add_argument("plan", type=Path, metavar="PLAN")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", required=True)
    parser.add_argument(
        "--units",
        type=str.lower,
        choices=UNITS,
        help="default: m for a list, the imported drawing's unit for DXF",
    )
    parser.add_argument(
        "--frame",
        choices=("drawing", "plan"),
        default="drawing",
        help="the imported drawing's origin and axes (default), or the plan's own",
    )
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> None:
    from anchorplan.plan.drawing import METRES_PER_UNIT, Frame
    from anchorplan.plan.edits.reframing import customer_frame
    from anchorplan.plan.file import load

    suffix = options.output.suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"{options.output.name} must end in one of {', '.join(_SUFFIXES)}.")
    plan = load(options.plan)
    frame = customer_frame(plan) if options.frame == "drawing" else Frame()
    if suffix == ".dxf":
        from anchorplan.formats.dxf_export import write_dxf

        unit_m = METRES_PER_UNIT.get(options.units, frame.metres_per_unit)
        write_dxf(plan, options.output, replace(frame, metres_per_unit=unit_m))
    else:
        from anchorplan.formats.anchor_lists import write_anchor_list

        write_anchor_list(plan, options.output, frame, options.units or "m")
    print(f"Wrote {options.output}.")
