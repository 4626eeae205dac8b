import base64
import json
import socket
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from anchorplan.formats.drawings.pictures import decode_picture
from anchorplan.formats.earth import lon_lat_of
from anchorplan.geometry.floor import floor_of, zone_shape
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.cells import plan_bounds, wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import Drawing, Georeference, Underlay
from anchorplan.plan.edits.reframing import reframed
from anchorplan.plan.file import save
from anchorplan.plan.items import Node, Switch, Wall
from anchorplan.plan.settings import Material
from building_samples import any_building, box, storey, three_floors, walls_round
from drawing_samples import imported, refusal, run, written
from exchange_samples import GRAZ, UNIT_M, floorplan, listed, openintent, png
from samples import real_file

ALL = tuple(UNIT_M)


@pytest.mark.parametrize(
    ("units", "wall_unit", "warns"),
    [
        (ALL, "pixels", False),
        (("pixels", "feet"), "pixels", False),
        (("meters",), "meters", False),
        (("feet",), "feet", False),
        (ALL, "meters", True),
        (("meters",), "pixels", True),
    ],
)
def test_every_way_to_give_units(tmp_path, units, wall_unit, warns):
    area = {"area": {"coordinates": listed(box(4, 4, 6, 7), units)}}
    plan = floorplan(units=units, wall_unit=wall_unit, holes_in_floor=[area])
    plan["map_uri"] = "file://images/Hall%201.png"
    point = {"name": "AP", "floorplan_name": "Hall", "coordinates": listed([(5, 11, 2.8)], units)}
    plan, said = imported(openintent(tmp_path, plan, accesspoints=[point]))
    assert plan_bounds(plan) == approx((2, 3, 18, 13))
    assert (plan.anchors, plan.placement.points) == ((), ((5, 11),))
    assert (plan.ceiling_m, plan.heights.anchor_m) == (3.5, 2.8)
    assert [(zone.kind, zone_shape(zone).area) for zone in plan.zones] == [("void", approx(6))]
    assert plan.drawing.underlay.metres_per_pixel == approx(0.1)
    assert ("warning" in said) == warns


def test_pixels_alone_are_no_scale(tmp_path):
    assert "--scale" in refusal(openintent(tmp_path, floorplan(units=("pixels",))))


def test_materials_areas_switches_and_markers(tmp_path):
    def area(*corners, **keys):
        return {"area": {"coordinates": listed(box(*corners), ALL)}, **keys}

    tie = Georeference((0.0, 0.0), GRAZ, 30.0)
    markers = [
        {"coordinate": spot | {"coordinate_lat_long": {"longitude": lon, "latitude": lat}}}
        for point in ((0, 0), (30, 20))
        for spot, (lon, lat) in zip(
            listed([point], ["pixels"]), lon_lat_of(point, tie), strict=True
        )
    ]
    hall = floorplan(
        wall_type="type a ",
        attenuation_areas=[area(4, 4, 5, 9, area_material={"name": "Racking"})],
        coverage_areas=[area(16, 11, 18, 13, exclusion=True)],
        holes_in_floor=[area(0, 0, 30, 12, inverted=True)],
        reference_markers=markers,
    )
    hall["wall_segments"][0] |= {"wall_type": "unlisted", "height": 1.2}
    keys = {
        "wall_materials": [
            {"name": "Type A", "thickness_m": 0.2, "rf_properties": {"attenuation_per_m": 70}}
        ],
        "area_materials": [{"name": "Racking", "top_height": 2.0}],
        "switches": [
            {"name": "IDF", "coordinates": listed([(3, 4, 1)], ALL), "copper_port_count": 48}
        ],
    }
    plan = imported(openintent(tmp_path, hall, **keys))[0]
    assert [(wall.material, wall.height_m) for wall in plan.walls] == [
        ("brick", 1.2),
        *[("concrete", None)] * 3,
        *[("rack", 2.0)] * 4,
    ]
    assert floor_of(plan).area.area == approx(160 - 5 - 16 - 2, abs=0.1)
    assert plan.switches == (Switch("IDF", (3, 4), 1, 48),)
    assert lon_lat_of((9, 2), plan.georeference) == approx(lon_lat_of((9, 2), tie), abs=1e-8)


def test_a_building_orders_and_moves_its_floors(tmp_path):
    move = {"rotation": 90, "x_offset": {"value": 200, "unit": "pixels"}}
    floors = [
        {"floorplan_name": "A", "floor_level": 2, "transform": move},
        {"floorplan_name": "B", "floor_level": 0},
    ]
    path = openintent(tmp_path, floorplan("A"), floorplan("B"), building={"floors": floors})
    lower, upper = floors_of(imported(path, "--all-floors")[0])
    assert (lower.storey.name, upper.storey.elevation_m) == ("B", 7.5)
    assert plan_bounds(upper) == approx((7, 2, 17, 18))
    path = openintent(tmp_path, floorplan("A"), floorplan("B"))
    assert "in which order" in imported(path, "--all-floors")[1]


def test_no_picture_is_fetched_or_read_from_outside(tmp_path, monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    for uri, told in (
        ("https://maps.invalid/Hall 1.png", "not fetched"),
        ("file://a.png", "missing"),
    ):
        plan, said = imported(openintent(tmp_path, floorplan(map_uri=uri)))
        assert plan.drawing.underlay is None and told in said
    secret = written(tmp_path, "secret.png", png(30, 20))
    (folder := tmp_path / "loose").mkdir()

    def loose(uri):
        document = {"floorplans": [floorplan(map_uri=uri)], "openintent_version": "2.0.1"}
        return written(folder, "hall.json", json.dumps(document).encode("utf-16"))

    assert "outside the archive" in refusal(loose("file://../secret.png"))
    if secret.drive:
        assert "outside the archive" in refusal(loose(secret.as_uri()))
    else:
        assert imported(loose(secret.as_uri()))[0].drawing.underlay is None
    written(folder, "own.png", png(30, 20))
    assert imported(loose("file://own.png"))[0].drawing.underlay.metres_per_pixel == 1


def exported(plan, folder, name="out.zip", *flags):
    save(plan, folder / "own.plan.json")
    code, _, errors = run("export", folder / "own.plan.json", "-o", folder / name, *flags)
    assert code == 0, errors
    return folder / name


def document_in(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("openintent.json"))


def assert_same(plan, back):
    def unplaced(floor):
        walls = [replace(wall, start=(0, 0), end=(0, 0)) for wall in floor.walls]
        return (
            floor.storey,
            floor.zones,
            walls,
            [replace(x, position=(0, 0)) for x in floor.anchors],
        )

    for before, after in zip(floors_of(plan), floors_of(back), strict=True):
        assert unplaced(after) == unplaced(before)
        assert wall_ends(after.walls) == approx(wall_ends(before.walls), abs=2e-6, rel=0)
        places = [np.array([x.position for x in each.anchors]) for each in (before, after)]
        assert places[1] == approx(places[0], abs=2e-6, rel=0)


@settings(max_examples=4, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.floats(-180, 180), st.floats(-1e5, 1e5))
def test_a_building_reads_back_the_same(tmp_path_factory, seed, turn_deg, far_m):
    plan = reframed(any_building(seed), origin=(far_m, 7.0), rotation_deg=turn_deg)
    back = imported(exported(plan, tmp_path_factory.mktemp("out")), "--all-floors")[0]
    assert_same(plan, back)
    assert [x.heights.anchor_m for x in floors_of(back)] == [
        x.heights.anchor_m for x in floors_of(plan)
    ]


def test_a_flat_plan_with_its_own_material_reads_back_from_json(tmp_path):
    walls = (
        *walls_round(box(-5.0, -5.0, 0.0, 3.0), "Lehm"),
        Wall("D", (0, 0), (0, 1), "Lehm", "door"),
    )
    anchors = (Node("Tür", (-4, -4), device_id="0A1F"), Node("B", (-1, 2), 2.2))
    plan = Plan(materials={"Lehm": Material(3.0)}, walls=walls, anchors=anchors)
    back = imported(exported(plan, tmp_path, "flat.openintent.json"))[0]
    assert_same(plan, back)
    assert back.materials["Lehm"] == Material(3.0)


def test_a_turned_picture_stays_under_its_walls(tmp_path):
    underlay = Underlay(base64.b64encode(png(160, 100)).decode(), (0.0, 0.0), 0.1)
    plan = reframed(storey("Hall", 0.0, drawing=Drawing(underlay=underlay)), rotation_deg=90)
    back = imported(exported(plan, tmp_path))[0].drawing.underlay
    pixels = np.asarray(decode_picture(base64.b64decode(back.image_base64)))
    assert (back.lower_left, pixels.shape) == (approx((-10, 0)), (160, 100))
    assert pixels[np.ix_([40, 120], [25, 75])].tolist() == [[255, 255], [0, 255]]


def test_other_programs_get_floors_losses_and_heights(tmp_path):
    document = document_in(exported(three_floors(), tmp_path))
    assert [x["floor_level"] for x in document["building"]["floors"]] == [-1, 0, 1]
    assert document["accesspoints"][0]["coordinates"][1]["coordinate_xyz"] == approx(
        {"x": 1.5, "y": 1.5, "z": 2.6, "unit": "meters"}
    )
    assert 3 < document["wall_materials"][0]["rf_properties"]["attenuation_flat"] < 6
    one = document_in(exported(three_floors(), tmp_path, "one.zip", "--floor", "first"))
    assert [x["name"] for x in one["floorplans"]] == ["First"]


def test_what_is_written_passes_the_schema(tmp_path):
    import jsonschema

    schema = json.loads((real_file("exchange/oi-wifi.schema.json")).read_text("utf-8"))
    tied = replace(three_floors(), georeference=Georeference((0.0, 0.0), GRAZ))
    bare = [storey("No anchors", 0.0, []), storey("No walls", 0.0, walls=())]
    for plan in (reframed(tied, origin=(50.0, 50.0), rotation_deg=20), *bare):
        jsonschema.validate(document_in(exported(plan, tmp_path)), schema)
