"""Tape measurements that pin a point down, from things that can be found on site."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from anchorplan.network.mounts import column_faces
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import segments
from anchorplan.plan.values import Point

# Tapes that are nearer to parallel than 45° do not pin a point down.
_LEAST_SINE = 0.7
# A wall's end is harder to measure to than its face, so it must be this many times nearer.
_END_HANDICAP = 5.0
_FIXED_FROM_HEIGHT_M = 2.0
_TOUCH_M = 0.005
_LOOK_ALONG_M = 0.05
_MOST_TRIED = 100
# A rack seldom stands just as drawn, so a wall wins over it from this much farther.
_RACK_HANDICAP_M = 15.0
# North is the top of the page. On site, "above" would mean the ceiling.
_SIDES = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")


@dataclass(frozen=True)
class Tape:
    """From a point to `foot` on a wall: at a right angle if `square`, else to the wall's end.

    `thing` is what that wall is on site: a wall, a column or a rack.
    """

    wall: str
    length_m: float
    foot: Point
    side: str
    square: bool
    thing: str
    line: tuple[Point, Point]

    @property
    def target(self) -> str:
        """Where the tape goes, as seen on the plan."""
        thing = self.thing if self.square else f"corner of the {self.thing}"
        return f"{thing} to the {self.side}" if self.side else f"{thing} that it is on"


class TapeFinder:
    """The walls to measure from: doors move, and so may obstacles lower than a person."""

    def __init__(self, plan: Plan, walls_only: bool = False) -> None:
        """With `walls_only`, tapes pass racks and columns, which look all alike."""
        solid = [wall for wall in plan.walls if math.dist(wall.start, wall.end) > _TOUCH_M]
        fixed = [
            wall
            for wall in solid
            if wall.kind != "door" and (wall.height_m or math.inf) >= _FIXED_FROM_HEIGHT_M
        ]
        walls = tuple(fixed or solid)
        things = np.array(
            ["rack" if plan.materials[w.material].racking else "wall" for w in walls], "U6"
        )
        pillars = column_faces(plan, shapely.linestrings(wall_ends(walls)))
        things[pillars[things[pillars] == "wall"]] = "column"
        kept = np.flatnonzero((things == "wall") | (not walls_only))
        self._walls, self._things = tuple(walls[n] for n in kept), things[kept]
        self._ends = wall_ends(self._walls)
        runs = self._ends[:, 1] - self._ends[:, 0]
        self._directions = runs / np.hypot(*runs.T)[:, None]
        self._normals = self._directions[:, ::-1] * (1, -1)
        self._tree = shapely.STRtree(shapely.linestrings(self._ends))

    def tapes_from(self, at: Point) -> tuple[Tape, ...]:
        """To the nearest wall, and to the nearest whose tape runs across that one."""
        feet = segments.nearest_points(self._ends, at)
        lengths_m = np.hypot(*(feet - at).T)
        square = np.abs(((feet - at) * self._directions).sum(axis=1)) < _TOUCH_M
        bearings = self._normals.copy()
        bearings[~square] = (feet - at)[~square] / lengths_m[~square, None]
        handicaps_m = _RACK_HANDICAP_M * (self._things == "rack")
        order = np.argsort(
            (lengths_m + handicaps_m) * np.where(square, 1, _END_HANDICAP), kind="stable"
        )
        chosen: list[int] = []
        while len(order) and len(chosen) < 2:
            clear = (n for n in order[:_MOST_TRIED] if self._is_clear(at, n, feet[n], lengths_m))
            chosen.append(next(clear, order[lengths_m[order].argmin()]))
            # An end in line with the first wall may be only a joint, which nobody can see.
            in_line = ~square & ~_crosses(self._normals, self._normals[chosen[-1]])
            order = order[(_crosses(bearings, bearings[chosen[-1]]) & ~in_line)[order]]
        return tuple(
            Tape(
                self._walls[n].name,
                float(lengths_m[n]),
                tuple(feet[n].tolist()),
                _side(feet[n] - at),
                bool(square[n]),
                str(self._things[n]),
                (self._walls[n].start, self._walls[n].end),
            )
            for n in chosen
        )

    def _is_clear(self, at: Point, wall: int, foot: np.ndarray, lengths_m: np.ndarray) -> bool:
        """No other wall cuts the tape; one that the anchor sits on does not count.

        The look goes a little along the wall, as an end that butts on another wall from behind
        cannot be seen.
        """
        inward = self._ends[wall].mean(axis=0) - foot
        seen = foot + inward * min(_LOOK_ALONG_M / max(np.hypot(*inward), _TOUCH_M), 1)
        short_of_it = seen - segments.direction(np.array([at, seen])) * _TOUCH_M
        met = self._tree.query(shapely.LineString([at, short_of_it]), predicate="intersects")
        return not np.any(lengths_m[met[met != wall]] > 2 * _TOUCH_M)


def _crosses(directions: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.abs(directions @ (other[1], -other[0])) >= _LEAST_SINE


def _side(run: np.ndarray) -> str:
    if np.hypot(*run) < _TOUCH_M:
        return ""
    return _SIDES[round(math.atan2(run[1], run[0]) / math.tau * len(_SIDES)) % len(_SIDES)]
