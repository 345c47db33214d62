"""The command line. `main` is public; the rest of this package is internal."""

import argparse
import inspect
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TextIO

import explorer
from explorer.cli import fit_report, long_reports, options, reports, variation_reports
from explorer.cli.progress import progress_bar
from explorer.formats.csv_table import write_table
from explorer.formats.json_text import json_pieces
from explorer.models.catalogue import model_ids
from explorer.models.errors import InputError, quote, unknown

__all__ = ["main"]

_KEYBOARD = str.maketrans({"−": "-", "–": "-", "∞": "inf", "×": "x"})
_REPORTS: dict[str, Callable[[Any], reports.Report]] = {
    "orbit": reports.orbit,
    "equilibria": reports.equilibria,
    "nullclines": reports.nullclines,
    "separatrices": reports.separatrices,
    "trace-determinant": reports.trace_determinant,
    "cycle": reports.cycle,
    "lyapunov": long_reports.lyapunov,
    "section": long_reports.section,
    "basins": long_reports.basins,
    "branches": variation_reports.branches,
    "sweep": variation_reports.sweep,
    "parameter-plane": variation_reports.parameter_plane,
    "fit": fit_report.fit,
}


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
        and words[0].lower() not in model_ids()
    ):
        raise unknown("command or model", words[0], [*options.COMMANDS, *model_ids()])
    given = options.window_parser().parse_args(words)
    if given.model and given.equations:
        raise InputError("Give a MODEL or its equations with -e, not both.")
    model = _model(given) if given.model or given.equations else None
    from explorer.gui.launch import launch  # here, because the subcommands never import Qt

    return launch(model)


def _run(command: str, given: argparse.Namespace) -> None:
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


def _report(command: str, given: argparse.Namespace) -> reports.Report:
    if command == "list":
        return reports.listing(explorer.list_models())
    model, keywords = _model(given), options.keywords(given)
    if command == "fit":
        keywords["data"] = given.files[-1]
    function = getattr(explorer, command.replace("-", "_"))
    with progress_bar(sys.stderr) as draw:
        if "progress" in inspect.signature(function).parameters:
            keywords["progress"] = draw
        found = function(model, **keywords)
    if command == "describe":
        return reports.description(found, model, given.chart)
    if command == "find-chaos":
        return variation_reports.find_chaos(found, model.chart(given.chart))
    return _REPORTS[command](found)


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
