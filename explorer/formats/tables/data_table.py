"""Reads a table of measurements as a spreadsheet saves or pastes it, and matches it to a model."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from explorer.analysis.fitting.observations import Observation, Observations
from explorer.formats.tables.cells import Ambiguous, Cell, decimal_mark, is_numeric, read_cell
from explorer.formats.tables.layout import layout
from explorer.models.charts.chart import Variable
from explorer.models.errors import InputError, quote
from explorer.models.files.text_file import MAX_BYTES, read_text
from explorer.models.model import Model
from explorer.models.names import canonical
from explorer.models.numbers import exact

LEAVE_OUT = "leave it out"

_UNIT = re.compile(r"\s*[(\[/,].*|\s+in\s.*")
_ENDS = dict.fromkeys(("low", "lo", "lower", "min", "minimum", "from"), "low")
_ENDS |= dict.fromkeys(("high", "hi", "upper", "max", "maximum", "to"), "high")
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Column:
    """A name, and a cell for each time. A `numbered` column had no header, so its name is made up."""

    name: str
    cells: tuple[Cell | None, ...]
    numbered: bool = False


@dataclass(frozen=True)
class DataTable:
    """A parsed table. `title` is the text above the header. Text columns, such as remarks, are left out."""

    title: str
    time_name: str
    times: tuple[float, ...]
    columns: tuple[Column, ...]


def load_table(path: Path, answers: Mapping[str, str] | None = None) -> DataTable:
    """Read a file in any usual encoding, as `read_table` reads text."""
    return read_table(read_text(path), answers)


def read_table(text: str, answers: Mapping[str, str] | None = None) -> DataTable:
    """Read a table whose first column is time.

    Raises `Ambiguous` if nothing shows whether 1,234 has a decimal comma. Call again with
    `answers[error.key]` set to one of `error.choices`. The same mapping may serve as `columns` below.
    """
    if len(text) > MAX_BYTES:
        raise InputError(f"The table is too large. The limit is {MAX_BYTES // 1024} kB.")
    separator, title, header, rows = layout(text)
    kept = [i for i in range(1, len(header)) if any(is_numeric(cells[i]) for _, cells in rows)]
    if not kept:
        raise InputError("The table has times but no values.")
    mark = decimal_mark(
        ((line, cells[i]) for line, cells in rows for i in (0, *kept)), separator, answers or {}
    )
    times = []
    for line, cells in rows:
        time = read_cell(cells[0], mark, line)
        if time is None or time.low != time.high:
            raise InputError(f"line {line}: the first column must hold one time, not {quote(cells[0])}.")
        times.append(time.value)
    columns = (
        Column(
            header[i][:_LONGEST_NAME] or f"column {i + 1}",
            tuple(read_cell(cells[i], mark, line) for line, cells in rows),
            numbered=not header[i],
        )
        for i in kept
    )
    return DataTable(title, header[0], tuple(times), tuple(columns))


def observations(
    table: DataTable, model: Model, columns: Mapping[str, str] | None = None, epoch: float | None = None
) -> Observations:
    """Match a table's columns to a model's variables, by name or label in any letter case.

    `columns` maps a column's name to a variable's, or to `LEAVE_OUT`. Raises `Ambiguous` for a column that
    it does not name and that matches no variable, or two: call again with `columns[error.key]` set to one
    of `error.choices`. With an `epoch`, the table's times are calendar years, and that year is t = 0.
    The observations' times are counted from the start of the orbit, as computed times are.
    """
    is_time = _UNIT.sub("", table.time_name) in ("t", "time", "Time")
    if _matches(table.time_name[:_LONGEST_NAME], model) and not is_time:
        raise InputError(f"The first column must be the time, but {quote(table.time_name)} is a variable.")
    series, rows = list(_series(table, model)), []
    for column in series:
        variable = _variable(column, model, columns or {}, alone=len(series) == 1)
        for time, cell in zip(table.times, column.cells, strict=True):
            if cell and variable != LEAVE_OUT:
                if not cell.low <= cell.value <= cell.high:
                    raise InputError(
                        f"At time {exact(time)}, the range of {quote(column.name)} is out of order."
                    )
                rows.append(Observation(variable, time - (epoch or 0) - model.start_time, *cell))
    if not rows:
        raise InputError("Every column of the table has been left out.")
    return Observations(tuple(rows), table.title)


def _matches(name: str, model: Model) -> list[str]:
    """Return the variables that a header names. Exact case is preferred, and a unit is dropped if needed."""

    def spellings(variable: Variable) -> set[str]:
        return {
            canonical(text).casefold() for text in (variable.name, variable.label, variable.title) if text
        }

    for text in (canonical(name), canonical(_UNIT.sub("", name))):
        found = [v.name for v in model.own.variables if text.casefold() in spellings(v)]
        if found:
            return [text] if text in found else found
    return []


def _variable(column: Column, model: Model, chosen: Mapping[str, str], *, alone: bool) -> str:
    names = model.own.names
    if column.name in chosen:
        return LEAVE_OUT if chosen[column.name] == LEAVE_OUT else names[model.own.index(chosen[column.name])]
    found = list(names) if column.numbered and alone else _matches(column.name, model)
    if len(found) == 1:
        return found[0]
    what = column.name if column.numbered else f"the column {quote(column.name)}"
    raise Ambiguous(f"Which variable does {what} measure?", column.name, (*(found or names), LEAVE_OUT))


def _series(table: DataTable, model: Model) -> Iterator[Column]:
    """Join columns such as `N low` and `N high`, or plain `low` and `high`, to the values that they bound."""
    groups: list[tuple[str, dict[str, Column]]] = []
    for column in table.columns:
        words = re.findall(r"[^\s_.,()\[\]-]+", _UNIT.sub("", column.name))
        bracketed = re.findall(r"[(\[,]\s*(\w+)", column.name)
        ends = [word for word in words + bracketed if word.lower() in _ENDS]
        # As a unit, min is minutes.
        bound = (
            ends
            and (ends[0] in words or ends[0] != "min")
            and (bracketed or not _matches(column.name, model))
        )
        role = _ENDS[ends[0].lower()] if bound else "value"
        stem = "_".join(word for word in words if not (bound and word == ends[0])).casefold()
        # A range with no name belongs to the column before it.
        group = next((g for name, g in reversed(groups) if stem in (name, "")), None)
        if group is None or role in group:
            groups.append((stem, group := {}))
        plain = (
            re.sub(rf"[(\[,]?\s*(?<![^\W_]){ends[0]}(?![^\W_])[)\]]?", "", column.name)
            if bound
            else column.name
        )
        group[role] = Column(plain.strip(" _.-") or column.name, column.cells, column.numbered or not stem)
    for _, group in groups:
        yield _joined(group)


def _joined(group: dict[str, Column]) -> Column:
    first = group.get("value") or next(iter(group.values()))
    if len(group) == 1 and "value" in group:
        return first
    if not group.keys() >= {"low", "high"}:
        raise InputError(f"The range of {quote(first.name)} needs both a low and a high column.")
    cells: list[Cell | None] = []
    for i, (low, high) in enumerate(zip(group["low"].cells, group["high"].cells, strict=True)):
        middle = group["value"].cells[i] if "value" in group else None
        given = [cell for cell in (low, middle, high) if cell]
        ends = (given[0].low, given[-1].high) if given else None
        cells.append(ends and Cell(middle.value if middle else sum(ends) / 2, *ends))
    return Column(first.name, tuple(cells), first.numbered)
