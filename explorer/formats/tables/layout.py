"""Finds the separator, the title, the header and the rows of numbers in a table's text."""

import csv
import io
import re
from typing import NamedTuple

from explorer.formats.tables.cells import is_gap, is_numeric
from explorer.models.errors import InputError

MAX_COLUMNS, MAX_CELLS = 200, 150_000

# On a tie the earlier wins: a comma or a space can also stand inside a number.
_SEPARATORS = ("\t", ";", "|", ",", " ")
# In a space-separated table, quoted text, a unit in brackets or a range stays in one cell.
_WORD = re.compile(r'"([^"]*)"|(\S+(?: (?:to|±|\+/-) \S+| [(\[][^()\[\]]*[)\]])?)')
_UNIT = re.compile(r"[(\[].*[)\]]|")
_SUMMARY = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.IGNORECASE)
_PLAIN = str.maketrans("−–—’‘\xa0\u202f\u2009", "---''   ", "\ufeff\u200b\x1a")


class Row(NamedTuple):
    line: int
    cells: list[str]


class Layout(NamedTuple):
    """A table split into cells. The header, which is blank if there is none, is as wide as every row."""

    separator: str
    title: str
    header: list[str]
    rows: list[Row]


def layout(text: str) -> Layout:
    """Split a table's text, using the separator that gives the most rows of data."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff")
    splits = {separator: _split(text, separator) for separator in _SEPARATORS if separator in text}
    separator = max(splits, key=lambda s: sum(map(_data_score, splits[s])), default="")
    rows = splits.get(separator, [])
    if not any(map(_data_score, rows)):
        raise InputError("No table was found. Each row needs a time, as a plain number, and then a value.")
    first = next(i for i, row in enumerate(rows) if _data_score(row))
    while first and (is_numeric(rows[first - 1].cells[0]) or _is_mistyped(rows, first - 1)):
        first -= 1
    above = rows[:first]
    while above and all(_UNIT.fullmatch(cell) or not cell.strip("-=: ") for cell in above[-1].cells):
        above.pop()
    body = [row for row in rows[first:] if _is_data(row)]
    width = max(len(row.cells) for row in body)
    header: list[str] = []
    if above and len(above[-1].cells) > 1:
        header = _header(above.pop(), text, separator, width)
    width = len(header) or width
    if width > MAX_COLUMNS:
        raise InputError(f"The table has {width} columns. The limit is {MAX_COLUMNS}.")
    if width * len(body) > MAX_CELLS:
        raise InputError(f"The table has {width * len(body)} cells. The limit is {MAX_CELLS}.")
    for line, cells in body:
        # With spaces as separators, nothing shows which cell of a short row is the missing one.
        if any(map(is_numeric, cells[width:])) or (separator == " " and 1 < len(cells) < width):
            raise InputError(f"line {line}: there are {len(cells)} cells, where {width} were expected.")
    padded = [Row(line, (cells + [""] * width)[:width]) for line, cells in body]
    return Layout(separator, _title(text, above, separator), header or [""] * width, padded)


def _split(text: str, separator: str) -> list[Row]:
    """Return the non-blank rows, without trailing blank cells or the blank columns that indent the data."""
    if separator == " ":
        lines = enumerate(text.translate(_PLAIN).split("\n"), 1)
        raw = [(number, [a or b for a, b in _WORD.findall(line)]) for number, line in lines]
    else:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            raw = [(reader.line_num, cells) for cells in reader]
        except csv.Error:
            return []
    rows = []
    for line, cells in raw:
        cells = [" ".join(cell.translate(_PLAIN).split()) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    indents = (next(i for i, c in enumerate(cells) if c) for _, cells in rows if any(map(is_numeric, cells)))
    margin = min(indents, default=0)
    return [Row(line, cells if any(cells[:margin]) else cells[margin:]) for line, cells in rows]


def _data_score(row: Row) -> float:
    """Score from 0 to 1 how much a row looks like data. A time such as `1 200` is more likely two cells."""
    if not (is_numeric(row.cells[0]) and any(map(is_numeric, row.cells[1:]))):
        return 0
    return 0.9 if " " in row.cells[0] else 1


def _is_mistyped(rows: list[Row], i: int) -> bool:
    """Say whether a row with no time is data all the same, since it has values and a header above it."""
    values = rows[i].cells[1:]
    return i > 0 and len(rows[i - 1].cells) > len(values) > 0 and all(map(is_numeric, values))


def _is_data(row: Row) -> bool:
    """Say whether a row is data, and not a note, a comment, a repeated header or a total."""
    label = row.cells[0]
    return any(map(is_numeric, row.cells)) and not label.startswith("#") and not _SUMMARY.fullmatch(label)


def _header(row: Row, text: str, separator: str, width: int) -> list[str]:
    names = row.cells
    if separator == " ":
        names = names[1:] if names[0] == "#" else names
        if len(names) != width:
            names = re.split(r"\s{2,}", text.split("\n")[row.line - 1].strip("# "))
        if len(names) != width:
            raise InputError(
                f"line {row.line}: the header does not name {width} columns. Part its names by two spaces."
            )
    return ["" if is_gap(name) and not name.isalpha() else name.lstrip("# ") for name in names]


def _title(text: str, rows: list[Row], separator: str) -> str:
    lines = text.split("\n")
    whole = (cells[0] if len(cells) == 1 else lines[line - 1].strip(separator) for line, cells in rows)
    return " ".join(" ".join(line.lstrip("# ") for line in whole if not line.startswith("sep=")).split())
