"""All of a plan's logs as one set of arrays, with names resolved to test points and anchors."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from anchorplan.errors import InputError
from anchorplan.formats.tables.account import quoted
from anchorplan.plan.acceptance import TestPoint
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.acceptance_edits import anchors_of_devices, points_of_spots
from anchorplan.plan.items import Node
from anchorplan.radio.other_floors import named_on_other_floors


@dataclass(frozen=True, eq=False)
class Observations:
    """Only the points that have readings, and the anchors that are switched on.

    Those of other floors follow the floor's own, as far as a log has them.

    `spot` is (epoch,), and `position_m` (epoch, x or y) holds the kit's own fixes where a log has
    no ranges to solve. `epoch`, `anchor` and `range_m` are (range,), sorted by epoch; failed ranges
    are gone, and the anchors' range offsets are taken off. Places are (…, x, y or z).
    """

    points: tuple[TestPoint, ...]
    anchors: tuple[Node, ...]
    spot_places: np.ndarray
    anchor_places: np.ndarray
    spot: np.ndarray
    position_m: np.ndarray
    ranged: np.ndarray
    epoch: np.ndarray
    anchor: np.ndarray
    range_m: np.ndarray
    notes: tuple[str, ...]

    @cached_property
    def error_m(self) -> np.ndarray:
        runs = self.spot_places[self.spot[self.epoch]] - self.anchor_places[self.anchor]
        return self.range_m - np.linalg.norm(runs, axis=1)


def observations_of(plan: Plan) -> Observations:
    logs = [log for log in plan.acceptance.logs if not log.between_anchors]
    if not logs:
        raise InputError("The plan holds no measurements at test points. Read a log first.")
    anchor_of, point_of = anchors_of_devices(plan), points_of_spots(plan)
    logged = {*point_of.values()}
    points = [point for point in plan.acceptance.points if point.name in logged]
    if not points:
        remedy = "Match them" if plan.acceptance.points else "Give a list of test points"
        raise InputError(
            f"No test point has the name of a logged spot: {quoted([*point_of])}. {remedy}."
        )
    anchors = plan.active_anchors + named_on_other_floors(plan, {*anchor_of.values()})
    spot_index = {point.name: index for index, point in enumerate(points)}
    anchor_index = {anchor.name: index for index, anchor in enumerate(anchors)}
    parts, epochs, unsettled, own_fixes = [], 0, dict[str, None](), []
    for log in logs:
        read = log.readings()
        spot = np.array([spot_index.get(point_of[s] or "", -1) for s in log.spots])[read.spot]
        names = [anchor_of[device] for device in log.devices]
        if twice := [name for name, count in Counter(names).items() if name and count > 1]:
            raise InputError(f"Two devices of {log.source} are both matched to {quoted(twice)}.")
        unknown = [d for d, name in zip(log.devices, names, strict=True) if name is None]
        device = np.array([anchor_index.get(name or "", -1) for name in names], int)[read.device]
        has_positions = bool(np.isfinite(read.position_m).any())
        ranged = bool((device >= 0).any()) and not (has_positions and unknown)
        own_fixes += [log.source] * (has_positions and not ranged and bool(names))
        unsettled |= dict.fromkeys(unknown)
        # Where no device is known, the epochs are not misses: nothing can be said of them.
        kept = (spot >= 0) & (ranged or has_positions or not names)
        used = kept[read.epoch] & (device >= 0) & np.isfinite(read.range_m) & ranged
        epoch = (epochs + np.cumsum(kept) - 1)[read.epoch[used]]
        own = spot[kept], read.position_m[kept], np.full(kept.sum(), ranged)
        parts.append((*own, epoch, device[used], read.range_m[used].astype(float)))
        epochs += int(kept.sum())
    spot, position_m, is_ranged, epoch, anchor, range_m = map(
        np.concatenate, zip(*parts, strict=True)
    )
    if not len(spot):
        devices = quoted([device for log in logs for device in log.devices])
        raise InputError(
            f"No anchor that is switched on has the name or ID of a logged device: {devices}. "
            "Give the anchors their device IDs, or match them."
        )
    measured, spot = np.unique(spot, return_inverse=True)
    points = [points[index] for index in measured]
    order, taken = np.argsort(epoch, kind="stable"), {point.name for point in points}
    range_m -= np.array([each.range_offset_m for each in anchors])[anchor]
    off = {a.name for a in plan.building_anchors if not a.enabled} & {*anchor_of.values()}
    elsewhere = {point.name for other in plan.other_floors for point in other.acceptance.points}
    left_out = {
        "Devices that match no anchor are left out": [*unsettled],
        "Anchors that are switched off are left out": sorted(off),
        "The kit's own positions are used, as not all its devices are matched, in": own_fixes,
        "Spots that match no test point are left out": [
            s for s in point_of if not (point_of[s] or s in elsewhere)
        ],
        "Test points without readings count for nothing": [
            point.name for point in plan.acceptance.points if point.name not in taken
        ],
    }
    return Observations(
        tuple(points),
        anchors,
        *_places(plan, points, anchors),
        spot,
        position_m,
        is_ranged,
        epoch[order],
        anchor[order],
        range_m[order],
        tuple(f"{what}: {quoted(names)}." for what, names in left_out.items() if names),
    )


def _places(
    plan: Plan, points: list[TestPoint], anchors: tuple[Node, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Even a flat plan's heights count, if all are given: real ranges run in three dimensions."""
    items: tuple[TestPoint | Node, ...] = (*points, *anchors)
    usual_m = [plan.tag_height_m] * len(points) + [plan.height_of(a) for a in anchors]
    given = plan.heights is not None or all(item.height_m is not None for item in items)
    places = np.array(
        [
            (*item.position, item.height_m if given and item.height_m is not None else height_m)
            for item, height_m in zip(items, usual_m, strict=True)
        ]
    )
    return places[: len(points)], places[len(points) :]


def quantiles(groups: np.ndarray, values: np.ndarray, count: int, shares: ArrayLike) -> np.ndarray:
    """(group, share); NaN for a group without values."""
    sizes, order = np.bincount(groups, minlength=count)[:, None], np.argsort(values)
    ordered = np.append(values[order[np.argsort(groups[order], kind="stable")]], np.nan)
    places = np.where(sizes, sizes.cumsum(axis=0) - sizes + (sizes - 1) * np.array(shares), -1)
    return (ordered[np.floor(places).astype(int)] + ordered[np.ceil(places).astype(int)]) / 2


def medians(groups: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    return quantiles(groups, values, count, [0.5])[:, 0]


def spread(values: np.ndarray) -> float:
    """The σ that the median absolute deviation gives, which a long tail hardly moves."""
    return 1.4826 * float(np.median(abs(values - np.median(values)))) if len(values) else 0.0
