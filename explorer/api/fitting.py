"""The public function that fits a model to a table of data."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from explorer.analysis.fitting import fit as _fit
from explorer.analysis.fitting.fit import Fit
from explorer.analysis.fitting.observations import Observations
from explorer.analysis.framing.first_view import Given, with_first_view
from explorer.analysis.progressive import final
from explorer.api.arguments import Formulas, Numbers, Progress, Source, loaded, setting
from explorer.formats.tables.choices import Choices
from explorer.formats.tables.data_table import load_tables, read_table
from explorer.models.errors import InputError, located, quote
from explorer.models.numbers import checked_number

_START = re.compile(r"(.+?)\s*\(\s*0\s*\)")


def fit(
    model: Source,
    data: str | os.PathLike[str] | Sequence[Sequence[str | float]],
    *,
    free: Sequence[str],
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    start: Numbers | None = None,
    columns: Mapping[str, str] | None = None,
    groups: Sequence[str] | Mapping[str, str] | None = None,
    epoch: float | None = None,
    times: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Fit the `free` parameters, and starts such as "x(0)", to a table in a text file or a workbook.

    `parameters` and `start` hold the first guess. Whatever is doubtful in the table raises `InputError`, and
    is settled by the other arguments. `columns` maps a column's name to a variable, to "time", "group" or
    "sd(x)", or to "" to leave it out. `groups` lists the groups of rows to use, or maps each to the variable
    that it measures. `epoch` is the table's time, such as a calendar year, that is t = 0. `times` is
    "numbers", or a date's order: "dmy", "mdy" or "ymd". `decimal` is "point" or "comma".

    In place of a file, `data` may be rows [variable, time from the start, value], each with any low and high.
    """
    if isinstance(free, str) or not all(isinstance(name, str) for name in free):
        raise InputError(f"free must be a list of names, such as ['a', 'x(0)'], not {quote(free)}.")
    starts = [match[1] for name in free if (match := _START.fullmatch(name.strip()))]
    names = [name for name in free if not _START.fullmatch(name.strip())]
    undriven = loaded(model, parameters, names)
    model, own, values = setting(undriven, None, parameters, drive, names)
    choices = replace(
        _choices(columns, groups, epoch),
        times=str(times or "").lower(),
        decimal=str(decimal or "").lower(),
        sheet=str(sheet or ""),
    )
    if isinstance(data, str | os.PathLike):
        with located(os.fspath(data)):
            reading = read_table(load_tables(Path(data)), model, choices)
            table, notes = reading.certain(), tuple(reading.notes)
    else:
        table, notes = Observations.from_lists(data), ()
        table = Observations(tuple(r._replace(variable=own.names[own.index(r.variable)]) for r in table.rows))

    # A variable for which the model has no start takes its measured value at t = 0.
    point = [math.nan] * len(own.names)
    for row in table.rows:
        if row.t == 0 and model.start_formulas[own.index(row.variable)] is None:
            point[own.index(row.variable)] = row.value
    for name, value in (start or {}).items():
        point[own.index(name)] = checked_number(value, name)
    # A fit takes its scales from the first view, but never a start.
    if all(f is not None or not math.isnan(x) for f, x in zip(model.start_formulas, point, strict=True)):
        known = tuple((index, x) for index, x in enumerate(point) if not math.isnan(x))
        viewed = with_first_view(undriven, values, Given(start=known, drive=tuple((drive or {}).items())))
        model = setting(viewed, None, parameters, drive, names)[0]
    found = final(_fit.fit(model, values, tuple(point), table, names, starts), progress)
    return replace(found, warnings=(*notes, *found.warnings))


def _choices(
    columns: Mapping[str, str] | None, groups: Sequence[str] | Mapping[str, str] | None, epoch: float | None
) -> Choices:
    if groups is not None and not isinstance(groups, Mapping):
        groups = dict.fromkeys([groups] if isinstance(groups, str) else groups, "")
    return Choices(
        epoch=None if epoch is None else checked_number(epoch, "The epoch"),
        columns={str(name): str(words) for name, words in (columns or {}).items()},
        groups=None if groups is None else {str(label): str(name).strip() for label, name in groups.items()},
    )
