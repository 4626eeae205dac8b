from dataclasses import replace

import pytest

from anchorplan.errors import InputError
from anchorplan.geometry.floor import floor_of
from anchorplan.plan import edits
from anchorplan.plan.building.floors import alone, floors_of, on_floor, storeys_of
from anchorplan.plan.building.joining import in_frame_of, joined, with_floors
from anchorplan.plan.drawing import Drawing, Frame
from anchorplan.plan.edits import Ref, renaming
from anchorplan.plan.edits.material_edits import without_material
from anchorplan.plan.edits.reframing import customer_frame, reframed
from anchorplan.plan.file import from_text, to_text
from anchorplan.plan.items import Node
from anchorplan.plan.presets import new_plan
from anchorplan.plan.settings import Material
from anchorplan.plan.validation import validate
from building_samples import storey, three_floors


def test_a_building_shows_its_ground_floor_and_names_its_anchors_once():
    plan = three_floors()
    assert plan.storey.name == "Ground"
    assert [each.name for each in storeys_of(plan)] == ["Cellar", "Ground", "First"]
    assert len({anchor.name for anchor in plan.building_anchors}) == 12


def test_turning_and_saving_lose_nothing():
    plan = three_floors()
    upper = on_floor(plan, "first")
    assert not floor_of(upper).holds((8.0, 5.0))
    assert on_floor(upper, "Ground") == plan
    assert on_floor(upper, "Ground").walls is plan.walls
    assert from_text(to_text(upper)) == plan
    with pytest.raises(InputError, match='Did you mean "First"'):
        on_floor(plan, "Frist")


def test_one_floor_writes_no_new_key():
    text = to_text(renaming.rename_material(new_plan(), "concrete", "Beton"))
    assert "storey" not in text
    assert "other_floors" not in text


def test_a_floor_whose_place_is_taken_goes_on_top_and_keeps_its_materials():
    other = storey("Ground", 0.0)
    other = replace(other, materials={**other.materials, "brick": Material(3.0, 9.0)})
    top = floors_of(with_floors(three_floors(), [other]))[-1]
    assert top.storey.name == "Ground (2)"
    assert top.storey.elevation_m == pytest.approx(3.3 + top.ceiling_m + 0.25)
    assert top.materials[top.walls[0].material].transmission_loss_db == 9.0
    assert top.materials["brick"].transmission_loss_db is None


def test_names_and_materials_belong_to_the_project():
    plan = three_floors()
    upstairs = on_floor(plan, "First").anchors[0].name
    assert edits.add(plan, "anchors", [Node("", (1.0, 1.0))]).anchors[-1].name == "A13"
    with pytest.raises(InputError, match="already in use"):
        renaming.rename(plan, Ref("anchors", plan.anchors[0].name), upstairs)
    renamed = renaming.rename_material(
        renaming.rename_material(plan, "brick", "B"), "concrete", "C"
    )
    used = {(each.walls[0].material, each.storey.slab_material) for each in floors_of(renamed)}
    assert used == {("B", "C")}
    with pytest.raises(InputError, match="on Cellar"):
        without_material(replace(plan, walls=()), "brick")


def test_a_fault_on_another_floor_names_it():
    plan = on_floor(three_floors(), "First")
    plan = replace(plan, anchors=(Node("X", (1.0, 1.0), 9.0),))
    with pytest.raises(InputError, match=r"First: .*above the ceiling"):
        validate(on_floor(plan, "Ground"))
    with pytest.raises(InputError, match="needs heights"):
        validate(replace(three_floors(), heights=None))


def test_floors_of_one_drawing_meet_again():
    drawn = storey("Ground", 0.0, drawing=Drawing(Frame()))
    lower = reframed(drawn, origin=(3.0, 4.0), rotation_deg=30)
    upper = in_frame_of(reframed(drawn, origin=(-7.0, 1.0), rotation_deg=100), lower)
    assert upper.walls[1].end == pytest.approx(lower.walls[1].end, abs=1e-5)
    assert customer_frame(upper).origin == pytest.approx((3.0, 4.0), abs=1e-5)
    assert alone(joined([lower, upper])).walls == lower.walls
