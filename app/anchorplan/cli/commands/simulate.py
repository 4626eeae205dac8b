"""`anchorplan simulate`: a maximum-likelihood receiver at one point, beside the bound."""

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from anchorplan.cli.floor_option import add_plan_arguments
from anchorplan.cli.sinr_option import add_sinr_option, load_plan
from anchorplan.cli.terminal import Commands, parse_point, print_json, terminal_job
from anchorplan.cli.trial_options import add_result_options, add_seed_option, write_plot
from anchorplan.measured.simulation import trial_defaults

if TYPE_CHECKING:
    from anchorplan.measured.simulation.trials import Trials


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("simulate", help="run a position estimator against the bound")
    add_plan_arguments(parser)
    parser.add_argument(
        "--at", metavar="X,Y", type=parse_point, required=True, help="the tag's true position"
    )
    parser.add_argument(
        "--trials",
        type=int,
        default=trial_defaults.TRIALS,
        metavar="N",
        help="default: %(default)s",
    )
    parser.add_argument(
        "--search-m",
        type=float,
        default=trial_defaults.SEARCH_M,
        metavar="M",
        help="how far to either side of the truth the estimator searches (default: %(default)s)",
    )
    add_seed_option(parser)
    add_sinr_option(parser)
    add_result_options(parser, "the scatter and both ellipses")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from anchorplan.measured.simulation.trials import run_trials
    from anchorplan.presentation.simulation_plots import scatter_plot, trials_line

    plan, (x, y) = load_plan(options), options.at
    with terminal_job() as job:
        trials = run_trials(plan, (x, y), options.trials, options.search_m, options.seed, job)
    lines = [trials_line(trials), *trials.notes, trials.method]
    if options.plot:
        title = f"Simulated receiver at {x:.10g}, {y:.10g}"
        write_plot(options.plot, plan, title, lines, [scatter_plot(trials)])
    if options.json:
        print_json(_as_json(trials))
    else:
        print(*lines, sep="\n")


def _as_json(trials: "Trials") -> dict[str, Any]:
    return {
        "at": trials.bound.at,
        "trials": len(trials.errors_m),
        "seed": trials.seed,
        "search_m": trials.search_m,
        "rms_m": trials.rms_m,
        "peb_m": trials.bound.peb_m,
        "ratio": trials.ratio,
        "ratio_margin": trials.ratio_margin,
        "outliers": trials.outliers,
        "weakest_sinr_db": trials.weakest_sinr_db,
        "ellipse": asdict(trials.ellipse),
        "bound_ellipse": asdict(trials.bound_ellipse),
        "method": trials.method,
        "notes": trials.notes,
        "errors_m": trials.errors_m.tolist(),
    }
