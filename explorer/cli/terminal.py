"""What the command line shows in a terminal: messages, and the progress of long work."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from explorer.cli.options import PROGRAM

_WIDTH = 30


@contextmanager
def progress_bar(stream: TextIO) -> Iterator[Callable[[float], None] | None]:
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


def warn(text: str) -> None:
    say(f"{PROGRAM}: warning: {text}", sys.stderr)


def say(text: str, stream: TextIO) -> None:
    """Print even where the terminal's encoding has no Greek."""
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)
