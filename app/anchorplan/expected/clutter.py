"""The obstacles that no drawing shows: people, furniture, goods, pipes."""

import itertools
import math

import numpy as np
import shapely
from shapely import Geometry

from anchorplan.geometry.floor import zone_shape
from anchorplan.geometry.scene import scene_of
from anchorplan.geometry.shapes import valid_area
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node, Zone
from anchorplan.plan.settings import Clutter, Heights
from anchorplan.plan.values import Point
from anchorplan.radio.section import section_of, stack_from
from anchorplan.recent import by_identity

HEAD_HEIGHT_M = 2.0
# Obstacles in a metre of path, below head height and above it.
DENSITIES: dict[Clutter, np.ndarray] = {
    "none": np.zeros(2),
    "furnished": np.array([1 / 18, 0]),
    "heavy": np.array([1 / 6, 1 / 18]),
}


def clutter_scale(plan: Plan) -> float:
    return plan.site.fitted.clutter_scale if plan.site and plan.site.fitted else 1.0


def stretches(plan: Plan, anchor: Node) -> tuple[float, list[int]]:
    """Where a link passes head height, as a share of its length from the anchor.

    Also which of a clutter's two densities holds before that point and after it.
    """
    start_m, end_m = plan.height_of(anchor), plan.tag_height_m
    if plan.heights is None:
        # A flat plan does not say that its anchors lie on the floor.
        start_m, end_m = Heights.anchor_m, Heights.tag_m
    levels = [int(height_m >= HEAD_HEIGHT_M) for height_m in (start_m, end_m)]
    return (HEAD_HEIGHT_M - start_m) / (end_m - start_m) if levels[0] != levels[1] else 1.0, levels


def clutter_regions(plan: Plan) -> list[tuple[Geometry, np.ndarray]]:
    """Areas that do not overlap, with the densities that they add to the site's own."""
    assert plan.site is not None
    return _regions(plan.site.clutter, tuple(zone for zone in plan.zones if zone.clutter))


@by_identity
def _regions(usual: Clutter, zones: tuple[Zone, ...]) -> list[tuple[Geometry, np.ndarray]]:
    """Where zones overlap, the later one counts."""
    areas: dict[Clutter, Geometry] = {}
    for zone in zones:
        assert zone.clutter is not None
        shape = zone_shape(zone)
        areas = {clutter: area - shape for clutter, area in areas.items()}
        areas[zone.clutter] = shape | areas.get(zone.clutter, shape)
    return [
        (valid_area(area), DENSITIES[clutter] - DENSITIES[usual])
        for clutter, area in areas.items()
        if clutter != usual
    ]


def unseen_obstacles(plan: Plan, anchor: Node, at: Point) -> float:
    """Their mean number on a link: each stretch's length over the spacing of its clutter."""
    assert plan.site is not None
    if stack_from(plan, anchor):
        return float(unseen_between_floors(plan, anchor, np.array([at]))[0])
    share, levels = stretches(plan, anchor)
    per_metre = DENSITIES[plan.site.clutter][levels] @ (share, 1 - share)
    scene = scene_of(plan)
    for area, added in clutter_regions(plan):
        start = np.array(anchor.position)
        run = np.add(at, scene.receiver_nudge) - start
        ends = start + np.array([[0, share], [share, 1]])[..., None] * run
        inside_m = shapely.length(shapely.intersection(shapely.linestrings(ends), area))
        per_metre += added[levels] @ inside_m / math.hypot(*run)
    rise_m = plan.height_of(anchor) - plan.tag_height_m
    per_metre *= clutter_scale(plan)
    return max(float(per_metre), 0.0) * math.hypot(math.dist(anchor.position, at), rise_m)


def unseen_between_floors(plan: Plan, anchor: Node, spots: np.ndarray) -> np.ndarray:
    """The same for (spot, x or y). A stretch has the clutter that its floor has at its middle."""
    assert plan.site is not None
    section, start = section_of(plan), np.array(anchor.position)
    start_m, end_m = (
        plan.storey.elevation_m + m for m in (plan.height_of(anchor), plan.tag_height_m)
    )
    cuts_m = {each + above for each in section.elevations_m for above in (0, HEAD_HEIGHT_M)}
    between = (cut for cut in cuts_m if min(start_m, end_m) < cut < max(start_m, end_m))
    shares = sorted({0.0, 1.0, *((cut - start_m) / (end_m - start_m) for cut in between)})
    per_metre = np.zeros(len(spots))
    for first, last in itertools.pairwise(shares):
        middle = (first + last) / 2
        height_m = start_m + middle * (end_m - start_m)
        number = section.floor_at(height_m)
        high = int(height_m - section.elevations_m[number] >= HEAD_HEIGHT_M)
        density = np.full(len(spots), DENSITIES[plan.site.clutter][high])
        for zone in section.floors[number].zones:
            if zone.clutter:
                inside = shapely.contains_xy(zone_shape(zone), start + middle * (spots - start))
                density[inside] = DENSITIES[zone.clutter][high]
        per_metre += density * (last - first)
    return per_metre * clutter_scale(plan) * np.hypot(np.hypot(*(spots - start).T), end_m - start_m)
