"""Finds the title, the header and the rows of data among a table's cells."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, zip_longest
from typing import Literal, NamedTuple
from unicodedata import normalize

from explorer.formats.tables.cells import is_gap, is_numeric
from explorer.formats.tables.dates import is_clock, is_date
from explorer.formats.tables.headings import is_word_for_time, tagged_time, without_unit
from explorer.models.errors import InputError, quote

MAX_COLUMNS, MAX_CELLS = 200, 150_000
PLAIN = str.maketrans("−–—’‘\xa0\u202f\u2009", "---''   ", "\ufeff\u200b\x1a")
PLAIN |= {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # the full-width forms of East Asian keyboards

_UNIT = re.compile(r"[(\[].*[)\]]|")
_SUMMARY = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.IGNORECASE)
_LONGEST_NAME = 200
_MOST_METADATA = 12  # rows above the header that look like data

Content = Literal["gap", "number", "date", "clock", "tagged time", "words"]


class NoTableError(InputError):
    """There are no rows of numbers at all."""


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Column:
    """`name` is empty if the header has none. `content` is what most of the cells are."""

    index: int
    name: str
    cells: tuple[str, ...]
    content: Content

    @property
    def title(self) -> str:
        return f"the column {quote(self.name)}" if self.name else f"column {self.index + 1}"


@dataclass(frozen=True)
class Layout:
    """A table in columns. `lines` has the line of each row.

    Where text divides the rows, the last column is made up, and names each row's `section`.
    """

    separator: str
    title: str
    columns: tuple[Column, ...]
    lines: tuple[int, ...]
    section: Column | None = None

    def key(self, column: Column) -> str:
        """Return what to call a column on the command line."""
        is_unique = sum(other.name == column.name for other in self.columns) == 1
        is_plain = re.fullmatch(r"[^,=-][^,=]{0,40}", column.name)
        return column.name if is_unique and is_plain else f"column {column.index + 1}"


@lru_cache(maxsize=4096)
def content_of(cell: str) -> Content:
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


def _has_value(cells: Sequence[str], index: int) -> bool:
    return index < len(cells) and content_of(cells[index]) not in ("gap", "words")


def is_full(row: Row) -> bool:
    """Say whether a row has enough in it for a time and a value."""
    found = [content for content in map(content_of, row.cells) if content not in ("gap", "words")]
    return len(found) > 1 and "number" in found and not row.cells[0].startswith("#")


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


def layout_of(rows: list[Row], separator: str, lines: Sequence[str] = ()) -> Layout:
    """Arrange rows that were split at a separator from some `lines` of text, or that a workbook held."""
    rows = _upright(rows)
    full = list(filter(is_full, rows))
    if not full:
        raise NoTableError("No table was found. Each row needs a time or a date, and a value.")
    counts = Counter(i for _, cells in full for i in range(len(cells)) if _has_value(cells, i))
    core = sorted(i for i, count in counts.items() if 2 * count > len(full)) or [min(counts)]
    first = _first_data(rows, core)
    while first > 1 and len(rows[first - 1].cells) == 1 and _has_header_above(rows, first - 1, core):
        first -= 1  # a line between the header and the data, which names the first section
    above, body = rows[:first], [row for row in rows[first:] if _is_data(row, core)]
    if not body:
        raise NoTableError("No table was found, only totals.")
    width = max(len(row.cells) for row in body)
    header = _header(above, body, separator, lines, width)
    width = len(header) or width
    if width > MAX_COLUMNS:
        raise InputError(f"The table has {width} columns. The limit is {MAX_COLUMNS}.")
    if width * len(body) > MAX_CELLS:
        raise InputError(f"The table has {width * len(body)} cells. The limit is {MAX_CELLS}.")
    for line, cells in body:
        # With spaces as separators, nothing shows which cell of a short row is the missing one.
        if any(map(is_numeric, cells[width:])) or (separator == " " and 1 < len(cells) < width):
            raise InputError(f"line {line}: there are {len(cells)} cells, where {width} were expected.")
    # Words beyond the header may name groups, so they make columns too.
    width = min(max(width, *(len(row.cells) for row in body)), MAX_COLUMNS)
    columns = [
        _column(i, header[i] if i < len(header) else "", [c[i] if i < len(c) else "" for _, c in body])
        for i in range(width)
    ]
    title, sections = _title(above, separator, lines), _sections(rows[first:], core, header, above)
    section = Column(width, "section", tuple(sections), "words") if len(set(sections)) > 1 else None
    numbers = tuple(row.line for row in body)
    return Layout(separator, title, (*columns, section) if section else tuple(columns), numbers, section)


def _column(index: int, name: str, cells: list[str]) -> Column:
    counts = Counter(content for content in map(content_of, cells) if content != "gap")
    content: Content = max(counts, key=lambda c: (counts[c], c != "words"), default="gap")
    return Column(index, name[:_LONGEST_NAME], tuple(cells), content)


def _upright(rows: list[Row]) -> list[Row]:
    """Turn a table whose times run along its first row."""
    top = next((i for i, row in enumerate(rows) if _has_value(row.cells, 1) and _is_time(row.cells[0])), None)
    if top is None or any(map(is_full, rows[:top])):
        return rows
    block = [row for row in rows[top:] if any(map(is_numeric, row.cells[1:])) or row is rows[top]]
    names = [row.cells[0] for row in block]
    if len(block) < 2 or names.count(names[0]) > 1 or any(_has_value([name], 0) for name in names):
        return rows
    turned = zip_longest(*(row.cells for row in block), fillvalue="")
    return [*rows[:top], *(Row(rows[top].line, list(cells)) for cells in turned)]


def _is_time(name: str) -> bool:
    return is_word_for_time(without_unit(name))


def _is_header(row: Row, width: int) -> bool:
    return len(row.cells) >= max(width, 2) and not any(
        _has_value(row.cells, i) for i in range(len(row.cells))
    )


def _first_data(rows: list[Row], core: list[int]) -> int:
    """Return the index of the first row of data. `core` has the columns that usually hold a value."""
    first = next(i for i, row in enumerate(rows) if is_full(row) and _has_value(row.cells, core[0]))
    if not (first and _is_header(rows[first - 1], core[-1])):
        # A line such as "Flask, 2, 25" may stand above the header.
        for i in range(first + 1, min(first + _MOST_METADATA, len(rows) // 2 + 1)):
            if _is_header(rows[i], core[-1] + 1) and any(map(_is_time, rows[i].cells)):
                return i + _first_data(rows[i:], core) if _has_data(rows[i:], core) else first
    while first and (_has_value(rows[first - 1].cells, core[0]) or _is_mistyped(rows, first - 1, core)):
        cells = rows[first - 1].cells
        if (
            tagged_time(cells[0])
            and "words" in map(content_of, cells)
            and not _has_header_above(rows, first - 1, core)
        ):
            break  # a header such as "t0, N"
        first -= 1
    return first


def _has_header_above(rows: list[Row], i: int, core: list[int]) -> bool:
    near = rows[max(0, i - 3) : i]
    return any(_is_header(row, core[-1] + 1) and any(map(_is_time, row.cells)) for row in near)


def _has_data(rows: list[Row], core: list[int]) -> bool:
    return any(is_full(row) and _has_value(row.cells, core[0]) for row in rows)


def _is_mistyped(rows: list[Row], i: int, core: list[int]) -> bool:
    """Say whether a row with no time is data all the same, since it has values and a header above it."""
    cells = rows[i].cells
    values = cells[core[0] + 1 :]
    has_header = i > 0 and len(rows[i - 1].cells) >= len(cells) and not any(map(_is_time, cells))
    return has_header and any(map(is_numeric, values)) and all(_has_value(cells, k) for k in core[1:])


def _is_data(row: Row, core: list[int]) -> bool:
    """Say whether a row is data, and not a note, a comment, a repeated header or a total."""
    cells = row.cells
    if cells[0].startswith("#") or not any(_has_value(cells, i) for i in range(len(cells))):
        return False
    return not any(_SUMMARY.fullmatch(cells[i]) for i in (0, *core) if i < len(cells))


def _header(above: list[Row], body: list[Row], separator: str, lines: Sequence[str], width: int) -> list[str]:
    """Take the header, with any row of units, from the end of the rows above the data."""
    units: list[str] = []
    while above and all(_UNIT.fullmatch(cell) or not cell.strip("-=: ") for cell in above[-1].cells):
        units = [cell if _UNIT.fullmatch(cell) else "" for cell in above.pop().cells]
    if not above or len(above[-1].cells) < 2:
        return []
    line, names = above.pop()
    names = names[1:] if separator == " " and names[0] == "#" else names
    if len(names) == width - 1 and _has_row_names(names, body, separator, lines):
        names = ["", *names]
    if separator == " " and len(names) != width:
        names = re.split(r"\s{2,}", lines[line - 1].strip("# "))
        if len(names) != width:
            raise InputError(
                f"line {line}: the header does not name {width} columns. Part its names by two spaces."
            )
    names = ["" if is_gap(name) and not name.isalpha() else name.lstrip("# ") for name in names]
    upper = above[-1].cells if above and separator != " " and len(above[-1].cells) <= len(names) else []
    # In a header of two rows, a cell of the upper one may span several columns.
    spanning = filled_in((upper + [""] * len(names))[: len(names)])
    if len(upper) > 1 and any(map(_is_time, upper)):
        above.pop()
        names = [f"{a} ({b})" if a and b else a or b for a, b in zip(spanning, names, strict=True)]
    elif len(upper) > 1 and any(names.count(name) > 1 for name in names if name):
        above.pop()
        names = [f"{b} ({a})" if a and b else a or b for a, b in zip(spanning, names, strict=True)]
    units = units if separator != " " or len(units) == len(names) else []
    paired = zip(names, units + [""] * len(names), strict=False)
    return [name and f"{name} {unit}".strip() for name, unit in paired]


def _has_row_names(names: list[str], body: list[Row], separator: str, lines: Sequence[str]) -> bool:
    """Say whether a header that is one name short lacks its first, as R writes it, and not its last."""
    if not lines or any(len(cells) != len(names) + 1 for _, cells in body):
        return False
    if not any(_has_value(cells, len(names)) for _, cells in body):
        return False
    labels = [cells[0] for _, cells in body]
    is_quoted = all(re.fullmatch(r'\s*"[^"]*".*[^"\s]\s*', lines[line - 1]) for line, _ in body)
    if is_quoted or all(content_of(label) == "words" for label in labels):
        return True
    # Unquoted, the row numbers could be times. So the column that would be the time must look like one.
    is_counted = any(labels == [str(i + base) for i in range(len(labels))] for base in (0, 1))
    times = [cells[1 + next((i for i, name in enumerate(names) if _is_time(name)), 0)] for _, cells in body]
    if all(content_of(time) in ("date", "tagged time") for time in times):
        return is_counted
    if not all(re.fullmatch(r"[0-9]+(\.[0-9]+)?", time) for time in times) or separator == ",":
        return False
    steps = {round(float(b) - float(a), 9) for a, b in pairwise(times)}
    is_regular = float(times[0]) == 0 or (len(times) > 3 and len(steps) == 1)
    return is_counted and is_regular and min(steps, default=0) > 0


def _sections(rows: list[Row], core: list[int], header: list[str], above: list[Row]) -> list[str]:
    """Return, for each row of data, the text that last stood between the rows."""
    label, labels, parts = above[-1].cells[0] if above else "first", list[str](), 1
    is_named = False  # since the last row of data
    for row in rows:
        cells = row.cells
        if _is_data(row, core):
            labels.append(label)
            is_named = False
        elif len(cells) > 1 and _is_header(row, core[-1] + 1) and any(map(_is_time, cells)) and labels:
            is_repeated = all(a.startswith(b) for a, b in zip(header, cells, strict=False))
            if not is_repeated and _has_data(rows[rows.index(row) :], core):
                raise InputError(f"line {row.line}: a second table begins. Keep one in a file or a sheet.")
            parts += 1
            label = label if is_named else f"part {parts}"
        elif not cells[0].startswith("#") and not all(map(is_gap, cells)) and not any(map(is_numeric, cells)):
            label, is_named = " ".join(filter(None, cells)), True
    return labels


def _title(rows: list[Row], separator: str, lines: Sequence[str]) -> str:
    whole = (
        lines[line - 1].strip(separator) if len(cells) > 1 and lines else " ".join(cells)
        for line, cells in rows
    )
    return " ".join(" ".join(line.lstrip("# ") for line in whole if not line.startswith("sep=")).split())
