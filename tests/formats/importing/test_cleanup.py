import itertools

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.importing.cleanup import Lines, clean
from anchorplan.formats.importing.segments import clipped
from anchorplan.formats.importing.two_faces import centre_lines, find_two_faces
from anchorplan.jobs import Job
from anchorplan.plan.drawing import turned
from samples import L_SHAPE, ring


def cleaned(segments, labels=None):
    ends = np.array(segments, float)
    return clean(Lines(ends, np.array(labels or [0] * len(ends))), 0.02, Job())


def as_set(ends):
    return {tuple(sorted(map(tuple, line))) for line in (np.round(ends, 5) + 0.0).tolist()}


@given(st.integers(0, 10**6), st.floats(0, 360))
def test_an_outline_comes_back_however_it_was_chopped_and_repeated(seed, angle_deg):
    random, pieces = np.random.default_rng(seed), []
    for start, end in np.array(ring(L_SHAPE), float):
        for _ in range(2):
            cuts = [0, *np.sort(random.uniform(0.05, 0.95, 3)), 1]
            points = [start + cut * (end - start) for cut in cuts]
            pieces += [pair[:: random.choice([1, -1])] for pair in itertools.pairwise(points)]
    lines, _ = cleaned(turned(random.permutation(pieces), angle_deg))
    assert as_set(turned(lines.ends, -angle_deg)) == as_set(ring(L_SHAPE))


@pytest.mark.parametrize(
    ("drawn", "expected"),
    [
        ([[(0, 0), (4, 0)], [(4.01, 0), (9, 0)]], [[(0, 0), (9, 0)]]),
        ([[(0, 0), (3.99, 0)], [(4, 0.01), (4, 3)]], [[(0, 0), (4, 0)], [(4, 0), (4, 3)]]),
        ([[(0, 0), (4.01, 0)], [(4, -0.01), (4, 3)]], [[(0, 0), (4, 0)], [(4, 0), (4, 3)]]),
        ([[(0, 0), (8, 0)], [(4, 0.01), (4, 3)]], [[(0, 0), (8, 0)], [(4, 0), (4, 3)]]),
        ([[(0, 0), (4, 0)], [(4, 0.01), (9, 0.01)]], [[(0, 0), (4, 0)], [(4, 0), (9, 0.01)]]),
    ],
)
def test_hairline_gaps_close_without_moving_the_corner(drawn, expected):
    lines, repairs = cleaned(drawn)
    assert as_set(lines.ends) == as_set(expected)
    assert repairs == {"hairline gaps closed": 1}


@pytest.mark.parametrize(
    "drawn",
    [
        [[(0, 0), (4, 0)], [(4.8, 0), (9, 0)]],
        [[(0, 0), (4, 0)], [(0, 0.01), (4, 0.01)]],
        [[(0, 0), (4, 0)], [(4, 0), (4, 0.015)], [(4, 0.015), (9, 0.015)]],
    ],
)
def test_doorways_panes_and_small_steps_stay(drawn):
    lines, repairs = cleaned(drawn)
    assert (as_set(lines.ends), repairs) == (as_set(drawn), {})


def test_materials_are_not_merged():
    lines, _ = cleaned([[(0, 0), (4, 0)], [(4, 0), (9, 0)], [(9, 0), (4, 0)]], [0, 1, 1])
    assert lines.labels.tolist() == [0, 1]


def test_a_finely_drawn_curve_is_simplified():
    circle = shapely.Point(0, 0).buffer(5, quad_segs=500).exterior
    lines, _ = cleaned(Strokes.of_shapes(shapely.LineString(circle)).segments())
    assert len(lines) <= 70
    assert shapely.multilinestrings(lines.ends).hausdorff_distance(circle) <= 0.02


@pytest.mark.parametrize("angle_deg", [0, 33])
def test_two_faces_become_joined_centre_lines_with_their_thickness(angle_deg):
    outer, stem, cross = ring(L_SHAPE), [(7, 0), (7, 8)], [(4, 6), (11, 6)]
    bodies = [
        shapely.LinearRing(L_SHAPE).buffer(0.15, join_style="mitre"),
        shapely.MultiLineString([stem, cross]).buffer(0.05, cap_style="flat"),
    ]
    faces = Strokes.of_shapes(shapely.union_all(bodies)).segments()
    single = [(0.15, 2), (3, 2)]
    lines, _ = cleaned(turned([*faces, single], angle_deg))
    walls = centre_lines(lines, find_two_faces(lines, Job()), Job())
    ends = turned(walls.lines.ends, -angle_deg)
    assert as_set(ends[walls.thickness_m == 0.3]) == as_set(outer)
    assert as_set(ends[walls.thickness_m == 0.1]) == as_set([stem, cross])
    assert as_set(ends[walls.thickness_m == 0]) == as_set([[(0, 2), (3, 2)]])


def test_a_pillar_and_a_corridor_are_not_two_faces():
    pillar = ring([(0, 0), (0.4, 0), (0.4, 0.4), (0, 0.4)])
    lines, _ = cleaned([*pillar, [(2, 0), (2, 9)], [(3, 0), (3, 9)]])
    assert len(find_two_faces(lines, Job()).lines) == 0


@given(st.lists(st.integers(-5, 5), min_size=4, max_size=4))
def test_clipping_agrees_with_shapely(numbers):
    segment = np.reshape(numbers, (1, 2, 2)).astype(float)
    parts, _ = clipped(segment, (-2, -1, 3, 3))
    expected = shapely.intersection(shapely.linestrings(segment), shapely.box(-2, -1, 3, 3))
    assert shapely.length(shapely.linestrings(parts)).sum() == approx(expected[0].length)
