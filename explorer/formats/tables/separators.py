"""Splits a table's text into cells, at whichever separator makes it a table."""

import csv
import io
import re

from explorer.formats.tables.cells import is_numeric
from explorer.formats.tables.dates import is_date
from explorer.formats.tables.layout import Layout, layout_of
from explorer.formats.tables.rows import PLAIN, Row, is_full, tidy_rows
from explorer.models.errors import InputError
from explorer.models.files.text_file import MAX_BYTES

# On a tie the earlier wins: a comma or a space can also stand inside a number.
_SEPARATORS = ("\t", ";", "|", ",", " ")
# In a space-separated table, quoted text, a unit in brackets or a range stays in one cell.
_WORD = re.compile(r'"([^"]*)"|(\S+(?: (?:to|±|\+/-) \S+| [(\[][^()\[\]]*[)\]])?)')
_WITH_UNIT = re.compile(r"-?[0-9][0-9.,]* [^0-9]+")
_SAMPLE = 400  # rows, by which a separator is judged


def text_layout(text: str) -> Layout:
    if len(text) > MAX_BYTES:
        raise InputError(f"The table is too large. The limit is {MAX_BYTES // 1024} kB.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff")
    splits = {separator: _split(text, separator) for separator in _SEPARATORS if separator in text}
    separator = max(splits, key=lambda s: sum(_score(row, s) for row in splits[s][:_SAMPLE]), default="")
    return layout_of(splits.get(separator, []), separator, text.split("\n"))


def _split(text: str, separator: str) -> list[Row]:
    if separator == " ":
        lines = enumerate(text.translate(PLAIN).split("\n"), 1)
        return tidy_rows((number, [a or b for a, b in _WORD.findall(line)]) for number, line in lines)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        return tidy_rows((reader.line_num, cells) for cells in reader)
    except csv.Error:
        return []


def _score(row: Row, separator: str) -> float:
    """Score from 0 to 1 how much a row looks like data that has been split at the right places."""
    if not is_full(row):  # at spaces, "2 mg" would fall apart and hide that it is no number
        return separator != " " and is_numeric(row.cells[0]) and any(map(_WITH_UNIT.fullmatch, row.cells))
    first = row.cells[0]
    if separator == " ":
        return 0.5 if any(cell.endswith((",", ";")) or cell in "|;" for cell in row.cells) else 1
    # A time such as `1 200` is more likely two cells, and a label such as `a 0 9` three.
    is_unsplit = " " in first and (is_numeric(first) or len(re.findall(r"\s[-0-9]", first)) > 1)
    return 0.9 if is_unsplit and not is_date(first) else 1
