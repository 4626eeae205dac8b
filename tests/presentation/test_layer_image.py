import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anchorplan.plan.cells import Cells
from anchorplan.presentation.layer_image import (
    Category,
    Layer,
    error_text,
    limits_of,
    ramp,
    ticks,
    to_rgba,
)


def layer_of(values, unit="m", **options):
    return Layer(
        Cells((0, 0), 1, 1, len(values)), np.array([values], float), "Title", unit, **options
    )


def test_no_fix_differs_from_not_floor_and_from_every_value():
    layer = layer_of([0.01, 1, math.inf, math.nan])
    best, worst, no_fix, off_floor = to_rgba(layer)[0].tolist()
    assert (best, worst, off_floor[3]) == ([253, 231, 37, 255], [68, 1, 84, 255], 0)
    assert no_fix[3] == 255
    assert no_fix[:3] not in ramp(layer).tolist()


def test_the_ramp_needs_no_colour_vision():
    brightness = ramp(layer_of([1]))[::8] @ (0.2126, 0.7152, 0.0722)
    assert np.all(np.diff(brightness) < 0)


def test_the_log_scale_is_labelled_in_cm_and_m():
    positions, labels = zip(*ticks(layer_of([1], limits=(0.02, 2))), strict=True)
    assert labels == ("2 cm", "5 cm", "10 cm", "20 cm", "50 cm", "1 m", "2 m")
    assert positions[3] == pytest.approx(0.5)
    assert [error_text(m) for m in (0.004, 0.9999, math.inf)] == ["4 mm", "1 m", "No fix"]


def test_an_end_of_the_scale_says_if_values_go_past_it():
    def ends(*values):
        marks = ticks(layer_of([*values, math.inf, math.nan], limits=(0.02, 0.2)))
        return marks[0][1], marks[-1][1]

    assert ends(0.02, np.float32(0.2)) == ("2 cm", "20 cm")
    assert ends(0.1, 3) == ("2 cm", "≥ 20 cm")
    assert ends(0.01, 0.1) == ("≤ 2 cm", "20 cm")


def test_huge_errors_do_not_use_up_the_scale():
    assert limits_of(layer_of([0.1] * 80 + [1e6] * 20)) == pytest.approx((0.1, 10))


def test_counts_get_whole_ticks_and_categories_their_colours():
    assert [label for _, label in ticks(layer_of([0, 1, 2], "", scale="linear"))] == ["0", "1", "2"]
    kinds = (Category("Fail", "#ff0000"), Category("Pass", "#0000ff"))
    layer = layer_of([1, 0], "", scale="categories", categories=kinds)
    assert to_rgba(layer)[0].tolist() == [[0, 0, 255, 255], [255, 0, 0, 255]]


@given(
    st.lists(
        st.integers(-(10**6), 10**6).map(lambda n: n / 997) | st.sampled_from([math.nan, math.inf]),
        min_size=1,
    ),
    st.sampled_from(["log", "linear", "diverging"]),
)
def test_any_values_get_a_readable_scale(values, scale):
    layer = layer_of(values, scale=scale)
    low, high = limits_of(layer)
    assert low < high
    assert 2 <= len(ticks(layer)) <= 12
    assert np.array_equal(to_rgba(layer)[..., 3] == 0, np.isnan(layer.values))
