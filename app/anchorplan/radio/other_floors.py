"""The anchors of other floors that may reach the floor on show, and where."""

import math
from collections.abc import Container
from dataclasses import fields

import numpy as np
import shapely
from shapely import Geometry

from anchorplan.geometry.misplaced import misplaced
from anchorplan.plan.building.storey import OtherFloorAnchor
from anchorplan.plan.cells import Bounds, plan_bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.radio.link import detection_threshold
from anchorplan.radio.pulse import from_db
from anchorplan.radio.section import Section, section_of
from anchorplan.radio.slabs import Slab
from anchorplan.recent import by_identity, by_value


def serving_anchors(plan: Plan) -> tuple[Node, ...]:
    """The floor's own working anchors, and then those of other floors."""
    return plan.active_anchors + other_floors_anchors(plan)


def other_floors_anchors(plan: Plan) -> tuple[OtherFloorAnchor, ...]:
    """Those that the slabs and the link budget do not rule out. Walls may still stop them."""
    bounds, table = plan.other_floors and plan_bounds(plan), plan.measured_sinr
    if not bounds or not plan.scenario.line_of_sight or (table and not table.model_for_unlisted):
        return ()
    return _within_reach(section_of(plan), bounds, plan.tag_height_m, free_range_m(plan))


def named_on_other_floors(plan: Plan, names: Container[str | None]) -> tuple[OtherFloorAnchor, ...]:
    """The working anchors of these names, whether or not they are in reach."""
    section = section_of(plan)
    return tuple(
        seen_from_own_floor(section, number, anchor)
        for number, floor in enumerate(section.floors)
        for anchor in floor.anchors
        if anchor.enabled and anchor.name in names
    )


def free_range_m(plan: Plan) -> float:
    """Of an antenna of 0 dBi, with nothing in the way."""
    return math.sqrt(from_db(plan.radio.snr_at_1m_db) / detection_threshold(plan))


def counted_on(section: Section, number: int) -> tuple[Node, ...]:
    """A floor's working anchors, without those that cannot be where they are drawn."""
    floor = section.plan(number)
    astray = misplaced(floor, floor.active_anchors) if floor.site else {}
    return tuple(anchor for anchor in floor.active_anchors if anchor.name not in astray)


def seen_from_own_floor(section: Section, number: int, anchor: Node) -> OtherFloorAnchor:
    floor = section.floors[number]
    above_m = floor.anchor_m if anchor.height_m is None else anchor.height_m
    height_m = section.height_m(number, above_m) - section.elevations_m[section.own]
    members = {key.name: getattr(anchor, key.name) for key in fields(Node)}
    members["height_m"] = height_m
    return OtherFloorAnchor(**members, floor=floor.storey.name)


@by_value(8192)
def reached_area(
    place: tuple[float, float, float],
    tag_m: float,
    range_m: float,
    slabs: tuple[Slab, ...],
    bounds: Bounds,
) -> Geometry:
    """All that an anchor can reach through the slabs, and perhaps more.

    Each slab is met at a fixed share of every link, so its openings appear scaled about the anchor.
    """
    centre, rise_m = np.array(place[:2]), abs(tag_m - place[2])
    range_m = _range_through(range_m, slabs)
    if range_m <= rise_m:
        return shapely.Polygon()
    radius_m = min(math.sqrt(range_m**2 - rise_m**2), 1e9)
    area = shapely.box(*bounds) & shapely.box(*centre - radius_m, *centre + radius_m)
    for slab in slabs:
        stops = range_m * math.sqrt(slab.transmitted.max()) <= rise_m
        if stops and not (slab.openings.is_empty or area.is_empty):
            share = max(slab.shares(place[2], tag_m).max(), 1e-6)
            area &= shapely.make_valid(_scaled(slab.openings, centre, 1 / share))
    return area


def _scaled(shape: Geometry, centre: np.ndarray, factor: float) -> Geometry:
    return shapely.transform(shape, lambda points: centre + (points - centre) * factor)


def _range_through(range_m: float, slabs: tuple[Slab, ...]) -> float:
    closed = (slab.transmitted.max() for slab in slabs if slab.openings.is_empty)
    return range_m * math.sqrt(math.prod(closed))


@by_identity
def _within_reach(
    section: Section, bounds: Bounds, tag_m: float, range_m: float
) -> tuple[OtherFloorAnchor, ...]:
    own, found = section.own, []
    elevation_m = section.elevations_m[own]
    for number, floor in enumerate(section.floors):
        near = []
        for anchor in floor.anchors if number != own else ():
            own_range_m = range_m * from_db(anchor.gain_dbi / 2)
            above_m = floor.anchor_m if anchor.height_m is None else anchor.height_m
            ends_m = section.height_m(number, above_m), elevation_m + tag_m
            if anchor.enabled and abs(ends_m[1] - ends_m[0]) < own_range_m:
                low, high = sorted(map(section.floor_at, ends_m))
                slabs = tuple(map(section.slab, range(low + 1, high + 1)))
                place = *anchor.position, ends_m[0]
                if reached_area(place, ends_m[1], own_range_m, slabs, bounds).area:
                    near.append(anchor)
        counted = _counted_names(section, number) if near else ()
        found += [seen_from_own_floor(section, number, a) for a in near if a.name in counted]
    return tuple(found)


def _counted_names(section: Section, number: int) -> set[str]:
    return {anchor.name for anchor in counted_on(section, number)}
