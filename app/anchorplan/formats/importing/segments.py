"""Array helpers for straight pieces, shaped (segment, start or end, x or y)."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.plan.cells import Bounds

_MOST_PAIRS = 5_000_000
_CHUNK = 200


class TooDenseError(InputError):
    """Lettering and shading hold so many close lines that comparing them would take minutes."""

    def __init__(self) -> None:
        super().__init__(
            "The lines lie too densely to be walls. Check the unit, "
            "and leave out layers with hatching or furniture."
        )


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
    return pairs_within(shapes, shapely.linestrings(segments), reach, job)


def pairs_within(
    shapes: np.ndarray, others: np.ndarray, reach: float | None, job: Job
) -> np.ndarray:
    """(2, pair), ordered by `shapes`. Without a reach, it is enough that their boxes meet."""
    tree = shapely.STRtree(others)
    test = () if reach is None else ("dwithin", reach) if reach else ("intersects",)
    found, count = [np.empty((2, 0), int)], 0
    for start in range(0, len(shapes), _CHUNK):
        job.check()
        pairs = tree.query(shapes[start : start + _CHUNK], *test)
        found.append(pairs + np.array([[start], [0]]))
        count += pairs.shape[1]
        if count > _MOST_PAIRS:
            raise TooDenseError
    return np.hstack(found)


def linked_groups(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For each item, the lowest index that it is linked with."""
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    group = connected_components(links, directed=False)[1]
    return np.unique(group, return_index=True)[1][group]


def points_along(
    segments: np.ndarray, step: float, most: int = 1000
) -> tuple[np.ndarray, np.ndarray]:
    """The middles of equal stretches no longer than `step`, and the segment of each."""
    counts = np.minimum(lengths(segments) / step + 1, most).astype(int)
    which = np.repeat(np.arange(len(segments)), counts)
    shares = (np.arange(len(which)) - (np.cumsum(counts) - counts)[which] + 0.5) / counts[which]
    return segments[which, 0] + shares[:, None] * (segments[which, 1] - segments[which, 0]), which


def stretches(segments: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """The segments cut into equal stretches no longer than `step`, and the segment of each."""
    middles, which = points_along(segments, step)
    half = np.diff(segments, axis=1)[which] / (2 * np.bincount(which)[which, None, None])
    return middles[:, None] + half * np.array([[-1], [1]]), which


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
