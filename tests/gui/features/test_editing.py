"""Selecting and changing what is there."""

import random

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from anchorplan.gui.features.status.plan_warnings import Warnings
from anchorplan.plan import edits, file
from samples import plan_of, ring

CTRL = Qt.ControlModifier


def selected(window):
    return sorted(ref.name for ref in window.document.selection)


def positions(window):
    return [node.position for node in window.document.plan.anchors]


def test_click_shift_click_and_box(window, user):
    clicks = []
    window.canvas.clicked.connect(clicks.append)
    user.click((1, 1))
    user.click((3, 0), shift=True)
    assert selected(window) == ["A1", "W1"]
    user.click((1, 1), shift=True)
    assert selected(window) == ["W1"]
    user.drag((4, -0.5), (10.4, 6.4))
    assert selected(window) == ["A2", "A3", "W2"]
    user.click((3, 3))
    assert (selected(window), clicks) == ([], [pytest.approx((3, 3))])


def test_a_drag_is_one_undo_step_and_the_map_follows_it(window, user):
    before = window.document.plan
    user.hold((1, 1))
    for x in (2, 3, 4):
        user.pull((x, 3))
        assert window.live.map.plan.anchors[0].position == (x, 3)
    user.let_go((4, 3))
    user.key(Qt.Key_Z, CTRL)
    assert window.document.plan is before
    assert not window.document.modified
    user.key(Qt.Key_Y, CTRL)
    assert positions(window)[0] == (4, 3)


@pytest.mark.parametrize(
    ("tool", "start"),
    [
        ("Select", (1, 1)),
        ("Select", (0, 0)),
        ("Anchor", (2, 2)),
        ("Room", (2, 2)),
        ("Door", (2, 0)),
    ],
)
def test_escape_cancels_the_gesture_in_hand(window, user, tool, start):
    before = window.document.plan
    user.tool(tool)
    user.hold(start)
    user.pull((3, 3))
    user.key(Qt.Key_Escape)
    user.pull((4, 3))
    user.let_go((4, 3))
    assert window.document.plan is before
    assert window.live.final_map.plan is before


def test_joined_walls_follow_a_corner_or_a_wall_unless_shift_is_held(window, user):
    user.drag((10, 6), (8, 5))
    assert [wall.end for wall in window.document.plan.walls] == [(10, 0), (8, 5), (0, 6), (0, 0)]
    assert window.document.plan.walls[2].start == (8, 5)
    user.drag((0, 3), (0.5, 3.4))
    assert window.document.plan.walls[0].start == (0.5, 0)
    user.drag((3, 0), (3, 2), shift=True)
    assert (window.document.plan.walls[0].start, window.document.plan.walls[3].end) == (
        (0.5, 2),
        (0.5, 0),
    )


def test_a_door_slides_on_its_wall_and_goes_with_it(window, user):
    user.tool("Door")
    user.drag((2, 0), (3, 0))
    user.tool("Select")
    user.drag((2.5, 0), (6.5, 1))
    assert window.document.plan.walls[-1].start == (6, 0)
    user.click((2, 0))
    user.key(Qt.Key_Delete)
    assert [wall.name for wall in window.document.plan.walls] == ["W2", "W3", "W4"]


def test_nudge_rotate_duplicate_copy_paste_and_delete(window, user):
    user.click((1, 1))
    user.key(Qt.Key_Right)
    user.key(Qt.Key_Up, Qt.ShiftModifier)
    assert positions(window)[0] == (1.1, 2)
    user.click((9, 1))
    user.click((5, 5), shift=True)
    user.key(Qt.Key_T, CTRL)
    assert positions(window)[1:] == [(9, 5), (5, 1)]
    user.key(Qt.Key_D, CTRL)
    assert selected(window) == ["A4", "A5"]
    user.key(Qt.Key_Delete)
    user.click((5, 1))
    user.key(Qt.Key_C, CTRL)
    user.hover((3, 4))
    user.key(Qt.Key_V, CTRL)
    assert positions(window)[3:] == [(3, 4)]
    QApplication.clipboard().setText("a letter")
    user.key(Qt.Key_V, CTRL)
    assert "clipboard" in window.statusBar().currentMessage()


def test_repeat_in_a_grid(window, user):
    def fill(dialog):
        for field, text in zip(dialog.fields.values(), ("2", "2", "2,5", "150 cm"), strict=True):
            user.enter(field, text, confirm=False)
        dialog.accept()

    user.click((1, 1))
    user.on_dialog(fill)
    user.menu("Edit/Repeat in a row or grid…")
    assert positions(window)[3:] == [(3.5, 1), (1, 2.5), (3.5, 2.5)]


def test_a_locked_anchor_stays_and_one_switched_off_leaves_the_map(window, user):
    user.click((1, 1))
    user.key(Qt.Key_L)
    user.drag((1, 1), (3, 3))
    user.key(Qt.Key_Delete)
    assert positions(window)[0] == (1, 1)
    assert "Locked: A1" in window.statusBar().currentMessage()
    user.key(Qt.Key_O)
    assert window.live.final_map.anchors_in_sight.max() == 2


def test_a_zone_that_lies_on_the_walls_is_picked_by_its_label(window, user):
    user.tool("Zone")
    user.drag((0, 0), (10, 6))
    user.tool("Select")
    user.key(Qt.Key_Escape)
    user.click((3, 0))
    assert selected(window) == ["W1"]
    user.click((5, 5.77))
    assert selected(window) == ["Z1"]


def test_what_is_hidden_cannot_be_picked(window, user):
    user.menu("View/Show/Walls")
    user.click((3, 0))
    assert not selected(window)


def test_warnings_come_and_go_without_a_dialog(window, user):
    warnings = window.findChild(Warnings)
    user.tool("Pillar")
    user.drag((4.5, 4.5), (5.5, 5.5))
    user.tool("Select")
    user.drag((1, 1), (-1, 3))
    user.tool("Anchor")
    user.click((7, 1))
    user.drag((7, 1), (9, 1))
    assert {ref.name: text for ref, text in warnings.found.items()} == {
        "A1": "outside the building",
        "A3": "inside a wall or solid",
        "A4": "on the same spot as A2",
    }
    for _ in range(4):
        user.key(Qt.Key_Z, CTRL)
    assert not warnings.button.isVisible()


def test_five_thousand_walls_are_editable_without_an_item_each(make_window, user_of, monkeypatch):
    window = make_window(synchronous=False)
    monkeypatch.setattr(window.tasks, "run", lambda *_, **__: None)
    squares = [
        [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)]
        for x in range(0, 100, 2)
        for y in range(0, 50, 2)
    ]
    window.document.load(plan_of([side for square in squares for side in ring(square)]))
    window.canvas.fit((0, 0, 10, 6))
    user_of(window).drag((1, 1), (1.5, 1.5))
    assert window.document.plan.walls[1].end == (1.5, 1.5)
    assert len(window.canvas.children()) < 100
    assert len(window.canvas.views[0].scene().items()) < 10


@pytest.mark.parametrize("seed", [1, 2])
def test_random_edits_undo_and_redo_to_the_same_plans_and_survive_saving(
    window, user, tmp_path, seed
):
    chance, document = random.Random(seed), window.document
    history, at = [document.plan], 0
    user.menu("View/Show/Colour scale")

    def spot():
        items = edits.items_of(document.plan, edits.all_refs(document.plan))
        if items and chance.random() < 0.5:
            item = chance.choice(items)
            return chance.choice([*edits.points_of(item), edits.centre_of([item])])
        return chance.uniform(0, 10), chance.uniform(0, 6)

    def draw():
        user.tool(
            chance.choice(
                [
                    "Wall",
                    "Room",
                    "Pillar",
                    "Door",
                    "Window",
                    "Zone",
                    "Anchor",
                    "Resting tag",
                    "Split",
                    "Floor or solid",
                    "Select",
                    "Select",
                ]
            )
        )
        user.drag(spot(), spot())

    def command():
        user.tool("Select")
        user.click(spot())
        user.key(
            *chance.choice(
                [
                    (Qt.Key_Delete,),
                    (Qt.Key_Left,),
                    (Qt.Key_D, CTRL),
                    (Qt.Key_T, CTRL),
                    (Qt.Key_L,),
                    (Qt.Key_O,),
                ]
            )
        )

    for _ in range(60):
        roll = chance.random()
        if roll < 0.25:
            user.key(Qt.Key_Z if roll < 0.15 else Qt.Key_Y, CTRL)
            at = max(at - 1, 0) if roll < 0.15 else min(at + 1, len(history) - 1)
            assert document.plan is history[at]
        else:
            (draw if roll < 0.75 else command)()
            if document.plan is not history[at]:
                history, at = [*history[: at + 1], document.plan], at + 1
        refs = edits.all_refs(document.plan)
        assert len(set(refs)) == len(refs)
    assert at > 15
    user.choose_file(tmp_path / "random")
    user.key(Qt.Key_S, CTRL)
    assert file.load(tmp_path / "random.plan.json") == document.plan
    for earlier in reversed(history[:at]):
        document.undo()
        assert document.plan is earlier
