"""A coarse map from the point code, which needs no compiling and so can be shown meanwhile."""

import math

import numpy as np

from anchorplan.child_process import ChildProcess
from anchorplan.jobs import Job
from anchorplan.plan.cells import cells_of
from anchorplan.plan.document import Plan
from anchorplan.plan.values import Point
from anchorplan.solver.accuracy_map import AccuracyMap
from anchorplan.solver.expected.expected_map import NO_FIX_REASONS, PERCENTS, PLANES, ExpectedMap

# Few, so that a request that is out of date gives way soon.
_POINTS_A_CALL = 32
_DRAWS = 1024
_BOUND_PLANES = 7


def interpreter() -> ChildProcess:
    return ChildProcess(NUMBA_DISABLE_JIT="1", OPENBLAS_NUM_THREADS="1")


def coarse_map(plan: Plan, cell_count: int, process: ChildProcess, job: Job) -> AccuracyMap:
    """On about `cell_count` cells, and never more than the plan's own grid has."""
    own = cells_of(plan)
    cells = cells_of(plan, own.step_m * max(math.sqrt(own.rows * own.columns / cell_count), 1))
    points = [(x, y) for y in cells.y.tolist() for x in cells.x.tolist()]
    rows = []
    for first in range(0, len(points), _POINTS_A_CALL):
        job.check()
        rows += process.call(_values, plan, points[first : first + _POINTS_A_CALL])
    values = np.array(rows, float).reshape(cells.rows, cells.columns, _BOUND_PLANES + PLANES)
    bounds = np.moveaxis(values[..., :_BOUND_PLANES], -1, 0)
    paths, in_sight = np.nan_to_num(bounds[5:]).astype(int)
    vertical_m = None if np.isnan(bounds[4]).all() else bounds[4]
    planes = values[..., _BOUND_PLANES:].astype(np.float32)
    expected = ExpectedMap(planes) if plan.active_site else None
    return AccuracyMap(plan, cells, bounds[0], bounds[1:4], paths, in_sight, vertical_m, expected)


def _values(plan: Plan, points: list[Point]) -> list[np.ndarray]:
    """For each: PEB, xx, xy, yy, vertical, paths, anchors in sight, and the expected `PLANES`."""
    # Only the child process needs these. Here they would load numba.
    from anchorplan.bound.point import bound_from, tag_links
    from anchorplan.expected.point import expected_error
    from anchorplan.geometry.scene import scene_of

    scene, rows = scene_of(plan), np.full((len(points), _BOUND_PLANES + PLANES), np.nan)
    for at, row in zip(points, rows, strict=True):
        if not scene.floor.contains(*scene.placed(scene.as_receiver(at))):
            continue
        links = tag_links(plan, at)
        bound = bound_from(plan, at, links)
        row[0] = bound.peb_m
        row[1:4] = np.inf if bound.covariance_m2 is None else bound.covariance_m2.flat[[0, 1, 3]]
        row[4:_BOUND_PLANES] = bound.vertical_m, bound.path_count, bound.anchors_in_sight
        if plan.active_site:
            error = expected_error(plan, at, links)
            sizes_m = np.percentile(error.fix.sampled_m(_DRAWS), PERCENTS) if error.fix else np.inf
            row[_BOUND_PLANES:-2] = sizes_m
            row[-2:] = len(error.anchors), NO_FIX_REASONS.index(error.no_fix)
    return list(rows)
