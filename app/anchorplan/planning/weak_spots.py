"""Where a map is worst, and the connected patches that miss a requirement."""

import enum
import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from anchorplan.plan.values import Point
from anchorplan.planning.areas import Area
from anchorplan.solver.accuracy_map import AccuracyMap
from anchorplan.solver.expected.expected_map import NO_FIX_REASONS

_MOST_PATCHES = 10
_CLEAR_OF_WALLS_M = 0.3


class Status(enum.IntEnum):
    """How a cell fares, from best to worst. Under several requirements the worst counts."""

    NOT_REQUIRED = 0
    MET = 1
    NEEDS_EVERY_ANCHOR = 2
    TOO_FEW_IN_SIGHT = 3
    ERROR_TOO_LARGE = 4
    NO_FIX = 5


@dataclass(frozen=True)
class Spot:
    """`zone` names the smallest zone that holds the spot, or is empty.

    Where an error is expected, `links` counts those that work, and `no_fix` says why there is none.
    """

    at: Point
    peb_m: float
    path_count: int
    anchors_in_sight: int
    zone: str
    expected_95_m: float | None = None
    links: int | None = None
    no_fix: str | None = None

    @property
    def judged_m(self) -> float:
        return self.peb_m if self.expected_95_m is None else self.expected_95_m


@dataclass(frozen=True)
class WeakSpot:
    """A connected patch. `cause` is its commonest status, and `spot` its worst with that cause."""

    area_m2: float
    cause: Status
    spot: Spot


def worst_spot(accuracy: AccuracyMap, areas: list[Area], members: np.ndarray) -> Spot | None:
    """The cell that fares worst; among cells with no fix, the one deepest inside them."""
    if not len(members):
        return None
    judged_m = accuracy.judged_m.flat[members]
    index = _innermost(members[judged_m == judged_m.max()], accuracy.cells.columns)
    row, column = divmod(index, accuracy.cells.columns)
    holders = [area for area in areas if area.zone and _holds(area.members, index)]
    spot = Spot(
        (float(accuracy.x[column]), float(accuracy.y[row])),
        float(accuracy.peb[row, column]),
        int(accuracy.path_count[row, column]),
        int(accuracy.anchors_in_sight[row, column]),
        min(holders, key=lambda area: len(area.members)).name if holders else "",
    )
    if accuracy.expected is None:
        return spot
    return replace(
        spot,
        expected_95_m=float(judged_m.max()),
        links=int(accuracy.expected.links[row, column]),
        no_fix=NO_FIX_REASONS[int(accuracy.expected.no_fix[row, column])],
    )


def weak_spots(accuracy: AccuracyMap, areas: list[Area], status: np.ndarray) -> list[WeakSpot]:
    """The largest patches, largest first; those that fail outright come before fragile ones."""
    from scipy import ndimage

    found: list[WeakSpot] = []
    for chosen in (status > Status.NEEDS_EVERY_ANCHOR, status == Status.NEEDS_EVERY_ANCHOR):
        indices = np.flatnonzero(chosen)
        labels = ndimage.label(chosen)[0].ravel()[indices] if len(indices) else indices
        sizes = np.bincount(labels)
        for label in np.argsort(-sizes, kind="stable")[: _MOST_PATCHES - len(found)]:
            if sizes[label]:
                found.append(_patch(accuracy, areas, status, indices[labels == label]))
    return found


def _patch(
    accuracy: AccuracyMap, areas: list[Area], status: np.ndarray, members: np.ndarray
) -> WeakSpot:
    statuses = status.ravel()[members]
    cause = Status(int(np.bincount(statuses).argmax()))
    chosen = members[statuses == cause]
    spot = worst_spot(accuracy, areas, _in_the_room(accuracy, chosen))
    assert spot is not None
    return WeakSpot(len(members) * accuracy.cells.step_m**2, cause, spot)


def _in_the_room(accuracy: AccuracyMap, members: np.ndarray) -> np.ndarray:
    """On site the worst cell is often in a window's reveal, where no tag goes."""
    if accuracy.expected is None:
        return members
    reach = math.ceil(_CLEAR_OF_WALLS_M / accuracy.cells.step_m)
    row, column = np.divmod(members, accuracy.cells.columns)
    floor = np.pad(accuracy.floor, reach)
    steps = itertools.product((0, reach, 2 * reach), repeat=2)
    clear = np.all([floor[row + up, column + right] for up, right in steps], axis=0)
    return members[clear] if clear.any() else members


def _holds(members: np.ndarray, index: int) -> bool:
    place = np.searchsorted(members, index)
    return bool(place < len(members) and members[place] == index)


def _innermost(members: np.ndarray, columns: int) -> int:
    if len(members) < 3:
        return int(members[0])
    from scipy import ndimage

    row, column = np.divmod(members, columns)
    row, column = row - row.min() + 1, column - column.min() + 1
    inside = np.zeros((row.max() + 2, column.max() + 2), bool)
    inside[row, column] = True
    return int(members[ndimage.distance_transform_cdt(inside)[row, column].argmax()])
