"""Runs the subcommands: calls the public API, and prints or writes the report."""

import argparse
import inspect
import sys
from pathlib import Path

import explorer
from explorer.cli import model_reports, options
from explorer.cli.frame_notes import with_frame
from explorer.cli.opening import model_given
from explorer.cli.terminal import print_text, progress_bar, warn
from explorer.formats.reports import Report, report_of
from explorer.formats.reports.json_text import json_pieces
from explorer.formats.tables.csv_writer import write_table
from explorer.models.errors import InputError, quote

_ASCII_SYMBOLS = str.maketrans({"−": "-", "–": "-", "∞": "inf", "×": "x"})


def run(command: str, given: argparse.Namespace) -> None:
    if command == "render":
        from explorer.cli import rendering

        rendering.run(given)
        return
    if given.output is not None and not given.output.lower().endswith(".csv"):
        raise InputError(f"-o writes a table, so its file must end in .csv, unlike {quote(given.output)}.")
    report = _report(command, given)
    if given.output:
        write_table(Path(given.output), report.table)
    if report.warning:
        warn(report.warning)
    if given.json:
        sys.stdout.writelines(json_pieces(report.data))
        print(flush=True)
    else:
        print_text("\n".join(report.summary).translate(_ASCII_SYMBOLS), sys.stdout)


def _report(command: str, given: argparse.Namespace) -> Report:
    if command == "list":
        return model_reports.listing(explorer.list_models())
    keywords = options.keywords(given)
    model = model_given(given, *(keywords.get(key) for key in ("parameters", "vary", "drive", "free")))
    if command == "fit":
        keywords["data"] = given.files[-1]
    function = getattr(explorer, command.replace("-", "_"))
    with progress_bar(sys.stderr) as draw:
        if "progress" in inspect.signature(function).parameters:
            keywords["progress"] = draw
        found = function(model, **keywords)
    if command == "describe":
        return model_reports.description(found, model, given.chart)
    report = report_of(found, model.chart(getattr(given, "chart", None)))
    return with_frame(report, command, model, keywords)
