"""The acceptance test in the window."""

import numpy as np
import pypdf
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLabel

import acceptance_samples as samples
from anchorplan.gui.widgets.fields import ChoiceField


@pytest.fixture
def random():
    return np.random.default_rng(2)


@pytest.fixture
def site(make_window, user_of):
    """Opens the panel on a plan; gives the user, the panel and a way to turn to a tab."""

    def open_on(plan):
        user = user_of(make_window(plan))
        user.menu("Analyse/Acceptance test")
        panel = user.window.docks.panel("Acceptance test")

        def turn_to(title):
            bar = panel.tabs.tabBar()
            QTest.mouseClick(
                bar, Qt.LeftButton, pos=bar.tabRect([*panel.pages].index(title)).center()
            )
            return panel.pages[title]

        return user, panel, turn_to

    return open_on


def click_row(table, row):
    place = table.visualRect(table.model().index(row, 0))
    QTest.mouseClick(
        table.viewport(), Qt.LeftButton, pos=QPoint(place.left() + 9, place.center().y())
    )


def test_points_are_proposed_added_edited_and_printed(site, tmp_path):
    user, _, turn_to = site(samples.hall())
    page, document = turn_to("Points"), user.window.document
    user.on_dialog(lambda dialog: dialog.accept())
    user.press(page.buttons["Propose…"])
    assert (
        sorted(p.kind for p in document.settled.acceptance.points) == ["even"] * 20 + ["weak"] * 3
    )
    user.press(page.buttons["Add"])
    user.click((8, 10))
    user.drag((8, 10), (7, 10.4))
    assert document.settled.acceptance.points[-1].position == pytest.approx((7, 10.4), abs=0.2)
    click_row(page.table, 0)
    user.on_dialog(lambda d: (user.enter(d.fields["Name"], "Dock", confirm=False), d.accept()))
    user.press(page.buttons["Edit…"])
    click_row(page.table, 1)
    user.press(page.buttons["Remove"])
    assert (page.table.lines[0].cells[0], len(page.table.lines)) == ("Dock", 23)
    user.choose_file(tmp_path / "sheet.pdf")
    user.press(page.buttons["Print…"])
    text = "".join(each.extract_text() for each in pypdf.PdfReader(tmp_path / "sheet.pdf").pages)
    assert "Dock" in text and "wall to the" in text
    user.choose_file(tmp_path / "points.csv")
    user.press(page.buttons["Export…"])
    document.load(samples.hall())
    user.accept_table()
    user.press(page.buttons["Import…"])
    assert len(page.table.lines) == 23


def test_logs_are_read_matched_judged_and_learnt_from(site, random, tmp_path, monkeypatch):
    plan = samples.with_random_points(samples.hall(), 10, random)
    text = samples.plain_log(plan, samples.simulated(plan, random) + np.array([0, 0.6, 0, 0, 0, 0]))
    (tmp_path / "log.csv").write_text(
        text.replace("A6", "C0DE").replace("range_m", "value") + "P1,\n"
    )
    monkeypatch.setattr(
        QFileDialog, "getOpenFileNames", lambda *_: ([str(tmp_path / "log.csv")], "")
    )
    user, panel, turn_to = site(plan)

    def choose_column(dialog):
        assert not dialog.ok.isEnabled()
        user.choose(dialog.columns["range"], "value")
        assert "1 broken line" in dialog.outcome.text()
        user.press(dialog.ok)
        user.on_dialog(lambda d: (user.choose(d.findChild(ChoiceField), "A6"), d.accept()))

    user.on_dialog(choose_column)
    user.press(turn_to("Logs").buttons["Read…"])
    assert "100 fixes at 10 points" in panel.headline.text()
    assert (len(panel.marks.scatter.dots), len(panel.marks.scatter.outlines)) == (100, 10)
    assert "Antenna delay: A2 reads" in turn_to("Causes").notes.toPlainText()
    links = turn_to("Links").table
    click_row(links, 0)
    assert len(links.lines) == 60 and panel.marks.picked[0][1] == plan.anchors[1].position
    page, document = turn_to("Calibration"), user.window.document
    before = document.settled
    user.press(page.buttons["Fit"])
    assert "On points left out" in page.notes.toPlainText()
    user.press(page.buttons["Apply"])
    assert document.settled.anchors[1].range_offset_m == pytest.approx(0.6, abs=0.1)
    assert not panel.comparison.findings
    user.window.resize(1280, 720)
    page = turn_to("Verdict")
    QTest.qWait(20)
    assert page.table.horizontalScrollBar().maximum() == 0
    key = page.plot.findChild(QLabel)
    assert key.y() > page.plot.canvas.geometry().bottom()
    assert key.height() >= key.heightForWidth(key.width())
    assert [each.label for each in page.plot.canvas.shown.series] == [
        "Required",
        "Measured",
        "Predicted",
    ]
    user.choose_file(tmp_path / "report.pdf")
    user.press(page.buttons["Report…"])
    assert "fitted offsets" in pypdf.PdfReader(tmp_path / "report.pdf").pages[0].extract_text()
    user.key(Qt.Key_Z, Qt.ControlModifier)
    assert document.settled is before
    page = turn_to("Logs")
    click_row(page.table, 0)
    user.press(page.buttons["Remove"])
    assert document.settled == plan and panel.marks.scatter is None


def test_anchors_are_surveyed_once_three_are_ticked(site, random):
    built, plan = np.array(samples.ANCHORS), samples.hall()
    built[5] = 10, 10.7
    range_m = np.linalg.norm(built[:, None] - built, axis=2)[:, None]
    user, _, turn_to = site(samples.with_ranges(plan, range_m, plan.anchors, between_anchors=True))
    page = turn_to("Self-survey")
    assert "Fix three anchors" in page.notes.toPlainText()
    for row in range(3):
        click_row(page.table, row)
    assert page.table.lines[5].cells[1] == "1 m (moved)"
    user.press(page.buttons["Apply"])
    moved = user.window.document.settled.anchors[5]
    assert (moved.position, moved.status) == (pytest.approx((10, 10.7), abs=0.01), "surveyed")
