"""A table's rows as they were written: what each cell holds, and which way the times run."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import Literal, NamedTuple
from unicodedata import normalize

from explorer.formats.tables.cells import is_gap, is_numeric
from explorer.formats.tables.dates import is_clock, is_date
from explorer.formats.tables.headings import is_word_for_time, tagged_time, without_unit

PLAIN = str.maketrans("−–—’‘\xa0\u202f\u2009", "---''   ", "\ufeff\u200b\x1a")
PLAIN |= {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # the full-width forms of East Asian keyboards
_FAILED_FORMULA = re.compile(r"#(N/?[AV]|[A-Z/0]+[!?]|#{3,})")  # or a cell too narrow for its number
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")

Content = Literal["gap", "number", "date", "clock", "tagged time", "words"]
_NO_VALUE = "gap", "words"


class Row(NamedTuple):
    line: int
    cells: list[str]


@lru_cache(maxsize=4096)
def content_of(cell: str) -> Content:
    if _PLAIN_NUMBER.fullmatch(cell):
        return "number"
    if is_gap(cell):
        return "gap"
    if is_date(cell):
        return "date"
    if is_numeric(cell):
        return "number"
    return "clock" if is_clock(cell) else "tagged time" if tagged_time(cell) else "words"


def filled_in(cells: Iterable[str]) -> list[str]:
    """Give each empty cell the text before it, as a merged cell does."""
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled


def _is_value(cell: str) -> bool:
    return content_of(cell) not in _NO_VALUE


def has_value(cells: Sequence[str], index: int) -> bool:
    return index < len(cells) and _is_value(cells[index])


def is_comment(cells: Sequence[str]) -> bool:
    return cells[0].startswith("#") and not _FAILED_FORMULA.fullmatch(cells[0])


def is_full(row: Row) -> bool:
    """Say whether a row has enough in it for a time and a value."""
    found = [content for content in map(content_of, row.cells) if content not in _NO_VALUE]
    return len(found) > 1 and "number" in found and not is_comment(row.cells)


def tidy_rows(raw: Iterable[tuple[int, list[str]]]) -> list[Row]:
    """Return the non-blank rows, without trailing blank cells or the blank columns that indent the data."""
    rows = []
    for line, cells in raw:
        cells = [" ".join(normalize("NFC", cell).translate(PLAIN).split()) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    indents = (next(i for i, c in enumerate(cells) if c) for _, cells in rows if any(map(is_numeric, cells)))
    margin = min(indents, default=0)
    return [Row(line, cells if any(cells[:margin]) else cells[margin:]) for line, cells in rows]


def upright(rows: list[Row]) -> list[Row]:
    """Turn a table whose times run along its first row."""
    rows = _with_one_label(rows)
    top = next((i for i, row in enumerate(rows) if has_value(row.cells, 1) and is_time(row.cells[0])), None)
    if top is None or any(map(is_full, rows[:top])):
        return rows
    block = [row for row in rows[top:] if any(map(is_numeric, row.cells[1:])) or row is rows[top]]
    names = [row.cells[0] for row in block]
    if len(block) < 2 or names.count(names[0]) > 1 or any(map(_is_value, names)):
        return rows
    turned = zip_longest(*(row.cells for row in block), fillvalue="")
    return [*rows[:top], *(Row(rows[top].line, list(cells)) for cells in turned)]


def _with_one_label(rows: list[Row]) -> list[Row]:
    """Head a row such as "Flask, Day 0, Day 1" as the time, and join the labels of each row below it."""
    top = next((i for i, row in enumerate(rows[:-1]) if any(map(_is_value, row.cells))), None)
    if top is None:
        return rows
    cells, below = rows[top].cells, rows[top + 1].cells
    start = next(i for i, cell in enumerate(cells) if _is_value(cell))
    is_timeline = 0 < start < len(cells) - 1 and all(map(tagged_time, cells[start:]))
    if not is_timeline or any(map(tagged_time, below[start:])):
        return rows
    labelled = (Row(line, [" ".join(c[:start]).strip(), *c[start:]]) for line, c in rows[top + 1 :])
    numbered = (Row(line, [f"row {c[0]}", *c[1:]] if _is_value(c[0]) else c) for line, c in labelled)
    return [*rows[:top], Row(rows[top].line, ["time", *cells[start:]]), *numbered]


def is_time(name: str) -> bool:
    return is_word_for_time(without_unit(name))
