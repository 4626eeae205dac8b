import numpy as np
import pytest

from anchorplan.errors import InputError
from anchorplan.formats.profile_table import samples_from_text


@pytest.mark.parametrize(
    "text",
    [
        "0\t1e-7\n12.5\t1e-9",
        "12.5 1e-9\n0 1e-7\n",
        "0;1,0E-07\n12,5;1,0E-09",
        "Hall 3\nPower,Delay [ns]\n1e-7,0\n1e-9,12.5",
        "delay (ps);power [dB]\n0;−70\n12500;−90",
    ],
)
def test_a_profile_reads_the_same_in_any_layout(text):
    np.testing.assert_allclose(samples_from_text(text), [(0, 1e-7), (12.5, 1e-9)])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0\t1e-7", "two or more"),
        ("0\t-70\n5\t-80", "negative"),
        ("0\t1\n0\t2", "twice"),
        ("0\t1\n5\tx", "must be a number"),
        ("Zeit\tPegel [dB]\n0\t1\n5\t2", "no column .delay. and .power."),
        ("1\t0\t1\n2\t5\t2", "two numbers"),
    ],
)
def test_a_bad_profile_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        samples_from_text(text)
