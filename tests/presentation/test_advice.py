from dataclasses import replace

import pytest

from anchorplan import Requirement, Wall, expected_error
from anchorplan.bound.explanation import explain
from anchorplan.bound.unused_anchors import unused_text
from anchorplan.plan.lengths import parse_length
from anchorplan.planning.requirements import assess_plan
from anchorplan.presentation.expected_text import REMEDIES, advice
from anchorplan.presentation.verdict_text import easing_lines
from samples import changed
from site_samples import inset_corners, site_hall


def judged(requirement, anchors=4):
    plan = site_hall(8, 6, inset_corners(8, 6)[:anchors], installation="rough")
    return assess_plan(replace(plan, requirement=requirement), all_losses=False)


@pytest.mark.parametrize("share", [0.5, 0.95, 0.99])
def test_a_miss_names_a_distance_that_just_passes(share):
    (line,) = easing_lines(judged(Requirement(0.05, share)))
    eased_m = parse_length(line.split(" if ")[1].removesuffix(" were enough."))
    assert judged(Requirement(eased_m, share)).passed
    assert not judged(Requirement(0.88 * eased_m, share)).passed


def test_no_distance_is_named_where_none_is_needed_or_would_do():
    assert not easing_lines(judged(Requirement(5)))
    assert not easing_lines(judged(Requirement(0.05, 1)))
    assert not easing_lines(judged(Requirement(0.05), anchors=2))
    assert not easing_lines(judged(Requirement(0.05, 0.95, 5)))


def test_a_spot_with_enough_in_sight_is_told_of_the_cap():
    near, far = [(0.3, 0.3), (0.3, 5.7), (4.7, 3)], [(6, 1), (6, 3), (6, 5)]
    brick = (Wall("B", (5, 0), (5, 6), "brick"),)
    plan = site_hall(8, 6, near + far, walls=brick, clutter="none")
    spoilt = expected_error(plan, (2, 3))
    assert advice(spoilt).startswith("Links through walls spoil the 3 clear ones. Check the")
    assert expected_error(changed(plan, radio={"max_anchors": 3}), (2, 3)).ce95_m < spoilt.ce95_m
    fewer = replace(plan, anchors=plan.anchors[:2] + plan.anchors[3:])
    assert advice(expected_error(fewer, (2, 3))) == REMEDIES["walls"]
    in_a_row = site_hall(8, 6, [(0.3, y) for y in (2.5, 3, 3.5)] + far, walls=brick, clutter="none")
    assert "spoil" not in advice(expected_error(in_a_row, (4, 3)))


def test_a_near_anchor_behind_walls_is_not_called_out_of_range():
    walls = tuple(Wall(f"B{x}", (x, 0), (x, 6), "brick") for x in (3, 4, 5, 6))
    plan = site_hall(60, 6, [(1, 1), (7, 3), (59, 3)], walls=walls)
    assert unused_text(plan, explain(plan, (2, 3)).unused) == (
        "Not used: A3 (out of range); A2 (too weak through walls)."
    )
