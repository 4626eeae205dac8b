"""Where each anchor goes, in terms that can be measured on site, and what to order."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
import shapely

from anchorplan.formats.tables import write_table
from anchorplan.geometry.floor import floor_of
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import METRES_PER_UNIT
from anchorplan.plan.edits import segments
from anchorplan.plan.edits.reframing import customer_frame
from anchorplan.plan.items import Node
from anchorplan.plan.lengths import LengthUnit
from anchorplan.plan.presets import hardware_presets
from anchorplan.plan.values import Point
from anchorplan.storage import PathLike

WALL_BRACKET_M = 0.5

# Tapes that are nearer to parallel than 30° do not pin a point down.
_LEAST_SINE = 0.5
# A wall's end is harder to measure to than its face, so it must be this many times nearer.
_END_HANDICAP = 3.0
_FIXED_FROM_HEIGHT_M = 2.0
_TOUCH_M = 0.005
_LOOK_ALONG_M = 0.05
_MOST_TRIED = 100
_SIDES = (
    "right",
    "upper right",
    "above",
    "upper left",
    "left",
    "lower left",
    "below",
    "lower right",
)


@dataclass(frozen=True)
class Tape:
    """From an anchor to `foot` on a wall: at a right angle if `square`, else to the wall's end."""

    wall: str
    length_m: float
    foot: Point
    side: str
    square: bool

    @property
    def target(self) -> str:
        """Where the tape goes, as seen on the plan."""
        wall = self.wall if self.square else f"end of {self.wall}"
        return f"{wall} ({self.side})" if self.side else wall


@dataclass(frozen=True)
class Mount:
    """`position` is in the customer's coordinates; a flat plan has no `height_m`.

    `place` is "floor", "solid" or "outside"; the air over an obstacle counts as floor.
    """

    anchor: Node
    position: Point
    height_m: float | None
    tapes: tuple[Tape, ...]
    place: str
    at_wall: bool


def mounts_of(plan: Plan) -> list[Mount]:
    """One for each anchor that is switched on."""
    walls, frame, floor = _Walls(plan), customer_frame(plan), floor_of(plan)
    ends = wall_ends(plan.walls)
    tops_m = np.array([wall.height_m or math.inf for wall in plan.walls])

    def mount(anchor: Node) -> Mount:
        at, height_m = anchor.position, plan.height_of(anchor) if plan.heights else None
        distances_m, reaching = segments.distances(ends, at), tops_m >= (height_m or 0)
        place = floor.place_of(at)
        if place == "solid" and plan.walls and not reaching[distances_m.argmin()]:
            place = "floor"
        at_wall = bool(np.any(distances_m[reaching] <= WALL_BRACKET_M))
        position = tuple(frame.to_drawing_m(at).tolist())
        return Mount(anchor, position, height_m, walls.tapes_from(at), place, at_wall)

    return [mount(anchor) for anchor in plan.active_anchors]


def parts_of(plan: Plan, mounts: list[Mount]) -> dict[str, int]:
    preset = hardware_presets().get(plan.radio.preset)
    anchor = f"Anchor: {preset.label}" if preset else "Anchor"
    parts = Counter(anchor + (", directional antenna" if m.anchor.antenna else "") for m in mounts)
    at_wall = sum(mount.at_wall for mount in mounts)
    parts[f"Wall bracket (anchor within {WALL_BRACKET_M * 100:g} cm of a wall)"] = at_wall
    parts["Ceiling or pole mount"] = len(mounts) - at_wall
    parts["Resting tag"] = len(plan.active_agents)
    return dict(+parts)


def write_mounting_table(plan: Plan, path: PathLike, unit: LengthUnit) -> None:
    """The mounting sheet for a spreadsheet."""

    def number(metres: float | None) -> float | None:
        return None if metres is None else round(metres / METRES_PER_UNIT[unit], 3)

    header = ["anchor", f"x_{unit}", f"y_{unit}", f"height_{unit}"]
    header += [
        f"{key}_{n}{end}"
        for n in (1, 2)
        for key, end in (("wall", ""), ("side", ""), ("tape", f"_{unit}"))
    ]
    rows = []
    for mount in mounts_of(plan):
        row = [mount.anchor.name, *map(number, mount.position), number(mount.height_m)]
        for tape in mount.tapes:
            row += [
                tape.wall,
                tape.side + ("" if tape.square else ", its end"),
                number(tape.length_m),
            ]
        rows.append(row + [None] * (len(header) - len(row)))
    write_table(path, header, rows)


class _Walls:
    """The walls to measure from: doors move, and so may obstacles lower than a person."""

    def __init__(self, plan: Plan) -> None:
        solid = [wall for wall in plan.walls if math.dist(wall.start, wall.end) > _TOUCH_M]
        fixed = [
            wall
            for wall in solid
            if wall.kind != "door" and (wall.height_m or math.inf) >= _FIXED_FROM_HEIGHT_M
        ]
        self._walls = tuple(fixed or solid)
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
        order = np.argsort(lengths_m * np.where(square, 1, _END_HANDICAP), kind="stable")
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
