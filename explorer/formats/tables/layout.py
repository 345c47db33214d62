"""Finds the title, the header and the rows of data among a table's cells."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from explorer.formats.tables.cells import is_gap, is_numeric
from explorer.formats.tables.headings import PERIOD, tagged_time, without_unit
from explorer.formats.tables.rows import (
    Content,
    Row,
    content_of,
    filled_in,
    has_value,
    is_comment,
    is_full,
    is_time,
    upright,
)
from explorer.models.errors import InputError, quote

MAX_COLUMNS, MAX_CELLS = 200, 150_000

_UNIT = re.compile(r"[(\[].*[)\]]|")
_SUMMARY = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.IGNORECASE)
_FILLER = re.compile(r"[-=: ]*|<[a-z]+>")  # a rule under the header, or a column's type as R prints it
_UNSPLIT = re.compile(r"-?[0-9][0-9.,]*([ ;|,]+-?[0-9][0-9.,]*)+")
_NEIGHBOURING_KEYS = {",": ".", ";": ","}
_LONGEST_NAME = 200
_MOST_METADATA = 12  # rows above the header that look like data


class NoTableError(InputError):
    """There are no rows of numbers at all."""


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
    `stored` has the text of a workbook's true numbers, whose point is decimal whatever its other cells use.
    """

    separator: str
    title: str
    columns: tuple[Column, ...]
    lines: tuple[int, ...]
    section: Column | None = None
    notes: tuple[str, ...] = ()
    stored: frozenset[str] = frozenset()

    def key(self, column: Column) -> str:
        """Return what to call a column on the command line."""
        is_unique = sum(other.name == column.name for other in self.columns) == 1
        is_plain = re.fullmatch(r"[^,=-][^,=]{0,40}", column.name)
        return column.name if is_unique and is_plain else f"column {column.index + 1}"


def layout_of(rows: list[Row], separator: str, lines: Sequence[str] = ()) -> Layout:
    """Arrange rows that were split at a separator from some `lines` of text, or that a workbook held."""
    rows = upright(rows)
    full = list(filter(is_full, rows))
    if not full:
        raise NoTableError(
            f"No table was found. Each row needs a time or a date, and a value.{_misfit(rows)}"
        )
    counts = Counter(i for _, cells in full for i in range(len(cells)) if has_value(cells, i))
    core = sorted(i for i, count in counts.items() if 2 * count > len(full)) or [min(counts)]
    first = _first_data(rows, core)
    while first > 1 and len(rows[first - 1].cells) == 1 and _has_header_above(rows, first - 1, core):
        first -= 1  # a line between the header and the data, which names the first section
    above, body = rows[:first], _data_among(rows[first:], core)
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
    if lines:
        _check_separators(rows[first:], separator, lines, width)
    # Words beyond the header may name groups, so they make columns too.
    width = min(max(width, *(len(row.cells) for row in body)), MAX_COLUMNS)
    columns = [
        _column(i, header[i] if i < len(header) else "", [c[i] if i < len(c) else "" for _, c in body])
        for i in range(width)
    ]
    title, sections = _title(above, separator, lines), _sections(rows[first:], body, core, header, above)
    section = Column(width, "section", tuple(sections), "words") if len(set(sections)) > 1 else None
    numbers = tuple(row.line for row in body)
    notes = _skipped(rows[first:], set(numbers))
    if section:
        return Layout(separator, title, (*columns, section), numbers, section, notes)
    return _stacked(Layout(separator, title, tuple(columns), numbers, None, notes))


def _misfit(rows: list[Row]) -> str:
    """Return a sentence on the first cell that begins as a number does, and is none."""
    for line, cells in rows:
        for cell in cells if len(cells) > 1 else ():
            if re.match("[-+<>]?[0-9]", cell) and content_of(cell) == "words":
                return f" On line {line}, {quote(cell)} is not a number."
    return ""


def _skipped(rows: list[Row], used: set[int]) -> tuple[str, ...]:
    """Return a note on the rows that have values and are not data."""
    lines = [
        str(line)
        for line, cells in rows
        if line not in used and not is_comment(cells) and any(map(is_numeric, cells))
    ]
    listed = f"line{'s' * (len(lines) > 1)} {', '.join(lines[:8])}{', …' * (len(lines) > 8)}"
    return (f"Left out: the totals or means on {listed}.",) if lines else ()


def _check_separators(rows: list[Row], separator: str, lines: Sequence[str], width: int) -> None:
    """Refuse a row that is short of a separator, where another mark seems to have been typed for it."""
    slip = _NEIGHBOURING_KEYS.get(separator)
    marked = Counter(i for _, cells in rows for i, cell in enumerate(cells) if slip and slip in cell)
    for line, cells in rows:
        if separator == " " or lines[line - 1].count(separator) >= width - 1:
            continue
        for i, cell in enumerate(cells):
            is_unsplit = content_of(cell) == "words" and _UNSPLIT.fullmatch(cell)
            if is_unsplit or (slip and slip in cell and is_numeric(cell) and marked[i] == 1):
                raise InputError(
                    f"line {line}: a separator is missing, perhaps inside {quote(cell)}. "
                    f"There are {width} columns."
                )


def _stacked(table: Layout) -> Layout:
    """Put tables that stand side by side, each with its own times, below each other."""
    first = table.columns[0]

    def is_twin(column: Column) -> bool:
        names = [
            re.sub(r"\.[0-9]+$", "", c.name).casefold() for c in (first, column)
        ]  # t.1 is pandas's second t
        stems = {without_unit(name) for name in names}
        has_unit = any(PERIOD.search(name, len(without_unit(name))) for name in names)
        return is_time(names[0]) and len(stems) == 1 and (names[0] == names[1] or not has_unit)

    starts = [column.index for column in table.columns if is_twin(column) and column.content == first.content]
    blocks = [range(a, b) for a, b in pairwise([*starts, len(table.columns)])]
    if len(blocks) < 2 or any(len(block) < 2 for block in blocks):
        return table
    places = [
        (block, row)
        for block in blocks
        for row in range(len(table.lines))
        if any(table.columns[i].cells[row] for i in block)
    ]
    if len(places) * len(table.columns) > MAX_CELLS:
        raise InputError(f"Below each other, the tables would pass the limit of {MAX_CELLS} cells.")
    columns = [_column(0, first.name, [table.columns[block[0]].cells[row] for block, row in places])]
    for c in table.columns[1:]:
        cells = [c.cells[row] if c.index in block[1:] else "" for block, row in places]
        columns.append(_column(c.index, c.name, cells))
    return replace(table, columns=tuple(columns), lines=tuple(table.lines[row] for _, row in places))


def _column(index: int, name: str, cells: list[str]) -> Column:
    counts = Counter(content for content in map(content_of, cells) if content != "gap")
    content: Content = max(counts, key=lambda c: (counts[c], c != "words"), default="gap")
    return Column(index, name[:_LONGEST_NAME], tuple(cells), content)


def _is_header(row: Row, width: int) -> bool:
    return len(row.cells) >= max(width, 2) and not any(has_value(row.cells, i) for i in range(len(row.cells)))


def _first_data(rows: list[Row], core: list[int]) -> int:
    """Return the index of the first row of data. `core` has the columns that usually hold a value."""
    first = next(i for i, row in enumerate(rows) if is_full(row) and has_value(row.cells, core[0]))
    if not (first and _is_header(rows[first - 1], core[-1])):
        # A line such as "Flask, 2, 25" may stand above the header.
        for i in range(first + 1, min(first + _MOST_METADATA, len(rows) // 2 + 1)):
            if _is_header(rows[i], core[-1] + 1) and any(map(is_time, rows[i].cells)):
                return i + _first_data(rows[i:], core) if _has_data(rows[i:], core) else first
    while first and (has_value(rows[first - 1].cells, core[0]) or _is_mistyped(rows, first - 1, core)):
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
    return any(_is_header(row, core[-1] + 1) and any(map(is_time, row.cells)) for row in near)


def _has_data(rows: list[Row], core: list[int]) -> bool:
    return any(is_full(row) and has_value(row.cells, core[0]) for row in rows)


def _is_mistyped(rows: list[Row], i: int, core: list[int]) -> bool:
    """Say whether a row with no time is data all the same, since it has values and a header above it."""
    cells = rows[i].cells
    values = cells[core[0] + 1 :]
    has_header = i > 0 and len(rows[i - 1].cells) >= len(cells) and not any(map(is_time, cells))
    return has_header and any(map(is_numeric, values)) and all(has_value(cells, k) for k in core[1:])


def _data_among(rows: list[Row], core: list[int]) -> list[Row]:
    """Return the rows that are not notes, comments, repeated headers or totals."""

    def summary(cells: list[str]) -> str:
        return next((cells[i] for i in (0, *core) if i < len(cells) and _SUMMARY.fullmatch(cells[i])), "")

    rows = [row for row in rows if not is_comment(row.cells)]
    rows = [row for row in rows if any(has_value(row.cells, i) for i in range(len(row.cells)))]
    # A "mean" or a "total" that recurs, each time with a time, is a series like the others.
    series = Counter(summary(row.cells) for row in rows if is_full(row) and has_value(row.cells, core[0]))
    return [row for row in rows if not (label := summary(row.cells)) or series[label] > 1]


def _header(above: list[Row], body: list[Row], separator: str, lines: Sequence[str], width: int) -> list[str]:
    """Take the header, with any row of units, from the end of the rows above the data."""
    units: list[str] = []
    while above and all(_UNIT.fullmatch(cell) or _FILLER.fullmatch(cell) for cell in above[-1].cells):
        units = [cell if _UNIT.fullmatch(cell) else "" for cell in above.pop().cells]
    if (
        len(above) > 1
        and len(above[-1].cells) == 1
        and is_time(above[-1].cells[0])
        and not above[-2].cells[0]
    ):
        name = above.pop().cells[0]  # pandas names its index in a row below the header
        above[-2 if len(above) > 1 and not above[-2].cells[0] else -1].cells[0] = name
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
    if len(upper) > 1 and any(map(is_time, upper)):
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
    if not any(has_value(cells, len(names)) for _, cells in body):
        return False
    labels = [cells[0] for _, cells in body]
    is_quoted = all(re.fullmatch(r'\s*"[^"]*".*[^"\s]\s*', lines[line - 1]) for line, _ in body)
    if is_quoted or all(content_of(label) == "words" for label in labels):
        return True
    # Unquoted, the row numbers could be times. So the column that would be the time must look like one.
    is_counted = any(labels == [str(i + base) for i in range(len(labels))] for base in (0, 1))
    times = [cells[1 + next((i for i, name in enumerate(names) if is_time(name)), 0)] for _, cells in body]
    if all(content_of(time) in ("date", "tagged time") for time in times):
        return is_counted
    if not all(re.fullmatch(r"[0-9]+(\.[0-9]+)?", time) for time in times) or separator == ",":
        return False
    steps = {round(float(b) - float(a), 9) for a, b in pairwise(times)}
    is_regular = float(times[0]) == 0 or (len(times) > 3 and len(steps) == 1)
    return is_counted and is_regular and min(steps, default=0) > 0


def _sections(
    rows: list[Row], body: list[Row], core: list[int], header: list[str], above: list[Row]
) -> list[str]:
    """Return, for each row of data, the text that last stood between the rows."""
    label, labels, parts = above[-1].cells[0] if above else "first", list[str](), 1
    is_named = False  # since the last row of data
    data = set(map(id, body))
    for row in rows:
        cells = row.cells
        if id(row) in data:
            labels.append(label)
            is_named = False
        elif len(cells) > 1 and _is_header(row, core[-1] + 1) and any(map(is_time, cells)) and labels:
            is_repeated = all(a.startswith(b) for a, b in zip(header, cells, strict=False))
            if not is_repeated and _has_data(rows[rows.index(row) :], core):
                raise InputError(f"line {row.line}: a second table begins. Keep one in a file or a sheet.")
            parts += 1
            label = label if is_named else f"part {parts}"
        elif not is_comment(cells) and not all(map(is_gap, cells)) and not any(map(is_numeric, cells)):
            label, is_named = " ".join(filter(None, cells)), True
    return labels


def _title(rows: list[Row], separator: str, lines: Sequence[str]) -> str:
    whole = (
        lines[line - 1].strip(separator) if len(cells) > 1 and lines else " ".join(cells)
        for line, cells in rows
    )
    return " ".join(" ".join(line.lstrip("# ") for line in whole if not line.startswith("sep=")).split())
