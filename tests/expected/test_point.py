import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import least_squares

import anchorplan
from anchorplan import InputError, Node, Wall, expected_error
from anchorplan.expected.clutter import unseen_obstacles
from anchorplan.expected.engine import position_errors
from anchorplan.geometry.floor import floor_of
from anchorplan.plan.file import from_text, to_text
from anchorplan.plan.presets import with_hardware
from anchorplan.radio.link_budget import range_m
from planning_samples import box
from samples import changed
from site_samples import inset_corners, outline, site_hall

FIVE = [(0.3, 0.3), (11.7, 0.3), (11.7, 7.7), (0.3, 7.7), (6, 0.3)]
RACK = outline("R", 8, 5, 9, 7, "rack", height_m=2.8)
CASES = {
    "plain": ({}, (4.9, 10.1), (5.2, 12.0)),
    "rough": ({"installation": "rough"}, (18.9, 39.3), (23.1, 52.2)),
    "furnished": ({"clutter": "furnished"}, (8.8, 43), (7.7, 25.9)),
    "rack": ({"walls": RACK}, (11.7, 42), (9.8, 23.5)),
    "TDoA": ({"mode": "nsync"}, (4.5, 9.5), (4.5, 9.5)),
}


@pytest.mark.parametrize("engine", ["least-squares", "robust"])
@pytest.mark.parametrize("case", CASES)
def test_the_models_check_values(case, engine):
    settings, plain_cm, robust_cm = CASES[case]
    found = expected_error(
        site_hall(12, 8, FIVE, **{"clutter": "none"} | settings, engine=engine), (4, 3)
    )
    wanted_cm = robust_cm if engine == "robust" else plain_cm
    assert (100 * found.ce50_m, 100 * found.ce95_m) == pytest.approx(wanted_cm, rel=0.05)
    assert found.chance_within(found.ce95_m) == pytest.approx(0.95, abs=0.001)


@given(st.integers(0, 999))
@settings(max_examples=10)
def test_the_robust_engine_finds_the_least_huber_loss(seed):
    rng = np.random.default_rng(seed)
    gradients, errors = rng.normal(size=(7, 3)), rng.lognormal(-2, 1, 7)
    fit = least_squares(lambda at: gradients @ at - errors, np.zeros(3), loss="huber", f_scale=0.1)
    found = position_errors(gradients, errors[:, None].astype(np.float32), 0.1)
    assert found[:, 0] == pytest.approx(fit.x[:2], abs=5e-3)


@pytest.mark.parametrize(
    ("hardware", "site", "wanted_m"),
    [
        ("dw3000-ch5", {}, 32),
        ("dw3000-ch5", {"data_rate_kbps": 850}, 71),
        ("dw3000-ch5", {"data_rate_kbps": 110}, 71),
        ("dw3000-ch9", {}, 20.4),
        ("dw3000-ch5", {"range_m": 15}, 15),
    ],
)
def test_a_link_ends_at_the_range(hardware, site, wanted_m):
    plan = with_hardware(site_hall(100, 10, [(1, 5)], **site), hardware)
    assert range_m(plan) == pytest.approx(wanted_m, rel=0.015)
    near, far = ((1 + share * wanted_m, 5) for share in (0.96, 1.02))
    assert anchorplan.probe(plan, near).path_count == 1
    assert anchorplan.explain(plan, far).unused == {"A1": "range"}
    assert anchorplan.probe(replace(plan, site=None), far).path_count == 1


def test_a_site_changes_no_bound_within_range():
    plan = site_hall(12, 8, FIVE, walls=RACK, installation="rough")
    assert (
        anchorplan.probe(plan, (4, 3)).peb_m
        == anchorplan.probe(replace(plan, site=None), (4, 3)).peb_m
    )


def rack_loss_db(walls, anchor_m=2.6, tag_m=1.0):
    plan = site_hall(20, 10, [(2, 5)], walls=walls, range_m=100)
    plan = changed(plan, heights={"anchor_m": anchor_m, "tag_m": tag_m})
    return anchorplan.explain(plan, (18, 5)).paths[0].loss_db


@pytest.mark.parametrize(
    ("walls", "heights", "racks"),
    [
        (outline("R", 8, 3, 10, 7, "rack"), (2.6, 1), 1),
        (outline("R", 8, 3, 8.5, 7, "rack"), (2.6, 1), 1),
        (outline("R", 8, 3, 12, 7, "rack", height_m=1.8), (2.6, 1), 1),
        (outline("R", 8, 3, 12, 7, "rack", height_m=1.8), (1, 2.6), 1),
        (outline("R", 8, 3, 10, 7, "rack", height_m=1.5), (2.6, 1), 0),
        (outline("R", 8, 3, 9, 7, "rack") + outline("S", 9, 3, 10, 7, "rack"), (2.6, 1), 2),
        (outline("R", 8, 3, 10, 7, "rack")[::-1], (2.6, 1), 1),
        ((Wall("R", (8, 3), (8, 7), "rack"),), (2.6, 1), 1),
    ],
)
def test_a_rack_counts_once_and_only_below_its_top(walls, heights, racks):
    assert rack_loss_db(walls, *heights) == pytest.approx(3.5 * racks)


def test_a_rack_is_no_floor_even_against_a_wall_and_walls_in_no_aisle():
    racks = outline("R", 0, 2, 20, 4, "rack") + outline("S", 0, 5, 20, 7, "rack")
    floor = floor_of(site_hall(20, 10, walls=racks))
    assert floor.area.area == pytest.approx(120)
    assert floor.holds((10, 4.5))


def test_a_stud_wall_is_hollow_however_thick():
    thin, thick = (Wall("P", (8, 0), (8, 10), "plasterboard", thickness_m=m) for m in (None, 0.15))
    assert rack_loss_db((thick,)) == rack_loss_db((thin,)) < 3


@pytest.mark.parametrize(
    ("mode", "known", "needed"), [("sync", True, 3), ("nsync", True, 4), ("nsync", False, 5)]
)
def test_a_fix_needs_enough_links(mode, known, needed):
    for count in (needed - 1, needed):
        plan = changed(site_hall(12, 8, FIVE[:count], mode), heights={"tag_height_known": known})
        found = expected_error(plan, (7, 3))
        assert found.no_fix == ("too-few-links" if count < needed else None)
        assert math.isinf(found.ce95_m) == (count < needed)


def test_a_row_of_anchors_leaves_a_mirror_image_unless_that_is_off_the_floor():
    middle, beside = (site_hall(24, 40, [(x, y) for y in (4, 12, 20, 28, 36)]) for x in (12, 0.3))
    found = expected_error(middle, (7, 18))
    assert (found.no_fix, found.mirror) == ("mirror", pytest.approx((17, 18)))
    assert expected_error(beside, (7, 18)).no_fix is None


def test_in_an_aisle_two_links_give_the_position_along_it():
    plan = site_hall(30, 3, [(0.3, 1.5), (29.7, 1.5)], clutter="none")
    assert expected_error(plan, (12, 1)).no_fix == "too-few-links"
    found = expected_error(replace(plan, zones=(box("Aisle", 0, 0, 30, 3, kind="aisle"),)), (12, 1))
    # Half the difference of two ranges, each good to 5.6 cm.
    assert found.ce95_m == pytest.approx(1.96 * 0.056 / math.sqrt(2), rel=0.15)
    assert found.aisle == "Aisle"


def test_clutter_counts_by_the_length_below_head_height_and_by_zone():
    plan = site_hall(20, 10, [(1, 5)])
    length_m, low = math.hypot(16, 1.6), 1 / 1.6
    assert unseen_obstacles(plan, plan.anchors[0], (17, 5)) == pytest.approx(length_m * low / 18)
    zones = (
        box("Store", 13, 0, 20, 10, clutter="heavy"),
        box("Bay", 15, 0, 20, 10, clutter="none"),
    )
    wanted = length_m * ((low - 0.25) / 18 + 0.125 / 6)
    found = unseen_obstacles(replace(plan, zones=zones), plan.anchors[0], (17, 5))
    assert found == pytest.approx(wanted, rel=1e-4)


def test_the_causes_come_in_order_of_size():
    wall = Wall("P", (2, 0), (2, 2), "brick")
    causes = expected_error(
        site_hall(12, 8, FIVE, walls=(*RACK, wall), clutter="none"), (4, 3)
    ).causes
    assert list(causes) == ["calibration", "racks", "walls", "noise"]
    assert list(causes.values()) == sorted(causes.values(), reverse=True)
    assert next(iter(expected_error(site_hall(12, 8, FIVE), (4, 3)).causes)) == "clutter"


def test_misplaced_anchors_do_not_count_but_one_above_a_rack_does():
    plan = site_hall(
        12, 8, inset_corners(12, 8)[:2], walls=outline("R", 8, 2, 10, 6, "rack", height_m=2)
    )
    more = (Node("in", (9, 3), 1.5), Node("twin", (0.3, 0.31)), Node("above", (9, 5)))
    assert expected_error(replace(plan, anchors=plan.anchors + more), (4, 3)).anchors == (
        "A1",
        "A2",
        "above",
    )


def test_a_new_plan_states_its_site_and_an_old_one_has_none():
    text = to_text(anchorplan.new_plan())
    assert (
        '"site": {"installation": "calibrated", "clutter": "furnished", "engine": "robust"}' in text
    )
    assert from_text(text) == anchorplan.new_plan()
    assert (anchorplan.new_plan().requirement.peb_m, "rack" in from_text(text).materials) == (
        0.5,
        True,
    )
    with pytest.raises(InputError, match="site"):
        expected_error(replace(site_hall(12, 8, FIVE), site=None), (4, 3))
