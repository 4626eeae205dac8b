"""Assessments and proposed layouts as `check` and `place` print them."""

from dataclasses import asdict
from typing import Any

from anchorplan.cli.terminal import aligned, print_json
from anchorplan.plan.assumptions import assumptions_line
from anchorplan.planning.building import BuildingVerdict
from anchorplan.planning.placing import Proposal
from anchorplan.planning.requirements import Assessment
from anchorplan.presentation import building_text
from anchorplan.presentation import verdict_text as words

_PRINTED_WEAK_SPOTS = 5


def assessment_json(assessment: Assessment) -> dict[str, Any]:
    return {
        "passed": assessment.passed,
        "areas": [asdict(area) | {"passed": area.passed} for area in assessment.areas],
        "weak_spots": [
            asdict(weak) | {"cause": weak.cause.name.lower()} for weak in assessment.weak_spots
        ],
        "losses": [asdict(loss) for loss in assessment.losses],
        "judged_by": "expected" if assessment.floor.on_site else "bound",
        "uncounted_anchors": assessment.uncounted,
        "wrong_floor_m2": assessment.wrong_floor.area.area,
        "cautions": _cautions(assessment),
        "assumptions": assumptions_line(assessment.accuracy.plan),
    }


def check_json(assessment: Assessment, other: Assessment | None) -> dict[str, Any]:
    """`other` is the assessment with the other kind of receiver."""
    compared = other and {
        "receiver": other.accuracy.plan.radio.receiver,
        "passed": other.passed,
        "median_m": other.floor.median_m,
        "percentile_90_m": other.floor.percentile_90_m,
    }
    return assessment_json(assessment) | {"other_receiver": compared}


def assessment_text(assessment: Assessment, other: Assessment | None = None) -> str:
    lines = [words.verdict_line(assessment)]
    lines += [f"  {words.miss_line(area)}" for area in assessment.missed]
    lines += _cautions(assessment)
    columns = words.area_columns(assessment.accuracy.plan)
    lines += ["", *aligned([columns, *map(words.area_row, assessment.areas)]), ""]
    lines += filter(None, (words.gap_line(assessment), words.receiver_line(other) if other else ""))
    if assessment.floor.worst:
        lines.append(words.worst_line(assessment.floor.worst))
    if assessment.most_needed:
        lines.append(words.dependence_line(assessment.most_needed))
    if weakest := assessment.weak_spots[:_PRINTED_WEAK_SPOTS]:
        lines += ["Weak spots:", *(f"  {words.weak_spot_line(weak)}" for weak in weakest)]
    return "\n".join([*lines, "", assumptions_line(assessment.accuracy.plan)])


def _cautions(assessment: Assessment) -> list[str]:
    basis = words.basis_line(assessment.accuracy.plan) if assessment.passed is not None else ""
    if basis == words.BOUND_ALONE:
        basis += ' To judge by the error to expect, add "site": {} to the plan.'
    return [*filter(None, [basis]), *words.caution_lines(assessment)]


def print_building(
    verdict: BuildingVerdict, as_json: bool, reasons: dict[str, tuple[str, ...]] | None = None
) -> None:
    """`reasons` say, by floor, why a placement misses its target."""
    reasons, floors = reasons or {}, verdict.floors
    if as_json:
        listed = [
            {"floor": name, "anchors": [asdict(a) for a in each.accuracy.plan.active_anchors]}
            | assessment_json(each)
            | {"hindrances": reasons.get(name, ())}
            for name, each in floors.items()
        ]
        print_json({"passed": verdict.passed, "floors": listed})
        return
    lines = [building_text.building_line(verdict)]
    lines += [f"  {line}" for line in building_text.miss_lines(verdict)]
    lines += [f"  {name}: {reason}" for name, own in reasons.items() for reason in own]
    table = [building_text.floor_columns(verdict.plan), *building_text.floor_rows(verdict)]
    lines += ["", *aligned(table), ""]
    lines += building_text.caution_lines(verdict)
    lines += filter(None, [words.basis_line(verdict.plan), "--floor NAME gives one floor in full."])
    print("\n".join([*lines, "", assumptions_line(verdict.plan)]))


def proposal_json(proposal: Proposal) -> dict[str, Any]:
    curve = proposal.curve
    return {
        "anchors": [asdict(anchor) for anchor in proposal.plan.active_anchors],
        "before": assessment_json(proposal.before),
        "after": assessment_json(proposal.after),
        "hindrances": proposal.unmet_reasons,
        "curves": [
            {"area": name, "peb_m": level_m, "counts": curve.counts.tolist(), "coverages": shares}
            for name, level_m, shares in zip(
                curve.goals, curve.levels_m.tolist(), curve.coverages.T.tolist(), strict=True
            )
        ]
        if curve
        else [],
    }


def proposal_text(proposal: Proposal) -> str:
    figures = [("", "Before", "After"), *words.comparison_rows(proposal.before, proposal.after)]
    blocks = ["\n".join(aligned(figures)), *words.setting_notes(proposal.before, proposal.after)]
    if proposal.unmet_reasons:
        reasons = [*proposal.unmet_reasons, *words.easing_lines(proposal.after)]
        blocks.append("\n  ".join(["The target is not met.", *reasons]))
    if proposal.after.passed is None:
        return "\n\n".join([*blocks, assumptions_line(proposal.plan)])
    return "\n\n".join([*blocks, assessment_text(proposal.after)])
