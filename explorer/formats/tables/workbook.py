"""Reads the sheets of a workbook: .xlsx, .xls or .ods."""

import json
import re
import subprocess
import sys
from typing import NamedTuple

from explorer.formats.tables import workbook_cells
from explorer.formats.tables.rows import Row, tidy_rows
from explorer.models.errors import InputError

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
MAX_BYTES = 8 * 1024 * 1024

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # a zip archive, and Microsoft's compound file
_PATIENCE = 20  # seconds. A workbook within the limits takes one or two.
_MAX_OUTPUT = 64 * 1024 * 1024
_UNSAVED = (
    "Some formulas have no saved value, and count as gaps. Open the workbook in a spreadsheet and save it."
)


class Sheet(NamedTuple):
    """`rows` is None if there are too many cells. `stored` is as in a `Layout`."""

    name: str
    is_hidden: bool
    rows: list[Row] | None
    stored: frozenset[str]
    notes: tuple[str, ...]


def is_workbook(data: bytes) -> bool:
    """Go by the content, since many a file called .xls is text."""
    return data.startswith(_SIGNATURES)


def sheets_of(data: bytes) -> list[Sheet]:
    arguments = (
        [workbook_cells.ARGUMENT] if getattr(sys, "frozen", False) else ["-P", workbook_cells.__file__]
    )
    try:
        done = subprocess.run(
            [sys.executable, *arguments],
            input=data,
            capture_output=True,
            timeout=_PATIENCE,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except subprocess.TimeoutExpired:
        done = None
    except OSError as error:
        raise InputError(f"The reader of workbooks cannot be started: {error.strerror}.") from None
    if done and done.returncode == 0 and len(done.stdout) <= _MAX_OUTPUT:
        sheets, lacks_values = json.loads(done.stdout)
        notes = (_UNSAVED,) * lacks_values
        return [
            Sheet(name, hidden, rows and tidy_rows(rows), frozenset(stored), notes)
            for name, hidden, rows, stored in sheets
        ]
    if done is None or done.returncode == 0 or re.search(rb"memory|limit exceeded", done.stderr):
        raise InputError(
            "A sheet of the workbook is too large, perhaps for one stray cell far from the table."
        )
    if b"password" in done.stderr.lower() or "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("The workbook is protected by a password. Save a copy without one.")
    raise InputError("This is not a workbook, or it is damaged. Save the table as .xlsx, .ods or CSV.")
