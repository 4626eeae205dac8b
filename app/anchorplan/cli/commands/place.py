"""`anchorplan place`: find a layout of anchors."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from anchorplan.cli.floor_option import add_plan_arguments, load_floor
from anchorplan.cli.terminal import Commands, print_json, terminal_job
from anchorplan.errors import InputError

if TYPE_CHECKING:
    from anchorplan.jobs import Job
    from anchorplan.plan.document import Plan
    from anchorplan.planning.placing import Proposal


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "place",
        help="find a layout of anchors",
        description="Find a layout of anchors. Locked anchors stay; the others are replaced. "
        "If the fewest are sought and the target cannot be met, the best layout is still "
        "written, and the exit code is 1.",
    )
    add_plan_arguments(parser, all_floors="every floor that is judged; N is then for each")
    parser.add_argument("-o", "--output", metavar="PLAN", required=True, help="the plan to write")
    action = parser.add_mutually_exclusive_group(required=True)
    action.add_argument("--count", metavar="N", type=int, help="the best layout for N anchors")
    action.add_argument(
        "--target-m",
        metavar="X",
        type=float,
        help="the fewest anchors for fixes within X metres; without a site, for a PEB under X",
    )
    action.add_argument(
        "--fewest", action="store_true", help="the fewest anchors for the plan's own requirements"
    )
    action.add_argument("--next", action="store_true", help="keep all anchors and add one")
    parser.add_argument(
        "--coverage",
        metavar="FRACTION",
        type=float,
        help="with --target-m: the share of the fixes, or of the floor",
    )
    parser.add_argument(
        "--any-one-lost", action="store_true", help="with --target-m: also if one anchor is lost"
    )
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="repeats a search exactly")
    parser.add_argument("--json", action="store_true", help="print JSON alone")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    _check(options)
    from anchorplan.cli.verdict_output import proposal_json, proposal_text
    from anchorplan.plan.file import save

    plan = _with_target(load_floor(options), options)
    if options.all_floors:
        return _place_building(plan, options)
    with terminal_job() as job:
        proposal = _placed(plan, options, job)
    save(proposal.plan, options.output)
    if options.json:
        print_json(proposal_json(proposal))
    else:
        print(proposal_text(proposal), f"Wrote {options.output}.", sep="\n")
    return 1 if proposal.unmet_reasons else 0


def _place_building(plan: "Plan", options: argparse.Namespace) -> int:
    from anchorplan.cli.verdict_output import print_building
    from anchorplan.plan.file import save
    from anchorplan.planning.building import place_building

    def place(floor: "Plan", job: "Job") -> "Proposal":
        return _placed(floor, options, job)

    with terminal_job() as job:
        verdict, reasons = place_building(plan, place, job, options.next)
    save(verdict.plan, options.output)
    print_building(verdict, options.json, reasons)
    if not options.json:
        print(f"Wrote {options.output}.")
    return 1 if verdict.missed and options.count is None and not options.next else 0


def _check(options: argparse.Namespace) -> None:
    """Before the search, which may take minutes."""
    if options.target_m is None and (options.coverage is not None or options.any_one_lost):
        raise InputError("--coverage and --any-one-lost go with --target-m.")
    if options.target_m is not None:
        if not 0.0001 <= options.target_m <= 1000:
            raise InputError("--target-m must be from 0.0001 to 1000 metres, such as 0.3.")
        if options.coverage is None or not 0 < options.coverage <= 1:
            raise InputError("--target-m needs --coverage above 0 and up to 1, such as 0.95.")
    if options.count is not None and options.count < 1:
        raise InputError("--count must be at least 1.")
    if options.seed < 0:
        raise InputError("--seed must not be negative.")
    output = Path(options.output)
    if output.is_dir() or not output.parent.is_dir():
        cause = "it is a folder" if output.is_dir() else "its folder does not exist"
        raise InputError(f"Cannot write {output}: {cause}.")


def _with_target(plan: "Plan", options: argparse.Namespace) -> "Plan":
    """The floor's other conditions and the zones' requirements still hold."""
    from anchorplan.plan.settings import Requirement

    if options.target_m is None:
        return plan
    stated = plan.requirement or Requirement()
    survive = stated.survive_anchor_loss or options.any_one_lost
    wanted = Requirement(options.target_m, options.coverage, stated.min_anchors_in_sight, survive)
    return replace(plan, requirement=wanted)


def _placed(plan: "Plan", options: argparse.Namespace, job: "Job") -> "Proposal":
    from anchorplan.planning import placing

    if options.count is not None:
        return placing.best_layout(plan, options.count, options.seed, job)
    action = placing.suggest_next if options.next else placing.fewest_anchors
    return action(plan, options.seed, job)
