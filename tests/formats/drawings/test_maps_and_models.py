import csv
import json

import numpy as np
import pytest
from pytest import approx

from anchorplan.formats.drawings.reading import read_drawing
from anchorplan.formats.drawings.sketch import Traits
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
    ring = mercator(degrees(1))
    file = geojson(tmp_path, [(ring, {})], crs={"properties": {"name": "EPSG:3857"}})
    assert size_of(imported(file)[0]) == approx((10, 8), abs=0.001)


def mercator(ring):
    lon, lat = np.radians(ring).T
    return 6_378_137 * np.column_stack([lon, np.log(np.tan(np.pi / 4 + lat / 2))])


def test_unnamed_mercator_is_suspected_with_its_true_size(tmp_path):
    _, said = imported(geojson(tmp_path, [(mercator(degrees(1)), {})]))
    assert "Mercator" in said and "10.0 × 8.0 m" in said


@pytest.mark.parametrize(
    ("code", "unit_m"), [("EPSG::2263", 1200 / 3937), ("EPSG:2222", 0.3048), ("EPSG:25832", 1)]
)
def test_a_named_system_gives_the_unit(tmp_path, code, unit_m):
    ring = np.array(ROOM) * 3 / unit_m + (985_000, 200_000)
    plan, said = imported(geojson(tmp_path, [(ring, {})], crs={"properties": {"name": code}}))
    assert size_of(plan) == approx((30, 24), abs=0.001)
    assert code[-4:] in said and "does not state" not in said


@pytest.mark.parametrize(
    "levels", [(-1, 1, 2), (-2, 0, 1), ("UG", "EG", "1. OG"), ("B1", "L1", "L2"), (-3, -1, -2)]
)
def test_the_ground_floor_of_a_map(tmp_path, levels):
    rooms = [
        (degrees(size), {"level": level}) for size, level in zip((3, 1, 2), levels, strict=True)
    ]
    assert size_of(imported(geojson(tmp_path, rooms))[0]) == approx((10, 8), abs=0.001)


def test_a_map_gives_room_names_and_doors_at_points(tmp_path):
    file = geojson(tmp_path, [(degrees(1), {"indoor": "room", "name": "Lab", "ref": 12})])
    content = json.loads(file.read_text())
    point = {"type": "Point", "coordinates": degrees(1)[:2].mean(axis=0).tolist()}
    content["features"].append({"geometry": point, "properties": {"door": "hinged"}})
    sketch = read_drawing(written(tmp_path, "map.geojson", json.dumps(content)))
    assert [room.name for room in sketch.rooms] == ["12 Lab"]
    door = sketch.layers[-1].parts[Traits("door")].points
    assert door == approx(np.array([(4.55, 0), (5.45, 0)]), abs=0.01)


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
    ("sizes", "cells"),
    [("Thickness [mm],Height", "240,1.2"), ("Wandstärke,Höhe", "24,120"), ("t,h", "240,1200 mm")],
)
def test_a_table_gives_kinds_sizes_and_floors(tmp_path, sizes, cells):
    rows = [f"0,0,10,0,brick,wall,0,{cells}", "2,0,3,0,,Door,0,,", "0,0,0,8,,,1,,"]
    text = "\n".join([f"x1 [m],y1,x2,y2,material,type,floor,{sizes}", *rows])
    sketch = read_drawing(written(tmp_path, "walls.csv", text))
    traits = [traits for layer in sketch.layers for traits in layer.parts]
    assert traits == [Traits("wall", "brick", 0.24, 1.2), Traits("door")]
    assert read_drawing(tmp_path / "walls.csv", "1").bounds() == (0, 0, 0, 8)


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


def test_an_empty_geometry_among_others_is_passed_over(tmp_path):
    text = "POLYGON EMPTY\nLINESTRING (0 0, 10 0, 10 8)"
    assert size_of(imported(written(tmp_path, "a.wkt", text))[0]) == (10, 8)
