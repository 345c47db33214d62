"""Writes a table that a spreadsheet opens safely."""

import codecs
import csv
import math
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from pathlib import Path

from explorer.formats.atomic import replacing


def write_table(path: Path, rows: Iterable[Sequence[object]]) -> None:
    """Write rows as CSV. A number that is not finite leaves its cell empty."""
    rest = iter(rows)
    first = list(islice(rest, 1000))  # the table may not fit in memory, and any text comes early
    with replacing(path) as file:
        text = codecs.getwriter("utf-8-sig" if _needs_byte_order_mark(first) else "utf-8")(file, "replace")
        csv.writer(text).writerows(map(_cell, row) for row in chain(first, rest))


def _needs_byte_order_mark(rows: list[Sequence[object]]) -> bool:
    """Say whether to write a byte-order mark. Excel needs one for UTF-8, but it confuses simpler programs."""
    return any(isinstance(cell, str) and not cell.isascii() for row in rows for cell in row)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else ""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return value
