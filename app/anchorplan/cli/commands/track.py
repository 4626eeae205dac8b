"""`anchorplan track`: a multipath-assisted tracker along a route, beside the bound."""

import argparse
from typing import TYPE_CHECKING, Any

from anchorplan.cli.floor_option import add_plan_arguments
from anchorplan.cli.sinr_option import add_sinr_option, load_plan
from anchorplan.cli.terminal import Commands, parse_point, print_json, terminal_job
from anchorplan.cli.trial_options import add_result_options, add_seed_option, write_plot
from anchorplan.measured.simulation import trial_defaults

if TYPE_CHECKING:
    from anchorplan.measured.simulation.tracking import Track


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("track", help="run a tracker along a route against the bound")
    add_plan_arguments(parser)
    way = parser.add_mutually_exclusive_group()
    way.add_argument("--route", metavar="NAME", help="a route of the plan, if it has several")
    way.add_argument(
        "--via",
        metavar="X,Y",
        type=parse_point,
        action="append",
        help="a point of a route that is not in the plan; give two or more",
    )
    parser.add_argument(
        "--step-m",
        type=float,
        default=trial_defaults.STEP_M,
        metavar="M",
        help="how far the tag moves between measurements (default: %(default)s)",
    )
    add_seed_option(parser)
    add_sinr_option(parser)
    add_result_options(parser, "the track and its error")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from anchorplan.measured.simulation.tracking import route_named, run_tracker
    from anchorplan.presentation.simulation_plots import error_plot, route_plot, track_line

    plan = load_plan(options)
    points = options.via or route_named(plan, options.route).points
    with terminal_job() as job:
        track = run_tracker(plan, points, options.step_m, options.seed, job)
    lines = [track_line(track), *track.notes, track.method]
    if options.plot:
        plots = [error_plot(track), route_plot(plan, track)]
        write_plot(options.plot, plan, "Simulated tracker", lines, plots)
    if options.json:
        print_json(_as_json(track))
    else:
        print(*lines, sep="\n")


def _as_json(track: "Track") -> dict[str, Any]:
    columns = {
        "walked_m": track.walked_m,
        "at": track.truth,
        "estimate": track.estimates,
        "error_m": track.errors_m,
        "peb_m": track.peb_m,
        "claimed_m": track.claimed_m,
        "paths_used": track.paths_used,
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return {
        "seed": track.seed,
        "bound": "single-shot",
        "rms_m": track.rms_m,
        "rms_peb_m": track.rms_peb_m,
        "method": track.method,
        "notes": track.notes,
        "steps": [dict(zip(columns, row, strict=True)) for row in rows],
    }
