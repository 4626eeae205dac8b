"""Measured SINRs beside the model's."""

import math
from dataclasses import dataclass, replace

import numpy as np

from anchorplan.bound.point import probe
from anchorplan.geometry.images import bounces_of, source_named
from anchorplan.jobs import Job
from anchorplan.plan.cells import cells_of, step_for
from anchorplan.plan.document import Plan
from anchorplan.plan.sinr_table import SinrRow
from anchorplan.plan.values import Point
from anchorplan.plan.wall_orders import wall_directions
from anchorplan.solver.path_sinr import path_sinr_db

_SAMPLED_CELLS = 10_000


@dataclass(frozen=True)
class Comparison:
    """Where the model has no value, `remark` says why."""

    row: SinrRow
    modelled_db: float | None
    remark: str = ""


def compare(plan: Plan, at: Point | None = None, job: Job | None = None) -> list[Comparison]:
    """For each row, the model's SINR at the row's own pulse duration.

    It is taken at the point, or without one as the median over where the path is seen.
    """
    job, rows = job or Job(), plan.sinr_table.rows if plan.sinr_table else ()
    models = {pulse_ns: _Model(plan, pulse_ns, at) for pulse_ns in {row.pulse_ns for row in rows}}
    found = []
    for done, row in enumerate(rows):
        job.report(done / len(rows))
        if remark := _obstacle(plan, row):
            found.append(Comparison(row, None, remark))
            continue
        sinr_db = models[row.pulse_ns].sinr_db(row, job.part(done / len(rows), done / len(rows)))
        unseen = "not seen from here" if at else "seen from nowhere"
        found.append(Comparison(row, sinr_db, unseen if sinr_db is None else ""))
    return found


class _Model:
    def __init__(self, plan: Plan, pulse_ns: float | None, at: Point | None) -> None:
        self._plan = replace(
            plan,
            sinr_table=None,
            radio=replace(
                plan.radio,
                pulse_ns=pulse_ns or plan.radio.pulse_ns,
                max_anchors=None,
                detection_threshold_db=None,
            ),
            scenario=replace(plan.scenario, path_overlap=False),
        )
        self._at_point = at and {path.key: path.sinr_db for path in probe(self._plan, at).paths}

    def sinr_db(self, row: SinrRow, job: Job) -> float | None:
        plan, source = self._plan, source_named(self._plan, row.anchor)
        if self._at_point is not None:
            keys = ((row.anchor, walls) for walls in bounces_of(plan, row.walls).orders)
            return next((self._at_point[key] for key in keys if key in self._at_point), None)
        assert source is not None
        cells = cells_of(plan, step_for(plan, _SAMPLED_CELLS))
        values = path_sinr_db(plan, source, row.walls, cells, job)
        seen = values[values < math.inf]
        return float(np.median(seen)) if len(seen) else None


def _obstacle(plan: Plan, row: SinrRow) -> str:
    walls = wall_directions(plan.walls)
    if source_named(plan, row.anchor) is None:
        known = any(node.name == row.anchor for node in plan.anchors + plan.agents)
        return "anchor is off" if known else "no such anchor"
    if any(name not in walls for name in row.walls):
        return "no such wall"
    return "order not in use" if len(row.walls) > plan.reflection_order else ""
