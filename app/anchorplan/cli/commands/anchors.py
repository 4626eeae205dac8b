"""`anchorplan anchors`: a list's positions and identities into a plan."""

import argparse
import sys
from pathlib import Path

from anchorplan.cli.axes_options import add_axes_options, chosen_frame
from anchorplan.cli.floor_option import add_plan_arguments, load_floor
from anchorplan.cli.terminal import Commands


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "anchors",
        help="add or move anchors from a list",
        description="Read a table or a positioning system's own list into a plan. An anchor with "
        "the same name or device ID is moved, and the others are added.",
    )
    add_plan_arguments(parser)
    parser.add_argument("list", type=Path, metavar="LIST")
    parser.add_argument("-o", "--output", type=Path, metavar="PLAN", required=True)
    add_axes_options(parser)
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> None:
    from anchorplan.formats.anchor_lists import read_anchor_list, with_listed_anchors
    from anchorplan.plan.file import save

    before = load_floor(options)
    anchors = read_anchor_list(
        options.list, before.storey.name if before.other_floors else options.floor
    )
    plan, account, warnings = with_listed_anchors(before, anchors, chosen_frame(options, before))
    save(plan, options.output)
    for warning in warnings:
        print(f"anchorplan: warning: {warning}", file=sys.stderr)
    if account:
        print(account.summary())
    added = len(plan.anchors) - len(before.anchors)
    print(f"Wrote {options.output}: {added} added, {len(anchors.entries) - added} moved.")
