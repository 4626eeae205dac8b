import csv
import json

import numpy as np
import pytest
import shapely
from pytest import approx

from anchorplan.errors import InputError
from anchorplan.formats.earth import lon_lat_of, parse_lat_lon, tied
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.edits.reframing import reframed
from anchorplan.plan.file import save
from building_samples import three_floors
from drawing_samples import imported, room_dxf, run, saved, size_of

# At 47° a degree of latitude is 111,171 m long, and one of longitude 76,056 m.
X_IS_NORTH = ("--tie", "0,0,47,15", "--tie", f"16,0,{47 + 16 / 111_171},15")


@pytest.fixture
def export(tmp_path):
    save(three_floors(), tmp_path / "house.plan.json")
    return lambda name, *flags: run(
        "export", tmp_path / "house.plan.json", "-o", tmp_path / name, *flags
    )


def test_anchors_and_zones_of_all_floors_lie_where_the_tie_puts_them(export, tmp_path):
    assert export("map.geojson", *X_IS_NORTH)[::2] == (0, "")
    features = json.loads((tmp_path / "map.geojson").read_text("utf-8"))["features"]
    anchors = [x for x in features if x["properties"]["type"] == "anchor"]
    assert len({x["properties"]["name"] for x in anchors}) == 12
    own = anchors[3]["properties"]
    assert (own["floor"], own["level"], own["height_m"]) == ("Cellar", -1, 2.6)
    assert anchors[3]["geometry"]["coordinates"] == approx(
        [15 - 9.5 / 76_056, 47 + 0.5 / 111_171], abs=1e-8
    )
    (zone,) = (x for x in features if x["properties"]["type"] == "zone")
    assert (
        zone["properties"]["kind"] == "void"
        and shapely.geometry.shape(zone["geometry"]).exterior.is_ccw
    )
    back = imported(tmp_path / "map.geojson", "--all-floors")[0]
    assert np.array([size_of(x) for x in floors_of(back)]) == approx(
        np.array([(10, 16)] * 3), abs=0.01
    )


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        ((), "not tied"),
        (X_IS_NORTH[:2], "twice"),
        (("--tie", "0,0,15,47", "--tie", f"16,0,15,{47 + 16 / 76_056}"), "latitude comes first"),
        (("--tie", "0,0,147,15", "--tie", "16,0,147,15.1"), "latitude must be"),
        (X_IS_NORTH[:2] * 2, "far apart"),
    ],
)
def test_a_missing_or_impossible_tie_is_refused(export, tmp_path, flags, told):
    code, _, errors = export("map.geojson", *flags)
    assert (code, told in errors, (tmp_path / "map.geojson").exists()) == (2, True, False)


def test_metres_are_written_only_on_request(export):
    assert export("map.geojson", "--frame", "plan")[::2] == (
        0,
        "anchorplan: The file is in metres, so maps will not place it.\n",
    )


def test_a_tie_is_saved_and_moves_with_the_plan(tmp_path):
    plan = imported(saved(room_dxf(), tmp_path), *X_IS_NORTH)[0]
    moved = reframed(plan, origin=(3.0, 4.0), rotation_deg=70)
    before, after = (lon_lat_of(x.walls[1].end, x.georeference) for x in (plan, moved))
    assert after == approx(before, abs=1e-10)
    assert "Check them" in tied(((0, 0), (15, 47)), ((100, 0), (15, 47 + 95 / 111_171)))[1][0]


@pytest.mark.parametrize(
    "text", ["-33.5, 151.25", "33.5 s 151.25 e", "33°30'00.0\"S 151°15'E", "−33,5; 151,25"]
)
def test_places_are_read_as_maps_show_them(text):
    assert parse_lat_lon(text) == approx((151.25, -33.5))


def test_other_text_is_no_place():
    with pytest.raises(InputError, match="such as"):
        parse_lat_lon("47.05")


def test_anchor_lists_of_one_floor_or_of_all(export, tmp_path):
    def rows(*flags):
        assert export("list.csv", *flags)[0] == 0
        return list(csv.DictReader((tmp_path / "list.csv").read_text("utf-8-sig").splitlines()))

    assert "other floors have 8 anchors" in export("list.csv")[2]
    assert {row["x"] for row in rows("--floor", "Cellar")} == {"0.5", "15.5"}
    assert [row["floor"] for row in rows("--all-floors")[::4]] == ["Cellar", "Ground", "First"]
    assert float(rows(*X_IS_NORTH)[0]["latitude"]) == approx(47 + 4.5 / 111_171, abs=1e-8)
    export("all.yaml", "--all-floors")
    assert all(f"z: {z}" in (tmp_path / "all.yaml").read_text() for z in ("-0.7", "2.6", "5.9"))
