"""Arithmetic on straight segments, for editing. `ends` is (segment, start or end, x or y)."""

import math

import numpy as np

from anchorplan.plan.edits import tidy
from anchorplan.plan.values import Point

Segment = tuple[Point, Point]

TOUCH_M = 0.001


def nearest_points(ends: np.ndarray, point: Point | np.ndarray) -> np.ndarray:
    """The point of each segment that is nearest."""
    start, run = ends[:, 0], ends[:, 1] - ends[:, 0]
    along = ((point - start) * run).sum(axis=1) / np.maximum((run * run).sum(axis=1), 1e-18)
    return start + np.clip(along, 0, 1)[:, None] * run


def distances(ends: np.ndarray, point: Point | np.ndarray) -> np.ndarray:
    return np.hypot(*(nearest_points(ends, point) - point).T)


def within(ends: np.ndarray, point: Point, reach_m: float) -> np.ndarray:
    """The indices of the segments within reach of the point, nearest first."""
    near = np.flatnonzero(touch_box(ends, np.subtract(point, reach_m), np.add(point, reach_m)))
    gaps_m = distances(ends[near], point)
    return near[np.argsort(gaps_m, kind="stable")][: np.count_nonzero(gaps_m < reach_m)]


def direction(segment: Segment | np.ndarray) -> np.ndarray:
    run = np.subtract(segment[1], segment[0], dtype=float)
    return run / max(np.hypot(*run), 1e-12)


def normal(segment: Segment | np.ndarray) -> np.ndarray:
    """The unit vector to the segment's left."""
    x, y = direction(segment)
    return np.array([-y, x])


def along_and_across(segment: Segment | np.ndarray, points: Point | np.ndarray) -> np.ndarray:
    """The points in the segment's own frame: from its start along it, and to its left."""
    return np.subtract(points, segment[0]) @ np.array([direction(segment), normal(segment)]).T


def point_along(segment: Segment | np.ndarray, distance_m: float) -> Point:
    return tidy(segment[0] + direction(segment) * distance_m)


def angle_deg(segment: Segment) -> float:
    """Anticlockwise from the x axis, from 0 up to 360."""
    x, y = direction(segment)
    return math.degrees(math.atan2(y, x)) % 360


def polar(start: Point, length_m: float, heading_deg: float) -> Point:
    heading = math.radians(heading_deg)
    return tidy((start[0] + length_m * math.cos(heading), start[1] + length_m * math.sin(heading)))


def meeting_point(first: Segment | np.ndarray, second: Segment | np.ndarray) -> Point | None:
    """Where the two endless lines cross; None if they are nearly parallel."""
    slope = float(direction(first) @ normal(second))
    if abs(slope) < 0.01:
        return None
    return point_along(first, -along_and_across(second, first[0])[1] / slope)


def touch_box(ends: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Whether each segment's bounding box meets the box, or each of an array of boxes."""
    start, end = ends[:, 0], ends[:, 1]
    least, most = np.minimum(start, end), np.maximum(start, end)
    x, y = ((most[:, n] >= low[..., n]) & (least[:, n] <= high[..., n]) for n in (0, 1))
    return x & y
