"""What the command line shows in a terminal: messages, and the progress of long work."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from explorer.cli.options import PROGRAM

_WIDTH = 30


@contextmanager
def progress_bar(stream: TextIO) -> Iterator[Callable[[float], None] | None]:
    """Yield a function that draws the fraction done, or None if not a terminal. Erase the bar on exit."""
    shown = ""

    def draw(fraction: float) -> None:
        nonlocal shown
        line = f"[{'#' * int(fraction * _WIDTH):{_WIDTH}}] {int(100 * fraction):3}%"
        if line != shown:
            shown = line
            print(f"\r{line}", end="", file=stream, flush=True)

    try:
        yield draw if stream.isatty() else None
    finally:
        if shown:
            print(f"\r{' ' * len(shown)}\r", end="", file=stream, flush=True)


def warn(text: str) -> None:
    print_text(f"{PROGRAM}: warning: {text}", sys.stderr)


def print_text(text: str, stream: TextIO) -> None:
    """Print text, replacing any character that the stream cannot encode, such as a Greek letter."""
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)
