"""Shows how far a long command is, to a person at a terminal."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from explorer.api.arguments import Progress

_WIDTH = 30


@contextmanager
def progress_bar(stream: TextIO) -> Iterator[Progress | None]:
    """Give a function that draws a share, or None for a file or a pipe. The bar is erased at the end."""
    shown = ""

    def draw(share: float) -> None:
        nonlocal shown
        line = f"[{'#' * int(share * _WIDTH):{_WIDTH}}] {int(100 * share):3}%"
        if line != shown:
            shown = line
            print(f"\r{line}", end="", file=stream, flush=True)

    try:
        yield draw if stream.isatty() else None
    finally:
        if shown:
            print(f"\r{' ' * len(shown)}\r", end="", file=stream, flush=True)
