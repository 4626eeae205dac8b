"""`anchorplan verify`: measured logs against the plan and its requirements."""

import argparse
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from anchorplan.cli.floor_option import add_plan_arguments, load_floor
from anchorplan.cli.terminal import Commands, aligned, print_json, terminal_job
from anchorplan.errors import InputError, did_you_mean
from anchorplan.jobs import Job

if TYPE_CHECKING:
    from anchorplan.formats.logs.entries import LogFile
    from anchorplan.measured.acceptance.building import BuildingComparison
    from anchorplan.measured.acceptance.comparison import Comparison
    from anchorplan.plan.document import Plan


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "verify",
        help="judge measured logs by a plan's requirements; exit 1 on a miss",
        description="Compare logs of ranges or positions with the plan, and name the causes of "
        "errors. Exits 1 if the measured fixes miss a requirement.",
    )
    add_plan_arguments(
        parser, all_floors="every floor that has test points; --points needs a floor column"
    )
    parser.add_argument("logs", metavar="LOG", nargs="*", help="default: those stored in the plan")
    parser.add_argument("--points", metavar="FILE", help="spot, x, y and perhaps z")
    parser.add_argument(
        "--match",
        metavar="LOGGED=NAME",
        type=_pair,
        action="append",
        default=[],
        help="take a logged device for this anchor, or a logged spot for this test point",
    )
    parser.add_argument(
        "--units", choices=("mm", "cm", "m", "in", "ft"), help="of the lengths in tables of logs"
    )
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="write the report (.pdf)")
    parser.add_argument("--json", action="store_true", help="print JSON alone")
    parser.set_defaults(run=_run)


def _pair(text: str) -> tuple[str, str]:
    logged, mark, name = text.partition("=")
    if not mark:
        raise argparse.ArgumentTypeError(f'"{text}" is no match; write it like 0A1F=A3')
    return logged.strip(), name.strip()


def _run(options: argparse.Namespace) -> int:
    from anchorplan.measured.acceptance.comparison import compare
    from anchorplan.report.outputs import check_output

    if options.output:
        check_output(options.output, (".pdf",))
    if options.all_floors:
        return _verify_building(options)
    with terminal_job() as job:
        plan, logs, notes = _with_measurements(
            load_floor(options), options, job.part(0, 0.3, "Reading")
        )
        comparison = compare(plan, job.part(0.3, 0.9))
        if options.output:
            from anchorplan.report.acceptance.document import write_acceptance_report
            from anchorplan.report.customer.options import ReportOptions

            chosen = ReportOptions(untitled=options.plan.stem.removesuffix(".plan"))
            notes += write_acceptance_report(comparison, options.output, chosen, job.part(0.9, 1))
    notes += comparison.notes
    if options.json:
        print_json(_json(comparison, logs, notes))
    else:
        print(_text(comparison, notes))
    return 1 if comparison.passed is False else 0


def _verify_building(options: argparse.Namespace) -> int:
    """Every floor gets the logs, and keeps the spots that are its own."""
    from anchorplan.measured.acceptance.building import compare_building
    from anchorplan.plan.building.floors import on_floor, storeys_of
    from anchorplan.presentation.acceptance.text import building_lines

    plan, logs, notes = load_floor(options), dict[str, list["LogFile"]](), dict[str, list[str]]()
    with terminal_job() as job:
        for name in (storey.name for storey in storeys_of(plan)):
            read = _with_measurements(on_floor(plan, name), options, job.part(0, 0, "Reading"))
            plan, logs[name], notes[name] = read
        if options.logs:
            _check_points_differ(plan)
        building = compare_building(plan, job.part(0, 0.9))
        if options.output:
            from anchorplan.report.acceptance.document import write_building_acceptance
            from anchorplan.report.customer.options import ReportOptions

            chosen = ReportOptions(untitled=options.plan.stem.removesuffix(".plan"))
            for note in write_building_acceptance(
                building, options.output, chosen, job.part(0.9, 1)
            ):
                print(f"anchorplan: {note}", file=sys.stderr)
    floors = [(n, each, [*notes[n], *each.notes]) for n, each in building.floors.items()]
    if options.json:
        listed = [{"floor": n} | _json(each, logs[n], said) for n, each, said in floors]
        print_json(_figures(building) | {"untested": building.untested, "floors": listed})
    else:
        headline, lines = building_lines(building)
        print(headline, *lines, sep="\n  ")
        print(*(f"\n{name}\n{_text(each, said)}" for name, each, said in floors), sep="\n")
    return 1 if building.passed is False else 0


def _check_points_differ(plan: "Plan") -> None:
    tests = plan.acceptance, *(other.acceptance for other in plan.other_floors)
    for name, count in Counter(point.name for test in tests for point in test.points).items():
        if count > 1:
            raise InputError(
                f'The test point "{name}" is on {count} floors, so a log cannot tell which. Give '
                "the list of points a floor column, or verify each floor with --floor."
            )


def _with_measurements(
    plan: "Plan", options: argparse.Namespace, job: Job
) -> "tuple[Plan, list[LogFile], list[str]]":
    from anchorplan.formats.logs import in_unit, read_log, with_log_file
    from anchorplan.formats.logs.points import read_points
    from anchorplan.plan.edits import acceptance_edits as edits

    logs, notes = [], []
    if options.points:
        points, account = read_points(options.points, plan)
        plan = edits.changed(plan, points=tuple(points))
        in_metres = all(use.unit in ("", "m") for use in account.uses)
        notes += [account.summary()] * (not in_metres) + [*account.warnings]
    plan = edits.changed(plan, logs=()) if options.logs else plan
    for number, path in enumerate(options.logs):
        part = job.part(number / len(options.logs), (number + 1) / len(options.logs))
        log = read_log(path, plan, part)
        logs.append(in_unit(path, log, options.units, plan) if options.units else log)
        plan, said = with_log_file(plan, logs[-1])
        notes += said
    devices, spots = edits.anchors_of_devices(plan), edits.points_of_spots(plan)
    anchors, names = (
        [i.name for i in items] for items in (plan.building_anchors, plan.acceptance.points)
    )
    if (
        len(spots) == len(names) == 1
        and None in spots.values()
        and logs
        and logs[0].name.startswith((*spots,))
    ):
        plan = edits.with_spot_names(plan, dict.fromkeys(spots, names[0]))
    for logged, name in options.match:
        if options.all_floors and logged in spots and name not in names:
            continue
        if logged in devices and name in (*anchors, ""):
            plan = edits.with_matches(plan, {logged: name})
        elif logged in spots and name in names:
            plan = edits.with_spot_names(plan, {logged: name})
        else:
            known = logged in devices or logged in spots
            wrong, among = (name, anchors + names) if known else (logged, [*devices, *spots])
            lacking = "The plan has no" if known else "No log has"
            raise InputError(f'{lacking} "{wrong}" to match.{did_you_mean(wrong, among)}')
    return plan, logs, notes


def _text(comparison: "Comparison", notes: list[str]) -> str:
    from anchorplan.presentation.acceptance import text as words

    def table(rows: words.Rows) -> list[str]:
        return ["", *aligned([rows.header, *rows.rows])] if rows.rows else []

    lines = [words.verdict_line(comparison), words.figures_line(comparison)]
    lines += [f"  {words.area_line(area)}" for area in comparison.areas if area.requirement]
    lines += [*table(words.area_rows(comparison)), words.METHOD, ""]
    causes = [f"{f.title}: {f.evidence}\n  {f.remedy}" for f in comparison.findings]
    lines += causes or [words.NO_CAUSE]
    return "\n".join([*lines, *table(words.link_rows(comparison, 5)), "", *notes])


def _figures(comparison: "Comparison | BuildingComparison") -> dict[str, Any]:
    return {
        "fixes": comparison.fix_count,
        "ce50_m": comparison.percentile_m(50),
        "ce95_m": comparison.percentile_m(95),
        "passed": comparison.passed,
    }


def _json(comparison: "Comparison", logs: "list[LogFile]", notes: list[str]) -> dict[str, Any]:
    seen, links = comparison.seen, comparison.links
    figures = (links.spot, links.anchor, links.error_m, links.scatter_m, links.loss, links.clear)
    return _figures(comparison) | {
        "misses": comparison.misses,
        "spots": comparison.counted.spots,
        "areas": [
            {
                "name": area.name,
                "passed": area.passed,
                "sure": area.sure,
                "spots": area.measured.spots,
                "coverage": area.coverage and area.coverage._asdict(),
                "ce50_m": area.measured.quantile(0.5)._asdict(),
                "ce95_m": area.measured.quantile(0.95)._asdict(),
                "expected_50_m": area.predicted.quantile_m(0.5),
                "expected_95_m": area.predicted.quantile_m(0.95),
            }
            for area in comparison.areas
        ],
        "findings": [f._asdict() | {"remedy": f.remedy} for f in comparison.findings],
        "logs": [
            {"file": log.name, "kind": log.kind, "broken_lines": log.broken}
            | {key: getattr(log, key) for key in ("epochs", "ranges", "positions", "misses")}
            for log in logs
        ],
        "notes": notes,
        "links": [
            {"spot": seen.points[spot].name, "anchor": seen.anchors[anchor].name}
            | dict(zip(("error_m", "scatter_m", "loss", "clear"), rest, strict=True))
            for spot, anchor, *rest in zip(*(each.tolist() for each in figures), strict=True)
        ],
    }
