"""The grammar of the command line, and the reading of its values."""

import argparse
import re
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from typing import NoReturn

from explorer.models.errors import InputError, quote
from explorer.models.numbers import Range, read_number

PROGRAM = "phase-explorer"

# Each subcommand, with its summary and the options that it takes.
COMMANDS = {
    "list": ("list the built-in models", ()),
    "describe": ("show a model's equations, parameters and regime", ("--set", "--chart")),
    "orbit": ("follow one start", ("--set", "--from", "--until", "--transient", "--chart")),
    "equilibria": ("find and classify the equilibria", ("--set", "--window", "--chart")),
    "nullclines": ("trace the nullclines", ("--set", "--window", "--chart")),
    "separatrices": ("trace the saddles' stable and unstable manifolds", ("--set", "--window", "--chart")),
}

_OPTIONS = {
    "--set": ("a=1,c=3", "parameter values"),
    "--from": ("x=0.1,y=1", "the start; the model's own where left out"),
    "--until": ("T", "the end time; below 0, the orbit runs backward"),
    "--transient": ("T", "leave out what comes before this time"),
    "--window": ("x=0:1,y=0:1", "the region to search, edges included"),
    "--chart": ("NAME", "the coordinates of the start, the window and the results"),
}
_LISTS = ("--set", "--from", "--window")
_MODEL_HELP = "a built-in id, or a model file (.toml)"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:300]}. See {self.prog} --help.")


def window_parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:14}{summary}" for name, (summary, _) in COMMANDS.items())
    parser = _Parser(
        prog=PROGRAM,
        usage="%(prog)s [MODEL]\n       %(prog)s COMMAND [MODEL] [options]",
        description="Click a point, see its orbit. With no command, this opens the window.",
        epilog=f"commands, which need no display (each takes --help):\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("model", nargs="?", metavar="MODEL", help=_MODEL_HELP)
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {version(PROGRAM)}")
    return parser


def parse_command(command: str, words: Sequence[str]) -> argparse.Namespace:
    summary, options = COMMANDS[command]
    parser = _Parser(prog=f"{PROGRAM} {command}", description=f"{summary.capitalize()}.", allow_abbrev=False)
    if options:
        parser.add_argument("model", metavar="MODEL", help=_MODEL_HELP)
    for option in options:
        example, meaning = _OPTIONS[option]
        parser.add_argument(
            option, metavar=example, help=meaning, action="append" if option in _LISTS else "store"
        )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("-o", "--output", metavar="FILE.csv", help="write a table")
    return parser.parse_args(list(_with_negative_values_attached(words)))


def _with_negative_values_attached(words: Sequence[str]) -> Iterator[str]:
    """argparse would take the `-1e3` of `--until -1e3` for an option."""
    rest = list(words)
    while rest:
        word = rest.pop(0)
        yield f"{word}={rest.pop(0)}" if word in _OPTIONS and rest and re.match(r"-[\d.]", rest[0]) else word


def _pairs(option: str, given: Sequence[str] | None) -> Iterator[tuple[str, str]]:
    for item in (item for text in given or () for item in text.split(",") if item.strip()):
        name, equals, value = item.partition("=")
        if not equals or not name.strip():
            raise InputError(
                f"{option} takes a list such as {_OPTIONS[option][0]}, and {quote(item)} is not in that form."
            )
        yield name.strip(), value


def numbers(option: str, given: Sequence[str] | None) -> dict[str, float]:
    """Read `a=1,c=3`."""
    return {name: read_number(value, name) for name, value in _pairs(option, given)}


def ranges(option: str, given: Sequence[str] | None) -> dict[str, Range]:
    """Read `x=0:1,y=0:1`."""
    result = {}
    for name, value in _pairs(option, given):
        if value.count(":") != 1:
            raise InputError(f"{option}: the range of {name} must be LOW:HIGH, not {quote(value)}.")
        low, high = (read_number(end, f"The range of {name}") for end in value.split(":"))
        result[name] = low, high
    return result
