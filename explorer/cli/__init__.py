"""The command line. `main` is public; the rest of this package is internal."""

import argparse
import inspect
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

import explorer
from explorer.analysis.first_view import with_first_view
from explorer.cli import model_reports, options
from explorer.cli.progress import progress_bar
from explorer.formats.csv_table import write_table
from explorer.formats.gallery import figure_titles
from explorer.formats.json_text import json_pieces
from explorer.formats.reports import Report, report_of
from explorer.formats.saved import Lesson, open_work
from explorer.models.catalogue import FIRST, model_ids
from explorer.models.errors import InputError, quote, unknown
from explorer.models.numbers import read_number
from explorer.scene.scene import Scene

__all__ = ["main"]

_KEYBOARD = str.maketrans({"−": "-", "–": "-", "∞": "inf", "×": "x"})


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, or open the window, and return the exit status: 0, or 2 for bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        if words and words[0] in options.COMMANDS:
            _run(words[0], options.parse_command(words[0], words[1:]))
            return 0
        return _open_window(words)
    except InputError as error:
        _say(f"{options.PROGRAM}: {error}", sys.stderr)
        return 2
    except SystemExit as stop:  # argparse leaves this way after --help
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _open_window(words: list[str]) -> int:
    if (
        words
        and words[0].replace("-", "").isalpha()
        and words[0][0] != "-"
        and words[0].lower() not in (*model_ids(), *figure_titles())
    ):
        raise unknown("command or model", words[0], [*options.COMMANDS, *model_ids()])
    given = options.window_parser().parse_args(words)
    if given.model and given.equations:
        raise InputError("Give a MODEL or its equations with -e, not both.")
    work = _work(given) if given.model or given.equations else open_work(FIRST)
    from explorer.gui.launch import launch  # here, because the subcommands never import Qt

    return launch(work, Path(given.model) if given.model and Path(given.model).suffix else None)


def _work(given: argparse.Namespace) -> Scene | Lesson:
    return Scene.of(with_first_view(_model(given))) if given.equations else open_work(given.model)


def _render(given: argparse.Namespace) -> None:
    if Path(given.output or "").suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError("render needs -o with a file that ends in .png, .svg or .pdf.")
    work = _work(given)
    if isinstance(work, Lesson):
        raise InputError("This is a lesson. render draws one scene: open the step, and save it as a scene.")
    width = read_number(given.width, "--width") if given.width else None
    from explorer.gui.render import render

    render(work, Path(given.output), width)


def _run(command: str, given: argparse.Namespace) -> None:
    if command == "render":
        _render(given)
        return
    if given.output is not None and not given.output.lower().endswith(".csv"):
        raise InputError(f"-o writes a table, so its file must end in .csv, unlike {quote(given.output)}.")
    report = _report(command, given)
    if given.output:
        write_table(Path(given.output), report.table)
    if report.warning:
        _warn(report.warning)
    if given.json:
        sys.stdout.writelines(json_pieces(report.data))
        print(flush=True)
    else:
        _say("\n".join(report.summary).translate(_KEYBOARD), sys.stdout)


def _report(command: str, given: argparse.Namespace) -> Report:
    if command == "list":
        return model_reports.listing(explorer.list_models())
    model, keywords = _model(given), options.keywords(given)
    if command == "fit":
        keywords["data"] = given.files[-1]
    function = getattr(explorer, command.replace("-", "_"))
    with progress_bar(sys.stderr) as draw:
        if "progress" in inspect.signature(function).parameters:
            keywords["progress"] = draw
        found = function(model, **keywords)
    if command == "describe":
        return model_reports.description(found, model, given.chart)
    return report_of(found, model.chart(getattr(given, "chart", None)))


def _model(given: argparse.Namespace) -> explorer.Model:
    model = (
        explorer.parse_model("\n".join(given.equations))
        if given.equations
        else explorer.load_model(given.model)
    )
    for warning in model.warnings:
        _warn(warning)
    return model


def _warn(text: str) -> None:
    _say(f"{options.PROGRAM}: warning: {text}", sys.stderr)


def _say(text: str, stream: TextIO) -> None:
    """Print even where the terminal's encoding has no Greek."""
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)
