import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anchorplan.bound.explanation import explain, peb_with_reflections
from anchorplan.bound.point import probe
from anchorplan.bound.unused_anchors import unused_text
from anchorplan.plan.items import Node
from anchorplan.plan.settings import Heights, Material
from anchorplan.plan.sinr_table import SinrRow, SinrTable
from anchorplan.presentation.paths_table import paths_table
from samples import L_SHAPE, RECTANGLE, changed, plan_of, ring

CORNERS = [(1, 1), (9, 1), (9, 5), (1, 5)]


def direct(anchors, **scenario):
    return plan_of(ring(RECTANGLE), anchors, max_order=0, **scenario)


def behind_walls():
    plan = plan_of([*ring(RECTANGLE), ((3, 0), (3, 6)), ((7, 0), (7, 6))], CORNERS)
    plan = replace(plan, materials={"reference": Material(permittivity=5.0, thickness_m=0.2)})
    return changed(plan, scenario={"through_walls": True, "max_order": 0})


def capped(count):
    return changed(direct(CORNERS), radio={"max_anchors": count})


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
        (capped(1), (2, 2), "anchor-cap", "No fix: the receiver uses 1 of the 4"),
        (capped(2), (5, 1.2), "anchor-cap", "limits this spot: the receiver uses 2 of the 4"),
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


def test_each_anchor_that_is_not_used_has_its_reason():
    anchors = [(1, 1), (1, 4), (5, 1), (7.5, 5), (9, 1)]
    plan = plan_of([*ring(RECTANGLE), ((8, 0), (8, 6))], anchors, max_order=0)
    # 29.5 dB at 1 m leaves 16 dB at 4.7 m.
    plan = changed(plan, radio={"max_anchors": 2, "detection_threshold_db": 16.0})
    unused = explain(plan, (2, 2)).unused
    assert unused == {"A3": "cap", "A4": "threshold", "A5": "blocked"}
    assert unused_text(plan, unused) == (
        "Not used: A3 (past the cap of 2); A4 (under the 16 dB detection threshold); A5 (blocked)."
    )
    assert list(explain(plan, (2, 2), without={("A1", ())}).unused) == ["A4", "A5"]


def test_anchors_without_a_measured_path_are_named_nearest_first():
    plan = direct([(x, 1) for x in range(1, 9)])
    plan = replace(plan, sinr_table=SinrTable((SinrRow("A1", (), 20.0),)))
    assert unused_text(plan, explain(plan, (9, 3)).unused) == (
        "Not used: A8, A7, A6, A5 and 3 more (no measured path reaches here)."
    )


def column(plan, at, key):
    explanation = explain(plan, at)
    columns, rows = paths_table(explanation)
    index = [column.key for column in columns].index(key)
    return {e.path.walls: row[index] for e, row in zip(explanation.paths, rows, strict=True)}


def test_the_table_gives_each_paths_elevation_and_loss():
    heights = Heights(1, 3, 4, floor_material="reference", ceiling_material="reference")
    plan = replace(plan_of(ring(RECTANGLE), [(2, 3)], max_order=1), heights=heights)
    elevations = column(plan, (6, 3), "elevation_deg")
    found = [elevations[walls] for walls in [(), ("floor",), ("ceiling",)]]
    assert found == pytest.approx([math.degrees(math.atan(2 / 4)), -45, 45])
    losses_db = column(plan, (6, 3), "loss_db")
    assert losses_db == pytest.approx({walls: 3 * len(walls) for walls in losses_db})


def test_a_crossed_wall_shows_as_loss():
    plan = plan_of([*ring(RECTANGLE), ((3, 0), (3, 6))], [(1, 3)], max_order=0, through_walls=True)
    plan = replace(plan, materials={"reference": Material(3.0, transmission_loss_db=7.0)})
    assert column(plan, (5, 3), "loss_db") == {(): pytest.approx(7)}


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
