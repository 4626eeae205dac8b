"""Each drawing tool, driven by mouse and keys."""

import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from anchorplan.gui.widgets.fields import LengthField
from anchorplan.plan import presets
from samples import RECTANGLE, plan_of, ring


def lines(window, first=0):
    return [(wall.start, wall.end) for wall in window.document.plan.walls[first:]]


def test_a_newcomer_draws_a_flat_and_gets_its_map(window, user):
    user.on_dialog(lambda dialog: dialog.accept())
    user.menu("File/New…")
    assert window.document.plan == presets.new_plan()
    user.key(Qt.Key_R)
    for corner, size in (((0, 0), "5 x 4"), ((5, 0), "3,5x400 cm"), ((0, 4), "8.5\t3")):
        user.click(corner)
        user.hover((corner[0] + 1, corner[1] + 1))
        user.type(f"{size}\n")
    assert sum(math.dist(*line) for line in lines(window)) == pytest.approx(3 * 8.5 + 2 * 7 + 4)
    user.key(Qt.Key_D)
    user.click((5.05, 2.05))
    user.key(Qt.Key_N)
    user.click((3, 7))
    user.key(Qt.Key_A)
    for spot in ((0.1, 0.1), (8.4, 0.1), (8.4, 6.9), (0.1, 6.9)):
        user.click(spot)
    plan = window.document.plan
    assert [(wall.name, wall.material) for wall in plan.walls[-2:]] == [
        ("Door 1", "wood"),
        ("Window 1", "glass"),
    ]
    assert [node.position for node in plan.anchors] == [
        (0.15, 0.15),
        (8.35, 0.15),
        (8.35, 6.85),
        (0.15, 6.85),
    ]
    assert 0.03 < window.live.final_map.distribution.percentile(50) < 0.3


def test_walls_chain_square_up_and_close(window, user):
    user.tool("Wall")
    for corner in ((2.02, 2.01), (4.03, 2.06), (3.97, 3.51), (2.05, 3.48), (2.03, 2.04)):
        user.click(corner)
    assert lines(window, 4) == ring([(2, 2), (4, 2), (4, 3.5), (2, 3.5)])
    assert not window.canvas.tool.points


def test_a_typed_length_and_angle_set_the_next_wall(window, user):
    user.tool("Wall")
    user.click((2, 2))
    user.hover((3, 2))
    user.type("11' 6\"\n2<90\n50 cm\t180\n")
    assert [end for _, end in lines(window, 4)] == [(5.5052, 2), (5.5052, 4), (5.0052, 4)]
    user.type("3q\n")
    assert "not a length" in user.messages()[0]
    assert len(lines(window, 4)) == 3


def test_undo_takes_the_chain_back_and_escape_keeps_what_stands(window, user):
    user.tool("Wall")
    for corner in ((2, 2), (4, 2), (4, 4), (6, 4)):
        user.click(corner)
    user.key(Qt.Key_Z, Qt.ControlModifier)
    user.key(Qt.Key_Backspace)
    user.click((7, 2))
    user.key(Qt.Key_Escape)
    user.click((8, 3))
    assert lines(window, 4) == [((2, 2), (4, 2)), ((4, 2), (7, 2))]
    user.key(Qt.Key_Escape)
    user.key(Qt.Key_Escape)
    assert window.canvas.tool.name == "Select"


def test_snapping_names_what_it_caught_and_ctrl_suspends_it(make_window, user_of):
    window = make_window(
        plan_of([*ring(RECTANGLE), ((1, 1.03), (4, 1.03)), ((3.33, 0.5), (3.33, 5))])
    )
    user = user_of(window)
    user.tool("Wall")
    for near, point, kind in (
        ((9.95, 5.96), (10, 6), "end"),
        ((5.04, 0.03), (5, 0), "midpoint"),
        ((3.36, 1.06), (3.33, 1.03), "crossing"),
        ((7.22, 5.95), (7.2, 6), "wall"),
        ((7.22, 3.33), (7.2, 3.3), "grid"),
    ):
        user.hover(near)
        assert (window.canvas.tool.snap.point, window.canvas.tool.snap.kind) == (point, kind)
        user.hover(near, ctrl=True)
        assert window.canvas.tool.snap.point == near


def test_a_pillar_is_no_floor_and_may_be_round_and_low(window, user):
    user.tool("Pillar")
    user.drag((2, 2), (3, 3))
    assert math.isnan(window.live.final_map.peb_at((2.5, 2.5)))
    tool = window.canvas.tool
    user.choose(tool.shape, "Round")
    user.choose(tool.material, "metal")
    user.enter(tool.height, "120 cm")
    user.drag((6, 2), (7, 3))
    round_one = window.document.plan.walls[8:]
    assert {(wall.material, wall.height_m) for wall in round_one} == {("metal", 1.2)}
    assert [math.dist(wall.start, (6.5, 2.5)) for wall in round_one] == pytest.approx([0.5] * 12)


def test_a_dragged_window_goes_through_both_faces_of_a_thick_wall(make_window, user_of):
    outer = [(-0.3, -0.3), (10.3, -0.3), (10.3, 6.3), (-0.3, 6.3)]
    window = make_window(plan_of(ring(RECTANGLE) + ring(outer)))
    user = user_of(window)
    user.tool("Window")
    user.click((5, 3))
    user.drag((2, 0.02), (4.5, 0.1))
    assert lines(window, 8) == [((2, 0), (4.5, 0)), ((2, -0.3), (4.5, -0.3))]


def test_zones_are_dragged_or_clicked(window, user):
    user.tool("Zone")
    user.drag((2, 2), (4, 3))
    user.choose(window.canvas.tool.kind, "Solid (no floor)")
    user.click((6, 2))
    user.click((8, 2))
    user.double_click((7, 4))
    first, second = window.document.plan.zones
    assert first.outline == ((2, 2), (4, 2), (4, 3), (2, 3))
    assert (second.name, second.outline) == ("Z2", ((6, 2), (8, 2), (7, 4)))
    assert math.isnan(window.live.final_map.peb_at((7, 2.5)))


def test_one_click_turns_solid_into_floor_and_a_second_turns_it_back(window, user):
    user.tool("Pillar")
    user.drag((2, 2), (3, 3))
    user.tool("Floor or solid")
    user.click((2.5, 2.5))
    assert not math.isnan(window.live.final_map.peb_at((2.5, 2.5)))
    user.click((2.5, 2.5))
    assert not window.document.plan.zones
    user.click((7, 3))
    assert not window.live.final_map.floor.any()


def test_the_tape_measures_between_anchors_and_changes_nothing(window, user):
    user.tool("Measure")
    user.drag((1.05, 1), (5, 5.05))
    assert window.statusBar().currentMessage() == "Distance 5.657 m (4 m in x, 4 m in y)"
    assert not window.document.modified


def test_split_and_join(window, user):
    before = window.document.plan
    user.tool("Split")
    user.click((3.02, 0.03))
    assert lines(window)[::4] == [((0, 0), (3, 0)), ((3, 0), (10, 0))]
    user.tool("Select")
    user.click((2, 0), shift=True)
    user.key(Qt.Key_J, Qt.ControlModifier)
    assert window.document.plan == before


def test_anchors_keep_the_stand_off_and_can_be_dragged_with_their_own_tool(window, user):
    user.tool("Anchor")
    fields = window.tool_box.options_bar.findChildren(LengthField)
    user.enter(next(field for field in fields if field.isVisible()), "30 cm")
    user.double_click((7, 5.95))
    user.drag((1, 1), (2, 3))
    assert [node.position for node in window.document.plan.anchors] == [
        (2, 3),
        (9, 1),
        (5, 5),
        (7, 5.7),
    ]


def test_an_anchor_snaps_to_the_floor_side_of_a_wall_unless_ctrl_is_held(window, user):
    user.tool("Anchor")
    user.click((3, 6.05))
    user.click((-0.05, 6.05))
    user.click((7, 6.05), ctrl=True)
    on_wall, in_corner, outside = (node.position for node in window.document.plan.anchors[3:])
    assert (on_wall, in_corner) == ((3, 5.85), (0.15, 5.85))
    assert outside == pytest.approx((7, 6.05), abs=0.01)


def test_resting_tags_count_once_tags_cooperate(window, user):
    user.tool("Resting tag")
    assert "resting tag" in window.findChild(QLabel, "hint").text()
    user.click((3, 3))
    user.choose(
        window.docks.show("Settings").fields["Ranging method"],
        "Tags range to each other (Multipath-Coop)",
    )
    with_tag = window.live.final_map.peb_at((6, 3))
    user.key(Qt.Key_Delete)
    assert with_tag < window.live.final_map.peb_at((6, 3))
