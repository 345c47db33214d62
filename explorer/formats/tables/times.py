"""Reads a column of times: numbers, calendar years, dates, or numbers with a word such as "Day"."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from explorer.formats.tables import dates, time_parts
from explorer.formats.tables.cells import read_cell
from explorer.formats.tables.choices import Choices, Doubt
from explorer.formats.tables.headings import DATE, PERIOD, YEAR, tagged_time, unit_named, without_unit
from explorer.formats.tables.layout import Column
from explorer.models.errors import InputError, quote, unknown
from explorer.models.model import Model
from explorer.models.numbers import exact

NUMBERS = "numbers"
FORMS = (NUMBERS, *dates.ORDERS)

_PACKED = re.compile(r"(1[7-9]|2[01])[0-9]{6}")
_DAY_AND_MONTH = re.compile(r"[0-9]{1,2}[.,](0[1-9]|1[0-2])|0[1-9][.,][0-9]{2}|1[0-2][.,][0-3][0-9]")
_CALENDAR = 1500, 2200  # numbers that are likelier to be years than not
# Times that begin this many times their own span after the start have an origin of their own.
_REMOTE = 100
# The counts after which months, hours, weeks, minutes, two-figure years and days begin again at 0 or 1.
_CYCLES = {12: 1, 24: 0, 52: 1, 53: 1, 60: 0, 100: 0, 365: 0, 366: 0}
_CYCLIC_UNITS = {12: "month", 52: "week", 53: "week"}


@dataclass(frozen=True)
class Times:
    """The times counted from the orbit's start, with the `form` and the `epoch` by which they were read."""

    values: Sequence[float]
    form: str
    epoch: float | None = None
    doubt: Doubt | None = None


def read_times(
    column: Column, cells: Sequence[tuple[int, str]], mark: str, model: Model, choices: Choices
) -> Times:
    """Read some of a column's cells, each given with its line."""
    if choices.times and choices.times not in FORMS:
        raise unknown("form of times", choices.times, FORMS)
    texts = [text for _, text in cells]
    if column.content == "clock":
        raise InputError(
            f"line {cells[0][0]}: {quote(texts[0])} could be hours or minutes, of any day. "
            "Write the times as plain numbers, or add their dates."
        )
    is_settled = choices.times == NUMBERS or choices.epoch is not None
    if are_dates(column, choices):
        if choices.epoch is not None:
            raise InputError(f"Dates count from the first, so {column.title} can have no epoch.")
        return _dates(column, cells, choices.times)
    numbers = _numbers(column, cells, mark)
    if not is_settled and (order := _order_if_disguised(column, texts)):
        question = f"Is {quote(texts[0])} in {column.title} a date, or a number?"
        advice = f"Say --times {order} for {dates.ORDERS[order]} (or another order), or --times numbers."
        return Times(
            [t - model.start_time for t in numbers], NUMBERS, None, Doubt(question, advice, column.index)
        )
    if choices.times != NUMBERS and (doubt := _doubt_of_counting(column, cells, numbers)):
        return Times(
            [t - (choices.epoch or 0) - model.start_time for t in numbers], NUMBERS, choices.epoch, doubt
        )
    epoch, doubt = choices.epoch, None
    if epoch is None and _has_own_origin(column, numbers, model):
        is_in_calendar = model.epoch is not None and model.epoch <= min(numbers) <= _CALENDAR[1]
        epoch = model.epoch if is_in_calendar else min(numbers) - model.start_time
        question = f"The times in {column.title} begin at {exact(min(numbers))}. Which time is t = 0?"
        advice = f"Say --epoch {exact(epoch or 0)}, or --epoch 0 to take the times as they are."
        doubt = Doubt(question, advice, column.index)
    return Times([t - (epoch or 0) - model.start_time for t in numbers], NUMBERS, epoch, doubt)


def are_dates(column: Column, choices: Choices) -> bool:
    if choices.times:
        return choices.times != NUMBERS
    texts = list(filter(None, column.cells))
    is_packed = choices.epoch is None and all(map(_PACKED.fullmatch, texts))
    return column.content == "date" or (is_packed and dates.first_misfit(texts, "ymd") is None)


def _numbers(column: Column, cells: Sequence[tuple[int, str]], mark: str) -> list[float]:
    numbers, words = [], dict[str, tuple[int, str]]()
    for line, text in cells:
        word, number = tagged_time(text) or ("", text)
        time = read_cell(number, mark, line)
        if time is None or time.low != time.high:
            raise InputError(f"line {line}: {column.title} must hold one time, not {quote(text)}.")
        numbers.append(time.value)
        if time.value:
            words.setdefault(word, (line, text))
    if len(words) > 1:
        (_, first), (line, other), *_ = words.values()
        raise InputError(f"line {line}: {quote(other)} is not in the unit of {quote(first)}. Use one unit.")
    return numbers


def _dates(column: Column, cells: Sequence[tuple[int, str]], chosen: str) -> Times:
    texts = [text for _, text in cells]
    orders = [chosen] if chosen else ["ymd"] if column.content == "number" else list(dates.ORDERS)
    misfits = {order: dates.first_misfit(texts, order, bool(chosen)) for order in orders}
    if not (valid := [order for order in orders if misfits[order] is None]):
        line, text = cells[max(index or 0 for index in misfits.values())]
        like = f"in the order {dates.ORDERS[chosen]}" if chosen else "like the others"
        raise InputError(f"line {line}: {quote(text)} is not a date {like}.")
    if "dmy" in valid and re.match(r"[0-9]{1,2}\.", texts[0]):  # whoever writes points puts the day first
        valid = ["dmy"]
    readings: dict[tuple[float, ...], str] = {}
    for order in valid[::-1] if re.match("[0-9]{4}", texts[0]) else valid:
        readings.setdefault(tuple(dates.days_since_first(texts, order, bool(chosen))), order)
    values = min(readings, key=max)
    if len(readings) == 1:
        return Times(values, readings[values])
    ways = " or ".join(f"as {dates.ORDERS[order]}" for order in readings.values())
    advice = f"Say {' or '.join(f'--times {order}' for order in readings.values())}."
    question = f"Is {quote(texts[0])} in {column.title} to be read {ways}?"
    return Times(values, readings[values], None, Doubt(question, advice, column.index))


def _order_if_disguised(column: Column, texts: Sequence[str]) -> str:
    """Return the likeliest order in which some numbers are dates, if they look as if they might be."""
    is_called_so = DATE.search(column.name) is not None
    has_unit = PERIOD.search(column.name[len(without_unit(column.name)) :]) is not None
    is_packed = all(re.fullmatch("[0-9]{5,8}" if is_called_so else "[0-9]{6,8}", t) for t in texts)
    is_dotted = all(map(_DAY_AND_MONTH.fullmatch, texts)) and len(set(texts)) > 1
    is_dotted |= is_called_so and all(re.fullmatch("[0-9]{1,2}[.,][0-9]{1,2}", text) for text in texts)
    if has_unit or not (is_packed or is_dotted):
        return ""
    spans = {}
    for order in dates.ORDERS:
        if dates.first_misfit(texts, order, True) is None:
            spans[order] = math.inf
            with suppress(InputError):
                spans[order] = max(dates.days_since_first(texts, order, True))
    return min(spans, key=spans.__getitem__, default="")


def _doubt_of_counting(
    column: Column, cells: Sequence[tuple[int, str]], numbers: Sequence[float]
) -> Doubt | None:
    """Ask about times that seem to be read off a clock, or to begin again as the weeks of a year do."""
    advice = "If so, write them as the time that has passed. If not, say --times numbers."
    if time_parts.are_packed_clocks([text for _, text in cells]):
        return Doubt(
            f"Are the times in {column.title} times of day, as {quote(cells[0][1])}?", advice, column.index
        )
    longest = max((b - a for a, b in pairwise(numbers)), default=0)
    falls = [(line, a, b) for (line, _), (a, b) in zip(cells[1:], pairwise(numbers), strict=True) if b < a]
    for cycle, least in _CYCLES.items():
        # Times that go back to the first are those of a replicate.
        is_new = falls and (falls[0][2] < numbers[0] or _CYCLIC_UNITS.get(cycle) == unit_named(column.name))
        if is_new and all(
            least <= b < a <= cycle and 0 < b + cycle - a <= min(longest, cycle / 3) for _, a, b in falls
        ):
            line, a, b = falls[0]
            question = (
                f"On line {line}, the times go from {exact(a)} back to {exact(b)}. "
                "Do they begin again, as in a new day, year or century?"
            )
            return Doubt(question, advice, column.index)
    return None


def _has_own_origin(column: Column, numbers: Sequence[float], model: Model) -> bool:
    """Say whether times seem to count from something other than the start, as calendar years do."""
    first, last = min(numbers), max(numbers)
    lead, span = first - model.start_time, last - first
    words = f"{column.name} {column.cells[0]}"
    if lead <= 0 or (model.start_time >= _CALENDAR[0] and lead <= _REMOTE * span):
        return False
    if YEAR.search(words) or DATE.search(column.name):
        is_in_calendar = model.epoch is not None and first >= model.epoch > 0
        return is_in_calendar or lead >= 1000 or lead > 3 * span > 0
    has_unit = any(word[0].casefold() not in ("time", "times", "zeit") for word in PERIOD.finditer(words))
    is_like_years = _CALENDAR[0] <= first and last <= _CALENDAR[1] and span > 0 and not has_unit
    return is_like_years or (span > 0 and lead > max(_REMOTE * span, 1000))
