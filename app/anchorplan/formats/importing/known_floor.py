"""Zones that correct the floor where the drawing knows it better than its walls tell."""

from collections.abc import Sequence

import numpy as np
import shapely

from anchorplan.formats.drawings.sketch import Layer
from anchorplan.geometry.floor import floor_of
from anchorplan.geometry.shapes import grown, polygons_in
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import as_point
from anchorplan.plan.items import Zone, ZoneKind

# Narrower differences are only the slack between a drawn edge and its cleaned wall.
_SLACK_M = 0.06
_SMALLEST_ZONE_M2 = 0.2


def enclosed_by(layers: Sequence[Layer], tolerance: float) -> shapely.Geometry | None:
    """The area inside the layers' closed lines; None without such layers."""
    if not layers:
        return None
    lines = np.concatenate([layer.strokes.flattened(tolerance).lines() for layer in layers])
    noded = shapely.get_parts(shapely.union_all(lines))
    return shapely.union_all(shapely.get_parts(shapely.polygonize(noded)))


def correcting_zones(
    plan: Plan, floor: shapely.Geometry | None, partial: bool, obstacles: shapely.Geometry | None
) -> tuple[Zone, ...]:
    """No zone is added where the floor found from the walls is right already."""
    found = floor_of(plan).area
    right = found if floor is None or floor.is_empty else floor | found if partial else floor
    right = right if obstacles is None else right - obstacles
    return (*_zones(right - found, "floor", "Floor"), *_zones(found - right, "exclude", "Solid"))


def _zones(area: shapely.Geometry, kind: ZoneKind, label: str) -> list[Zone]:
    wide = polygons_in(grown(grown(area, -_SLACK_M), _SLACK_M) & area)
    parts = [part.simplify(0.005) for part in wide if part.area >= _SMALLEST_ZONE_M2]
    rings = ([tuple(map(as_point, r.coords[:-1])) for r in shapely.get_rings(p)] for p in parts)
    return [
        Zone(f"{label} {number}", outline, kind, tuple(holes))
        for number, (outline, *holes) in enumerate(rings, 1)
    ]
