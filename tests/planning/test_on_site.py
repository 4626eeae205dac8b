import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

import anchorplan
from anchorplan import Node, Requirement, Wall
from anchorplan.cli import main
from anchorplan.plan.presets import environment_presets
from anchorplan.planning.mounts import Mounts, positions_of
from anchorplan.planning.placing import best_layout, fewest_anchors, suggest_next
from anchorplan.planning.problem import Problem
from anchorplan.planning.regular_layouts import RegularLayouts
from anchorplan.planning.requirements import assess_plan
from anchorplan.presentation import verdict_text as words
from anchorplan.presentation.cdf import no_fix_text
from planning_samples import box
from random_plans import moved
from samples import changed
from site_samples import inset_corners, outline, site_hall

LAYOUTS = {
    "two in a hall": (False, 150, 80, [(40, 40), (110, 40)]),
    "six around a hall": (False, 150, 80, [*inset_corners(150, 80), (75, 0.3), (75, 79.7)]),
    "five in a row": (False, 24, 40, [(12, y) for y in (4, 12, 20, 28, 36)]),
    "three with TDoA": (False, 8, 6, inset_corners(8, 6)[:3], "nsync"),
    "four corners": (True, 8, 6, inset_corners(8, 6)),
    "nine inside": (True, 30, 20, list(itertools.product((5, 15, 25), (3.3, 10, 16.7)))),
    "nine to the walls": (True, 30, 20, list(itertools.product((0.3, 15, 29.7), (0.3, 10, 19.7)))),
}


def passes(plan):
    return assess_plan(plan, all_losses=False).passed


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_verdict_is_an_installers_in_every_environment(layout):
    wanted, *hall = LAYOUTS[layout]
    verdicts = {passes(site_hall(*hall, environment=key)) for key in environment_presets()}
    assert verdicts == {wanted}


def test_the_share_of_fixes_is_that_of_sampling():
    plan = replace(site_hall(12, 8, inset_corners(12, 8)), requirement=Requirement(0.25))
    spots = itertools.product(np.arange(1, 12, 2), np.arange(1, 8, 2))
    sampled = np.mean([anchorplan.expected_error(plan, at).chance_within(0.25) for at in spots])
    found = assess_plan(plan, all_losses=False)
    assert found.floor.coverage == pytest.approx(sampled, abs=0.015)
    assert (
        words.verdict_line(found)
        == f"Fail: {words.share_text(found.floor.coverage)} of fixes within 25 cm."
    )


def test_the_ce95_is_where_the_verdict_turns():
    plan = changed(site_hall(30, 20, inset_corners(30, 20, 5)), grid={"step_m": 0.1})
    ce95_m = assess_plan(plan, all_losses=False).floor.expected_95_m
    assert [passes(replace(plan, requirement=Requirement(f * ce95_m))) for f in (0.999, 1.001)] == [
        False,
        True,
    ]


@pytest.mark.parametrize("receiver", ["first-path", "multipath"])
def test_anchors_off_the_floor_earn_no_pass(receiver):
    plan = site_hall(8, 6, inset_corners(8, 6, -0.3))
    plan = changed(
        replace(plan, walls=outline("W", 0, 0, 8, 6, "glass")), radio={"receiver": receiver}
    )
    found = assess_plan(plan, all_losses=False)
    assert not found.passed
    assert words.caution_lines(found) == [
        "Not counted, being outside the building: A1, A2, A3, A4."
    ]
    assert passes(replace(plan, site=None))


def checked(plan, tmp_path, capsys, *flags):
    anchorplan.save(plan, tmp_path / "p.plan.json")
    return main(["check", str(tmp_path / "p.plan.json"), *flags]), capsys.readouterr().out


def test_check_says_what_its_verdict_rests_on(tmp_path, capsys):
    plan = site_hall(150, 80, [(40, 0.3), (110, 0.3)])
    old = replace(plan, site=None, requirement=Requirement(1, 0.8))
    code, text = checked(old, tmp_path, capsys)
    assert code == 0
    assert "rests on the bound alone" in text
    code, text = checked(plan, tmp_path, capsys, "--json")
    floor = json.loads(text)["areas"][0]
    assert (code, json.loads(text)["judged_by"], floor["no_fix_share"]) == (1, "expected", 1)


def test_check_names_a_height_that_has_no_fix(tmp_path, capsys):
    plan = changed(
        replace(site_hall(8, 6, inset_corners(8, 6)), site=None),
        heights={"tag_height_known": False},
    )
    assert "no fix on" not in checked(plan, tmp_path, capsys)[1].split("\n\n")[0]
    level = changed(plan, heights={"anchor_m": 1.0})
    assert "The height has no fix on 100 %" in checked(level, tmp_path, capsys)[1]


def test_probe_gives_both_figures(tmp_path, capsys):
    anchorplan.save(site_hall(80, 8, inset_corners(12, 8)), path := tmp_path / "p.plan.json")
    assert main(["probe", str(path), "--at", "4,3", "--at", "70,4", "--json"]) == 0
    near, far = json.loads(capsys.readouterr().out)
    assert near["peb_m"] < near["expected_50_m"] < near["expected_95_m"]
    assert (far["expected_50_m"], far["expected_95_m"]) == (None, None)


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0 %"), (1e-6, "under 0.1 %"), (0.0121, "1.3 %"), (0.9999, "99.9 %"), (1, "100 %")],
)
def test_the_share_with_no_fix_is_all_or_nothing_only_if_it_is(share, text):
    assert no_fix_text(share) == text


def test_a_hall_gets_rows_and_columns_however_it_lies():
    plan = site_hall(60, 40)
    found = fewest_anchors(moved(plan, 0.4, (100, -30)))
    assert found.after.passed
    x, y = positions_of(moved(moved(found.plan, 0, (-100, 30)), -0.4, (0, 0)).anchors).round(1).T
    assert len(x) <= 15
    assert len(set(x)) + len(set(y)) <= len(x)
    assert pdist(np.c_[x, y]).min() > 8


def test_among_racks_a_row_down_each_aisle_is_tried():
    racks = [wall for y in (3, 8, 13) for wall in outline(f"R{y}", 5, y, 55, y + 2, "rack")]
    problem = Problem(site_hall(60, 18, walls=racks), (), False, np.random.default_rng(0))
    rows = [
        sorted({node.position[1] for node in each}) for each in RegularLayouts(problem).near(16)
    ]
    assert [1.5, 6.5, 11.5, 16.5] in rows


def test_anchors_keep_their_names_and_a_passing_layout_stays():
    plan = site_hall(8, 6)
    own = tuple(
        Node(name, at)
        for name, at in zip(("Door", "Desk", "Sink", "Sofa"), inset_corners(8, 6), strict=True)
    )
    assert fewest_anchors(replace(plan, anchors=own)).plan.anchors == own
    crowded = tuple(replace(node, position=(n + 2.0, 3.0)) for n, node in enumerate(own))
    found = best_layout(replace(plan, anchors=crowded), 5)
    assert [node.name for node in found.plan.anchors] == ["Door", "Desk", "Sink", "Sofa", "A1"]
    assert found.after.passed


def test_the_next_anchor_breaks_a_row():
    found = suggest_next(site_hall(12, 20, [(6, y) for y in (2, 10, 18)]))
    assert abs(found.plan.anchors[-1].position[0] - 6) > 2
    assert found.after.floor.no_fix_share < 0.1 < 0.8 < found.before.floor.no_fix_share


def test_no_spot_is_at_a_window_on_glass_or_in_a_doorway():
    walls = (
        Wall("Window", (2, 0), (5, 0), "glass", "window"),
        Wall("Screen", (3, 4), (3, 8), "glass"),
        *outline("A", 8, 0, 8.4, 3, "brick"),
        *outline("B", 8, 4, 8.4, 8, "brick"),
    )
    spots = shapely.points(positions_of(Mounts(site_hall(12, 8, walls=walls)).spread(3000)[0]))
    for opening in ([(2, 0), (5, 0)], [(3, 4), (3, 8)], [(8.2, 3.1), (8.2, 3.9)]):
        assert shapely.distance(spots, shapely.LineString(opening)).min() > 0.29


def recessed_window_hall(**settings):
    """The window lies 28 cm behind the face of the south wall, from x = 4 to 5.2."""
    plan = site_hall(12, 8, **settings)
    south = [(0, 0), (4, 0), (4, -0.28), (5.2, -0.28), (5.2, 0), (12, 0)]
    walls = [Wall(f"S{n}", *ends, "brick") for n, ends in enumerate(itertools.pairwise(south))]
    walls[2] = replace(walls[2], material="glass", kind="window")
    return replace(plan, walls=(*walls, *plan.walls[1:]))


def test_no_spot_is_at_the_edge_of_a_recessed_window():
    x, y = positions_of(Mounts(recessed_window_hall()).spread(3000)[0]).T
    assert ((y < 0.2) & (abs(x - 4.6) < 1.3)).any()
    assert not ((y < 0.2) & (abs(x - 4.6) < 0.85)).any()


def test_a_weak_spot_is_marked_in_the_room_and_not_in_a_reveal():
    anchors = [Node(f"A{n}", at) for n, at in enumerate([(1, 7), (6, 7.5), (11, 7), (9, 0.2)])]
    plan = replace(recessed_window_hall(), anchors=tuple(anchors), requirement=Requirement(0.3))
    found = assess_plan(changed(plan, grid={"step_m": 0.1}))
    assert found.areas[0].worst.at[1] < 0
    assert found.weak_spots[0].spot.at[1] > 0


def test_a_sealed_room_is_named_and_the_rest_is_served():
    vault = box("Vault", 8, 0, 12, 6, kind="keep-out", requirement=Requirement(0.5))
    plan = site_hall(12, 6, walls=(Wall("Steel", (8, 0), (8, 6), "metal"),))
    found = fewest_anchors(replace(plan, zones=(vault,), requirement=Requirement(0.5, 0.6)))
    assert [area.passed for area in found.after.areas] == [True, False]
    assert len(found.plan.anchors) <= 5
    assert found.unmet_reasons[0].startswith("Vault: 100 % of it, around (")


def test_a_target_out_of_reach_gets_its_cause_and_no_pile():
    plan = site_hall(8, 6, installation="rough", clutter="none")
    found = fewest_anchors(replace(plan, requirement=Requirement(0.05)))
    assert "largest cause of error is the installation's calibration" in found.unmet_reasons[0]
    assert 3 <= len(found.plan.anchors) <= 10
    assert found.plan.radio == plan.radio
