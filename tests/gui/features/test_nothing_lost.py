"""Unsaved changes, bad files, failed saves, unexpected errors and killed processes."""

import errno
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from anchorplan.gui import application
from anchorplan.gui.features.files import autosave
from anchorplan.plan import file
from samples import RECTANGLE, plan_of, ring

GOOD = file.to_text(plan_of(ring(RECTANGLE), [(2, 2)], max_order=1))
THEIRS = file.to_text(plan_of(ring(RECTANGLE), [(7, 4)], max_order=1))

EDIT_AND_WAIT = """
import sys, platformdirs
from pathlib import Path
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
home, plan_path = map(Path, sys.argv[1:])
platformdirs.user_config_path = lambda *_, **__: home / "config"
platformdirs.user_data_path = lambda *_, **__: home / "data"
from anchorplan.gui import application
app = application.prepare()
window = application.open_window(plan_path)
def edit():
    window.canvas.set_tool(None)
    anchor = window.canvas.view.to_screen((2, 2)).toPoint()
    QTest.mouseClick(window.canvas.views[0].viewport(), Qt.LeftButton, pos=anchor)
    QTest.keyClick(window.canvas, Qt.Key_Up, Qt.ShiftModifier)
window.document.loaded.connect(lambda: QTimer.singleShot(0, edit))
app.exec()
"""


@pytest.fixture
def saved(window, user, tmp_path):
    """The path of the open plan, which has an unsaved change."""
    path = tmp_path / "room.plan.json"
    path.write_text(GOOD)
    user.choose_file(path)
    user.menu("File/Open…")
    user.drag((2, 2), (3, 3))
    return path


def answers(user, *labels):
    """Answers the next questions in turn, and gives the list that collects their texts."""
    asked = []

    def press(box):
        asked.append(box.text())
        user.press(next(b for b in box.buttons() if b.text() == labels[len(asked) - 1]))
        if len(asked) < len(labels):
            user.on_dialog(press)

    user.on_dialog(press)
    return asked


def place_in(path):
    return file.load(path).anchors[0].position


@pytest.mark.parametrize(
    ("answer", "shown", "files"),
    [
        ("Cancel", (3, 3), {"room.plan.json": (7, 4)}),
        ("Reload", (7, 4), {"room.plan.json": (7, 4)}),
        ("Overwrite", (3, 3), {"room.plan.json": (3, 3), "room.plan.json.bak": (7, 4)}),
        ("Save a copy…", (3, 3), {"room.plan.json": (7, 4), "mine.plan.json": (3, 3)}),
    ],
)
def test_save_notices_an_outside_change(window, user, saved, answer, shown, files):
    saved.write_text(THEIRS)
    user.choose_file(saved.with_name("mine.plan.json"))
    asked = answers(user, answer)
    user.menu("File/Save")
    assert "changed by another program" in asked[0]
    assert window.document.plan.anchors[0].position == shown
    assert {path.name: place_in(path) for path in saved.parent.iterdir()} == files
    assert window.document.modified == (answer == "Cancel")
    if answer == "Reload":
        user.key(Qt.Key_Z, Qt.ControlModifier)
        assert window.document.plan.anchors[0].position == (3, 3)


def test_reloading_does_not_let_the_window_close(window, user, saved):
    saved.write_text(THEIRS)
    answers(user, "Save", "Reload")
    assert not window.close()


def test_a_failed_save_offers_another_place(window, user, saved, tmp_path_factory):
    saved.unlink()
    saved.parent.rmdir()
    elsewhere = tmp_path_factory.mktemp("stick") / "room.plan.json"
    user.choose_file(elsewhere)
    answers(user, "Save elsewhere…")
    user.menu("File/Save")
    assert (place_in(elsewhere), window.document.path) == ((3, 3), elsewhere)


def test_a_start_reopens_the_last_plan(window, user, saved, qtbot, monkeypatch):
    user.menu("File/Save")
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    second = application.open_window(None)
    try:
        qtbot.waitUntil(lambda: second.document.path == saved, timeout=30_000)
        assert second.document.plan == window.document.plan
    finally:
        second.close()
        assert second.tasks.join(120)
        second.deleteLater()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        (GOOD[:300], "cut off"),
        (GOOD.replace('"material": "reference"', '"material": "refrence"'), "unknown material"),
        (GOOD.replace('"pulse_ns": 1.0', '"pulse_ns": -1'), "pulse_ns"),
        (GOOD.replace('"version": 1', '"version": 2'), "newer"),
        (GOOD.replace('"step_m": 0.25', '"step_m": 0.0001'), "limit"),
        (GOOD.replace('"max_order": 1', '"max_order": 40'), "limit"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_a_bad_file_gets_one_dialog_and_leaves_the_plan(window, user, saved, text, cause):
    before, bad = window.document.plan, saved.with_name("bad.plan.json")
    bad.write_text(text)
    user.choose_file(bad)
    user.menu("File/Open…")
    (message,) = user.messages()
    assert cause in message
    assert (window.document.plan, window.document.path) == (before, saved)


@pytest.mark.parametrize(
    ("answer", "closes", "kept"),
    [("Cancel", False, (2, 2)), ("Discard", True, (2, 2)), ("Save", True, (3, 3))],
)
def test_closing_asks_about_unsaved_changes(window, user, saved, answer, closes, kept):
    assert window.isWindowModified()
    user.answer(answer)
    assert window.close() == closes
    assert file.load(saved).anchors[0].position == kept


def test_a_full_disk_leaves_the_old_file_whole_and_the_window_open(
    window, user, saved, monkeypatch
):
    def write_half(path, text, **_):
        path.write_bytes(text[:50].encode())
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_text", write_half)
    asked = answers(user, "Save", "Cancel")
    assert not window.close()
    assert "No space left" in asked[1]
    assert (saved.read_text(), list(saved.parent.iterdir())) == (GOOD, [saved])
    assert window.document.modified


def test_saving_takes_a_value_that_is_still_being_typed(window, user, saved):
    user.key(Qt.Key_Up)
    user.enter(window.docks.show("Properties").fields["x"], "7", confirm=False)
    user.menu("File/Save")
    assert file.load(saved).anchors[0].position[0] == 7


def test_an_unexpected_error_shows_a_dialog_and_keeps_the_plan(window, user, saved):
    application.catch_errors(window)
    before = window.document.plan
    window.menus.add("Tools", "Faulty", lambda: 1 / 0)
    user.menu("Tools/Faulty")
    assert "ZeroDivisionError" in user.messages()[0]
    assert window.document.plan is before


def test_a_killed_process_leaves_its_work_to_the_next_start(
    window, user, own_folders, tmp_path, qtbot
):
    path = tmp_path / "room.plan.json"
    path.write_text(GOOD)
    child = subprocess.Popen([sys.executable, "-c", EDIT_AND_WAIT, own_folders, path])
    try:
        qtbot.waitUntil(lambda: any(own_folders.rglob("copy.plan.json")), timeout=120_000)
        assert autosave.claim_orphan() is None, "the work of a running window is not on offer"
    finally:
        child.kill()
        child.wait()
    user.answer("Recover")
    window.started.emit()
    recovered = window.document.plan
    assert recovered.anchors[0].position[1] > 2
    assert (window.document.path, window.document.modified) == (path, True)
    user.menu("File/Save")
    assert file.load(path) == recovered
    assert not any(own_folders.rglob("copy.plan.json"))
