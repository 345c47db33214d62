"""Prints the cells of the workbook on standard input as JSON. It runs as a program of its own.

The library that reads workbooks makes room for a sheet's whole rectangle, so one stray cell far away, or a
damaged file, can end the process. That must not be the window's.
"""

import io
import json
import sys
from contextlib import suppress
from datetime import date, time, timedelta

# The standalone app has no Python to run this file, and starts itself with this argument instead.
ARGUMENT = "--workbook-cells"

_MAX_MEMORY = 1024**3
_MAX_CELLS = 1_000_000  # of all the sheets that are passed on


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"  # the digits that a spreadsheet shows and saves as text
    if isinstance(cell, timedelta):
        return f"{int(cell.total_seconds()) // 3600}:{cell.seconds // 60 % 60:02}:{cell.seconds % 60:02}"
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def main() -> int:
    """Print each sheet's name, whether it is hidden, and its rows, or null if they are too many."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (_MAX_MEMORY, _MAX_MEMORY))
    with open(0, "rb") as source:
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.read()))
    sheets, room = [], _MAX_CELLS
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet, rows = book.get_sheet_by_name(about.name), None
            if (size := sheet.height * sheet.width) <= room:
                numbered = enumerate(sheet.to_python(), (sheet.start or (0, 0))[0] + 1)
                rows = [(line, list(map(_text, row))) for line, row in numbered if any(c != "" for c in row)]
                room -= size
            sheets.append((about.name, about.visible != SheetVisibleEnum.Visible, rows))
    with open(1, "w", encoding="ascii") as output:
        json.dump(sheets, output)
    return 0


if __name__ == "__main__":
    sys.exit(main())
