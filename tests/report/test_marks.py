"""Contours, ellipses, the distribution's curve, the paths table and the delay plot."""

import math
from dataclasses import replace

import numpy as np
import pytest

from anchorplan.bound.explanation import explain
from anchorplan.bound.point import probe
from anchorplan.plan.cells import Cells
from anchorplan.plan.settings import Heights, Material
from anchorplan.presentation.cdf import share_text
from anchorplan.presentation.contours import contours_of
from anchorplan.presentation.delay_plot import delay_plots
from anchorplan.presentation.ellipses import ellipses_of
from anchorplan.presentation.layer_image import Layer
from anchorplan.presentation.paths_table import paths_table
from anchorplan.solver.accuracy_map import Distribution
from anchorplan.solver.engine import solve
from samples import RECTANGLE, changed, plan_of, ring

ROOM = plan_of(ring(RECTANGLE), [(1, 1), (9, 2)], step_m=0.1, max_order=1)


def test_contours_of_a_cone_are_circles_despite_holes():
    cells = Cells((-5, -5), 0.05, 200, 200)
    values = np.hypot(*np.meshgrid(cells.x, cells.y)) / 10
    values[:20], values[100:110, 150:] = np.nan, np.inf
    contours = contours_of(Layer(cells, values, "", "m", limits=(0.05, 1.0)))
    radii_m = {c.label: np.hypot(*np.concatenate(c.lines).T) for c in contours}
    assert list(radii_m) == [f"{cm} cm" for cm in (5, 7, 10, 15, 20, 30, 50)]
    for label, found_m in radii_m.items():
        assert found_m == pytest.approx(float(label.split()[0]) / 10, abs=0.005)


@pytest.mark.parametrize("magnification", [None, 30])
def test_ellipses_are_as_large_as_their_caption_says(magnification):
    ellipses = ellipses_of(solve(ROOM), magnification)
    assert f"{magnification or ellipses.magnification:g} ×" in ellipses.caption
    assert len(ellipses.outlines) > 50
    for outline in ellipses.outlines[::9]:
        centre = outline[:-1].mean(axis=0)
        major_m = np.linalg.norm(outline - centre, axis=1).max() / ellipses.magnification
        assert major_m == pytest.approx(probe(ROOM, tuple(centre)).ellipse.major_m, rel=1e-3)


def test_ellipses_fill_a_zoomed_view_and_need_a_fix():
    assert len(ellipses_of(solve(ROOM), within=(4, 2, 6.5, 4)).outlines) > 50
    for blank in (plan_of([]), replace(ROOM, anchors=())):
        assert ellipses_of(solve(blank)).outlines == []


def test_the_curve_stops_short_by_the_share_without_a_fix():
    peb_m, shares = Distribution(np.array([0.3, np.inf, np.nan, 0.1, 0.2])).curve
    assert (peb_m.tolist(), shares.tolist()) == ([0.1, 0.2, 0.3], [0.25, 0.5, 0.75])
    texts = [share_text(share) for share in (0, 1e-6, 0.5, 0.99999, 1, math.nan)]
    assert texts == ["0 %", "0.1 %", "50.0 %", "99.9 %", "100 %", "–"]


def test_the_table_names_crossed_walls_and_bounces_off_floor_and_ceiling():
    plan = plan_of([*ring(RECTANGLE), ((5, 0), (5, 6))], [(1, 1), (9, 2)], through_walls=True)
    heights = Heights(floor_material="reference", ceiling_material="reference")
    plan = replace(plan, heights=heights, materials={"reference": Material(3.0, 5.0)})
    columns, rows = paths_table(explain(plan, (7, 2)))
    keys = [column.key for column in columns]
    paths = {(row[0], row[1]): dict(zip(keys, row, strict=True)) for row in rows}
    assert paths["A1", "LOS"]["crossed_walls"] == "W5"
    assert paths["A2", "floor"]["length_m"] == pytest.approx(math.hypot(2, 3.5))
    assert paths["A2", "ceiling"]["length_m"] == pytest.approx(math.hypot(2, 2.5))
    assert sum(path["share_percent"] for path in paths.values()) == pytest.approx(100)


def test_the_delay_plot_accounts_for_each_sinr():
    plan = changed(ROOM, diffuse={"distance_exponent": 0.5})
    plot = delay_plots(explain(plan, (4, 3)))["A2"]
    for path in plot.paths[1:]:
        diffuse_db = np.interp(path.delay_ns, plot.delays_ns, plot.diffuse_db)
        noise_db = 10 * math.log10(1 + 10 ** (diffuse_db / 10))
        assert path.snr_db - noise_db == pytest.approx(path.sinr_db, abs=0.02)
    assert len(plot.paths) == 5
