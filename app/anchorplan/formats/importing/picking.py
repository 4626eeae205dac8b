"""What a click on the recognised drawing means, and the choices that it leads to."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from anchorplan.formats.importing.account import LEFT_OUT_AS
from anchorplan.formats.importing.choices import Choices
from anchorplan.formats.importing.layer_names import own_name
from anchorplan.formats.importing.recognition.building import Building
from anchorplan.formats.importing.recognition.linework import Role
from anchorplan.formats.importing.segments import cross, directions, seen_from
from anchorplan.formats.importing.two_faces import THICKEST_M
from anchorplan.jobs import Job
from anchorplan.plan.values import Point

_LARGEST_SYMBOL_M = 3.0
_MOST_PIECES_NEAR = 2000


@dataclass(frozen=True, eq=False)
class Target:
    """Lines, or without any `pieces` a room. `shape` is in drawing units."""

    shape: shapely.Geometry
    pieces: np.ndarray
    point: Point
    is_included: bool
    description: str

    def toggled(self, choices: Choices, kind: str) -> Choices:
        """Lines that were left out become of this `kind`."""
        if not len(self.pieces):
            return replace(choices, rooms=(*choices.rooms, (self.point, not self.is_included)))
        picks = dict.fromkeys(self.pieces.tolist(), "none" if self.is_included else kind)
        return replace(choices, picks={**choices.picks, **picks})


@dataclass(frozen=True, eq=False)
class Picker:
    building: Building
    unit_m: float

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self.building.linework.ends))

    def in_drawing(self, points_m: np.ndarray) -> np.ndarray:
        return (points_m + self.building.linework.origin_m) / self.unit_m

    def target(self, point: Point, reach: float, alike: bool) -> Target | None:
        """The piece within `reach`, with all that is like it if `alike`; or else the room."""
        lines = self.building.linework
        spot = shapely.Point(np.multiply(point, self.unit_m) - lines.origin_m)
        near = self.tree.query(spot, "dwithin", reach * self.unit_m)
        if not len(near):
            return self._room(spot, point)
        distance = shapely.distance(self.tree.geometries[near], spot)
        piece = near[(distance + 0.002 * (lines.role[near] >= Role.UNKNOWN)).argmin()]
        like = (lines.style == lines.style[piece]) & (lines.role == lines.role[piece])
        if alike:
            pieces = np.flatnonzero(like & (lines.part == lines.part[piece]))
        else:
            pieces = self._whole(piece, like)
        role, layer = Role(lines.role[piece]), own_name(lines.parts[lines.part[piece]].layer.name)
        what = f"Left out: {LEFT_OUT_AS[role]}" if role in LEFT_OUT_AS else role.name.title()
        shape = shapely.multilinestrings(self.in_drawing(lines.ends[pieces]))
        return Target(shape, lines.number[pieces], point, role < Role.UNKNOWN, f"{what} ({layer})")

    def _whole(self, piece: int, like: np.ndarray) -> np.ndarray:
        """A small symbol whole; of anything larger, the line and its other face."""
        lines, shape = self.building.linework, self.tree.geometries[piece]
        near = self.tree.query(shape, "dwithin", _LARGEST_SYMBOL_M)
        near = near[like[near]]
        groups = lines.touching_groups(near, Job()) if len(near) < _MOST_PIECES_NEAR else ()
        group = next((group for group in groups if piece in group), np.array([piece]))
        if lines.role[piece] == Role.RACK:
            groups = lines.touching_groups(np.flatnonzero(like), Job())
            return next(group for group in groups if piece in group)
        if np.ptp(lines.ends[group], axis=(0, 1)).max() < _LARGEST_SYMBOL_M:
            return group
        if lines.role[piece] >= Role.UNKNOWN:
            return np.flatnonzero(like & (lines.stroke == lines.stroke[piece]))
        line, size = lines.ends[piece][None], lines.length[piece]
        along, aside = seen_from(line, lines.ends[near].reshape(1, -1, 2))
        shared = np.ptp(along.reshape(-1, 2).clip(0, size), axis=1)
        beside = np.abs(aside.reshape(-1, 2)).max(axis=1) < THICKEST_M
        beside &= np.abs(cross(directions(lines.ends[near]), directions(line))) < 0.03
        return near[beside & (shared > 0.7 * lines.length[near])]

    def _room(self, spot: shapely.Point, point: Point) -> Target | None:
        for space in self.building.spaces:
            if space.area.intersects(spot):
                is_floor = self.building.floor.intersects(spot)
                what = space.name or ("Floor" if is_floor else "No floor")
                shape = shapely.transform(space.area, self.in_drawing)
                told = f"{what}, {space.area.area:,.1f} m²"
                return Target(shape, np.empty(0, int), point, is_floor, told)
        return None
