"""Where each anchor goes, in terms that can be measured on site, and what to order."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
import shapely

from anchorplan.formats.tables import write_table
from anchorplan.plan import segments
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import METRES_PER_UNIT
from anchorplan.plan.items import Node
from anchorplan.plan.lengths import LengthUnit
from anchorplan.plan.presets import hardware_presets
from anchorplan.plan.reframing import customer_frame
from anchorplan.plan.values import Point
from anchorplan.storage import PathLike

WALL_BRACKET_M = 0.5

# Distances from walls that are nearer to parallel than this do not pin a point down.
_LEAST_ANGLE_DEG = 30.0
_TOUCH_M = 0.005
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
    """`position` is in the customer's coordinates; a flat plan has no `height_m`."""

    anchor: Node
    position: Point
    height_m: float | None
    tapes: tuple[Tape, ...]


def mounts_of(plan: Plan) -> list[Mount]:
    """One for each anchor that is switched on."""
    walls, frame = _Walls(plan), customer_frame(plan)
    return [
        Mount(
            anchor,
            tuple(frame.to_drawing_m(anchor.position).tolist()),
            plan.height_of(anchor) if plan.heights else None,
            walls.tapes_from(anchor.position),
        )
        for anchor in plan.active_anchors
    ]


def parts_of(plan: Plan, mounts: list[Mount]) -> dict[str, int]:
    preset = hardware_presets().get(plan.radio.preset)
    anchor = f"Anchor: {preset.label}" if preset else "Anchor"
    parts = Counter(anchor + (", directional antenna" if m.anchor.antenna else "") for m in mounts)
    at_wall = sum(1 for m in mounts if m.tapes and m.tapes[0].length_m <= WALL_BRACKET_M)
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
    """The walls to measure from: doors move, and low obstacles may be moved."""

    def __init__(self, plan: Plan) -> None:
        solid = [wall for wall in plan.walls if math.dist(wall.start, wall.end) > _TOUCH_M]
        fixed = [wall for wall in solid if wall.kind != "door" and wall.height_m is None]
        self._walls = tuple(fixed or solid)
        self._ends = wall_ends(self._walls)
        runs = self._ends[:, 1] - self._ends[:, 0]
        self._directions = runs / np.hypot(*runs.T)[:, None]
        self._tree = shapely.STRtree(shapely.linestrings(self._ends))

    def tapes_from(self, at: Point) -> tuple[Tape, ...]:
        """To the nearest wall, and to the nearest that runs across that one."""
        feet = segments.nearest_points(self._ends, at)
        lengths_m = np.hypot(*(feet - at).T)
        square = np.abs(((feet - at) * self._directions).sum(axis=1)) < _TOUCH_M
        order = np.lexsort((lengths_m, ~square))
        chosen: list[int] = []
        while len(order) and len(chosen) < 2:
            clear = (n for n in order[:_MOST_TRIED] if self._is_clear(at, feet[n], lengths_m))
            chosen.append(next(clear, order[lengths_m[order].argmin()]))
            across = self._directions[order] @ segments.normal(self._ends[chosen[-1]])
            order = order[np.abs(across) >= math.sin(math.radians(_LEAST_ANGLE_DEG))]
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

    def _is_clear(self, at: Point, foot: np.ndarray, lengths_m: np.ndarray) -> bool:
        """No other wall cuts the tape; one that the anchor sits on does not count."""
        short_of_foot = foot - segments.direction(np.array([at, foot])) * _TOUCH_M
        met = self._tree.query(shapely.LineString([at, short_of_foot]), predicate="intersects")
        return not np.any(lengths_m[met] > 2 * _TOUCH_M)


def _side(run: np.ndarray) -> str:
    if np.hypot(*run) < _TOUCH_M:
        return ""
    return _SIDES[round(math.atan2(run[1], run[0]) / math.tau * len(_SIDES)) % len(_SIDES)]
