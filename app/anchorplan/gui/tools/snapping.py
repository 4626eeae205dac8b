"""Where a point lands when it is drawn near something. No Qt."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from anchorplan.plan.edits import segments, tidy
from anchorplan.plan.edits.segments import TOUCH_M, Segment
from anchorplan.plan.values import Point

_WALLS_CONSIDERED = 8
_IN_LINE_REACHES = 25
_AXES = (np.array([1.0, 0.0]), np.array([0.0, 1.0]))


@dataclass(frozen=True)
class Snap:
    """`kind` is what the point was caught by, in the user's words; empty if nothing."""

    point: Point
    kind: str = ""
    guides: tuple[Segment, ...] = ()


@dataclass(frozen=True, eq=False)
class Snapper:
    """`ends` are the segments to snap to; `grid_m` is None without a grid."""

    ends: np.ndarray
    reach_m: float
    grid_m: float | None

    def corner(self, point: Point, chain: Sequence[Point] = ()) -> Snap:
        """For a wall's end. `chain` holds the points before it, which right angles start from."""
        near = self._near(point, self.reach_m)
        targets: dict[str, Iterable[Any]] = {
            "end": [*near.reshape(-1, 2), *chain],
            "crossing": _crossings(near),
            "midpoint": near.mean(axis=1),
        }
        for kind, points in targets.items():
            if found := self._closest(point, points):
                return Snap(found, kind)
        if len(near):
            return self._on_wall(point, near[0], chain)
        return self._square(point, chain) or self.free(point)

    def mounting_spots(self, point: Point, stand_off_m: float) -> Iterator[Point]:
        """For an anchor: at the stand-off from a wall, or from two in a corner; likeliest first."""
        reach_m = self.reach_m + stand_off_m
        near = self._near(point, reach_m)
        rails = [_beside(wall, point, side * stand_off_m) for side in (1, -1) for wall in near]
        for rail in rails:
            meetings = filter(None, (segments.meeting_point(rail, other) for other in rails))
            corners = [corner for corner in meetings if math.dist(point, corner) <= 2 * reach_m]
            yield from sorted(corners, key=lambda corner: math.dist(point, corner))
            yield self._stepped_along(rail, point)

    def opposite_corner(self, point: Point, first: Point) -> Snap:
        """For a rectangle: in line with a wall's end, or else whole steps from its first corner."""
        corners = self.ends.reshape(-1, 2)
        close = corners[np.abs(corners - first).min(axis=1) < TOUCH_M]
        snapped = []
        for wanted, start, levels in zip(point, first, close.T, strict=True):
            gaps_m = np.abs(levels - wanted)
            in_line = gaps_m.min(initial=np.inf) < self.reach_m
            snapped.append(
                levels[gaps_m.argmin()] if in_line else start + self.stepped(wanted - start)
            )
        return Snap(tidy(snapped), "grid")

    def free(self, point: Point) -> Snap:
        return Snap(tidy(map(self.stepped, point)), "grid" if self.grid_m else "")

    def stepped(self, length_m: float) -> float:
        step_m = self.grid_m or TOUCH_M
        return round(length_m / step_m) * step_m

    def _near(self, point: Point, reach_m: float) -> np.ndarray:
        return self.ends[segments.within(self.ends, point, reach_m)[:_WALLS_CONSIDERED]]

    def _closest(self, point: Point, candidates: Iterable[Any]) -> Point | None:
        best = min(candidates, key=lambda other: math.dist(point, other), default=None)
        if best is None or math.dist(point, best) > self.reach_m:
            return None
        return float(best[0]), float(best[1])

    def _on_wall(self, point: Point, wall: np.ndarray, chain: Sequence[Point]) -> Snap:
        if chain:
            directions = [segments.normal(wall), *_AXES]
            hits = (
                segments.meeting_point(_ray(chain[-1], direction), wall) for direction in directions
            )
            if square := self._closest(point, filter(None, hits)):
                return Snap(square, "right angle", ((chain[-1], square),))
        return Snap(self._stepped_along(wall, point), "wall")

    def _stepped_along(self, wall: np.ndarray, point: Point) -> Point:
        """On the grid for a wall along an axis, and else in whole steps from the wall's start."""
        if np.abs(wall[1] - wall[0]).min() < 1e-9:
            return tidy(segments.nearest_points(wall[None], self.free(point).point)[0])
        along_m = self.stepped(segments.along_and_across(wall, point)[0])
        return segments.point_along(wall, min(max(along_m, 0), math.dist(*wall)))

    def _square(self, point: Point, chain: Sequence[Point]) -> Snap | None:
        """Along an axis or square to the last stretch, and in line with a corner if one fits."""
        if not chain or not self.reach_m:
            return None
        directions = list(_AXES)
        if len(chain) > 1:
            last = (chain[-2], chain[-1])
            directions += [segments.direction(last), segments.normal(last)]
        rays = [_ray(chain[-1], direction) for direction in directions]
        ray = min(rays, key=lambda ray: abs(segments.along_and_across(ray, point)[1]))
        along_m, across_m = segments.along_and_across(ray, point)
        if abs(across_m) > max(self.reach_m, 0.04 * abs(along_m)):
            return None
        if corner := self._in_line(ray, along_m, chain):
            target = segments.point_along(ray, segments.along_and_across(ray, corner)[0])
            return Snap(target, "in line", ((chain[-1], target), (corner, target)))
        target = segments.point_along(ray, self.stepped(along_m))
        return Snap(target, "right angle", ((chain[-1], target),))

    def _in_line(self, ray: np.ndarray, along_m: float, chain: Sequence[Point]) -> Point | None:
        """The chain's start, or a corner close by, that lies level with this far along the ray."""
        corners = np.concatenate([[chain[0]], self.ends.reshape(-1, 2)])
        level_m, aside_m = np.abs(segments.along_and_across(ray, corners) - (along_m, 0)).T
        aside_m[0] = 0 if len(chain) > 1 else np.inf
        fits = np.flatnonzero(
            (level_m < self.reach_m / 2) & (aside_m < _IN_LINE_REACHES * self.reach_m)
        )
        return tidy(corners[fits[aside_m[fits].argmin()]]) if len(fits) else None


def _ray(origin: Point, direction: np.ndarray) -> np.ndarray:
    return np.array([origin, origin + direction])


def _beside(wall: np.ndarray, point: Point, distance_m: float) -> np.ndarray:
    side = math.copysign(1, segments.along_and_across(wall, point)[1])
    return wall + side * distance_m * segments.normal(wall)


def _crossings(ends: np.ndarray) -> Iterator[Point]:
    for first, second in itertools.combinations(ends, 2):
        meeting = segments.meeting_point(first, second)
        if meeting and segments.distances(np.array([first, second]), meeting).max() < TOUCH_M:
            yield meeting
