"""Makes one plain column of times that are spread over several, or written as seasons or numbered weeks."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from explorer.formats.tables import dates
from explorer.formats.tables.headings import is_word_for_time, tagged_time, unit_named
from explorer.formats.tables.layout import Column
from explorer.formats.tables.rows import filled_in
from explorer.models.errors import InputError

_CALENDARS = (("year", "month", "day"), ("year", "month"), ("year", "week"))
_SECONDS = {"week": 604_800, "day": 86_400, "hour": 3600, "minute": 60, "second": 1}
_PACKED_CLOCK = re.compile(r"([01]?[0-9]|2[0-4])([0-5][0-9])")
_NUMBERED = re.compile(r"((?:19|20)[0-9]{2})(?:[-/ ]([0-9]{1,2})|([0-9]{2}))")
_HYPHEN = re.compile(r"(?<=[^\W\d_])-(?=[0-9])")
_DECIMAL = re.compile(r"-?[0-9]{1,15}([.,][0-9]{1,15})?")


def calendar_columns(columns: Sequence[Column]) -> list[Column]:
    """Return the columns that spell a date, such as Year, Month and Day, if there are such."""
    by_unit = {unit_named(column.name): column for column in columns[::-1]}
    for units in _CALENDARS:
        parts = [by_unit[unit] for unit in units if unit in by_unit]
        if len(parts) == len(units) and all(map(_is_calendar_part, parts)):
            return parts
    return []


def _is_calendar_part(column: Column) -> bool:
    """Say whether numbers are those of a calendar, and not the time that has passed."""
    unit, cells = unit_named(column.name), filled_in(column.cells)
    first, last = {"year": (1000, 9999), "month": (1, 12), "week": (1, 53), "day": (1, 31)}[unit]
    if unit == "month" and all(dates.is_date(f"{cell} 2000") for cell in cells):
        return True
    return all(re.fullmatch("[0-9]{1,4}", cell) and first <= int(cell) <= last for cell in cells)


def qualifies_times(column: Column) -> bool:
    """Say whether a column has "AM" and "PM", or a unit of time that changes from row to row."""
    words = {cell.casefold().removesuffix("s") or "s" for cell in column.cells if cell}
    is_spelled = "unit" in column.name.casefold() or any(
        len(word) > 1 for word in words
    )  # H and D may be groups
    return is_half_of_day(column) or (len(words) > 1 and is_spelled and all(map(is_word_for_time, words)))


def is_half_of_day(column: Column) -> bool:
    return column.content == "words" and {cell.casefold() for cell in column.cells} <= {"am", "pm"}


def are_packed_clocks(cells: Sequence[str]) -> bool:
    """Say whether cells look like 0800 and 1430."""
    return all(map(_PACKED_CLOCK.fullmatch, cells)) and any(re.fullmatch("0[1-9]..", c) for c in cells)


def can_add(columns: Sequence[Column]) -> bool:
    """Say whether columns are a time and finer parts of it, such as Day and Hour."""
    first, *rest = columns
    units = ["day" if first.content == "date" else unit_named(first.name)]
    units += ["hour" if _is_of_clocks(column) else unit_named(column.name) for column in rest]
    return len(set(units)) == len(units) and set(units) <= _SECONDS.keys()


def _is_of_clocks(column: Column) -> bool:
    return column.content == "clock" or are_packed_clocks(column.cells)


def joined(columns: Sequence[Column], *, as_written: bool) -> Column:
    """Return the times of some columns as one. Unless `as_written`, seasons and weeks are spelled out."""
    if calendar := calendar_columns(columns):
        columns = [_dates_of(calendar), *(c for c in columns if c not in calendar)]
    words = [c for c in columns if qualifies_times(c)]
    parts = sorted((c for c in columns if c not in words), key=_fineness) or words[:1]
    for word in words:  # "8:00" and "PM", or "30" and "min"
        last = parts.pop()
        parts.append(replace(last, cells=tuple(map(_spaced, last.cells, word.cells))))
    first, *finer = parts
    first = _signed(first if as_written else _spelled_out(first))
    if not finer:
        return first
    if not can_add(parts):
        raise InputError(
            "Several columns can hold the time only as its parts: a date and a time of day, "
            "or columns headed Day and Hour, for example."
        )
    cells = filled_in(first.cells)
    if first.content == "date" and len(finer) == 1 and finer[0].content == "clock":
        return replace(first, cells=tuple(map(_spaced, cells, finer[0].cells)))
    seconds = list(map(sum, zip(*map(_seconds, finer), strict=True)))
    if first.content == "date":
        clocks = (f"{s // 3600:.0f}:{s // 60 % 60:02.0f}:{s % 60:06.3f}" for s in seconds)
        return replace(first, cells=tuple(map(_spaced, cells, clocks)))
    unit = _SECONDS[unit_named(first.name)]
    times = (_number(first, cell) + s / unit for cell, s in zip(cells, seconds, strict=True))
    # With an exponent, a number is the same under either decimal mark.
    return replace(first, cells=tuple(f"{round(time * 1e12)}e-12" for time in times), content="number")


def _spaced(a: str, b: str) -> str:
    return f"{a} {b}".strip()


def _fineness(column: Column) -> tuple[bool, bool, int]:
    return column.content != "date", _is_of_clocks(column), -_SECONDS.get(unit_named(column.name), 0)


def _number(column: Column, cell: str) -> float:
    text = (tagged_time(cell) or ("", cell))[1]
    if not _DECIMAL.fullmatch(text):
        raise InputError(f"As a part of the time, {column.title} needs a number in every row.")
    return float(text.replace(",", "."))


def _seconds(column: Column) -> list[float]:
    if not _is_of_clocks(column):
        return [_number(column, cell) * _SECONDS[unit_named(column.name)] for cell in column.cells]
    found = [dates.time_of_day(c if ":" in c else f"{c[:-2]}:{c[-2:]}") for c in column.cells]
    if None in found:
        raise InputError(f"As a part of the time, {column.title} needs a time of day in every row.")
    return [round((fraction or 0) * _SECONDS["day"], 3) for fraction in found]


def _dates_of(calendar: Sequence[Column]) -> Column:
    def spelled(year: str, part: str, day: str = "1") -> str:
        if unit_named(calendar[1].name) == "week":
            return f"{year}-W{part}"
        return f"{year}-{part}-{day}" if part.isdecimal() else f"{day} {part} {year}"

    cells = tuple(map(spelled, *(filled_in(column.cells) for column in calendar)))
    return Column(calendar[0].index, "/".join(column.name for column in calendar), cells, "date")


def _spelled_out(column: Column) -> Column:
    """Tell seasons, and a year's numbered weeks and months, from dates and numbers that look the same."""
    cells, unit = set(filter(None, column.cells)), unit_named(column.name)
    if unit in ("week", "month") and all(map(_NUMBERED.fullmatch, cells)):
        form = r"\1-W\2\3" if unit == "week" else r"\1-\2\3-1"
        return replace(column, cells=tuple(_NUMBERED.sub(form, c) for c in column.cells), content="date")
    if len(cells) > 1 and all(map(dates.season_year, cells)):
        return replace(column, cells=tuple(map(dates.season_year, column.cells)), content="number")
    return column


def _signed(column: Column) -> Column:
    """Read the hyphen of "D-7" as a minus sign, unless it joins every rising number to its word."""
    tagged = [(cell, found[1]) for cell in column.cells if (found := tagged_time(cell))]
    numbers = [float(n.replace(",", ".")) for _, n in tagged if _DECIMAL.fullmatch(n)]
    is_joiner = all(_HYPHEN.search(cell) or not number.strip("0") for cell, number in tagged)
    is_countdown = len(set(numbers)) > 1 and all(a >= b for a, b in pairwise(numbers))
    if is_joiner and (not is_countdown or any(re.search("-0$", cell) for cell, _ in tagged)):
        return column
    return replace(column, cells=tuple(_HYPHEN.sub(" -", c) if tagged_time(c) else c for c in column.cells))
