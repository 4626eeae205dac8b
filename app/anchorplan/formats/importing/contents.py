"""What a file states beside its walls: the storey, zones, anchors and mounting places."""

from dataclasses import replace

import shapely

from anchorplan.formats.drawings.sketch import Level
from anchorplan.formats.importing.account import Account
from anchorplan.formats.importing.layer_names import material_in
from anchorplan.formats.importing.recognition.building import Building
from anchorplan.geometry.floor import zone_shape
from anchorplan.geometry.shapes import valid_area
from anchorplan.plan.building.storey import Storey
from anchorplan.plan.cells import Bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.reframing import reframed
from anchorplan.plan.names import unique_name
from anchorplan.plan.values import Point

UNDER_CEILING_M = 0.1


def with_level(plan: Plan, level: Level | None, account: Account) -> Plan:
    """A plan that is flat stays so."""
    if level is None:
        return plan
    said = level.slab_material
    material = said if said in plan.materials else material_in(said, plan.materials)
    storey = Storey(
        level.name,
        level.elevation_m or 0.0,
        min(level.slab_m or Storey.slab_thickness_m, 20.0),
        material or Storey.slab_material,
    )
    if level.slab_m:
        assumed = "" if material else " (assumed)"
        account.notes.append(f"The slab is {level.slab_m:g} m of {storey.slab_material}{assumed}.")
    heights = plan.heights
    if heights and (level.ceiling_m or level.anchor_m):
        needed_m = round((level.anchor_m or 0) + UNDER_CEILING_M, 3)
        ceiling_m = max(level.ceiling_m or max(heights.ceiling_m, needed_m), heights.tag_m)
        usual_m = min(heights.anchor_m, round(ceiling_m - UNDER_CEILING_M, 3))
        anchor_m = min(level.anchor_m or usual_m, ceiling_m)
        heights = replace(heights, ceiling_m=ceiling_m, anchor_m=anchor_m)
        verb = "is" if level.ceiling_m else "is assumed"
        account.notes.append(
            f"The ceiling {verb} at {ceiling_m:g} m; anchors go at {anchor_m:g} m."
        )
    return replace(plan, storey=storey, heights=heights)


def with_contents(plan: Plan, contents: Plan, crop: Bounds | None, unit_m: float) -> Plan:
    """`contents` and `crop` are in drawing units. Its zones come last, as the later one wins."""
    contents = _cropped(contents, shapely.box(*crop)) if crop else contents
    contents = contents if unit_m == 1 else reframed(contents, scale=unit_m)
    taken, zones = {zone.name for zone in plan.zones}, []
    for zone in contents.zones:
        taken.add(name := unique_name(zone.name, taken))
        zones.append(replace(zone, name=name))
    heights = plan.heights
    if heights:
        highest_m = max((anchor.height_m or 0.0 for anchor in contents.anchors), default=0.0)
        heights = replace(heights, ceiling_m=max(heights.ceiling_m, highest_m))
    return replace(
        plan,
        name=contents.name or plan.name,
        heights=heights,
        zones=(*plan.zones, *zones),
        anchors=contents.anchors,
        switches=contents.switches,
        georeference=contents.georeference or plan.georeference,
        placement=replace(plan.placement, points=contents.placement.points),
    )


def zoned_floor(building: Building, contents: Plan, unit_m: float) -> shapely.Geometry:
    """The floor in drawing units, once the file's own zones have had their say."""
    origin_m = building.linework.origin_m
    floor = valid_area(shapely.transform(building.floor, lambda xy: (xy + origin_m) / unit_m))
    for zone in (zone for zone in contents.zones if zone.kind in ("floor", "exclude", "void")):
        change = shapely.union if zone.kind == "floor" else shapely.difference
        floor = valid_area(change(floor, zone_shape(zone)))
    return floor


def _cropped(contents: Plan, box: shapely.Polygon) -> Plan:
    def holds(point: Point) -> bool:
        return bool(box.intersects(shapely.Point(point)))

    points = tuple(filter(holds, contents.placement.points))
    return replace(
        contents,
        zones=tuple(x for x in contents.zones if box.intersects(shapely.Polygon(x.outline))),
        anchors=tuple(x for x in contents.anchors if holds(x.position)),
        switches=tuple(x for x in contents.switches if holds(x.position)),
        placement=replace(contents.placement, points=points),
    )
