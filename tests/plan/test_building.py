import json
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import anchorplan
from anchorplan.errors import InputError
from anchorplan.geometry.floor import floor_of
from anchorplan.plan import edits
from anchorplan.plan.building import editing
from anchorplan.plan.building.floors import alone, floors_of, on_floor, storeys_of
from anchorplan.plan.building.joining import in_frame_of, joined, with_floors
from anchorplan.plan.building.storey import Storey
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


_EDITS = {
    "add": editing.add_floor,
    "copy": editing.copy_floor,
    "delete": lambda plan: editing.delete_floor(plan) if plan.other_floors else plan,
    "up": lambda plan: editing.move_floor(plan, 1),
    "down": lambda plan: editing.move_floor(plan, -1),
    "lowest": lambda plan: floors_of(plan)[0],
    "anchor": lambda plan: edits.add(plan, "anchors", [Node("A1", (2.0, 2.0), switch="SW1")]),
}


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(list(_EDITS)), max_size=6))
def test_any_edits_leave_a_building_that_saves_whole(steps):
    plan = three_floors()
    for step in steps:
        plan = _EDITS[step](plan)
    assert on_floor(from_text(to_text(validate(plan))), plan.storey.name) == plan


def test_floors_keep_their_heights_when_they_change_places():
    plan = joined([storey(name, at_m) for name, at_m in (("A", 0.0), ("B", 5.0), ("C", 8.0))])
    moved = [(each.name, each.elevation_m) for each in storeys_of(editing.move_floor(plan, 1))]
    assert moved == [("B", 0), ("A", 3), ("C", 8)]


def test_a_name_on_two_floors_is_refused_and_a_missing_one_is_made():
    text = to_text(three_floors())
    with pytest.raises(InputError, match='Two anchors of the building are named "A5"'):
        from_text(text.replace('"name": "A9"', '"name": "A5"'))
    assert from_text(text.replace('"name": "A9", ', "")) == three_floors()


def test_a_saved_building_opens_whole_in_every_release():
    path = Path(__file__).parents[1] / "data" / "version-1-building.plan.json"
    plan = anchorplan.load(path)
    assert json.loads(to_text(plan)) == json.loads(path.read_text("utf-8"))
    assert [*anchorplan.floors(plan)] == ["Cellar", "Ground", "First"]
    assert plan.other_floors[1].storey == Storey("First", 3.3, 0.25, "concrete", True)
    assert anchorplan.probe(anchorplan.floors(plan)["First"], (12.0, 8.0)).path_count > 4
