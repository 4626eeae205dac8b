"""`anchorplan check`: whether a plan meets its requirements."""

import argparse

from anchorplan.cli.floor_option import add_plan_arguments, load_floor
from anchorplan.cli.terminal import Commands, print_json, terminal_job


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "check",
        help="judge a plan by its requirements; exit 1 on a miss",
        description="Judge a plan by its requirements. Exits 1 if one is missed.",
    )
    add_plan_arguments(parser, "all")
    parser.add_argument("--json", action="store_true", help="print JSON alone")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from anchorplan.cli.verdict_output import assessment_text, check_json, print_building
    from anchorplan.planning.building import assess_building
    from anchorplan.planning.other_receiver import with_other_receiver
    from anchorplan.planning.requirements import assess_plan
    from anchorplan.solver.scheduling.tiling import require_floor

    plan = load_floor(options)
    if plan.other_floors and options.floor is None:
        with terminal_job() as job:
            verdict = assess_building(plan, job, all_losses=True)
        print_building(verdict, options.json)
        return 1 if verdict.missed else 0
    require_floor(plan)
    with terminal_job() as job:
        assessment = assess_plan(plan, job.part(0, 0.9))
        other = with_other_receiver(assessment, job.part(0.9, 1))
    if options.json:
        print_json(check_json(assessment, other))
    else:
        print(assessment_text(assessment, other))
    return 1 if assessment.missed else 0
