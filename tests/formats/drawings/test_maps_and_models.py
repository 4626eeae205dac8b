import csv
import json
import sys

import numpy as np
import pytest
from pytest import approx

from anchorplan.geometry.floor import floor_of
from anchorplan.plan.cells import plan_bounds
from drawing_samples import ROOM, imported, refusal, run, size_of, written

# A degree at latitude 45 on the WGS 84 ellipsoid.
DEGREE_M = np.array([78_846.8, 111_131.7])


def geojson(folder, rooms, **members):
    features = [
        {
            "type": "Feature",
            "properties": tags,
            "geometry": {"type": "Polygon", "coordinates": [np.vstack([ring, ring[:1]]).tolist()]},
        }
        for ring, tags in rooms
    ]
    content = {"type": "FeatureCollection", "features": features, **members}
    return written(folder, "map.geojson", json.dumps(content))


def degrees(scale):
    return np.array(ROOM) * scale / DEGREE_M + (5, 45)


def test_geojson_levels_in_metres(tmp_path):
    file = geojson(tmp_path, [(degrees(1), {"level": "0;1"}), (degrees(3), {"level": 1})])
    assert size_of(imported(file)[0]) == approx((10, 8), abs=0.001)
    assert size_of(imported(file, "--page", "1")[0]) == approx((30, 24), abs=0.001)
    assert 'no level "-1". There are: 0, 1' in refusal(file, "--page", "-1")


def test_anchors_on_a_map_go_out_with_longitude_and_latitude(tmp_path):
    anchors = written(tmp_path, "anchors.csv", "name,x,y\nA,10,8")
    imported(geojson(tmp_path, [(degrees(1), {})]), "--anchors", anchors, "--rotate", "40")
    run("export", tmp_path / "out.plan.json", "-o", tmp_path / "back.csv")
    (row,) = csv.DictReader((tmp_path / "back.csv").read_text().splitlines())
    assert [float(row["longitude"]), float(row["latitude"])] == approx(
        degrees(1)[2], abs=1e-8, rel=0
    )


@pytest.mark.parametrize("shift", [(0, 0), (500_000, 5_000_000)])
def test_geojson_in_lengths_is_not_taken_for_degrees(tmp_path, shift):
    assert size_of(imported(geojson(tmp_path, [(np.add(ROOM, shift), None)]))[0]) == (10, 8)


def test_web_mercator_is_undone(tmp_path):
    lon, lat = np.radians(degrees(1)).T
    ring = 6_378_137 * np.column_stack([lon, np.log(np.tan(np.pi / 4 + lat / 2))])
    file = geojson(tmp_path, [(ring, {})], crs={"properties": {"name": "EPSG:3857"}})
    assert size_of(imported(file)[0]) == approx((10, 8), abs=0.001)


def test_wkt_is_the_walkable_area_even_where_walls_would_mislead(tmp_path):
    text = "POLYGON ((0 0, 10 0, 10 8, 0 8, 0 0), (1 1, 9 1, 9 7, 1 7, 1 1))"
    plan, _ = imported(written(tmp_path, "ring.wkt", text))
    assert (len(plan.walls), floor_of(plan).area.area) == (8, approx(32))


def test_several_wkt_lines(tmp_path):
    text = "SRID=0;LINESTRING Z (0 0 1, 10 0 1)\nmultilinestring ((10 0, 10 8))\n"
    assert plan_bounds(imported(written(tmp_path, "lines.wkt", text))[0]) == (0, 0, 10, 8)


def test_a_table_of_walls(tmp_path):
    text = "x1 [mm];y1;x2;y2;Material\n0;0;10000;0;Glass\n0;0;0;8000;metal\n"
    plan, _ = imported(written(tmp_path, "walls.csv", text))
    assert (size_of(plan), {wall.material for wall in plan.walls}) == ((10, 8), {"glass", "metal"})


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.dxf", "", "is empty"),
        ("a.dxf", "Dear installer,", "is not a DXF drawing"),
        ("a.dxf", b"\x89PNG\r\n\x1a\n", "wrong extension: it is a picture"),
        ("a.dxf", "AC1032", "wrong extension: it is a DWG drawing"),
        ("a.pdf", "  0\nSECTION\n  2\nHEADER", "wrong extension: it is a DXF drawing"),
        ("a.docx", "text", "not a kind of drawing"),
        ("a.json", '{"format": "anchorplan"}', "a plan already"),
        ("a.geojson", '{"type": "FeatureCollection", "features": [', "cut off"),
        ("a.geojson", '{"type": "FeatureCollection", "features": [7]}', "Feature 1"),
        ("a.geojson", '{"type": "Point", "coordinates": [1, 2]}', "no lines"),
        ("a.wkt", "POLYGON ((0 0, 1 0", "cut off"),
        ("a.wkt", "POLYGON ((0 0, 1 x))", "not valid WKT"),
        ("a.wkt", "LINESTRING (0 0, 1 nan)", "finite"),
        ("a.yaml", "image: a.pgm\nresolution: 1e300", "resolution"),
        ("a.yaml", "0: {x: 1, y: 2}", "not a ROS occupancy map"),
    ],
)
def test_a_bad_file_is_named_for_what_it_is(tmp_path, name, content, cause):
    assert cause in refusal(written(tmp_path, name, content))


@pytest.fixture
def ifc(tmp_path):
    """In millimetres: a brick wall 10 m long on the ground floor, and one of 6 m above it."""
    api = pytest.importorskip("ifcopenshell.api")
    model = api.run("project.create_file")

    def do(what, **arguments):
        return api.run(what, model, **arguments)

    do("root.create_entity", ifc_class="IfcProject")
    do("unit.assign_unit")
    context = do("context.add_context", context_type="Model")
    for name, level_m, length_m in (("Ground", 0, 10), ("Upper", 3, 6)):
        storey = do("root.create_entity", ifc_class="IfcBuildingStorey", name=name)
        storey.Elevation = level_m * 1000.0
        wall = do("root.create_entity", ifc_class="IfcWall")
        body = do(
            "geometry.add_wall_representation",
            context=context,
            length=length_m,
            height=3,
            thickness=0.2,
        )
        do("geometry.assign_representation", product=wall, representation=body)
        do("spatial.assign_container", products=[wall], relating_structure=storey)
        do(
            "geometry.edit_object_placement",
            product=wall,
            matrix=np.eye(4) + level_m * np.eye(4, k=1) * np.eye(4)[3],
        )
        do(
            "material.assign_material",
            products=[wall],
            material=do("material.add_material", name="Brick"),
        )
    model.write(str(tmp_path / "house.ifc"))
    return tmp_path / "house.ifc"


def test_one_storey_of_an_ifc_model(ifc):
    ground, upper = imported(ifc)[0], imported(ifc, "--page", "upper")[0]
    assert size_of(ground) == approx((10, 0.2), abs=0.001)
    assert size_of(upper) == approx((6, 0.2), abs=0.001)
    assert [wall.material for wall in upper.walls] == ["brick"] * 4


def test_ifc_without_its_package_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ifcopenshell", None)
    monkeypatch.delitem(sys.modules, "anchorplan.formats.drawings.ifc", raising=False)
    assert "pip install ifcopenshell" in refusal(written(tmp_path, "a.ifc", "ISO-10303-21;"))


def test_an_empty_geometry_among_others_is_passed_over(tmp_path):
    text = "POLYGON EMPTY\nLINESTRING (0 0, 10 0, 10 8)"
    assert size_of(imported(written(tmp_path, "a.wkt", text))[0]) == (10, 8)
