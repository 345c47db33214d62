"""The first weeks of a course get the boxes that a book draws."""

import math

import pytest

from explorer.analysis.framing.first_view import with_first_view
from explorer.models.edits.typed import typed_model


def view(text):
    model = with_first_view(typed_model(text.replace("; ", "\n")))
    return *model.own.home(())[0], model.start(())[0], model.until(())


@pytest.mark.parametrize(
    "rate",
    [
        "t - y",
        "t y",
        "-t/y",
        "sin(t y)",
        "y^2 - t",
        "y",
        "y^2",
        "-t/y; y(0) = 3",
        "t - y; y(1) = 2",
        "y/t; y(1) = 2",
    ],
)
def test_a_slope_field_is_a_modest_box_about_the_origin(rate):
    low, high, start, until = view(f"y' = {rate}")
    assert 2 <= high == -low <= 5 and 2 <= until <= 6 and low < start < high


@pytest.mark.parametrize(("rate", "first"), [(0.03, 100), (3e-7, 5e9), (40, 20)])
def test_exponential_growth_stays_in_view_for_a_good_part_of_the_span(rate, first):
    low, high, _, until = view(f"P' = {rate} P; P(0) = {first}")
    assert -0.1 * high < low <= 0
    assert 0.3 < math.log(high / first) / rate / until < 1


@pytest.mark.parametrize(("inflow", "volume", "first"), [(3, 50, 10), (2e4, 700, 5e5)])
def test_a_tank_that_fills_takes_up_most_of_the_window(inflow, volume, first):
    low, high, _, _ = view(f"y' = {inflow} - y/{volume}; y(0) = {first}")
    assert -0.1 * high < low <= 0 and 1.1 < high / (inflow * volume) < 1.6


def test_cooling_wastes_no_room_below_zero():
    low, high, _, until = view("T' = -0.1 (T - 20); T(0) = 90")
    assert -10 < low <= 0 and 90 < high <= 120 and 30 < until <= 100


def test_a_start_at_a_later_time_has_its_whole_half_circle_in_a_close_view():
    _, high, _, until = view("y' = -t/y; y(3) = 4")
    assert 5 < high <= 8 and 5 < until <= 8


def test_a_loan_is_shown_until_it_is_paid_off():
    low, _, _, until = view("y' = 0.05y - 1200; y(0) = 20000")
    assert low < 0 and 1 < until / (20 * math.log(6)) < 3


def test_a_forced_population_far_from_zero_is_not_moved_to_the_origin():
    low, high, _, _ = view("y' = 1000 - y + sin(t); y(0) = 1003")
    assert 900 < low < 999 and 1003 < high < 1100


def test_a_cobweb_has_the_whole_hump_and_steps_to_draw():
    low, high, _, until = view("x[n+1] = 2x (1 - x)")
    assert low <= 0 and 1 <= high <= 1.5 and until >= 20
    low, high, _, _ = view("x[n+1] = cos(x)")
    assert low <= 0 and 1 <= high <= 2.5
