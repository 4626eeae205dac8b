import zipfile

import pytest
from pytest import approx

from anchorplan.formats.earth import georeference_of, lon_lat_of
from anchorplan.geometry.floor import floor_of
from anchorplan.plan.building.floors import floors_of
from building_samples import box
from drawing_samples import imported, lines_of, refusal, size_of
from exchange_samples import GRAZ, Imdf


@pytest.fixture
def campus(tmp_path):
    imdf = Imdf()
    main, annex = (imdf.add("building", name={"en": name}) for name in ("Main", "Annex"))
    imdf.add("building", name={"en": "Without levels"})
    # Its second part is wrongly written as a hole.
    imdf.level(main, "Level 2", 2, box(0, 0, 4, 10), box(10, 0, 20, 10))
    imdf.unit(box(0, 0, 4, 10))
    imdf.unit(box(10, 0, 20, 5), "unenclosedarea")
    imdf.unit(box(10, 5, 20, 10), "opentobelow")
    imdf.level(main, "Level 1", 1, box(0, 0, 20, 10))
    imdf.unit(box(0, 0, 8, 10), name="Labor")
    imdf.unit(box(8.06, 0.03, 20, 10), "walkway")
    imdf.unit(box(14, 4, 15, 5), "column")
    imdf.opening((8.1, 1), (8.1, 2), door={"type": "open", "material": "metal"})
    imdf.opening((8, 3), (8, 7))
    imdf.opening((10, 0), (12, 0), door={"type": "sliding", "material": "glass"})
    imdf.level(annex, "Level 1", 0, box(500, 0, 506, 6))
    imdf.unit(box(500, 0, 506, 6))
    return imdf.saved(tmp_path)


def test_shared_edges_become_one_wall_with_its_openings(campus):
    plan, said = imported(campus)
    assert (plan.name, plan.storey.name, size_of(plan)) == (
        "Main",
        "Level 1",
        approx((20, 10), abs=0.04),
    )
    lengths = {
        x: lines_of(plan, x).length for x in ("brick", "plasterboard", "wood", "glass", "concrete")
    }
    assert lengths == approx(
        {"brick": 58, "plasterboard": 5, "wood": 1, "glass": 2, "concrete": 4}, abs=0.2
    )
    assert floor_of(plan).area.area == approx(199, abs=1)
    assert "Labor" in [zone.name for zone in plan.zones] and "2 buildings" in said
    assert lon_lat_of((0, 0), georeference_of(plan))[0] == approx(GRAZ, abs=1e-6)


def test_all_floors_are_those_of_one_building(campus):
    plan, said = imported(campus, "--all-floors")
    lower, upper = floors_of(plan)
    assert [(x.storey.name, x.storey.elevation_m) for x in (lower, upper)] == [
        ("Level 1", 0),
        ("Level 2", 3.25),
    ]
    assert (floor_of(upper).area.area, lines_of(upper).length) == approx((90, 68), abs=0.1)
    assert [zone.kind for zone in upper.zones] == ["void"] and "Annex / Level 1" in said


def test_a_level_is_chosen_by_its_name_or_its_buildings(campus):
    assert "Main / Level 1, Annex / Level 1" in refusal(campus, "--page", "Level 1")
    assert imported(campus, "--page", "level 2")[0].storey.name == "Level 2"
    for name in ("Annex", "annex/level 1"):
        assert size_of(imported(campus, "--page", name, "--all-floors")[0]) == approx(
            (6, 6), abs=0.01
        )
    assert "There is no level" in refusal(campus, "--page", "Level -2")


def test_a_folder_reads_like_its_archive(campus, tmp_path):
    with zipfile.ZipFile(campus) as archive:
        archive.extractall(tmp_path)
    walls = imported(campus)[0].walls
    for path in (tmp_path / "Campus", tmp_path / "Campus" / "manifest.json"):
        assert imported(path, into=tmp_path)[0].walls == walls
