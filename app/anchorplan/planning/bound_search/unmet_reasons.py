"""Why a requirement cannot be met."""

import math
from collections.abc import Sequence

import numpy as np

from anchorplan.plan.document import Plan
from anchorplan.planning.bound_search.selection import Selection
from anchorplan.planning.requirements import AreaResult
from anchorplan.planning.samples import Goal, middle_of

# More anchors than this for one spot are a pile, whatever they would achieve.
_REASONABLE_ANCHORS = 12


def unmet_reasons(
    plan: Plan, selection: Selection, missed: Sequence[AreaResult]
) -> tuple[str, ...]:
    """One sentence for each missed area. `selection` spans all allowed spots."""
    goals = {(goal.name, goal.requirement): goal for goal in selection.samples.goals}

    def cause(area: AreaResult) -> str:
        goal = area.requirement and goals.get((area.name, area.requirement))
        return _reason(plan, selection, goal) if goal else "it holds no floor."

    return tuple(f"{area.name}: {cause(area)}" for area in missed)


def _reason(plan: Plan, selection: Selection, goal: Goal) -> str:
    wanted, most = goal.requirement, plan.radio.max_anchors
    one_path_each = plan.reflection_order == 0 and plan.scenario.mode != "coop"
    # With n equal ranges, the best geometry gives a PEB of 2σ/√n.
    needed = math.ceil(min(2 * plan.radio.ranging_floor_m / wanted.peb_m, 1e6) ** 2)
    if one_path_each and needed > min(most or _REASONABLE_ANCHORS, _REASONABLE_ANCHORS):
        cap = f", and the receiver uses only {most}" if most and most < needed else ""
        return (
            f"with a ranging floor of {plan.radio.ranging_floor_m * 100:.3g} cm, the target needs "
            f"at least {needed:,} anchors heard at every spot{cap}. Ease the target."
        )
    least = (
        2
        + (plan.scenario.mode == "nsync")
        + bool(plan.heights and not plan.heights.tag_height_known)
    )
    if one_path_each and most and most < least:
        return f"a fix needs {least} anchors, and the receiver uses only {most}."
    table = selection.table
    in_sight = np.diff(np.r_[0, np.cumsum(table.in_sight, dtype=np.int64)][table.row_starts])
    spare = int(wanted.survive_anchor_loss)
    sight = wanted.min_anchors_in_sight
    for lacking, what in (
        (np.diff(table.row_starts) < (least if one_path_each else 1) + spare, "is reached"),
        (in_sight < sight + spare * bool(sight), "is in direct sight"),
    ):
        lacking = lacking[goal.rows]
        share = float(selection.samples.weights[goal.rows] @ lacking)
        if share > 1 - wanted.coverage + 1e-9:
            x, y = middle_of(selection.samples.points[goal.rows][lacking])
            return (
                f"{100 * share:.0f} % of it, around ({x:.1f}, {y:.1f}), {what} from too few of the "
                "allowed spots. Allow anchors there, or exclude that part from the floor."
            )
    if selection.gains().max() == -np.inf:
        return "every allowed spot is taken or too near another anchor. Allow more places."
    return (
        "neither more anchors in the allowed places nor a regular layout was found to meet it. "
        "Ease the target or the coverage, or allow more places."
    )
