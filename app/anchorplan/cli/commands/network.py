"""`anchorplan network`: whether the anchors keep time, the tags fit and the cables reach."""

import argparse
from pathlib import Path

from anchorplan.cli.floor_option import add_plan_arguments, load_floor
from anchorplan.cli.terminal import Commands, print_json


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "network",
        help="judge synchronisation, air time and cables; exit 1 on a fault",
        description="Judge synchronisation, air time and cables. Exits 1 if one of them fails. "
        "What the plan does not hold (tags, switches) is not judged.",
    )
    add_plan_arguments(parser, "all")
    parser.add_argument(
        "--bill",
        dest="output",
        type=Path,
        metavar="OUT",
        help="write the bill of materials as .xlsx or .csv",
    )
    parser.add_argument("--json", action="store_true", help="print JSON alone")
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from anchorplan.cli.network_output import network_json, network_text
    from anchorplan.network.bill import write_bill
    from anchorplan.network.verdict import judge_network

    verdict = judge_network(load_floor(options))
    if options.floor is not None:
        verdict = verdict.on_floor(verdict.plan)
    if options.output:
        write_bill(verdict.plan, verdict.cables, options.output)
    if options.json:
        print_json(network_json(verdict))
    else:
        print(network_text(verdict))
    return 1 if verdict.passed is False else 0
