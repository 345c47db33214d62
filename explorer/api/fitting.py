"""The public function that fits a model to a table of data."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from explorer.analysis.fitting import fit as _fit
from explorer.analysis.fitting.fit import Fit
from explorer.analysis.fitting.observations import Observations
from explorer.analysis.framing.first_view import Given, with_first_view
from explorer.analysis.progressive import final
from explorer.api.arguments import Formulas, Numbers, Progress, Source, loaded, setting
from explorer.formats.tables.cells import MARKS, Ambiguous
from explorer.formats.tables.data_table import LEAVE_OUT, load_table, observations
from explorer.models.errors import InputError, located, quote
from explorer.models.model import Model
from explorer.models.numbers import checked_number

_START = re.compile(r"(.+?)\s*\(\s*0\s*\)")


def fit(
    model: Source,
    data: str | os.PathLike[str],
    *,
    free: Sequence[str],
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    start: Numbers | None = None,
    columns: Mapping[str, str] | None = None,
    epoch: float | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Fit the `free` parameters, and starts such as "x(0)", to a table whose first column is the time.

    `parameters` and `start` hold the first guess. `columns` maps a column's name to a variable, or to "" to
    leave it out. With an `epoch`, the table's times are calendar years, and that year is t = 0.
    """
    if isinstance(free, str) or not all(isinstance(name, str) for name in free):
        raise InputError(f"free must be a list of names, such as ['a', 'x(0)'], not {quote(free)}.")
    starts = [match[1] for name in free if (match := _START.fullmatch(name.strip()))]
    names = [name for name in free if not _START.fullmatch(name.strip())]
    undriven = loaded(model, parameters, names)
    model, own, values = setting(undriven, None, parameters, drive, names)
    table = _observations(model, data, columns or {}, epoch)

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
    return final(_fit.fit(model, values, tuple(point), table, names, starts), progress)


def _observations(
    model: Model, data: str | os.PathLike[str], columns: Mapping[str, str], epoch: float | None
) -> Observations:
    chosen = {name: str(variable).strip() or LEAVE_OUT for name, variable in columns.items()}
    year = None if epoch is None else checked_number(epoch, "The epoch")
    with located(os.fspath(data)):
        try:
            return observations(load_table(Path(data)), model, chosen, year)
        except Ambiguous as error:
            if error.key == MARKS:
                advice = "Save the table without separators of thousands, or with another number of decimals."
            else:
                advice = (
                    f"Give its columns as {error.key}={error.choices[0]}, or as {error.key}= to leave it out."
                )
            raise InputError(f"{error.question} {advice}") from None
