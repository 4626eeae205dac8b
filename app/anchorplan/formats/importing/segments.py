"""Array helpers for straight pieces, shaped (segment, start or end, x or y)."""

import numpy as np
import shapely

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.plan.cells import Bounds

_MOST_PAIRS = 5_000_000
_CHUNK = 200


def lengths(segments: np.ndarray) -> np.ndarray:
    return np.hypot(*(segments[:, 1] - segments[:, 0]).T)


def directions(segments: np.ndarray) -> np.ndarray:
    return (segments[:, 1] - segments[:, 0]) / lengths(segments)[:, None]


def cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def seen_from(bases: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far `points` (base, point, 2) lie along each base, and how far to its left."""
    way, offsets = directions(bases)[:, None], points - bases[:, :1]
    return (way * offsets).sum(axis=2), cross(way, offsets)


def near_pairs(shapes: np.ndarray, segments: np.ndarray, reach: float, job: Job) -> np.ndarray:
    """(2, pair): indices of shapely `shapes` and of the segments within reach of them."""
    tree = shapely.STRtree(shapely.linestrings(segments))
    found, count = [np.empty((2, 0), int)], 0
    for start in range(0, len(shapes), _CHUNK):
        job.check()
        pairs = tree.query(shapes[start : start + _CHUNK], "dwithin", reach)
        found.append(pairs + np.array([[start], [0]]))
        count += pairs.shape[1]
        if count > _MOST_PAIRS:
            raise InputError(
                "The lines on the wall layers lie too densely to be walls. Check the unit, "
                "and leave out layers with hatching or furniture."
            )
    return np.hstack(found)


def clipped(segments: np.ndarray, box: Bounds) -> tuple[np.ndarray, np.ndarray]:
    """The parts inside the box or on its edge, and which segments have such a part."""
    start, step = segments[:, 0], segments[:, 1] - segments[:, 0]
    slack = 1e-9 * max(box[2] - box[0], box[3] - box[1])
    level = np.abs(step) <= slack
    to_sides = (np.reshape(box, (2, 1, 2)) - start) / np.where(level, 1, step)
    enter = np.where(level, 0, to_sides.min(axis=0)).max(axis=1).clip(0, None)
    leave = np.where(level, 1, to_sides.max(axis=0)).min(axis=1).clip(None, 1)
    beside = level & ((start < np.array(box[:2]) - slack) | (start > np.array(box[2:]) + slack))
    kept = (enter < leave) & ~beside.any(axis=1)
    shares = np.stack([enter, leave], axis=1)[kept, :, None]
    return start[kept, None] + shares * step[kept, None], kept
