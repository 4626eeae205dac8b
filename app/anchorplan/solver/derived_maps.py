"""Values derived from a solved map. All are (row, column): NaN off the floor, inf for no fix."""

from dataclasses import replace

import numpy as np

from anchorplan.jobs import Job
from anchorplan.plan.cells import Cells
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.variants import (
    with_direct_paths_only,
    with_exact_drawing,
    with_overlap,
    with_reflections,
)
from anchorplan.plan.items import Node
from anchorplan.solver.accuracy_map import AccuracyMap


def error_along_x(accuracy: AccuracyMap) -> np.ndarray:
    return np.sqrt(accuracy.covariance[0])


def error_along_y(accuracy: AccuracyMap) -> np.ndarray:
    return np.sqrt(accuracy.covariance[2])


def error_along_worst(accuracy: AccuracyMap) -> np.ndarray:
    """The major semi-axis of the error ellipse."""
    xx, xy, yy = accuracy.covariance
    with np.errstate(invalid="ignore"):
        major_m = np.sqrt((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy))
    return np.where(np.isfinite(accuracy.peb), major_m, accuracy.peb)


def radius_95_m(covariance: np.ndarray) -> np.ndarray:
    """The circle that holds 95 % of Gaussian errors, to 0.3 %. `covariance` is (xx, xy, yy; …)."""
    xx, xy, yy = covariance
    with np.errstate(invalid="ignore"):
        major = (xx + yy) / 2 + np.hypot((xx - yy) / 2, xy)
        radius_m = np.sqrt(major) * (1.96 + 0.488 * abs((xx + yy) / major - 1) ** 1.35)
    return np.where(np.isfinite(xx), radius_m, xx)


def gap(accuracy: AccuracyMap) -> np.ndarray:
    """The CE95 to expect, over that of a receiver at the bound."""
    bound_m = radius_95_m(accuracy.covariance)
    return np.where(np.isinf(accuracy.judged_m), np.inf, _ratio(accuracy.judged_m, bound_m))


def reach(plan: Plan, anchor: Node, cells: Cells, job: Job) -> np.ndarray:
    """0 where an anchor's link does not work, 1 where it does, and 2 in direct sight too."""
    from anchorplan.solver.anchor_information import anchor_information
    from anchorplan.solver.scheduling.tiling import tiling_of

    floor, link = tiling_of(plan, cells).floor, anchor_information(plan, anchor, cells, job)
    values = np.full(floor.shape, np.nan)
    values[floor] = (link.strongest_snr > 0) * (1.0 + link.in_sight)
    return values


def on_floor(accuracy: AccuracyMap, counts: np.ndarray) -> np.ndarray:
    return np.where(accuracy.floor, counts, np.float32("nan"))


def peb_of(variant: Plan, accuracy: AccuracyMap, job: Job) -> np.ndarray:
    """The PEB of another plan with the same walls, on this map's cells."""
    from anchorplan.solver.engine import solve

    if variant == accuracy.plan:
        return accuracy.peb
    return solve(variant, accuracy.cells.step_m, job).peb


def overlap_loss(accuracy: AccuracyMap, job: Job) -> np.ndarray:
    """The PEB with path overlap, over that with paths taken as separate."""
    overlapping, separate = (
        peb_of(with_overlap(accuracy.plan, overlap), accuracy, job) for overlap in (True, False)
    )
    return np.where(np.isinf(overlapping), np.inf, _ratio(overlapping, separate))


def drawing_loss(accuracy: AccuracyMap, job: Job) -> np.ndarray:
    """The PEB, over that with every wall and anchor exactly where it is drawn."""
    exact = peb_of(with_exact_drawing(accuracy.plan), accuracy, job)
    return np.where(np.isinf(accuracy.peb), np.inf, _ratio(accuracy.peb, exact))


def reflection_gain(accuracy: AccuracyMap, job: Job) -> np.ndarray:
    """The PEB of direct paths alone, over that with reflections.

    It is inf where only reflections give a fix, and 1 where neither does. Both sides take the
    drawing as inexact as the plan does, so this is where reflections still pay.
    """
    plan = accuracy.plan
    if plan.reflection_order:
        return _ratio(peb_of(with_direct_paths_only(plan), accuracy, job), accuracy.peb)
    return _ratio(accuracy.peb, peb_of(with_reflections(plan), accuracy, job))


def hdop(accuracy: AccuracyMap, job: Job) -> np.ndarray:
    """The PEB in units of the range error, if all direct paths have the same."""
    from anchorplan.solver.engine import Solver

    plan = replace(with_direct_paths_only(accuracy.plan), sinr_table=None)
    return Solver(kept_bytes=0, unit_weights=True).solve(plan, accuracy.cells.step_m, job).peb


def peb_change(accuracy: AccuracyMap, earlier: AccuracyMap) -> np.ndarray:
    """This PEB or CE95 less the earlier one, on any grid; NaN where either has no floor.

    It is inf where the fix is lost, -inf where one is gained, and 0 where neither has one.
    """
    alike = accuracy.expected and earlier.expected
    now, then = (each.judged_m if alike else each.peb for each in (accuracy, earlier))
    before = _resampled(then, earlier.cells, accuracy)
    with np.errstate(invalid="ignore"):
        return np.where(now == before, 0.0, now - before)


def _resampled(values: np.ndarray, cells: Cells, target: AccuracyMap) -> np.ndarray:
    left, bottom = cells.lower_left
    rows = np.clip(np.floor((target.y - bottom) / cells.step_m), -1, cells.rows).astype(int)
    columns = np.clip(np.floor((target.x - left) / cells.step_m), -1, cells.columns).astype(int)
    return np.pad(values, 1, constant_values=np.nan)[np.ix_(rows + 1, columns + 1)]


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return np.where(above == below, 1.0, above / below)
