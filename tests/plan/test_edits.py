import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from anchorplan.errors import InputError
from anchorplan.plan import edits, presets
from anchorplan.plan.edits import Ref, renaming, wall_edits
from anchorplan.plan.edits.material_edits import without_material
from anchorplan.plan.items import Antenna, Node, Wall
from anchorplan.plan.sinr_table import SinrRow, SinrTable
from anchorplan.plan.validation import validate
from samples import RECTANGLE, plan_of, ring

ROOM = plan_of(ring(RECTANGLE), [(1, 1), (9, 1)])
MEASURED = replace(
    ROOM, sinr_table=SinrTable((SinrRow("A1", (), 20.0), SinrRow("A1", ("W1", "W2"), 5.0)))
)
W1, W2, A1 = Ref("walls", "W1"), Ref("walls", "W2"), Ref("anchors", "A1")


def lines(plan):
    return {wall.name: (wall.start, wall.end) for wall in plan.walls}


def paths(plan):
    return [(row.anchor, *row.walls) for row in plan.sinr_table.rows]


def with_door(plan):
    return wall_edits.add_openings(plan, [Wall("", (2, 0), (3, 0), "wood", "door")])


def test_renaming_keeps_measured_rows_attached():
    plan = renaming.rename(renaming.rename(MEASURED, W1, "south"), A1, "0x674c")
    assert paths(plan) == [("0x674c",), ("0x674c", "south", "W2")]


def test_a_new_wall_does_not_inherit_the_rows_of_a_deleted_one():
    plan = edits.add(edits.delete(MEASURED, [W1]), "walls", [Wall("", (0, 0), (1, 1), "reference")])
    assert plan.walls[-1].name == "W5"


@pytest.mark.parametrize("name", ["", "W2"])
def test_names_stay_unique_and_filled(name):
    with pytest.raises(InputError):
        renaming.rename(ROOM, W1, name)


def test_renaming_a_material_renames_its_users():
    plan = wall_edits.add_walls(
        presets.new_plan(), ring(RECTANGLE), Wall("", (0, 0), (0, 0), "concrete")
    )
    plan = validate(renaming.rename_material(plan, "concrete", "C30"))
    assert {wall.material for wall in plan.walls} == {plan.heights.floor_material} == {"C30"}
    with pytest.raises(InputError, match="still used"):
        without_material(plan, "C30")


def test_a_shared_wall_is_drawn_once():
    plan = wall_edits.add_walls(ROOM, ring([(10, 2), (14, 2), (14, 8), (10, 8)]), ROOM.walls[0])
    assert list(lines(plan).values())[4:] == [
        ((10, 2), (14, 2)), ((14, 2), (14, 8)), ((14, 8), (10, 8)), ((10, 8), (10, 6)),
    ]  # fmt: skip


def test_a_moved_wall_takes_its_neighbours_doors_and_partitions_along():
    plan = with_door(wall_edits.add_walls(ROOM, [((5, 0), (5, 6))], ROOM.walls[0]))
    moved = lines(wall_edits.move_joined(plan, [W1], (0, -1)))
    assert moved["W2"] == ((10, -1), (10, 6))
    assert moved["W5"] == ((5, -1), (5, 6))
    assert moved["Door 1"] == ((2, -1), (3, -1))


def test_a_door_stays_put_when_its_wall_gets_longer():
    assert lines(wall_edits.move_corners(with_door(ROOM), {(0, 0): (-4, 0)}))["Door 1"] == (
        (2, 0),
        (3, 0),
    )


@given(st.floats(-3, 3), st.floats(-3, 3))
def test_a_door_stays_on_its_wall_wherever_the_corner_goes(x, y):
    plan = wall_edits.move_corners(with_door(ROOM), {(0, 0): (x, y)})
    door = plan.walls[-1]
    assert wall_edits.host_of(plan, door).name == "W1"
    assert math.dist(door.start, door.end) == pytest.approx(1)


def test_split_and_join_undo_each_other_with_the_measured_rows():
    cut = wall_edits.split(MEASURED, ROOM.walls[0], (4, 0.2))
    assert lines(cut)["W5"] == ((4, 0), (10, 0))
    assert paths(cut)[1:] == [("A1", "W1", "W2"), ("A1", "W5", "W2")]
    assert wall_edits.join(cut, [W1, Ref("walls", "W5")]) == MEASURED


def test_two_walls_at_an_angle_join_in_a_corner_and_parallel_ones_do_not():
    plan = wall_edits.join(plan_of([((0, 0), (4, 0)), ((5, 1), (5, 4))]), [W1, W2])
    assert lines(plan) == {"W1": ((0, 0), (5, 0)), "W2": ((5, 0), (5, 4))}
    with pytest.raises(InputError, match="one line"):
        wall_edits.join(ROOM, [W1, Ref("walls", "W3")])


def test_rotation_turns_antennas_and_four_quarter_turns_change_nothing():
    start = edits.add(ROOM, "anchors", [Node("", (3, 3), antenna=Antenna())])
    plan = edits.rotate(start, edits.all_refs(start), 90)
    assert (plan.anchors[-1].position, plan.anchors[-1].antenna.heading_deg) == ((5, 1), 90)
    for _ in range(3):
        plan = edits.rotate(plan, edits.all_refs(plan), 90)
    assert plan == start


def test_pasting_brings_materials_and_gives_fresh_names():
    source = renaming.rename(with_door(ROOM), A1, "hall")
    part = edits.extract(source, [Ref("walls", "Door 1"), W1, Ref("anchors", "hall")])
    plan = validate(edits.paste(ROOM, part, [(0, 1), (0, 2)]))
    assert [item.name for item in plan.walls[4:]] == ["W5", "Door 1", "W6", "Door 2"]
    assert [node.name for node in plan.anchors[2:]] == ["hall", "hall (2)"]
