import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anchorplan.bound.explanation import explain, peb_with_reflections
from anchorplan.bound.point import probe
from anchorplan.plan.items import Node
from anchorplan.plan.settings import Heights, Material
from samples import L_SHAPE, RECTANGLE, changed, plan_of, ring

CORNERS = [(1, 1), (9, 1), (9, 5), (1, 5)]


def direct(anchors, **scenario):
    return plan_of(ring(RECTANGLE), anchors, max_order=0, **scenario)


def behind_walls():
    plan = plan_of([*ring(RECTANGLE), ((3, 0), (3, 6)), ((7, 0), (7, 6))], CORNERS)
    plan = replace(plan, materials={"reference": Material(permittivity=5.0, thickness_m=0.2)})
    return changed(plan, scenario={"through_walls": True, "max_order": 0})


def on_the_axis():
    """The bounces off the long walls, which alone tell y, arrive almost together."""
    return plan_of(ring(RECTANGLE), [(2, 3)], max_order=1, path_overlap=True)


@pytest.mark.parametrize(
    ("plan", "at", "cause", "words"),
    [
        (direct(CORNERS), (20, 3), "off-floor", "not on the floor"),
        (direct([]), (5, 3), "too-few-paths", "no usable path"),
        (direct(CORNERS[:1]), (5, 3), "too-few-paths", "1 where at least 2"),
        (direct(CORNERS[:2], mode="nsync"), (5, 3), "too-few-paths", "2 where at least 3"),
        (direct(CORNERS, mode="nsync-async"), (5, 3), "too-few-paths", "4 where at least 6"),
        (direct(CORNERS[:2]), (5, 4), "too-few-paths", "only 2 arrive"),
        (direct([(1, 3), (2, 3), (9, 3)]), (5, 3), "one-direction", "No fix"),
        (direct([(1, 2.5), (1, 3), (1, 3.5)]), (9, 3), "one-direction", "one direction"),
        (direct([(1, 1), (3, 1), (3, 3), (1, 3)], mode="nsync"), (4, 2), "unknowns", "clock"),
        (on_the_axis(), (5, 3.05), "overlap", "times as large"),
        (on_the_axis(), (5, 3), "overlap", "No fix"),
        (changed(direct(CORNERS), radio={"snr_at_1m_db": 10}), (5, 3), "weak-signal", "by noise"),
        (changed(direct(CORNERS), diffuse={"power": 1e-3}), (5, 3), "weak-signal", "diffuse"),
        (
            changed(direct(CORNERS), radio={"ranging_floor_m": 0.1}),
            (5, 3),
            "ranging-floor",
            "10 cm",
        ),
        (changed(direct(CORNERS), radio={"snr_at_1m_db": 45}), (5, 3), "bandwidth", "bandwidth"),
        (behind_walls(), (5, 3), "walls", "through W"),
        (
            replace(direct(CORNERS), heights=Heights(anchor_m=12, ceiling_m=12)),
            (5, 3),
            "steep-paths",
            "from above",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_sentence_names_the_cause(plan, at, cause, words):
    limit = explain(plan, at).limit
    assert limit.cause == cause
    assert words in limit.sentence


def test_a_path_left_out_keeps_its_row_and_leaves_the_bound():
    plan, key = plan_of(ring(L_SHAPE), [(10, 7), (2, 1)]), ("A2", ())
    whole, less = explain(plan, (6, 2)), explain(plan, (6, 2), without={key})
    assert [e.path.key for e in less.paths] == [e.path.key for e in whole.paths]
    assert [entry.path.key for entry in less.paths if not entry.used] == [key]
    assert less.bound.peb_m > less.whole.bound.peb_m == whole.bound.peb_m


def test_paths_of_equal_delay_take_all_from_each_other():
    paths = explain(plan_of(ring(RECTANGLE), [(2, 3)], max_order=1), (4, 3)).paths
    by_walls = {entry.path.walls: entry for entry in paths}
    assert by_walls["W1",].neighbour.walls == ("W3",)
    assert by_walls["W1",].overlap_loss == pytest.approx(1, abs=1e-3)
    assert by_walls["W2",].overlap_loss == pytest.approx(0, abs=1e-3)


def test_only_a_first_path_plan_is_told_what_reflections_would_give():
    plan = plan_of(ring(RECTANGLE), CORNERS)
    first_path = changed(plan, radio={"receiver": "first-path"})
    assert peb_with_reflections(first_path, (3, 2)) == probe(plan, (3, 2)).peb_m
    assert peb_with_reflections(plan, (3, 2)) is None


SPOT = st.tuples(st.integers(0, 20), st.integers(0, 12)).map(lambda p: (p[0] / 2, p[1] / 2))


@settings(max_examples=120, deadline=None)
@given(
    anchors=st.lists(SPOT, max_size=3),
    at=SPOT,
    mode=st.sampled_from(["sync", "nsync", "nsync-async", "coop"]),
    order=st.integers(0, 1),
    overlap=st.booleans(),
    heights=st.sampled_from([None, Heights(), Heights(tag_height_known=False)]),
)
def test_every_spot_gets_one_plain_sentence(anchors, at, mode, order, overlap, heights):
    plan = plan_of(ring(RECTANGLE), anchors, mode=mode, max_order=order, path_overlap=overlap)
    explanation = explain(replace(plan, heights=heights, agents=(Node("T1", (3, 3)),)), at)
    sentence = explanation.limit.sentence
    assert sentence.startswith("No fix") == math.isinf(explanation.bound.peb_m)
    assert not {"nan", "inf"} & set(sentence.split())
    assert sentence.endswith(".")
    assert ". " not in sentence
