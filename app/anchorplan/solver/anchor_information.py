"""What one anchor adds at every floor cell, for searches over many layouts."""

from typing import NamedTuple

import numpy as np

from anchorplan.jobs import Job
from anchorplan.plan.cells import Cells
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.solver.floor_link import link_of
from anchorplan.solver.kernels.arrays import IN_SIGHT, INFORMATION, STRONGEST
from anchorplan.solver.scheduling.tiling import tiling_of


class AnchorInformation(NamedTuple):
    """Over the floor's cells, row by row.

    `information` is (entry, cell) in 1/m²: the lower triangle xx, xy, yy, … over x, y, then the
    height if it is unknown, then the clock offset if the mode has one. `strongest_snr` ranks
    anchors for a receiver that uses only some. `ranges` are the range planes, if any.
    """

    information: np.ndarray
    in_sight: np.ndarray
    strongest_snr: np.ndarray
    ranges: np.ndarray


def anchor_information(
    plan: Plan, anchor: Node, cells: Cells, job: Job | None = None
) -> AnchorInformation:
    """The anchor need not be the plan's. Runs on the calling thread, mostly without the GIL."""
    job, tiling = job or Job(), tiling_of(plan, cells)
    link = link_of(plan, anchor, False, False, job)
    on_floor = link.planes(tiling, job.silent())[:, tiling.floor]
    end = link.terms.range_planes or len(on_floor)
    return AnchorInformation(
        on_floor[INFORMATION:end],
        on_floor[IN_SIGHT] > 0,
        on_floor[STRONGEST].astype(np.float32),
        on_floor[end:],
    )
