import base64

import numpy as np
import pytest
from pytest import approx

from anchorplan.formats.drawings.pictures import decode_picture
from anchorplan.formats.exchange.wifi_materials import Attenuator
from anchorplan.geometry.floor import floor_of
from anchorplan.geometry.scene import scene_of
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.cells import plan_bounds
from anchorplan.planning.mounts import Mounts
from building_samples import box
from drawing_samples import imported, lines_of, refusal
from exchange_samples import Esx, png, sides, two_floor_esx
from samples import changed

ROOM = box(2, 3, 18, 13)


def one_room(**options):
    esx = Esx(options.pop("is_old", False))
    esx.floor("Ward", 0, **options)
    esx.walls(sides(ROOM))
    return esx


@pytest.mark.parametrize("is_old", [False, True])
def test_walls_areas_and_access_points_in_either_schema(tmp_path, is_old):
    esx = one_room(is_old=is_old, cropMinX=30.0, cropMinY=40.0)
    esx.walls([((10, 3), (10, 8))], "Type 7", loss=14, thickness=1.0)
    esx.walls([((4, 3), (4, 5))], "Cubicle", loss=1, thickness=0.1, upperEdge=1.4)
    esx.walls([((3, 4), (17, 4))], "Network Cabling", loss=0)
    esx.walls([((3, 9), (17, 9))], "Bulkhead", lowerEdge=2.4)
    for name, ring in (("Pillar", box(6, 6, 7, 7)), ("Retail Shelf", box(12, 6, 13, 10))):
        kind = esx.add(
            "attenuationAreaTypes", name=name, upperEdge=1.5 if "Shelf" in name else None
        )
        esx.area("attenuationAreas", ring, attenuationAreaTypeId=kind)
    crowd = esx.add("attenuationAreaTypes", name="Human crowd", attenuation=2)
    esx.area("attenuationAreas", box(14, 4, 17, 8), attenuationAreaTypeId=crowd)
    esx.area("areas", box(0, 0, 30, 20), name="All")
    esx.area("exclusionAreas", box(2, 11, 4, 13))
    esx.add(
        "simulatedRadios",
        accessPointId=esx.add("accessPoints", location=esx.at(5, 11)),
        antennaHeight=2.9,
    )
    esx.add("accessPoints", location=esx.at(6, 11), mine=False)
    esx.add("accessPoints", location=esx.at(7, 11), status="DELETED")
    plan, said = imported(esx.saved(tmp_path))
    assert plan_bounds(plan) == approx((2, 3, 18, 13))
    assert [(wall.material, wall.thickness_m, wall.height_m) for wall in plan.walls] == [
        *[("brick", 0.25, None)] * 4,
        ("concrete", None, None),
        ("plasterboard", 0.1, 1.4),
        *[("concrete", None, None)] * 4,
        *[("rack", None, 1.5)] * 4,
    ]
    assert floor_of(plan).area.area == approx(160 - 1 - 4 - 4, abs=0.1)
    assert [zone.name for zone in plan.zones if zone.clutter == "heavy"] == ["Human crowd"]
    assert (plan.anchors, plan.placement.points) == ((), ((5, 11),))
    assert (plan.ceiling_m, plan.heights.anchor_m, plan.storey.slab_thickness_m) == (3.2, 2.9, 0.3)
    assert 'concrete for "Type 7" (14 dB)' in said and 'overhead: "Bulkhead"' in said
    only_there = changed(plan, placement={"on_walls": False, "on_ceiling": False})
    assert [spot.position for spot in Mounts(only_there).spread(50)[0]] == [(5, 11)]


@pytest.mark.parametrize(
    ("name", "loss", "kind", "material"),
    [
        ("4) Wall, Dry", 3, "wall", "plasterboard"),
        ("Stahlbeton 20", 3, "wall", "concrete"),
        ("Door, Steel Fire/Exit", 13, "door", "metal"),
        ("Door, Interior Office", 4, "door", "wood"),
        ("Window, Interior", 1, "window", "glass"),
        ("Window, low-E glass", 28, "window", "metal"),
        ("Drywall, lead lined", 40, "wall", "metal"),
        ("Shelf, Warehouse", 27, "rack", "rack"),
        ("Custom", 8, "wall", "brick"),
        ("Custom", None, "wall", ""),
    ],
)
def test_the_name_tells_the_material_before_the_loss(name, loss, kind, material):
    traits = Attenuator(name, loss=loss).as_wall(3.0)
    assert (traits.kind, traits.material) == (kind, material)


def test_a_pillar_leaves_no_sliver_that_would_pass_for_a_thin_wall(tmp_path):
    esx = one_room()
    kind = esx.add("attenuationAreaTypes", name="Column")
    for ring in (box(9.7, 2.96, 10.3, 3.5), box(9.7, 12.4, 10.3, 12.95)):
        esx.area("attenuationAreas", ring, attenuationAreaTypeId=kind)
    plan = imported(esx.saved(tmp_path))[0]
    assert lines_of(plan, "concrete").bounds == approx((9.7, 3, 10.3, 13))
    assert not any(0 < depth_m < 0.4 for depth_m in scene_of(plan).thickness_m)


def test_plan_units_need_not_be_pixels(tmp_path):
    esx = one_room(unit_m=0.5, bitmapImageId="bitmap")
    esx.members |= {"image-Ward": b"<svg/>", "image-bitmap": png(900, 600)}
    plan = imported(esx.saved(tmp_path))[0]
    image = decode_picture(base64.b64decode(plan.drawing.underlay.image_base64))
    assert np.multiply(image.size, plan.drawing.underlay.metres_per_pixel) == approx((30, 20))
    assert plan_bounds(plan) == approx((2, 3, 18, 13))
    del esx.members["image-bitmap"]
    assert "SVG" in imported(esx.saved(tmp_path))[1]


def test_a_missing_scale_is_asked_for(tmp_path):
    esx = one_room(is_scaled=False)
    esx.add("accessPoints", location=esx.at(5, 11))
    assert "--scale or --distance" in refusal(esx.saved(tmp_path))
    plan = imported(esx.saved(tmp_path), "--scale", "0.05")[0]
    assert (plan_bounds(plan), plan.placement.points) == (approx((2, 3, 18, 13)), ((5, 11),))


@pytest.mark.parametrize("is_scaled", [True, False])
def test_reference_points_line_the_floors_up(tmp_path, is_scaled):
    path = two_floor_esx(is_scaled).saved(tmp_path)
    lower, upper = floors_of(imported(path, "--all-floors")[0])
    assert [(x.storey.name, x.storey.elevation_m) for x in (lower, upper)] == [
        ("Entrance", 0),
        ("Upper", 3.5),
    ]
    assert plan_bounds(upper) == approx(plan_bounds(lower)) == (2, 3, 18, 13)
    assert upper.placement.points[0] == approx((3, 4))
    assert imported(path)[0].storey.name == "Entrance"
    assert plan_bounds(imported(path, "--page", "upper")[0]) == approx((15, 2, 25, 18))


def test_without_reference_points_the_walls_line_the_floors_up(tmp_path):
    esx = one_room()
    esx.floor("Cellar", -1, 0.02, is_scaled=False)
    esx.walls(sides(box(7, 1, 23, 11)))
    esx.floor("Shed", 0, building="Yard")
    assert "scale" in refusal(esx.saved(tmp_path), "--all-floors")
    plan, said = imported(esx.saved(tmp_path), "--all-floors", "--scale", "0.02")
    cellar, ward = floors_of(plan)
    assert plan_bounds(cellar) == approx(plan_bounds(ward))
    assert (cellar.storey.elevation_m, ward.storey.elevation_m) == (-3.5, 0)
    assert "lined up by its walls" in said and "Yard / Shed" in said


def test_missing_outer_walls_are_not_passed_over(tmp_path):
    esx = Esx()
    esx.floor("Hall")
    esx.walls(sides(box(2, 3, 6, 7)))
    esx.add("accessPoints", location=esx.at(15, 9))
    assert "1 of 1 access point lie outside" in imported(esx.saved(tmp_path))[1]
    esx.area("areas", ROOM)
    assert floor_of(imported(esx.saved(tmp_path))[0]).area.area == approx(160, abs=1)


def test_faults_are_named(tmp_path):
    esx = one_room()
    del esx.members["wallPoints.json"]["wallPoints"][0]
    assert "Left out 1 wall whose ends" in imported(esx.saved(tmp_path))[1]
    esx.members["floorPlans.json"]["floorPlans"][0]["width"] = "wide"
    assert "floorPlans.json: [0].width is not a valid" in refusal(esx.saved(tmp_path))
    esx.members["floorPlans.json"] = b'{"floorPlans": ['
    assert "floorPlans.json is cut off" in refusal(esx.saved(tmp_path))
