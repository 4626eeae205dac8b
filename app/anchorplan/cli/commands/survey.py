"""`anchorplan survey`: SINRs, the diffuse profile and the noise from recorded impulse responses."""

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from anchorplan.cli.floor_option import add_plan_arguments, load_floor
from anchorplan.cli.terminal import Commands, aligned, print_json, terminal_job
from anchorplan.cli.trial_options import add_result_options, write_plot
from anchorplan.errors import InputError

if TYPE_CHECKING:
    from anchorplan.measured.survey.analysis import Analysis


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("survey", help="estimate SINRs from recorded impulse responses")
    add_plan_arguments(parser)
    parser.add_argument("survey", metavar="SURVEY", help="an NPZ, MAT or CSV file")
    parser.add_argument(
        "--sample-rate-mhz", type=float, metavar="MHZ", help="instead of the file's own"
    )
    parser.add_argument(
        "-o", "--output", metavar="PLAN", help="write the plan with the results taken over"
    )
    parser.add_argument(
        "--take",
        choices=("sinr", "environment", "both"),
        default="both",
        help="which results -o takes over (default: %(default)s)",
    )
    parser.add_argument(
        "--record", type=int, default=1, metavar="N", help="the record to plot, counted from 1"
    )
    add_result_options(parser, "a record with its predicted paths, and the profile,")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from anchorplan.measured.survey.analysis import analyse
    from anchorplan.measured.survey.files import read_survey
    from anchorplan.presentation import survey_plots

    plan, rate_mhz = load_floor(options), options.sample_rate_mhz
    with terminal_job() as job:
        names = [anchor.name for anchor in plan.anchors]
        survey = read_survey(options.survey, rate_mhz and rate_mhz * 1e6, names, job.part(0, 0.3))
        analysis = analyse(plan, survey, job.part(0.3, 1))
    lines = survey_plots.survey_lines(analysis)
    if options.plot:
        plots = survey_plots.both_plots(analysis, options.record)
        write_plot(options.plot, plan, "Survey", lines, plots)
    if options.output:
        _write_plan(analysis, options.take, options.output)
    if options.json:
        print_json(_as_json(analysis))
    else:
        header = [title for title, _, _ in survey_plots.COLUMNS]
        rows = [header, *(list(map(_text, survey_plots.path_row(path))) for path in analysis.paths)]
        print(*aligned(rows), "", *lines, sep="\n")


def _write_plan(analysis: "Analysis", take: str, path: str) -> None:
    from anchorplan.plan.file import save

    plan = analysis.plan
    if take != "sinr":
        plan = analysis.with_environment(plan)
    if take != "environment":
        try:
            plan = analysis.with_sinr_table(plan)
        except InputError as error:
            raise InputError(f"{error} Use --take environment for the profile alone.") from error
    save(plan, path)


def _as_json(analysis: "Analysis") -> dict[str, Any]:
    fit = analysis.profile
    shape = ("power", "decay_ns", "rise_ns", "chi", "distance_exponent")
    return {
        "records": len(analysis.links),
        "paths": [asdict(path) for path in analysis.paths],
        "diffuse": fit and {key: getattr(fit.diffuse, key) for key in shape},
        "snr_at_1m_db": fit and fit.snr_at_1m_db,
        "noise": fit and fit.noise,
        "notes": analysis.notes,
    }


def _text(cell: str | float | None) -> str:
    return f"{cell:z5.1f}" if isinstance(cell, float) else "" if cell is None else str(cell)
