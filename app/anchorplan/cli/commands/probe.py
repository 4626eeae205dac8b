"""`anchorplan probe`: the bound and the paths at chosen points."""

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from anchorplan.cli.floor_option import add_plan_arguments
from anchorplan.cli.sinr_option import add_sinr_option, load_plan
from anchorplan.cli.terminal import Commands, parse_point, print_json

if TYPE_CHECKING:
    from anchorplan.bound.explanation import Explanation
    from anchorplan.bound.point import ReceivedPath
    from anchorplan.expected.point import ExpectedError


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "probe", help="the bound, the error to expect and the paths at chosen points"
    )
    add_plan_arguments(parser)
    parser.add_argument(
        "--at",
        metavar="X,Y",
        type=parse_point,
        action="append",
        required=True,
        help="a point in metres; may be repeated",
    )
    add_sinr_option(parser)
    parser.add_argument("--json", action="store_true", help="print JSON alone")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from anchorplan.bound.explanation import explain, peb_with_reflections
    from anchorplan.expected.point import expected_error
    from anchorplan.plan.assumptions import assumptions_line

    plan = load_plan(options)
    points = []
    for at in options.at:
        explanation = explain(plan, at)
        expected = expected_error(plan, at, explanation.links) if plan.active_site else None
        points.append((explanation, peb_with_reflections(plan, at), expected))
    if options.json:
        print_json([_as_json(*point) for point in points])
    else:
        print(*(_as_text(*point) for point in points), assumptions_line(plan), sep="\n\n")


def _as_json(
    explanation: "Explanation", reflections_m: float | None, expected: "ExpectedError | None"
) -> dict[str, Any]:
    bound = explanation.bound
    return {
        "at": bound.at,
        "peb_m": bound.peb_m,
        **(_expected_json(expected) if expected else {}),
        "covariance_m2": None if bound.covariance_m2 is None else bound.covariance_m2.tolist(),
        "ellipse": bound.ellipse and asdict(bound.ellipse),
        "vertical_m": bound.vertical_m,
        "on_floor": bound.on_floor,
        "anchors_in_sight": bound.anchors_in_sight,
        "agent_peb_m": bound.agent_peb_m,
        "path_count": bound.path_count,
        "limit": explanation.limit._asdict(),
        "unused_anchors": explanation.unused,
        "peb_with_reflections_m": reflections_m,
        "peb_if_exact_m": explanation.exact_peb_m,
        "paths": [
            {**asdict(entry.path), "overlap_loss": entry.overlap_loss, "loss_db": entry.loss_db}
            for entry in explanation.paths
        ],
    }


def _expected_json(expected: "ExpectedError") -> dict[str, Any]:
    return {
        "expected_50_m": expected.ce50_m,
        "expected_95_m": expected.ce95_m,
        "expected": {
            "anchors": expected.anchors,
            "no_fix": expected.no_fix,
            "mirror": expected.mirror,
            "aisle": expected.aisle or None,
            "causes_m": expected.causes,
        },
    }


def _expected_lines(explanation: "Explanation", expected: "ExpectedError") -> list[str]:
    from anchorplan.presentation import expected_text as words

    lines = [f"{words.headline(expected)}. {words.advice(expected)}"]
    lines += [f"  {name}, alone: {size}" for name, size in words.cause_rows(expected)]
    return [f"  {line}" for line in (*lines, words.gap_line(expected, explanation.bound)) if line]


def _as_text(
    explanation: "Explanation", reflections_m: float | None, expected: "ExpectedError | None"
) -> str:
    from anchorplan.bound.unused_anchors import unused_text

    bound = explanation.bound
    off_floor = "" if bound.on_floor else " (not on the floor)"
    verdict = "no fix" if bound.ellipse is None else f"PEB {_centimetres(bound.peb_m)}"
    paths = "1 path" if bound.path_count == 1 else f"{bound.path_count} paths"
    lines = [f"At {bound.at[0]:.10g}, {bound.at[1]:.10g}{off_floor}: {verdict}, {paths}"]
    if expected:
        lines += _expected_lines(explanation, expected)
    lines.append(f"  {'The bound: ' * bool(expected)}{explanation.limit.sentence}")
    if explanation.unused:
        lines.append(f"  {unused_text(explanation.plan, explanation.unused)}")
    if explanation.exact_peb_m < bound.peb_m:
        lines.append(f"  If the drawing were exact: {_centimetres(explanation.exact_peb_m)}")
    if reflections_m is not None:
        lines.append(f"  If reflections were used: {_centimetres(reflections_m)}")
    if ellipse := bound.ellipse:
        axes = f"{_centimetres(ellipse.major_m)} by {_centimetres(ellipse.minor_m)}"
        lines.append(f"  Ellipse of the bound: {axes}, at {ellipse.angle_deg:.0f} degrees")
    if bound.vertical_m is not None:
        lines.append(f"  Vertical bound: {_centimetres(bound.vertical_m)}")
    lines += [
        f"  Resting agent {name}: {_centimetres(peb_m)}"
        for name, peb_m in bound.agent_peb_m.items()
    ]
    if bound.paths:
        lines.append("  length m  SINR dB  share  path")
    return "\n".join(lines + [_path_line(path) for path in bound.paths])


def _path_line(path: "ReceivedPath") -> str:
    from anchorplan.presentation.paths_table import source_name

    direct = f"through {', '.join(path.crossed_walls)}" if path.crossed_walls else "LOS"
    figures = f"{path.length_m:8.3f} {path.sinr_db:8.1f} {path.share:6.0%}"
    return f"  {figures}  {source_name(path)}: {' > '.join(path.walls) or direct}"


def _centimetres(length_m: float) -> str:
    return "no fix" if length_m == float("inf") else f"{length_m * 100:.2f} cm"
