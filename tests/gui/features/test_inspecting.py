"""Layers, marks, the inspector, the distribution and measured SINRs, as a user meets them."""

import math
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from anchorplan.bound.point import probe, resting_agent_bounds
from anchorplan.gui.features.inspector.inspection import Inspection
from anchorplan.gui.features.inspector.virtual_anchors import LitPath, VirtualAnchors
from anchorplan.gui.features.layers.layer_chooser import LayerChooser
from anchorplan.gui.features.layers.map_marks import AgentBounds, ContourMarks, EllipseMarks
from anchorplan.gui.widgets.fields import ChoiceField
from anchorplan.plan.edits import Ref
from anchorplan.plan.edits.renaming import rename
from anchorplan.plan.settings import Material
from anchorplan.presentation.layer_image import error_text, peb_layer
from anchorplan.presentation.layers import LAYERS, layer_of
from anchorplan.report.study import results
from samples import RECTANGLE, changed, plan_of, ring

SPOT = (3.0, 3.5)


def edit(window, **sections):
    window.document.apply(changed(window.document.plan, **sections), "Change")


def click_cell(table, row, column=1, tick=False):
    index = table.model().index(row, column)
    table.scrollTo(index)
    box = table.visualRect(index)
    place = QPoint(box.left() + 9, box.center().y()) if tick else box.center()
    QTest.mouseClick(table.viewport(), Qt.LeftButton, pos=place)


def row_of(table, subject):
    return [line.subject for line in table.lines].index(subject)


def confirm(dialog):
    QTest.mouseClick(dialog.buttons.button(dialog.buttons.StandardButton.Ok), Qt.LeftButton)


@pytest.fixture
def chooser(window):
    return window.menus.toolbar.findChild(LayerChooser)


@pytest.fixture
def inspector(window, user):
    user.click(SPOT)
    return window.docks.panel("Inspector")


@pytest.fixture
def distribution(window, user):
    user.menu("Analyse/Distribution")
    return window.docks.panel("Distribution")


def load_table(user, folder, text, then=None):
    user.accept_table(then)
    (folder / "sinr.csv").write_text(text)
    user.choose_file(folder / "sinr.csv")
    user.menu("File/Import/Measured SINRs…")
    return user.window.docks.panel("Measured SINR")


def test_every_layer_on_offer_shows_and_follows_an_edit(window, user, chooser):
    for key, kind in LAYERS.items():
        offered = user.action(f"View/Layer/{kind.title}").isEnabled()
        assert offered == (not kind.obstacle(window.document.plan))
        if offered:
            user.choose(chooser, kind.title)
            moved = window.document.plan.anchors[0].position
            user.drag(moved, (moved[0] + 0.3, 1))
            expected = layer_of(key, window.live.final_map)
            assert window.shown.layer.title == chooser.currentText() == kind.title
            np.testing.assert_array_equal(window.shown.layer.values, expected.values)


def test_a_layer_that_stops_making_sense_gives_way_to_the_peb(window, user, chooser):
    user.menu("View/Layer/Loss through path overlap")
    edit(window, radio={"receiver": "first-path"})
    assert window.shown.layer.title == chooser.currentText() == "Position error bound"
    assert "needs reflections" in window.statusBar().currentMessage()


def test_the_chooser_yields_to_another_features_layer(window, user, chooser):
    user.choose(chooser, "Number of paths")
    window.shown.show(replace(peb_layer(window.live.map), title="Other"), owner="other")
    edit(window, radio={"pulse_ns": 2.0})
    assert window.shown.layer.title == chooser.placeholderText() == "Other"
    user.choose(chooser, "Position error bound")
    assert window.shown.owner is None


def test_one_paths_sinr_is_asked_for_and_then_follows_the_inspector(window, user, inspector):
    def pick(dialog):
        user.choose(dialog.fields["Anchor"], "A2")
        user.choose(dialog.fields["Path"], "W3")
        confirm(dialog)

    user.on_dialog(pick)
    user.menu("View/Layer/SINR of one path…")
    assert window.shown.layer.title == "SINR of A2, W3"
    click_cell(inspector.table, row_of(inspector.table, ("A1", ())))
    assert window.shown.layer.title == "SINR of A1, LOS"


def test_contours_and_ellipses_with_a_chosen_magnification(window, user):
    contours, ellipses = window.findChild(ContourMarks), window.findChild(EllipseMarks)
    assert not contours.contours
    user.menu("View/Show/Contour lines")
    assert "1.6 cm" in [contour.label for contour in contours.contours]
    user.on_dialog(lambda dialog: user.enter(dialog.fields["Magnification"], "30"))
    user.menu("View/Ellipse magnification…")
    window.canvas.grab()
    assert "30 ×" in ellipses.caption
    assert (window.inspected.contours, window.inspected.ellipses) == (True, True)


def test_a_click_on_a_virtual_anchor_shows_its_region(window, user):
    user.menu("View/Show/Virtual anchors")
    assert len(window.findChild(VirtualAnchors).images) == 12
    user.click((-1, 1))
    lit = window.findChild(LitPath).image
    assert (lit.source, lit.walls, lit.region.area) == ("A1", ("W4",), pytest.approx(60))
    user.click((5, 5))
    assert {image.source for image in window.findChild(VirtualAnchors).images} == {"A3"}


def test_resting_tags_show_their_own_bound(window):
    plan = window.document.plan
    plan = changed(replace(plan, anchors=(), agents=plan.anchors), scenario={"mode": "coop"})
    window.document.apply(plan, "Cooperate")
    assert window.findChild(AgentBounds).peb_m == resting_agent_bounds(plan) != {}


def test_hover_is_inspected_only_in_view_and_until_a_point_is_pinned(window, user):
    inspection = window.findChild(Inspection)
    user.hover((2, 2))
    assert inspection.explanation is None
    user.key(Qt.Key_I)
    user.hover(SPOT)
    assert inspection.explanation.bound.at == pytest.approx(SPOT)
    user.click((7, 3))
    user.hover((2, 4))
    assert inspection.explanation.bound.at == pytest.approx((7, 3))
    user.key(Qt.Key_Escape)
    user.hover((2, 4))
    assert inspection.explanation.bound.at == pytest.approx((2, 4))
    window.docks["Inspector"].close()
    user.hover(SPOT)
    assert inspection.explanation is None


def test_a_row_lights_up_its_path_and_its_tick_takes_it_out(window, user, inspector):
    plan, key, table = window.document.plan, ("A3", ("W4",)), inspector.table
    assert f"PEB {error_text(probe(plan, SPOT).peb_m)}" in inspector.headline.text()
    click_cell(table, row_of(table, key))
    assert window.findChild(LitPath).image.position == pytest.approx((-5, 5))
    assert inspector.source.value() == "A3"
    click_cell(table, row_of(table, ("A3", ())), 0, tick=True)
    less_m = probe(plan, SPOT, without={("A3", ())}).peb_m
    assert f"PEB {error_text(less_m)} with 1 path left out" in inspector.headline.text()
    assert len(table.lines) == 15
    click_cell(table, row_of(table, ("A3", ())), 0, tick=True)
    assert "left out" not in inspector.headline.text()


def test_anchors_that_are_not_used_are_named_under_the_table(window, inspector):
    assert not inspector.footnote.isVisible()
    edit(window, radio={"max_anchors": 2})
    assert inspector.footnote.isVisible()
    assert inspector.footnote.text() == "Not used: A2 (past the cap of 2)."


def test_a_click_in_the_delay_plot_selects_that_path(window, inspector):
    plot, head = inspector.plot, inspector.plot.heads.points()[0]
    pixel = plot.mapFromScene(plot.getViewBox().mapViewToScene(head.pos()))
    QTest.mouseClick(plot.viewport(), Qt.LeftButton, pos=pixel)
    assert window.inspected.path == ("A1", ())


def test_the_table_sorts_by_number_and_is_copied_and_exported_so(user, inspector, tmp_path):
    table, header = inspector.table, inspector.table.horizontalHeader()
    column = [heading.title for heading in table.headings].index("Length\nm")
    place = QPoint(header.sectionViewportPosition(column) + 20, 8)
    QTest.mouseClick(header.viewport(), Qt.LeftButton, pos=place)
    expected_m = sorted(path.length_m for path in probe(user.window.document.plan, SPOT).paths)
    user.choose_file(tmp_path / "paths.csv")
    user.press(inspector.export)
    table.setFocus()
    QTest.keyClick(table, Qt.Key_C, Qt.ControlModifier)
    texts = {",": (tmp_path / "paths.csv").read_text(), "\t": QGuiApplication.clipboard().text()}
    for separator, text in texts.items():
        lengths_m = [float(line.split(separator)[column]) for line in text.splitlines()[1:]]
        assert lengths_m == pytest.approx(expected_m, abs=1e-4)


def test_a_first_path_plan_is_shown_what_reflections_would_gain(window, user, inspector, qtbot):
    expected = error_text(probe(window.document.plan, SPOT).peb_m)
    median = error_text(window.live.map.distribution.percentile(50))
    edit(window, radio={"receiver": "first-path"})
    qtbot.waitUntil(lambda: f"{expected} if reflections" in inspector.details.text())
    user.menu("Analyse/Distribution")
    assert window.docks.panel("Distribution").table.lines[1].cells[:2] == [
        "With reflections: PEB",
        median,
    ]


def test_an_inexact_drawing_shows_its_cost_at_a_spot_and_as_a_layer(
    window, user, inspector, chooser
):
    exact = window.live.final_map
    expected = error_text(probe(window.document.plan, SPOT).peb_m)
    assert "drawing" not in inspector.details.text()
    edit(window, scenario={"wall_sigma_m": 0.2, "anchor_sigma_m": 0.1})
    assert f"{expected} if the drawing were exact" in inspector.details.text()
    assert inspector.sentence.text().startswith("The inexact drawing limits this spot")
    user.choose(chooser, "Loss through an inexact drawing")
    np.testing.assert_allclose(window.shown.layer.values, window.live.final_map.peb / exact.peb)


def test_a_threaded_inspector_ends_on_the_last_point(threaded_window, user_of, qtbot):
    user, inspection = user_of(threaded_window), threaded_window.findChild(Inspection)
    user.menu("Analyse/Inspector")
    for x in np.linspace(2, 8, 30):
        user.hover((x, 3))
    qtbot.waitUntil(
        lambda: (
            bool(inspection.explanation) and math.isclose(inspection.explanation.bound.at[0], 8)
        ),
        timeout=120_000,
    )


def test_stopping_a_slow_layer_goes_back_to_the_peb(threaded_window, user_of, qtbot):
    window, user = threaded_window, user_of(threaded_window)
    qtbot.waitUntil(lambda: window.live.final_map is not None, timeout=120_000)
    chooser = window.menus.toolbar.findChild(LayerChooser)
    user.action("View/Layer/Gain from reflections").trigger()
    next(task for task in window.tasks.running if task.key == "layer").job.cancel()
    qtbot.waitUntil(lambda: chooser.currentText() == "Position error bound", timeout=120_000)


def test_the_distribution_counts_cells_without_a_fix_as_the_worst(window, user, distribution):
    user.enter(distribution.limit, "15 mm")
    peb_m = window.live.map.peb
    cells = distribution.table.lines[0].cells
    assert cells[1] == error_text(np.percentile(peb_m, 50, method="inverted_cdf"))
    assert cells[4:] == [f"{100 * np.mean(peb_m < 0.015):.1f} %", "0 %"]
    window.document.apply(replace(window.document.plan, anchors=()), "Delete")
    assert distribution.table.lines[0].cells[1:] == ["No fix"] * 3 + ["0 %", "100 %"]


def test_pinned_curves_stay_and_give_a_difference_map(window, user, distribution):
    before = window.live.map
    user.press(distribution.pin)
    edit(window, radio={"pulse_ns": 2.0})
    user.press(distribution.pin)
    names = [line.cells[0] for line in distribution.table.lines]
    assert names == ["Now: PEB", "3 anchors, 1 ns, order 1: PEB", "3 anchors, 2 ns, order 1: PEB"]
    assert len(distribution.plot.curves) == 3
    click_cell(distribution.table, 1)
    user.press(distribution.difference)
    np.testing.assert_allclose(window.shown.layer.values, window.live.map.peb - before.peb)
    user.press(distribution.remove)
    assert [f"{curve.label}: PEB" for curve in window.inspected.curves] == names[2:]
    assert window.shown.layer.title == "Position error bound"


def test_a_hidden_distribution_sorts_nothing(window, user, distribution):
    user.menu("Analyse/Inspector")
    before = distribution.table.lines[0].cells
    edit(window, radio={"pulse_ns": 2.0})
    assert distribution.table.lines[0].cells == before
    user.menu("Analyse/Distribution")
    assert distribution.table.lines[0].cells != before


def test_a_table_is_loaded_matched_by_hand_switched_and_undone(window, user, tmp_path):
    def match(dialog):
        anchor, wall = dialog.findChildren(ChoiceField)
        assert anchor.value() == "A2"
        user.choose(wall, "W3")
        confirm(dialog)

    modelled = window.live.map.peb
    panel = load_table(user, tmp_path, "Anchor;Path;SINR [dB]\nA1;LOS;20,5\nA22;north;7\n", match)
    assert [line.cells[:2] for line in panel.table.lines] == [["A1: LOS", 20.5], ["A2: W3", 7]]
    assert window.live.map.path_count.max() == 2
    user.click(SPOT)
    expected_db = probe(replace(window.document.plan, sinr_table=None), SPOT).paths[0].sinr_db
    assert panel.table.lines[0].cells[2:] == pytest.approx([expected_db, 20.5 - expected_db])
    user.press(panel.unlisted)
    assert window.live.map.path_count.max() == 15
    user.choose(panel.source, "Modelled SINRs")
    np.testing.assert_array_equal(window.live.map.peb, modelled)
    window.document.apply(rename(window.document.plan, Ref("walls", "W3"), "<b>N"), "Rename")
    assert panel.table.lines[1].cells[0] == "A2: <b>N"
    user.press(panel.remove)
    assert window.document.plan.sinr_table is None
    user.key(Qt.Key_Z, Qt.ControlModifier)
    assert len(panel.table.lines) == 2


def test_rows_of_a_deleted_anchor_can_be_matched_again(window, user, tmp_path):
    panel = load_table(user, tmp_path, "anchor,path,sinr_db\nA3,LOS,20\n")
    assert not panel.match.isVisible()
    window.document.apply(
        replace(window.document.plan, anchors=window.document.plan.anchors[:2]), ""
    )
    user.on_dialog(
        lambda dialog: (user.choose(*dialog.findChildren(ChoiceField), "A1"), confirm(dialog))
    )
    user.press(panel.match)
    assert window.document.plan.sinr_table.rows[0].anchor == "A1"


def test_a_table_for_another_pulse_is_kept_but_not_used(window, user, tmp_path):
    load_table(user, tmp_path, "anchor,path,2 ns\nA1,LOS,20\n")
    assert "only for 2 ns" in user.messages()[0]
    assert window.document.plan.sinr_table.rows
    assert window.live.final_map.path_count.max() == 15


def test_the_study_is_started_for_a_folder_of_its_own(window, user, tmp_path, monkeypatch):
    # The study itself takes too long to run twice, and is tested through its command.
    started = []
    monkeypatch.setattr(results, "write_study", lambda *given: started.append(given[:3]))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    user.menu("File/Export/The paper's study…")
    assert started == [(tmp_path / "paper-study", "png", None)]
    assert str(tmp_path / "paper-study") in window.statusBar().currentMessage()


def test_the_template_is_exported(user, tmp_path):
    user.choose_file(tmp_path / "template.csv")
    user.menu("File/Export/SINR template…")
    lines = (tmp_path / "template.csv").read_text().splitlines()
    assert (lines[1], len(lines)) == ("A1,LOS,,,0,60.0", 16)


def test_a_path_through_a_wall_is_no_line_of_sight_but_in_files(make_window, user_of, tmp_path):
    plan = plan_of([*ring(RECTANGLE), ((5, 0), (5, 6))], [(1, 1), (9, 2)], through_walls=True)
    user = user_of(make_window(replace(plan, materials={"reference": Material(3.0, 5.0)})))
    user.click(SPOT)
    inspector = user.window.docks.panel("Inspector")
    names = {tuple(line.cells[:2]) for line in inspector.table.lines}
    assert {("A1", "LOS"), ("A2", "direct")} <= names
    user.choose_file(tmp_path / "paths.csv")
    user.press(inspector.export)
    assert "A2,LOS,W5," in (tmp_path / "paths.csv").read_text()
