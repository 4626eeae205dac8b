import json
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from pytest import approx

from anchorplan.geometry.floor import floor_of
from anchorplan.gui.features.importing.dialog import ImportDialog
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.cells import plan_bounds
from drawing_samples import WALLS, floor_picture, imported, room_dxf, saved, size_of, written
from exchange_samples import two_floor_esx
from office_drawings import Office


@pytest.fixture
def open_dialog(qtbot):
    def open_for(user, path, entry="Drawing…"):
        user.choose_file(path)
        user.menu(f"File/Import/{entry}")
        qtbot.waitUntil(lambda: user.window.findChild(ImportDialog) is not None, timeout=30_000)
        dialog = user.window.findChild(ImportDialog)
        qtbot.waitExposed(dialog)
        return dialog

    return open_for


def click(dialog, point):
    QTest.mouseClick(
        dialog.preview.viewport(), Qt.LeftButton, pos=dialog.preview.view.to_screen(point).toPoint()
    )


def choose_unit(user, dialog, name):
    unit = dialog.scale.unit
    user.choose(unit, unit.itemText(unit.findText(f"{name}:", Qt.MatchStartsWith)))


def confirm_with(user, **texts):
    def fill(dialog):
        for field, text in zip(dialog.fields.values(), texts.values(), strict=False):
            user.enter(field, text, confirm=False)
        user.press(dialog.buttons.button(dialog.buttons.StandardButton.Ok))

    user.on_dialog(fill)


def ink_near(window, point):
    """How much darker than the paper the canvas is around a point."""
    at = window.canvas.view.to_screen(point).toPoint()
    image = window.canvas.grab().toImage()
    return 255 - min(image.pixelColor(at + QPoint(0, dy)).lightness() for dy in range(-2, 3))


def test_a_doubtful_header_must_be_answered(window, user, open_dialog, tmp_path):
    dialog = open_dialog(user, saved(room_dxf(units=1), tmp_path))
    assert not dialog.import_button.isEnabled()
    assert "0.25 × 0.2 m" in dialog.scale.message.text()
    choose_unit(user, dialog, "metres")
    assert "Read 1 line" in dialog.account.toPlainText()
    user.press(dialog.import_button)
    assert size_of(window.document.plan) == (10, 8)
    assert window.document.modified


def test_layers_materials_and_backdrop(window, user, open_dialog, tmp_path):
    document = room_dxf()
    document.modelspace().add_line((5, 0), (5, 4), {"layer": "Screen"})
    document.modelspace().add_line((1, 6.4), (4, 6.4), {"layer": "Furniture"})
    dialog = open_dialog(user, saved(document, tmp_path))
    layers = dialog.layers
    (item,) = layers.findItems("Screen", Qt.MatchExactly)
    box = layers.visualItemRect(item)
    QTest.mouseClick(
        layers.viewport(), Qt.LeftButton, pos=QPoint(box.left() + 10, box.center().y())
    )
    user.choose(layers.itemWidget(item, 2), "metal")
    user.press(dialog.import_button)
    assert [wall.material for wall in window.document.plan.walls].count("metal") == 1
    user.menu("View/Show/Map")
    shown = ink_near(window, (2.3, 6.4))
    user.menu("Edit/Remove backdrop and picture")
    assert shown > 25 > ink_near(window, (2.3, 6.4))


def test_crop_by_view_or_by_box_then_origin_and_rotation(window, user, open_dialog, tmp_path):
    document = room_dxf()
    document.modelspace().add_lwpolyline([(15, 0), (25, 0), (25, 3), (15, 3)], dxfattribs=WALLS)
    dialog = open_dialog(user, saved(document, tmp_path))
    button = dialog.preview.view_button(dialog.preview.views[1]).center().toPoint()
    QTest.mouseClick(dialog.preview.viewport(), Qt.LeftButton, pos=button)
    assert plan_bounds(dialog.plan) == (15, 0, 25, 3)
    user.press(dialog.uncrop)
    assert plan_bounds(dialog.plan) == (0, 0, 25, 8)
    user.press(dialog.modes["crop"])
    start, end = (dialog.preview.view.to_screen(p).toPoint() for p in ((-0.3, -0.3), (12, 8.3)))
    QTest.mousePress(dialog.preview.viewport(), Qt.LeftButton, pos=start)
    QTest.mouseRelease(dialog.preview.viewport(), Qt.LeftButton, pos=end)
    user.press(dialog.modes["origin"])
    click(dialog, (10.05, 0.05))
    user.enter(dialog.rotation, "-90")
    user.press(dialog.import_button)
    assert plan_bounds(window.document.plan) == (0, 0, 8, 10)


def test_a_picture_is_calibrated_traced_and_shown(window, user, open_dialog, tmp_path):
    floor_picture().save(tmp_path / "scan.png")
    dialog = open_dialog(user, tmp_path / "scan.png")
    assert not dialog.import_button.isEnabled()
    click(dialog, (50, 50))
    confirm_with(user, distance="1000 cm")
    click(dialog, (550, 50))
    assert dialog.plan.walls == ()
    user.press(dialog.trace)
    user.press(dialog.import_button)
    assert size_of(window.document.plan) == approx((10, 8), abs=0.05)
    user.menu("View/Show/Walls")
    user.menu("View/Show/Map")
    assert ink_near(window, (4.1, 7)) > 100 > ink_near(window, (4.1, 3))


def test_another_level_is_read_on_a_worker(threaded_window, user_of, open_dialog, qtbot, tmp_path):
    lines = ({"type": "LineString", "coordinates": [[0, 0], [width, 8]]} for width in (10, 20))
    features = [{"properties": {"level": n}, "geometry": line} for n, line in enumerate(lines)]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    user = user_of(threaded_window)
    before = threaded_window.document.plan
    dialog = open_dialog(user, written(tmp_path, "map.geojson", text))
    user.choose(dialog.page, "1")
    qtbot.waitUntil(dialog.import_button.isEnabled, timeout=30_000)
    assert size_of(dialog.plan) == (20, 8)
    user.press(dialog.centre_lines)
    QTest.keyClick(dialog, Qt.Key_Escape)
    assert threaded_window.document.plan is before


def test_clicks_include_and_exclude_a_piece_a_like_set_and_a_room(
    window, user, open_dialog, tmp_path
):
    document = room_dxf()
    document.modelspace().add_line((6, 0), (6, 8), WALLS)
    for y in (2, 6):
        document.modelspace().add_line((1, y), (5, y), {"layer": "Furniture"})
    dialog = open_dialog(user, saved(document, tmp_path))

    def state():
        return len(dialog.plan.walls), round(floor_of(dialog.plan).area.area)

    assert (state(), round(dialog.preview.result.floor_m2)) == ((5, 80), 80)
    click(dialog, (8, 4))
    assert state() == (5, 48)
    click(dialog, (8, 4))
    click(dialog, (6, 4))
    assert state() == (4, 80)
    user.press(dialog.take_back)
    click(dialog, (3, 2))
    assert state() == (6, 80)
    user.press(dialog.take_back)
    user.press(dialog.alike)
    user.choose(dialog.kind, "window")
    click(dialog, (3, 2))
    user.press(dialog.import_button)
    assert [wall.kind for wall in window.document.plan.walls].count("window") == 2


def test_a_doubt_is_marked_where_it_lies(window, user, open_dialog, tmp_path):
    dialog = open_dialog(user, saved(Office(1, ["garden walls"], "named").document, tmp_path))
    ((number, place),) = dialog.preview.result.doubts.items()
    assert f"Check {number}: 27 m of wall stand outside" in dialog.account.toPlainText()
    assert not place.intersects(dialog.preview.result.floor)


def test_an_import_is_one_undo_step_that_brings_back_the_file(window, user, open_dialog, tmp_path):
    before = window.document.plan
    window.document.mark_saved(tmp_path / "old.plan.json", None)
    user.press(open_dialog(user, saved(room_dxf(), tmp_path)).import_button)
    assert (window.document.path, window.document.modified) == (None, True)
    window.document.undo()
    assert (window.document.plan, window.document.path.name) == (before, "old.plan.json")
    assert not window.document.modified


def test_a_revised_drawing_shows_its_changes_and_keeps_the_anchors(
    window, user, open_dialog, tmp_path
):
    before, document = window.document.plan, ezdxf.new(units=6)
    corners = [(50, 20), (60, 20), (60, 26), (50, 26)]
    document.modelspace().add_lwpolyline(corners, close=True, dxfattribs=WALLS)
    document.modelspace().add_line((53, 20), (53, 24), WALLS)
    dialog = open_dialog(user, saved(document, tmp_path), "Revised drawing…")
    assert dialog.preview.result.lines["new"][..., 0] == approx(53)
    user.press(dialog.import_button)
    plan = window.document.plan
    assert (plan.anchors, plan_bounds(plan), len(plan.walls)) == (before.anchors, (0, 0, 10, 6), 5)
    window.document.undo()
    assert window.document.plan is before


def test_a_bad_file_leaves_the_plan_alone(window, user, tmp_path):
    before = window.document.plan
    user.choose_file(written(tmp_path, "plan.dxf", "%PDF-1.4"))
    user.menu("File/Import/Drawing…")
    assert "wrong extension" in user.messages()[0]
    assert window.document.plan is before


def test_rescaling_carries_the_anchors_and_is_one_undo_step(window, user):
    before = window.document.plan
    user.menu("Edit/Scale and origin/Set scale")
    user.click((0, 0))
    confirm_with(user, distance="20")
    user.click((10, 0))
    assert window.document.plan.anchors[1].position == (18, 2)
    user.key(Qt.Key_Z, Qt.ControlModifier)
    assert window.document.plan == before


def test_origin_axis_and_turning(window, user):
    user.menu("Edit/Scale and origin/Set origin")
    confirm_with(user, x="1", y="0")
    user.click((10, 6))
    assert plan_bounds(window.document.plan) == (-9, -6, 1, 0)
    user.menu("Edit/Scale and origin/Set x axis")
    user.click((1, -6))
    user.click((1, 0))
    assert plan_bounds(window.document.plan) == (-6, -1, 0, 9)
    confirm_with(user, angle="90")
    user.menu("Edit/Scale and origin/Turn the plan…")
    assert plan_bounds(window.document.plan) == (-9, -6, 1, 0)


def test_a_dropped_list_adds_anchors(window, user, qtbot, tmp_path):
    def replace_others(dialog):
        assert dialog.units["x"].currentText() == "mm (assumed)"
        user.press(dialog.fields[""])
        dialog.accept()

    user.on_dialog(replace_others)
    window.files.open(written(tmp_path, "a.csv", "id;x;y\nA1;2000;3000\n0x674c;8000;500"))
    qtbot.waitUntil(lambda: len(window.document.plan.anchors) == 2)
    assert [node.position for node in window.document.plan.anchors] == [(2, 3), (8, 0.5)]


def test_anchors_go_out_and_come_back_and_a_dxf_is_written(window, user, qtbot, tmp_path):
    before = window.document.plan
    user.choose_file(tmp_path / "a.xlsx")
    confirm_with(user)
    user.menu("File/Export/Anchor list…")
    window.document.apply(replace(before, anchors=()), "Clear")
    user.accept_table()
    user.menu("File/Import/Anchor list…")
    qtbot.waitUntil(lambda: window.document.plan == before)
    user.choose_file(tmp_path / "a.dxf")
    user.menu("File/Export/DXF…")
    points = ezdxf.readfile(tmp_path / "a.dxf").modelspace().query("POINT")
    assert np.array([point.dxf.location.xyz[:2] for point in points]).tolist() == [
        [1, 1],
        [9, 1],
        [5, 5],
    ]


def test_the_window_gets_the_keys_back_after_a_question(window, user, open_dialog, qtbot, tmp_path):
    user.drag((1, 1), (2, 2))
    dialog = open_dialog(user, saved(room_dxf(), tmp_path))
    user.answer("Discard")
    user.press(dialog.import_button)
    assert size_of(window.document.plan) == (10, 8)
    qtbot.waitUntil(window.isActiveWindow)


def test_all_floors_come_in_and_go_out_as_openintent(window, user, open_dialog, tmp_path):
    dialog = open_dialog(user, two_floor_esx().saved(tmp_path))
    assert (dialog.all_floors.text(), dialog.plan.other_floors) == ("All 2 floors", ())
    user.press(dialog.all_floors)
    assert "Entrance at 0 m, Upper at 3.5 m" in dialog.account.toPlainText()
    user.press(dialog.import_button)
    user.choose_file(tmp_path / "out.zip")
    user.menu("File/Export/OpenIntent…")
    back = imported(tmp_path / "out.zip", "--all-floors")[0]
    assert [x.walls for x in floors_of(back)] == [x.walls for x in floors_of(window.document.plan)]


def test_a_drawing_is_added_as_a_floor_in_one_step(window, user, open_dialog, tmp_path):
    user.press(open_dialog(user, saved(room_dxf(), tmp_path)).import_button)
    before = window.document.plan
    upstairs = saved(room_dxf(shift=(40, 7)), tmp_path, "Offices.dxf")
    dialog = open_dialog(user, upstairs, "Drawing as a new floor…")
    user.press(dialog.revises)
    assert not dialog.adds_floor.value()
    user.press(dialog.adds_floor)
    user.press(dialog.import_button)
    plan = window.document.plan
    assert (plan.storey.name, plan.storey.elevation_m) == ("Offices", 3.25)
    assert [plan_bounds(x) for x in floors_of(plan)] == [(0, 0, 10, 8)] * 2
    user.key(Qt.Key_Z, Qt.ControlModifier)
    assert window.document.plan == before


def test_geojson_asks_for_two_known_points(window, user, open_dialog, tmp_path):
    user.press(open_dialog(user, saved(room_dxf(), tmp_path)).import_button)
    user.choose_file(tmp_path / "map.geojson")
    user.answer("Tie two points")
    user.menu("File/Export/GeoJSON…")
    user.click((0, 0))
    confirm_with(user, first="47, 15", second="47.00009, 15")
    user.click((10, 0))
    assert window.document.plan.georeference.east_deg == approx(-90)
    assert size_of(imported(tmp_path / "map.geojson")[0]) == approx((8, 10), abs=0.01)
