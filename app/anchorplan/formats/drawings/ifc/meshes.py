"""Cuts, outlines and slabs from meshes, each (triangle, corner, xyz) in metres."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from anchorplan.formats.drawings.sketch import Layer
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.geometry.shapes import grown, polygons_in, without_holes

_SEAM_M = 0.006
# How far a slab's top may lie from the foot of the walls: screed, raised floors, a step or two.
_SLAB_REACH_M = 0.45
_USUAL_SLAB_M = 0.25
_LOWEST_CEILING_M = 2.0
_NARROWEST_VOID_M = 0.7


@dataclass(frozen=True, eq=False)
class Slab:
    material: str
    mesh: np.ndarray

    @cached_property
    def area(self) -> shapely.Geometry:
        return footprint(self.mesh)

    @property
    def thickness_m(self) -> float:
        return round(float(np.ptp(self.mesh[..., 2])), 3)


def slab_under(slabs: Sequence[Slab], foot_m: float) -> list[Slab]:
    """The slabs that make a floor at this height, the bulkiest first."""
    level = [x for x in slabs if abs(x.mesh[..., 2].max() - foot_m) < _SLAB_REACH_M]
    flat = [slab for slab in level if slab.thickness_m < 1.5]
    return sorted(flat, key=lambda slab: -slab.area.area * slab.thickness_m)


def ceiling_of(
    walls: Sequence[np.ndarray], foot_m: float, rise_m: float, over: Sequence[Slab]
) -> float | None:
    """Under the storey `rise_m` further up, or else where the highest walls end."""
    walls_m = max((float(wall[..., 2].max()) - foot_m for wall in walls), default=0)
    clear_m = rise_m - (over[0].thickness_m if over else _USUAL_SLAB_M)
    ceiling_m = clear_m if rise_m and (over or clear_m < walls_m + 1.5) else walls_m
    return round(ceiling_m, 2) if ceiling_m >= _LOWEST_CEILING_M else None


def voids_in(slabs: Sequence[Slab], layers: Sequence[Layer]) -> list[shapely.Polygon]:
    """What slabs and walls surround, but no slab covers."""
    if not slabs:
        return []
    slab = shapely.union_all([each.area for each in slabs])
    walls = Strokes.joined(layer.strokes for layer in layers if layer.is_wall).lines()
    lines = shapely.union_all(shapely.buffer(walls, 0.02, cap_style="square", join_style="mitre"))
    holes, around = without_holes(slab) - slab, without_holes(slab | lines)
    bare = holes | (around - slab - lines)
    return polygons_in(grown(grown(bare, -_NARROWEST_VOID_M / 2), _NARROWEST_VOID_M / 2))


def footprint(mesh: np.ndarray) -> shapely.Geometry:
    triangles = shapely.polygons(mesh[..., :2])
    area = shapely.union_all(triangles[shapely.area(triangles) > 1e-6], grid_size=1e-4)
    return area.simplify(0.001)


def cut(triangles: np.ndarray, height_m: float) -> np.ndarray:
    """(segment, end, xy) where the triangles cross the height."""
    starts, ends = triangles, np.roll(triangles, -1, axis=1)
    crossing = (starts[..., 2] > height_m) != (ends[..., 2] > height_m)
    start, end = starts[crossing], ends[crossing]
    share = (height_m - start[:, 2:]) / (end[:, 2:] - start[:, 2:])
    return (start + share * (end - start))[:, :2].reshape(-1, 2, 2)


def outline(parts: list[np.ndarray]) -> Strokes:
    """The outer faces of the cut elements, without the seams where they touch."""
    bodies = []
    for segments in parts:
        lines = shapely.union_all(shapely.linestrings(segments), grid_size=1e-5)
        area = shapely.build_area(lines)
        bodies += [area, lines]
    grown = shapely.buffer(bodies, _SEAM_M, join_style="mitre", cap_style="square")
    whole = shapely.union_all(grown).buffer(-_SEAM_M * 0.98, join_style="mitre")
    return Strokes.of_shapes(whole.simplify(0.001))


def long_axis(box: shapely.Geometry) -> shapely.Geometry:
    if not box.area:
        return box
    corners = shapely.get_coordinates(box)
    middles = (corners[:-1] + corners[1:]) / 2
    return max(shapely.linestrings([middles[::2], middles[1::2]]), key=lambda line: line.length)
