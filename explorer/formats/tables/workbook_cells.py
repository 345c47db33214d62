"""Prints the cells of the workbook on standard input as JSON. It runs as a program of its own.

The library that reads workbooks makes room for a sheet's whole rectangle, so one stray cell far away, or a
damaged file, can end the process. That must not be the window's.
"""

import io
import json
import re
import sys
import zipfile
from contextlib import suppress
from datetime import date, time, timedelta

# The standalone app has no Python to run this file, and starts itself with this argument instead.
ARGUMENT = "--workbook-cells"

_MAX_MEMORY = 1024**3
_MAX_CELLS = 1_000_000  # of all the sheets that are passed on
# A formula of the type "str" may rightly give nothing.
_BARE_FORMULA = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>')


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"  # the digits that a spreadsheet shows and saves as text
    if isinstance(cell, timedelta):
        return f"{int(cell.total_seconds()) // 3600}:{cell.seconds // 60 % 60:02}:{cell.seconds % 60:02}"
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def _unmerge(cells: list[list], merged: list, start: tuple[int, int]) -> None:
    """Repeat a time down the rows that its merged cell spans. Headings and labels stay as they are."""
    for (top, left), (bottom, right) in merged:
        top, bottom, column = top - start[0], bottom - start[0], left - start[1]
        is_inside = left == right and 0 <= top < len(cells) and 0 <= column < len(cells[top])
        if is_inside and re.search("[0-9]", _text(cells[top][column])):
            for row in cells[top + 1 : bottom + 1]:
                row[column] = cells[top][column]


def _lacks_values(data: bytes) -> bool:
    """Say whether an .xlsx file has a formula with no result, as scripts write them."""
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(data)) as book:
        sheets = (book.read(name) for name in book.namelist() if name.startswith("xl/worksheets/sheet"))
        return any(map(_BARE_FORMULA.search, sheets))
    return False


def main() -> int:
    """Print the sheets, and whether formulas lack their values.

    A sheet is its name, whether it is hidden, its rows (null if they are too many) and its true numbers.
    """
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (_MAX_MEMORY, _MAX_MEMORY))
    with open(0, "rb") as source:
        data = source.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets, room = [], _MAX_CELLS
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet, rows, stored = book.get_sheet_by_name(about.name), None, set()
            if (size := sheet.height * sheet.width) <= room:
                cells, start = sheet.to_python(), sheet.start or (0, 0)
                _unmerge(cells, sheet.merged_cell_ranges or [], start)
                stored = {_text(c) for row in cells for c in row if isinstance(c, float) and c % 1}
                numbered = enumerate(cells, start[0] + 1)
                rows = [(line, list(map(_text, row))) for line, row in numbered if any(c != "" for c in row)]
                room -= size
            sheets.append((about.name, about.visible != SheetVisibleEnum.Visible, rows, list(stored)))
    with open(1, "w", encoding="ascii") as output:
        json.dump((sheets, _lacks_values(data)), output)
    return 0


if __name__ == "__main__":
    sys.exit(main())
