import math
from dataclasses import replace

import numpy as np
import pytest

from anchorplan.bound.point import probe
from anchorplan.plan.items import Antenna, Node, Wall
from anchorplan.plan.presets import library_materials, new_plan
from anchorplan.plan.settings import Diffuse, Heights, Material
from anchorplan.solver.engine import Solver, solve
from samples import RECTANGLE, changed, plan_of, ring

BOX = ring(RECTANGLE)
ANCHORS = [(0.5, 0.5), (9.5, 0.7), (9.2, 5.5), (0.8, 5.1), (5, 5.8)]
FIRST_PATH = changed(plan_of(BOX, ANCHORS, step_m=1), radio={"receiver": "first-path"})


def with_walls(plan, *walls):
    return replace(plan, materials=library_materials(), walls=(*plan.walls, *walls))


def direct_path(plan, at):
    return next((path for path in probe(plan, at).paths if path.key == ("A1", ())), None)


@pytest.mark.parametrize("mode", ["sync", "nsync"])
@pytest.mark.parametrize("heights", [None, Heights(), Heights(tag_height_known=False)])
def test_equal_ranging_errors_give_sigma_times_the_dilution_of_precision(mode, heights):
    ideal = {"ranging_floor_m": 0.1, "snr_at_1m_db": 150}
    plan = changed(FIRST_PATH, radio=ideal, scenario={"mode": mode}, diffuse={"power": 0})
    plan = replace(plan, heights=heights)
    lines = np.array([(3.5 - x, 2.5 - y, -1.5 if heights else 0) for x, y in ANCHORS])
    lines /= np.linalg.norm(lines, axis=1, keepdims=True)
    free_height = heights is not None and not heights.tag_height_known
    design = np.hstack([lines[:, : 2 + free_height], np.ones((5, int(mode == "nsync")))])
    dilution = np.linalg.inv(design.T @ design).diagonal()
    hdop, bound = math.sqrt(dilution[:2].sum()), probe(plan, (3.5, 2.5))
    assert bound.peb_m == pytest.approx(0.1 * hdop, rel=1e-9)
    assert solve(plan).peb[2, 3] == pytest.approx(0.1 * hdop, rel=1e-9)
    assert Solver(unit_weights=True).solve(plan).peb[2, 3] == pytest.approx(hdop, rel=1e-9)
    assert bound.vertical_m == (
        pytest.approx(0.1 * math.sqrt(dilution[2])) if free_height else None
    )


def test_anchors_level_with_the_tag_fix_its_place_but_not_its_height():
    plan = replace(FIRST_PATH, heights=Heights(1, 1, tag_height_known=False))
    assert probe(plan, (3.5, 2.5)).peb_m == pytest.approx(probe(FIRST_PATH, (3.5, 2.5)).peb_m)
    assert probe(plan, (3.5, 2.5)).vertical_m == solve(plan).vertical_m[2, 3] == math.inf


def test_a_cap_keeps_the_strongest_anchors():
    bound = probe(changed(FIRST_PATH, radio={"max_anchors": 3}), (2, 3))
    assert [path.source for path in bound.paths] == ["A1", "A4", "A5"]
    assert bound.anchors_in_sight == 5


def test_the_detection_threshold_gives_an_anchor_a_range():
    plan = changed(FIRST_PATH, radio={"detection_threshold_db": 29.5 - 20 * math.log10(5)})
    assert direct_path(plan, (5.49, 0.5))
    assert direct_path(plan, (5.51, 0.5)) is None


@pytest.mark.parametrize("overlap", [False, True])
def test_the_ranging_floor_adds_to_a_lone_paths_variance(overlap):
    plan = changed(FIRST_PATH, scenario={"path_overlap": overlap})
    floored = direct_path(changed(plan, radio={"ranging_floor_m": 0.04}), (6, 3))
    assert floored.range_sigma_m == pytest.approx(
        math.hypot(0.04, direct_path(plan, (6, 3)).range_sigma_m)
    )


def test_a_wall_costs_power_and_variance_and_still_stops_reflections():
    free = plan_of(BOX, [(2, 3)], through_walls=True)
    free = changed(free, radio={"carrier_ghz": 6.4896, "pulse_ns": 1 / 0.4992, "snr_at_1m_db": 120})
    walled = with_walls(free, Wall("partition", (5, 0), (5, 6), "brick"))
    (through,), clear = probe(walled, (8, 3)).paths, direct_path(free, (8, 3))
    assert through.crossed_walls == ("partition",)
    assert clear.snr_db - through.snr_db == pytest.approx(4.2, abs=0.05)
    assert through.sinr_db == pytest.approx(clear.sinr_db, abs=0.01)
    added = through.range_sigma_m**2 - clear.range_sigma_m**2
    assert added == pytest.approx(((math.sqrt(3.91) - 1) * 0.12) ** 2, rel=1e-3)
    assert probe(walled, (8, 3)).anchors_in_sight == 0
    assert probe(with_walls(free, Wall("opaque", (5, 0), (5, 6), "reference")), (8, 3)).paths == ()


@pytest.mark.parametrize(
    "faces",
    [
        [((4.9, 0), (4.9, 6)), ((5.1, 0), (5.1, 6))],
        [((4.9, 0.2), (4.9, 5.8)), ((5.1, 5.8), (5.1, 0.2))],
        ring([(4.9, 0.2), (5.1, 0.2), (5.1, 5.8), (4.9, 5.8)]),
    ],
    ids=["wall to wall", "uncapped", "capped"],
)
def test_one_line_with_a_thickness_costs_the_same_as_two_faces(faces):
    plan = changed(FIRST_PATH, scenario={"through_walls": True}, radio={"snr_at_1m_db": 60})
    line = with_walls(plan, Wall("line", (5, 0.2), (5, 5.8), "brick", thickness_m=0.2))
    two = with_walls(plan, *(Wall(f"F{n}", *face, "brick") for n, face in enumerate(faces)))
    line, two = (replace(each, anchors=each.anchors[:4]) for each in (line, two))
    one_path, two_path = direct_path(line, (8, 4)), direct_path(two, (8, 4))
    assert two_path.snr_db == pytest.approx(one_path.snr_db, abs=0.001)
    assert two_path.range_sigma_m == pytest.approx(one_path.range_sigma_m, rel=1e-4)
    np.testing.assert_allclose(solve(two).peb, solve(line).peb, rtol=1e-3)


def test_diffuse_power_falls_with_distance():
    falling = direct_path(replace(FIRST_PATH, diffuse=Diffuse(distance_exponent=2)), (4.5, 0.5))
    weaker = direct_path(replace(FIRST_PATH, diffuse=Diffuse(1.16e-6 / 16)), (4.5, 0.5))
    assert falling.sinr_db == pytest.approx(weaker.sinr_db)


def test_a_low_obstacle_blocks_and_mirrors_only_below_its_top():
    plan = with_walls(
        plan_of([], [(0, 0)], max_order=1), Wall("shelf", (4, -5), (4, 5), "reference", height_m=2)
    )
    plan = replace(plan, heights=Heights(tag_m=1, anchor_m=3, ceiling_m=4))

    def walls_at(x, plan=plan):
        return [path.walls for path in probe(plan, (x, 0)).paths]

    assert [walls_at(x) for x in (7.9, 8.1)] == [[], [()]]
    assert [walls_at(x) for x in (0.1, -0.1)] == [[(), ("shelf",)], [()]]
    assert walls_at(6, changed(plan, heights={"ceiling_material": "metal"})) == [("ceiling",)]
    assert walls_at(9, changed(plan, heights={"floor_material": "metal"})) == [()]
    assert walls_at(9, replace(plan, heights=None)) == []


def test_a_directional_antenna():
    def snr_db(angle_deg, **antenna):
        plan = replace(plan_of([]), anchors=(Node("A1", (0, 0), **antenna),))
        angle = math.radians(angle_deg)
        return direct_path(plan, (math.cos(angle), math.sin(angle))).snr_db

    assert snr_db(0, gain_dbi=3) == pytest.approx(32.5)
    sector = {"gain_dbi": 6, "antenna": Antenna(350, 60, 20)}
    assert [snr_db(a, **sector) for a in (350, 20, 320, 170)] == pytest.approx(
        [35.5, 32.49, 32.49, 15.5], abs=0.005
    )


def test_a_slab_reflects_more_at_grazing_angles_and_a_fixed_loss_does_not():
    def losses_db(material):
        plan = replace(plan_of([((-99, 0), (99, 0))], [(0, 1)]), materials={"reference": material})
        paths = [probe(plan, (x, 1)).paths[1] for x in (0.1, 20)]
        return [29.5 - 20 * math.log10(path.length_m) - path.snr_db for path in paths]

    assert losses_db(Material(3)) == pytest.approx([3, 3])
    head_on, grazing = losses_db(library_materials()["concrete"])
    assert head_on == pytest.approx(-20 * math.log10((5.24**0.5 - 1) / (5.24**0.5 + 1)), abs=0.1)
    assert grazing < 1


def test_the_default_presets_give_an_installers_figure():
    plan = replace(new_plan(), walls=FIRST_PATH.walls, anchors=FIRST_PATH.anchors)
    assert 0.05 < solve(plan, 0.5).distribution.percentile(50) < 0.15
