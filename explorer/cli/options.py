"""Declares the subcommands and their options, and parses the options' values."""

import argparse
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, NoReturn

from explorer.models.errors import InputError, quote
from explorer.models.numbers import Range, read_number

PROGRAM = "phase-explorer"

_REGION = ("--set", "--drive", "--window", "--chart")
_TABLE = ("--columns", "--groups", "--epoch", "--times", "--decimal", "--sheet")
_RUN = ("--set", "--drive", "--from", "--until", "--chart")

# Each subcommand, with its summary and the options that it takes.
COMMANDS = {
    "list": ("list the built-in models and the gallery's scenes", ()),
    "render": ("draw a scene to a .png, .svg or .pdf file, or a lesson to a handout", ("--set", "--width")),
    "describe": ("show a model's equations, parameters and regime", ("--set", "--chart")),
    "orbit": ("follow one start", (*_RUN, "--transient", "--method", "--step", "--start-time")),
    "equilibria": ("find and classify the equilibria", _REGION),
    "nullclines": ("trace the nullclines", _REGION),
    "separatrices": ("trace the saddles' stable and unstable manifolds", _REGION),
    "trace-determinant": ("place the equilibria in the trace-determinant plane", _REGION),
    "cycle": ("find the closed orbit nearest a start", ("--set", "--drive", "--from", "--chart")),
    "lyapunov": ("estimate an orbit's Lyapunov exponents", (*_RUN, "--transient")),
    "section": ("compute a Poincare section and its return map", ("--cut", "--copies", *_RUN, "--transient")),
    "basins": ("find what becomes of a grid of starts", ("--size", "--window", *_RUN)),
    "branches": ("follow the equilibria along a parameter, with their bifurcations", ("--vary", *_REGION)),
    "sweep": ("compute an orbit diagram", ("--vary", "--record", *_RUN, "--transient")),
    "parameter-plane": ("find what becomes of one start as two parameters vary", ("--vary", *_RUN)),
    "find-chaos": ("search random parameter values for chaos", ("--vary", "--trials", "--seed", *_RUN)),
    "fit": (
        "fit parameters to a table of data",
        ("--free", "--set", "--drive", "--from", *_TABLE),
    ),
}


class _Option(NamedTuple):
    """An option. `keyword` is the API's argument. `read` takes a value's text and its name for messages."""

    keyword: str
    example: str
    meaning: str
    read: Callable[[str, str], object]


def _word(text: str, _: str) -> str:
    return text


def _words(text: str, _: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


def _groups(text: str, _: str) -> dict[str, str]:
    return {label.strip(): variable for label, _, variable in (w.partition("=") for w in _words(text, ""))}


def _integer(text: str, what: str) -> int:
    number = read_number(text, what)
    if not number.is_integer():
        raise InputError(f"{what} must be a whole number, not {quote(text)}.")
    return int(number)


def _range(text: str, name: str) -> Range:
    if text.count(":") != 1:
        raise InputError(f"The range of {name} must be LOW:HIGH, not {quote(text)}.")
    low, high = (read_number(end, f"The range of {name}") for end in text.split(":"))
    return low, high


def _span(text: str, name: str) -> Range | tuple[float, float, int]:
    ends, _, count = text.rpartition(":")
    if text.count(":") == 2:
        return (*_range(ends, name), _integer(count, f"The number of values of {name}"))
    return _range(text, name)


_OPTIONS = {
    "--set": _Option("parameters", "a=1,c=3", "parameter values", read_number),
    "--drive": _Option(
        "drive", "'h=0.5+0.1*sin(t)'", "a parameter as a formula of t or the variables", _word
    ),
    "--from": _Option("start", "x=0.1,y=1", "the start; the model's own where left out", read_number),
    "--until": _Option("until", "T", "the end time, or a map's last step", read_number),
    "--transient": _Option("transient", "T", "leave out what comes before this time", read_number),
    "--method": _Option("method", "NAME", "take fixed steps by euler, heun or rk4; needs --step", _word),
    "--step": _Option("step", "H", "the size of the steps that --method takes", read_number),
    "--start-time": _Option("start_time", "T", "when a flow's orbit starts", read_number),
    "--window": _Option("window", "x=0:1,y=0:1", "the region to search or cover, edges included", _range),
    "--chart": _Option("chart", "NAME", "the coordinates of the start, the window and the results", _word),
    "--vary": _Option("vary", "a=0:1:N", "a parameter's range, and if wanted its number of values", _span),
    "--record": _Option("record", "x:min", "a map's variable, or a flow's with :min or :max", _word),
    "--cut": _Option("cut", "CUT", "where to cut a flow: x:min, x:max, x=0.5:up or x=0.5:down", _word),
    "--copies": _Option("copies", "N", "how many nearly equal starts to follow side by side", _integer),
    "--size": _Option("size", "N", "the number of cells along each side", _integer),
    "--trials": _Option("trials", "N", "how many sets of values to try", _integer),
    "--width": _Option("width", "PIXELS", "the width of a .png", read_number),
    "--seed": _Option("seed", "N", "the seed of the random values", _integer),
    "--free": _Option("free", "a,b,x(0)", "the parameters and starts to fit", _words),
    "--columns": _Option("columns", "Hares=x,Notes=", "a variable, time, group, 'sd(x)' or nothing", _word),
    "--groups": _Option("groups", "hare=x,lynx=y", "the groups of rows to use, with any variables", _groups),
    "--epoch": _Option("epoch", "YEAR", "the table's time that is t = 0, such as a year", read_number),
    "--times": _Option("times", "FORM", "numbers, or the order of a date: dmy, mdy or ymd", _word),
    "--decimal": _Option("decimal", "MARK", "the table's decimal mark: point or comma", _word),
    "--sheet": _Option("sheet", "NAME", "the sheet of a workbook", _word),
}
_LISTS = ("--set", "--drive", "--from", "--window", "--vary", "--columns")
_MODEL_HELP = "a built-in id, or a file: .toml, .txt (equations as typed), .ode, .pps, .ppg or .ppf"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:300]}. See {self.prog} --help.")


class _Version(argparse.Action):
    """Looks up the version only when it is asked for, since that would slow every launch."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"{PROGRAM} {version(PROGRAM)}")
        parser.exit()


def window_parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:19}{summary}" for name, (summary, _) in COMMANDS.items())
    parser = _Parser(
        prog=PROGRAM,
        usage="%(prog)s [MODEL]\n       %(prog)s COMMAND [MODEL] [options]",
        description="Click a point, see its orbit. With no command, this opens the window.",
        epilog=f"commands, which need no display (each takes --help):\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("model", nargs="?", metavar="MODEL", help=_MODEL_HELP)
    _add_equations(parser)
    parser.add_argument("--version", action=_Version, nargs=0, help="show program's version number and exit")
    return parser


def parse_command(command: str, words: Sequence[str]) -> argparse.Namespace:
    summary, options = COMMANDS[command]
    description = f"{summary[0].upper()}{summary[1:]}."
    parser = _Parser(prog=f"{PROGRAM} {command}", description=description, allow_abbrev=False)
    if options:
        files = "MODEL DATA.csv" if command == "fit" else "MODEL"
        parser.usage = f"%(prog)s {files} [options]"
        parser.add_argument("files", nargs="*", metavar="MODEL", help=_MODEL_HELP)
        _add_equations(parser)
    for option in options:
        parser.add_argument(
            option,
            metavar=_OPTIONS[option].example,
            help=_OPTIONS[option].meaning,
            action="append" if option in _LISTS else "store",
            required=option in ("--vary", "--free") and command != "find-chaos",
        )
    if command == "sweep":
        meaning = "follow the attractor up and down the range, which can show hysteresis"
        parser.add_argument("--follow", action="store_true", help=meaning)
    if command == "render":
        _add_figure_options(parser)
    else:
        parser.add_argument("--json", action="store_true", help="print one JSON object")
        parser.add_argument("-o", "--output", metavar="FILE.csv", help="write a table")
    given = parser.parse_intermixed_args(list(_with_negative_values_attached(words)))
    if options:
        if len(given.files) != len(files.split()) - bool(given.equations):
            parser.error(f"This command takes {files}, where equations given with -e may stand for MODEL")
        given.model = None if given.equations else given.files[0]
    return given


def _add_figure_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    views = "plane, series, regimes, an analysis's id, equations, values or caption; the window's if left out"
    add("--view", metavar="plane,series", action="append", help=f"what to draw: {views}")
    add("--step", metavar="N", help="the step of a lesson to draw, from 1")
    add("--size", metavar="17x10", help="the width in centimetres, and if wanted the height")
    add("--dpi", metavar="N", help="the resolution of a .png, in place of --width; 300 if left out")
    add("--type-size", metavar="POINTS", help="the size of the text, which lines follow; 8 if left out")
    add("--dark", action="store_true", help="draw on a dark background")
    add("--no-answers", action="store_true", help="leave the answers out of a lesson's handout")
    add("-o", "--output", metavar="FILE", help="the picture's file")


def _add_equations(parser: argparse.ArgumentParser) -> None:
    meaning = "in place of MODEL, one line of equations; repeat it"
    parser.add_argument("-e", dest="equations", action="append", metavar='"x\' = y"', help=meaning)


def _with_negative_values_attached(words: Sequence[str]) -> Iterator[str]:
    """Rewrite `--until -1e3` as `--until=-1e3`, since argparse would take `-1e3` for an option."""
    rest = list(words)
    while rest:
        word = rest.pop(0)
        yield f"{word}={rest.pop(0)}" if word in _OPTIONS and rest and re.match(r"-[\d.]", rest[0]) else word


def keywords(given: argparse.Namespace) -> dict[str, Any]:
    """Return the options that were given, as the API's keyword arguments."""
    found: dict[str, Any] = {"follow": True} if getattr(given, "follow", False) else {}
    for name, option in _OPTIONS.items():
        text = getattr(given, name.removeprefix("--").replace("-", "_"), None)
        if isinstance(text, list):
            found[option.keyword] = {key: option.read(value, key) for key, value in _pairs(name, text)}
        elif text is not None:
            found[option.keyword] = option.read(text, name)
    return found


def values_set(texts: Sequence[str]) -> dict[str, float]:
    return {name: read_number(value, name) for name, value in _pairs("--set", texts)}


def _pairs(option: str, given: Sequence[str]) -> Iterator[tuple[str, str]]:
    items = given if option == "--drive" else [item for text in given for item in text.split(",")]
    for item in filter(str.strip, items):
        name, equals, value = item.partition("=")
        if not equals or not name.strip():
            example = _OPTIONS[option].example
            raise InputError(
                f"{option} takes a value such as {example}, and {quote(item)} is not in that form."
            )
        yield name.strip(), value
