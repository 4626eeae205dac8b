"""The `PLAN` and `--floor` of the commands that read a plan."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from anchorplan.plan.document import Plan


def add_plan_arguments(
    parser: argparse.ArgumentParser, usual: str = "the ground floor", all_floors: str = ""
) -> None:
    """With `all_floors`, which is its help, there is that option too."""
    parser.add_argument("plan", type=Path, metavar="PLAN")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--floor", metavar="NAME", help=f"of a building; default: {usual}")
    if all_floors:
        choice.add_argument("--all-floors", action="store_true", help=all_floors)


def load_floor(options: argparse.Namespace) -> "Plan":
    """The plan at `options.plan`, showing the floor that was asked for."""
    from anchorplan.plan.building.floors import on_floor
    from anchorplan.plan.file import load

    plan = load(options.plan)
    return plan if options.floor is None else on_floor(plan, options.floor)
