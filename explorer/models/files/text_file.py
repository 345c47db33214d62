"""Reads a user's text file, detecting its encoding. All text input files are read here."""

import codecs
from contextlib import suppress
from pathlib import Path

from explorer.models.errors import InputError

MAX_BYTES = 256 * 1024

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, limit: int = MAX_BYTES) -> str:
    return decoded(read_bytes(path, limit))


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError("This is not a file.")
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.") from None
    if len(data) > limit:
        raise InputError(f"The file is too large. The limit is {limit // 1024} kB.")
    return data


def decoded(data: bytes) -> str:
    """Return a file's text, with line ends normalised and non-breaking spaces replaced by spaces."""
    with suppress(UnicodeDecodeError):
        if "\0" not in (text := _in_any_encoding(data)):
            text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise InputError("This is not a text file. Save it as UTF-8.")


def _in_any_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    # Line by line, so that one line added in an old editor does not garble the others.
    return "".join(map(_decoded_line, data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)))


def _decoded_line(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252")
