"""Parses dates as people write them. A whole column is read in one order of day, month and year."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from explorer.models.errors import InputError

ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}

# In English, German, French and Spanish. A month may be shortened to its first three letters or more.
_MONTHS = (
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_CLOCK = re.compile(
    r"(?:^|(?<=[0-9])T|,? )([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))? ?([ap]m)?"
    r" ?(?:Z|UTC|GMT|([-+][0-9]{2}):?([0-9]{2})?)?$",
    re.IGNORECASE,
)
_ASIDES = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* |(?<=[0-9])(st|nd|rd|th)\b| (of|de)(?= )", re.IGNORECASE
)
_IN_FIGURES = re.compile(
    r"[0-9]{1,4}([-/.]) ?[0-9]{1,2}\1 ?([0-9]{1,2}|[0-9]{4})\.?"
    r"|[0-9]{4}[-/](0[1-9]|1[0-2])|[0-9]{1,2}/([0-9]{1,2}|[0-9]{4})|[0-9]{1,2}\. ?[0-9]{1,2}\."
)
_IN_WORDS = re.compile(r"([0-9]{1,4}[-/., ]{0,2})?([^\W\d_]{3,10})\.?([-/., ]{0,2}[0-9]{1,4}){0,2}")
_LONGEST = 60
_WEEK = re.compile(r"([0-9]{4})[- ]?W([0-9]{1,2})", re.IGNORECASE)
_SEASON = re.compile(r"([0-9]{4})[-/]([0-9]{2}|[0-9]{4})")


class _Date(NamedTuple):
    year: int | None
    month: int
    day: int
    fraction: float  # of a day
    has_century: bool = True


def _month(word: str) -> int | None:
    found = [n for n, names in enumerate(_MONTHS, 1) if f" {word.casefold()}" in f" {names}"]
    return found[0] if len(found) == 1 else None


def season_year(text: str) -> str:
    """Return the first year of a season such as "1990/91", or ""."""
    match = _SEASON.fullmatch(text)
    return match[1] if match and str(int(match[1]) + 1).endswith(match[2]) else ""


def time_of_day(text: str) -> float | None:
    """Return the fraction of a day that a clock shows."""
    return _split(text)[1] if is_clock(text) else None


def is_clock(text: str) -> bool:
    return len(text) <= _LONGEST and _CLOCK.fullmatch(text) is not None


def _split(text: str) -> tuple[str, float | None]:
    """Part a date from its time of day, which is a fraction of a day, or None if it is invalid."""
    if not (clock := _CLOCK.search(text)):
        return _ASIDES.sub("", text), 0.0
    hour, minute, second, half, ahead, minutes_ahead = clock.groups()
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
    offset = int(ahead or 0) + int(f"{(ahead or '+')[0]}{minutes_ahead or 0}") / 60
    fraction = (hours - offset + int(minute) / 60 + float((second or "0").replace(",", ".")) / 3600) / 24
    return _ASIDES.sub("", text[: clock.start()]), fraction if int(hour) <= 24 else None


def is_date(text: str) -> bool:
    """Say whether a cell has the shape of a date, and so cannot be a number."""
    if len(text) > _LONGEST:
        return False
    day = _split(text)[0]
    if _WEEK.fullmatch(day) or (season_year(day) and not re.fullmatch("[0-9]{4}-[0-9]{4}", day)):
        return True
    if words := _IN_WORDS.fullmatch(day):
        return bool(_month(words[2]) and (words[1] or words[3]))
    return _IN_FIGURES.fullmatch(day) is not None


def _parts(day: str, order: str, is_chosen: bool) -> dict[str, str]:
    """Return a date's figures by the letters y, m and d, or nothing if it cannot be in an order."""
    figures = re.findall("[0-9]+", day)
    if words := _IN_WORDS.fullmatch(day):
        if len(figures) == 1:  # Mar-24 is a day of March, or how a spreadsheet shows March 2024
            is_year = len(figures[0]) == 4 or (order == "ymd" and re.fullmatch(r"\D+-[0-9]{2}", day))
            letters = "y" if is_year else "d"
        else:
            letters = "yd" if figures and (len(figures[0]) == 4 or (is_chosen and order == "ymd")) else "dy"
        known = len(figures) == len(letters)
        return dict(zip(letters, figures, strict=True), m=str(_month(words[2]) or 0)) if known else {}
    if not re.fullmatch(r"[0-9][-0-9/., ]*", day):
        return {}
    if len(figures) == 1 and 5 <= len(day) <= 8:  # packed, perhaps with its first zero lost
        packed = day.zfill(len(day) + len(day) % 2)
        pattern = "".join("(..)" if letter != "y" else "(.+)" for letter in order)
        return dict(zip(order, re.findall(f"^{pattern}$", packed)[0], strict=True))
    if len(figures[0]) == 4:
        return dict(zip("ymd", figures, strict=False)) if len(figures) in (2, 3) else {}
    if len(figures) == 2:
        letters = "my" if len(figures[1]) == 4 else order.replace("y", "")
        return dict(zip(letters, figures, strict=True))
    return dict(zip(order, figures, strict=True)) if len(figures) == 3 else {}


def _parsed(text: str, order: str, is_chosen: bool) -> _Date | None:
    day, fraction = _split(text[:_LONGEST])
    if week := _WEEK.fullmatch(day):
        try:
            day = date.fromisocalendar(int(week[1]), int(week[2]), 1).isoformat()
        except ValueError:
            return None
    parts = _parts(day, order, is_chosen)
    if not parts or fraction is None or len(parts.get("y", "00")) not in (2, 4):
        return None
    year = int(parts["y"]) if "y" in parts else None
    has_century = len(parts.get("y", "")) != 2
    if year is not None and not has_century:
        year += 2000
    try:
        found = date(2000 if year is None else year, int(parts["m"]), int(parts.get("d", 1)))
    except (ValueError, OverflowError):
        return None
    return _Date(year, found.month, found.day, fraction, has_century)


def _in_centuries(dates: list[_Date]) -> list[_Date]:
    """Give years of two figures the centuries that bring them closest to each other and to any full years."""
    years = [d.year % 100 for d in dates if d.year is not None]
    if all(d.has_century for d in dates):
        return dates
    distinct = sorted(set(years))
    gaps = {b: (b - a) % 100 for a, b in pairwise([distinct[-1], *distinct])}
    first = max(gaps, key=lambda year: (gaps[year], year == years[0]))
    known = next((d.year for d in dates if d.year is not None and d.has_century), 2000 + distinct[0])
    start = known - (known - first) % 100
    return [
        d if d.has_century or d.year is None else d._replace(year=start + (d.year - first) % 100)
        for d in dates
    ]


def first_misfit(texts: Sequence[str], order: str, is_chosen: bool = False) -> int | None:
    """Return the index of the first cell that is no date in an order."""
    return next((i for i, text in enumerate(texts) if not _parsed(text, order, is_chosen)), None)


def days_since_first(texts: Sequence[str], order: str, is_chosen: bool = False) -> list[float]:
    """Return the days from the earliest of some dates, which must all be valid in an order."""
    dates = _in_centuries([found for text in texts if (found := _parsed(text, order, is_chosen))])
    # Dates with no year are placed in one that begins in March, so that a leap day comes last.
    try:
        days = [
            date(1999 + (d.month < 3) if d.year is None else d.year, d.month, d.day).toordinal()
            for d in dates
        ]
    except ValueError:
        raise InputError("The centuries of the dates are unknown. Write the years in full.") from None
    if yearless := sum(d.year is None for d in dates):
        if yearless < len(dates):
            raise InputError("Some of the dates have a year and some have none. Give them all one.")
        if any(abs(b - a) > 183 for a, b in pairwise(days)):
            raise InputError("Without their years, the days between the dates are unknown. Add the years.")
    first = min(days)
    elapsed = [day - first + d.fraction for day, d in zip(days, dates, strict=True)]
    earliest = min(elapsed)
    return [round(t - earliest, 12) for t in elapsed]
