"""`anchorplan make-survey`: synthetic impulse responses from the plan's own model."""

import argparse

from anchorplan.cli.floor_option import add_plan_arguments, load_floor
from anchorplan.cli.terminal import Commands, parse_point, print_json, terminal_job
from anchorplan.cli.trial_options import add_seed_option
from anchorplan.measured.survey.synthetic_defaults import SPOTS


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("make-survey", help="write a synthetic survey of a plan")
    add_plan_arguments(parser)
    parser.add_argument(
        "--at", metavar="X,Y", type=parse_point, required=True, help="the centre of the spots"
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", required=True, help="an NPZ, MAT or CSV file"
    )
    parser.add_argument(
        "--spots", type=int, default=SPOTS, metavar="N", help="places to record at (%(default)s)"
    )
    add_seed_option(parser)
    parser.add_argument("--json", action="store_true", help="print JSON alone")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from anchorplan.measured.survey.files import write_survey
    from anchorplan.measured.survey.synthetic import synthetic_survey

    with terminal_job() as job:
        survey = synthetic_survey(load_floor(options), options.at, options.spots, options.seed, job)
    write_survey(survey, options.output)
    count, samples = len(survey.records), len(survey.records[0].samples)
    if options.json:
        print_json({"output": options.output, "records": count, "samples": samples})
    else:
        print(f"Wrote {options.output}: {count:,} synthetic records of {samples:,} samples.")
