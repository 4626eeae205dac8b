from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QPushButton

from anchorplan.expected.point import expected_error
from anchorplan.gui.features.inspector.inspection import Inspection
from anchorplan.gui.features.reach import Reach
from anchorplan.gui.features.status.plan_warnings import Warnings
from anchorplan.gui.features.view import plan_overlays
from anchorplan.plan.presets import new_plan
from anchorplan.plan.settings import Site
from anchorplan.presentation import expected_text
from anchorplan.presentation.layer_image import error_text
from samples import plan_of, ring

CORNERS = ((0.3, 0.3), (11.7, 0.3), (11.7, 7.7), (0.3, 7.7))
CE95, PEB = "Expected error (CE95)", "Position error bound"


def room(anchors=CORNERS, width_m=12, **changes):
    drawn = plan_of(ring([(0, 0), (width_m, 0), (width_m, 8), (0, 8)]), anchors)
    walls = tuple(replace(wall, material="concrete") for wall in drawn.walls)
    return replace(new_plan(), walls=walls, anchors=drawn.anchors, grid=drawn.grid, **changes)


@pytest.fixture
def window(make_window):
    return make_window(room())


def test_the_map_and_the_figures_show_what_the_plan_is_judged_by(window, user):
    summary = window.findChild(QLabel, "summary")
    assert window.shown.layer.title == CE95
    assert f"CE95 {error_text(window.live.map.judged.percentile(95))}" in summary.text()
    user.hold(CORNERS[0])
    user.pull((3, 3))
    dragged = window.live.map
    assert dragged.plan is not window.document.settled
    assert window.shown.layer.values == pytest.approx(dragged.expected.ce95_m, nan_ok=True)
    user.let_go((3, 3))
    table = window.docks.show("Distribution").table
    assert [line.cells[0] for line in table.lines][:2] == [
        "Now: expected error",
        "Now: PEB (dashed)",
    ]
    user.choose(
        window.docks.show("Settings").fields["Receiver"], "Uses reflections too (multipath)"
    )
    assert (window.shown.layer.title, summary.text()[:4]) == (PEB, "PEB:")
    assert "bound alone" in window.docks.show("Requirements").cautions.text()


def test_a_requirement_is_a_share_of_the_fixes(window, user):
    panel = window.docks.show("Requirements")
    assert panel.verdict.text().startswith("Pass")
    assert not panel.fields["PEB under"].isVisible()
    user.enter(panel.fields["Within"], "10 cm")
    assert panel.verdict.text().startswith("Fail")
    assert panel.verdict.text().endswith("of fixes within 10 cm.")
    assert "At the bound" in panel.gap.text()


def test_the_site_is_set_and_a_zone_has_its_own_clutter(window, user):
    fields = window.docks.show("Settings").fields
    assert (fields["Data rate"].count(), fields["Sync. error"].isVisible()) == (2, False)
    assert fields["Range"].placeholderText() == "32 m (link budget)"
    for label, choice in (
        ("Data rate", "850 kb/s"),
        ("Installation", "Rough (not calibrated)"),
        ("Clutter", "None (bare rooms)"),
        ("Engine", "Least squares"),
        ("Ranging method", fields["Ranging method"].itemText(1)),
    ):
        user.choose(fields[label], choice)
    assert fields["Range"].placeholderText() == "71 m (link budget)"
    user.enter(fields["Range"], "25")
    user.enter(fields["Sync. error"], "3 cm")
    assert window.document.plan.site == Site("rough", "none", "least-squares", 850, 25, 0.03)
    user.tool("Zone")
    user.choose(window.canvas.tool.kind, "Aisle or corridor")
    user.drag((1, 3), (11, 5))
    user.choose(window.docks.show("Properties").fields["Clutter"], "Heavy (plant, steelwork)")
    assert window.document.plan.zones[0].clutter == "heavy"
    user.type("v4\t4\n")
    assert window.docks.panel("Inspector").headline.text().endswith("along the aisle")


def test_an_older_plan_is_warned_and_gets_its_site_in_one_step(make_window, user_of):
    window = make_window(room(site=None))
    user, strip = user_of(window), window.findChild(QFrame, "caution")
    assert (strip.isVisible(), window.shown.layer.title) == (True, PEB)
    user.press(strip.findChild(QPushButton))
    assert (strip.isVisible(), window.shown.layer.title) == (False, CE95)
    assert window.document.plan == room()
    user.key(Qt.Key_Z, Qt.ControlModifier)
    assert (strip.isVisible(), window.shown.layer.title) == (True, PEB)


def test_the_inspector_leads_with_the_error_to_expect(window, user):
    window.resize(1280, 720)
    user.type("4\t3\n")
    panel, expected = window.docks.panel("Inspector"), expected_error(room(), (4, 3))
    assert panel.headline.text() == expected_text.headline(expected)
    assert panel.headline.heightForWidth(panel.headline.width()) <= panel.headline.height()
    assert [line.cells for line in panel.causes.lines] == expected_text.cause_rows(expected)
    assert panel.details.text().startswith("Bound: PEB")


def test_the_inspector_shows_the_other_spot_that_fits(make_window, user_of):
    window = make_window(room([(1, 4), (6, 4), (11, 4)]))
    user_of(window).type("4\t6.5\n")
    assert window.docks.panel("Inspector").headline.text() == "No fix: mirror ambiguity"
    assert window.findChild(Inspection).expected.mirror == pytest.approx((4, 1.5))


def test_a_selected_anchor_shows_where_it_reaches(make_window, user_of):
    window = make_window(room([(0.3, 4)], 60, site=Site(range_m=20)))
    user, reach = user_of(window), window.findChild(Reach)
    user.click((0.3, 4))
    assert reach.reached.share == pytest.approx(1 / 3, abs=0.01)
    assert reach.reached.edge.boundingRect().right() == pytest.approx(20.2, abs=0.3)
    user.key(Qt.Key_Escape)
    assert reach.reached is None


def test_a_warning_says_that_the_anchor_does_not_count_until_placement_moves_it(window, user):
    user.type("a\n-1\t4\n")
    warnings = window.findChild(Warnings)
    assert list(warnings.found.values()) == ["outside the building, and does not count"]
    assert "Not counted" in window.docks.show("Requirements").cautions.text()
    panel = window.docks.show("Placement")
    user.press(panel.fields["Best layout for"])
    assert panel.fields["Accept"].isVisible()
    assert (warnings.found, warnings.button.isVisible()) == ({}, False)


def test_a_search_that_starts_before_the_first_map_keeps_one_scale(make_window, qtbot):
    window = make_window(room([(1, 1), (2, 1), (1, 2)], 30), synchronous=False)
    scales = set()
    window.shown.changed.connect(lambda: scales.add(window.shown.layer.limits))
    panel = window.docks.panel("Placement")
    assert window.shown.layer is None
    panel.find_best()
    qtbot.waitUntil(lambda: bool(panel.run.proposal and window.live.final_map), timeout=300_000)
    assert len(scales) == 1


def test_a_plan_without_anchors_points_to_placement(make_window, user_of, monkeypatch):
    labels = []
    monkeypatch.setattr(plan_overlays, "draw_label", lambda _, __, text: labels.append(text))
    window = make_window(room(()))
    window.grab()
    assert any("Analyse > Placement" in label for label in labels)
    user_of(window).menu("Analyse/Placement")
    assert window.docks.panel("Placement").isVisible()
