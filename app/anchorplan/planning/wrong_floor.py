"""Where a tag could be put on the wrong floor. Systems go by the anchors that hear it best."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely import Geometry

from anchorplan.expected.ambiguity import least_links
from anchorplan.expected.counted_anchors import own_uncounted_anchors
from anchorplan.jobs import Job
from anchorplan.plan.building.storey import OtherFloorAnchor
from anchorplan.plan.cells import Cells, cells_of, step_for
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.variants import with_direct_paths_only
from anchorplan.radio.other_floors import other_floors_anchors
from anchorplan.radio.pulse import from_db
from anchorplan.solver.anchor_information import anchor_information
from anchorplan.solver.scheduling.tiling import tiling_of

# A body or a turned tag takes this much off one link and not off another.
MARGIN_DB = 3.0
_CELLS = 20_000


@dataclass(frozen=True, eq=False)
class WrongFloor:
    """`heard` are other floors' anchors that reach this one. It may be taken for the `floors`."""

    heard: tuple[OtherFloorAnchor, ...] = ()
    floors: tuple[str, ...] = ()
    area: Geometry = field(default_factory=shapely.Polygon)


def wrong_floor(plan: Plan, job: Job | None = None) -> WrongFloor:
    """Where another floor has an anchor about as strong as any, or has more anchors and a fix."""
    plan, job = with_direct_paths_only(plan), job or Job()
    if not (others := other_floors_anchors(plan)):
        return WrongFloor()
    cells = cells_of(plan, max(step_for(plan, _CELLS), cells_of(plan).step_m))
    floor, uncounted = tiling_of(plan, cells).floor, own_uncounted_anchors(plan)
    heard, by_floor = list[OtherFloorAnchor](), dict[str | None, np.ndarray]()
    for anchor in (*others, *plan.active_anchors):
        other = anchor if isinstance(anchor, OtherFloorAnchor) else None
        if anchor.name not in uncounted and (other or heard):
            snr = anchor_information(plan, anchor, cells, job).strongest_snr
            sums = by_floor.setdefault(other.floor if other else None, np.zeros((2, len(snr))))
            sums[:] = np.maximum(sums[0], snr), sums[1] + (snr > 0)
            heard += [other] if other and snr.any() else []
    own_snr, own_links = by_floor.pop(None, (0, 0))
    doubts = {
        str(name): (snr * from_db(MARGIN_DB) > own_snr)
        | ((links > own_links) & (links >= least_links(plan)))
        for name, (snr, links) in by_floor.items()
    }
    flagged = np.zeros(floor.shape, bool)
    flagged[floor] = np.any(list(doubts.values()), axis=0)
    names = tuple(name for name, doubt in doubts.items() if doubt.any())
    return WrongFloor(tuple(heard), names, _area_of(flagged, cells))


def _area_of(chosen: np.ndarray, cells: Cells) -> Geometry:
    rows, columns = np.nonzero(np.diff(chosen, prepend=False, append=False))
    runs = shapely.union_all(shapely.box(columns[::2], rows[::2], columns[1::2], rows[::2] + 1))
    return shapely.transform(runs, lambda corners: corners * cells.step_m + cells.lower_left)
