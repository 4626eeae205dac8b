import pytest
from hypothesis import given
from hypothesis import strategies as st

from anchorplan.errors import InputError
from anchorplan.plan.lengths import format_length, parse_length, parse_number

LENGTHS = {
    "3,5": 3.5, "3.5": 3.5, " 3.5 M ": 3.5, ".5": 0.5, "350 cm": 3.5, "3500mm": 3.5,
    "3 500 mm": 3.5, "3\u202f500 mm": 3.5, "1,250.5 cm": 12.505, "1.250,5 cm": 12.505,
    "3 m 50": 3.5, "3m50cm": 3.5, "3.5 metres": 3.5, "−2": -2, "+2": 2, "1e-2": 0.01, "３．５": 3.5,
    "11' 6\"": 3.5052, "11'6": 3.5052, "11'-6\"": 3.5052, "11’ 6”": 3.5052, "11′ 6″": 3.5052,
    "11' 6''": 3.5052, "11 ft 6 in": 3.5052, "11.5 feet": 3.5052, "-11' 6\"": -3.5052,
    '6 1/2"': 0.1651, '6½"': 0.1651, "1' 3/4\"": 0.32385, "2 inches": 0.0508,
}  # fmt: skip


@pytest.mark.parametrize(("text", "metres"), LENGTHS.items())
def test_lengths_are_read_as_people_type_them(text, metres):
    assert parse_length(text) == pytest.approx(metres)


def test_a_bare_number_is_in_the_users_unit():
    assert parse_length("10", "ft") == 3.048
    assert parse_length("10 m", "ft") == 10


@pytest.mark.parametrize(
    "text",
    ["", "m", "abc", "3 4", "3..5", "1,2,3", "3 kg", "nan", "1e999", "1/0", "--2", "5 cm 2 m",
     "1,500 mm", "1.500 mm", "9" * 5000],
)  # fmt: skip
def test_other_text_is_refused(text):
    with pytest.raises(InputError):
        parse_length(text)


def test_numbers():
    assert [parse_number(text) for text in ("0,6", "−3", "1.16E-6")] == [0.6, -3, 1.16e-6]
    with pytest.raises(InputError, match="not a number"):
        parse_number("inf")


def test_lengths_are_shown_without_needless_digits():
    assert [format_length(m) for m in (3.5, -0.0001, 5432109.876)] == [
        "3.5 m",
        "0 m",
        "5432109.876 m",
    ]
    assert [format_length(m, "ft") for m in (3.5052, 0.3047, -0.0254, 0)] == [
        "11' 6\"",
        "1'",
        '-1"',
        "0'",
    ]


@given(st.floats(-1e7, 1e7), st.sampled_from(["m", "ft"]))
def test_a_shown_length_reads_back(metres, unit):
    assert parse_length(format_length(metres, unit), unit) == pytest.approx(metres, abs=0.0013)


@given(st.text("0123456789 .,'\"-/mcfte", max_size=12))
def test_any_text_is_a_length_or_a_message(text):
    try:
        assert abs(parse_length(text)) < float("inf")
    except InputError as error:
        assert text.strip() in str(error)
