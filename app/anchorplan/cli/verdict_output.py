"""An assessment as `check` and `place` print it."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from anchorplan.plan.assumptions import assumptions_line
from anchorplan.planning.requirements import Assessment
from anchorplan.report import verdict_text as words

_PRINTED_WEAK_SPOTS = 5


def assessment_json(assessment: Assessment) -> dict[str, Any]:
    return {
        "passed": assessment.passed,
        "areas": [asdict(area) | {"passed": area.passed} for area in assessment.areas],
        "weak_spots": [
            asdict(weak) | {"cause": weak.cause.name.lower()} for weak in assessment.weak_spots
        ],
        "losses": [asdict(loss) for loss in assessment.losses],
        "assumptions": assumptions_line(assessment.accuracy.plan),
    }


def assessment_text(assessment: Assessment) -> str:
    lines = [words.verdict_line(assessment)]
    lines += [f"  {words.miss_line(area)}" for area in assessment.missed]
    lines += ["", *aligned([words.AREA_COLUMNS, *map(words.area_row, assessment.areas)]), ""]
    if assessment.floor.worst:
        lines.append(words.worst_line(assessment.floor.worst))
    if assessment.most_needed:
        lines.append(words.dependence_line(assessment.most_needed))
    if weakest := assessment.weak_spots[:_PRINTED_WEAK_SPOTS]:
        lines += ["Weak spots:", *(f"  {words.weak_spot_line(weak)}" for weak in weakest)]
    return "\n".join([*lines, "", assumptions_line(assessment.accuracy.plan)])


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
