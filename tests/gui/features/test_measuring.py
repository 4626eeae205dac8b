from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QToolButton

from anchorplan.gui.features.measuring.survey_window import SurveyWindow
from anchorplan.measured.survey.array_layout import arrays_of
from anchorplan.measured.survey.synthetic import synthetic_survey
from samples import changed


def survey_window(window):
    return next(each for each in window.findChildren(SurveyWindow) if each.isVisible())


def press(user, holder, text):
    user.press(next(each for each in holder.findChildren(QToolButton) if each.text() == text))


def test_the_receiver_runs_at_the_pinned_point(window, user, qtbot, tmp_path):
    user.menu("Analyse/Simulate a receiver")
    panel = window.docks.panel("Simulated receiver")
    assert "pin a point" in panel.notes.toPlainText()
    user.click((4, 3))
    qtbot.wait(10)
    assert panel.in_view
    user.enter(panel.trials, "12")
    before = window.canvas.grab().toImage()
    user.press(panel.run_button)
    assert panel.result.bound.at == window.inspected.pinned
    assert "over 12 trials" in panel.summary.text()
    assert [each.style for each in panel.plot.canvas.shown.series] == ["dots", "line", "dashed"]
    assert window.canvas.grab().toImage() != before
    user.choose_file(tmp_path / "scatter.png")
    user.press(panel.save_button)
    assert (tmp_path / "scatter.png").read_bytes().startswith(b"\x89PNG")
    window.docks.show("Inspector")
    qtbot.waitUntil(lambda: not panel.in_view)
    window.document.apply(changed(window.document.plan, radio={"pulse_ns": 2.0}), "Pulse")
    assert panel.result is None
    assert not panel.save_button.isEnabled()


def test_a_run_shows_progress_and_stops(threaded_window, user_of, qtbot):
    user = user_of(threaded_window)
    user.menu("Analyse/Simulate a receiver")
    user.click((4, 3))
    panel = threaded_window.docks.panel("Simulated receiver")
    user.enter(panel.trials, "100000")
    user.press(panel.run_button)
    qtbot.waitUntil(lambda: "of 100000" in panel.summary.text(), timeout=30_000)
    assert panel.run_button.text() == "Stop"
    user.press(panel.run_button)
    tasks = threaded_window.tasks
    qtbot.waitUntil(lambda: all(task.key != panel.title for task in tasks.running), timeout=30_000)
    assert (panel.result, panel.run_button.text()) == (None, "Run")


def test_a_route_is_drawn_and_tracked(window, user):
    user.menu("Analyse/Track along a route")
    user.click((3, 3))
    user.click((4, 3))
    user.key(Qt.Key_Return)
    (route,) = window.document.plan.routes
    assert np.allclose(route.points, [(3, 3), (4, 3)], atol=0.05)
    panel = window.docks.panel("Tracker")
    user.press(panel.run_button)
    assert panel.route.value() == route.name
    assert panel.result.errors_m.max() < 0.3
    assert "single-shot PEB" in panel.summary.text()
    user.key(Qt.Key_Z, Qt.ControlModifier)
    assert (window.document.plan.routes, panel.result) == ((), None)


def test_a_synthetic_survey_becomes_the_table_and_the_environment(window, user, tmp_path):
    def fill(dialog):
        user.enter(dialog.fields["Spots"], "30")

    before = window.document.plan
    user.on_dialog(fill)
    user.menu("Analyse/Try a synthetic survey…")
    shown = survey_window(window)
    assert shown.table.lines[0].cells[:2] == ("A1", "LOS")
    QTest.keyClick(shown.record, Qt.Key_Up)
    assert shown.recording.canvas.shown.caption == f"Record 2: {shown.caption.text()}"
    assert "LOS" in [label.toPlainText() for label in shown.recording.canvas.mark_labels]
    user.press(shown.use_table)
    user.press(shown.use_environment)
    assert window.document.plan.sinr_table.rows == shown.analysis.sinr_rows
    assert window.document.plan.diffuse == shown.analysis.profile.diffuse != before.diffuse
    assert shown.again.isHidden()
    for text, name in (
        ("Save SINRs…", "sinr.csv"),
        ("Save survey…", "s.npz"),
        ("Picture…", "s.pdf"),
    ):
        user.choose_file(tmp_path / name)
        press(user, shown, text)
        assert (tmp_path / name).stat().st_size
    window.document.apply(replace(before, walls=before.walls[1:]), "Delete")
    user.press(shown.again)
    assert ("W1",) not in [path.walls for path in shown.analysis.paths]


@pytest.fixture
def arrays(window):
    return arrays_of(synthetic_survey(window.document.plan, (4, 3), 3).records)


def test_a_missing_sample_rate_is_asked_for(window, user, arrays, tmp_path):
    del arrays["sample_rate_hz"]
    np.savez(tmp_path / "s.npz", **arrays)
    user.on_dialog(lambda dialog: user.enter(dialog.fields["Sample rate"], "1600"))
    window.files.open(tmp_path / "s.npz")
    shown = survey_window(window)
    assert shown.analysis.survey.records[0].sample_rate_hz == pytest.approx(1.6e9)
    assert not shown.use_table.isEnabled()


def test_a_faulty_record_is_named(user, arrays, tmp_path):
    arrays["cir"][4, 9] = np.nan
    np.savez(tmp_path / "s.npz", **arrays)
    user.choose_file(tmp_path / "s.npz")
    user.menu("Analyse/Open a survey…")
    assert user.messages() == [
        "s.npz, record 5: sample 9 (counted from 0) is NaN, infinite or empty."
    ]
