import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer import InputError
from explorer.models.numbers import brief, checked_range, exact, read_number, round_up, typed_form


@pytest.mark.parametrize(
    ("text", "value"),
    [(" −2.5 ", -2.5), ("1E-3", 0.001), ("0,025", 0.025), ("1,5", 1.5), ("1/8", 0.125), (".5", 0.5)],
)
def test_numbers_are_read_as_people_type_them(text, value):
    assert read_number(text, "a") == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "number"), ("abc", "abc"), ("inf", "inf"), ("1e308", "1e308 is too large"), ("1e999", "too large"),
     ("70,000", "70000 or 70.000"), ("1/0", "zero"), ("1_0", "number")],
)  # fmt: skip
def test_a_bad_number_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read_number(text, "a")


@pytest.mark.parametrize(
    ("ends", "cause"), [((1, 1), "empty"), ((2, 1), "empty"), ((1, 1 + 1e-14), "narrow")]
)
def test_a_range_needs_room(ends, cause):
    with pytest.raises(InputError, match=cause):
        checked_range(ends, "x")


@given(st.floats(-1e100, 1e100))
def test_exact_text_reads_back_as_the_same_number(value):
    assert read_number(exact(value), "a") == read_number(typed_form(value), "a") == value


def test_only_endless_decimals_are_shown_as_fractions():
    values = (8 / 3, -1 / 7, 0.25, 0.1 + 0.2, 3.0, 1e15 + 0.5)
    assert [typed_form(x) for x in values] == ["8/3", "-1/7", "0.25", *map(exact, values[3:])]


@given(st.floats(1e-90, 1e90))
def test_rounding_up_adds_at_most_a_third(value):
    assert value * (1 - 1e-11) <= round_up(value) <= value * 4 / 3


def test_brief_numbers_need_no_exponent_at_the_size_of_populations():
    assert [brief(x) for x in (70000, 9411.857, -0.0, 1.23456e-7, 3e19)] == [
        "70000",
        "9412",
        "0",
        "1.235e−7",
        "3e19",
    ]
