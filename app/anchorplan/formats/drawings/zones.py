"""Zones from areas."""

from collections.abc import Iterable

import shapely

from anchorplan.plan.drawing import as_point
from anchorplan.plan.items import Zone, ZoneKind


def zone_of(area: shapely.Polygon, name: str, kind: ZoneKind) -> Zone:
    rings = shapely.get_rings(area.simplify(0.005))
    outline, *holes = (tuple(map(as_point, ring.coords[:-1])) for ring in rings)
    return Zone(name, outline, kind, tuple(holes))


def zones_of(areas: Iterable[shapely.Polygon], word: str, kind: ZoneKind) -> tuple[Zone, ...]:
    """Named by the word and a number."""
    return tuple(zone_of(area, f"{word} {n}", kind) for n, area in enumerate(areas, 1))
