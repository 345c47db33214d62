"""Turns a table of measurements into observations of a model, and says what it has had to guess."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from explorer.analysis.fitting.observations import Observation, Observations
from explorer.formats.tables import time_parts, workbook
from explorer.formats.tables.cells import COMMA, POINT, Cell, decimal_mark, is_gap, read_cell
from explorer.formats.tables.choices import (
    GROUP,
    LEFT_OUT,
    TIME,
    Choices,
    Doubt,
    Kind,
    Role,
    UnsettledError,
    option,
)
from explorer.formats.tables.groups import chosen_groups, labels_of
from explorer.formats.tables.headings import INTERVAL, tagged_time
from explorer.formats.tables.layout import MAX_CELLS, Column, Layout, NoTableError, layout_of
from explorer.formats.tables.roles import Roles
from explorer.formats.tables.rows import content_of
from explorer.formats.tables.separators import text_layout
from explorer.formats.tables.times import NUMBERS, Times, are_dates, read_times
from explorer.models.errors import InputError, quote, unknown
from explorer.models.files.text_file import decoded, read_bytes
from explorer.models.model import Model
from explorer.models.names import shown
from explorer.models.numbers import checked_number

SUFFIXES = (".csv", ".tsv", ".dat", *workbook.SUFFIXES)


@dataclass(frozen=True)
class Tables:
    """The tables in a file, or why each cannot be read, by the names of their sheets. Text has one: ""."""

    by_sheet: Mapping[str, Layout | InputError]
    hidden: frozenset[str] = frozenset()


@dataclass
class Reading:
    """How a table was read. Where there are `doubts`, it follows the likeliest guess.

    `groups` has those that are used, of all the `labels`. `notes` name what was left out or inferred.
    With an `error`, there are no `observations`, and whatever was not reached keeps its default.
    """

    sheet: str = ""
    table: Layout | None = None
    roles: Sequence[Role] = ()
    labels: Sequence[str] = ()
    groups: Mapping[str, str] = field(default_factory=dict)
    decimal: str = POINT
    times: Times | None = None
    observations: Observations | None = None
    doubts: list[Doubt] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error: str = ""
    advice: str = ""

    def certain(self) -> Observations:
        """Return the observations, or raise `InputError` with the first doubts and how to settle them."""
        if self.doubts:
            raise InputError(" ".join(f"{doubt.question} {doubt.advice}" for doubt in self.doubts[:4]))
        if self.observations is None:
            raise InputError(f"{self.error} {self.advice}".strip())
        return self.observations


def load_tables(path: Path) -> Tables:
    data = read_bytes(path, workbook.MAX_BYTES)
    if not workbook.is_workbook(data):
        return text_table(decoded(data))
    sheets, found = workbook.sheets_of(data), dict[str, Layout | InputError]()
    for name, _, rows, stored, notes in sheets:
        try:
            if rows is None:
                raise InputError(f"The sheet {quote(name)} is too large. The limit is {MAX_CELLS} cells.")
            table = layout_of(rows, "")
            found[name] = replace(table, stored=stored, notes=(*table.notes, *notes))
        except NoTableError:
            continue
        except InputError as error:
            found[name] = error
    if not found:
        notes = tuple(dict.fromkeys(note for sheet in sheets for note in sheet.notes))
        raise InputError(
            " ".join(("No sheet has a table, with a time or a date and a value in each row.", *notes))
        )
    return Tables(found, frozenset(sheet.name for sheet in sheets if sheet.is_hidden))


def text_table(text: str) -> Tables:
    return Tables({"": text_layout(text)})


def read_table(tables: Tables, model: Model, choices: Choices | None = None) -> Reading:
    """Read a table. The observations' times are counted from the orbit's start, as computed times are."""
    reading = Reading()
    try:
        _Reader(reading, model, choices or Choices()).read(tables)
    except InputError as error:
        reading.error, reading.advice = str(error), error.advice if isinstance(error, UnsettledError) else ""
    return reading


class _Reader:
    """Fills in a reading, step by step."""

    def __init__(self, reading: Reading, model: Model, choices: Choices) -> None:
        self._reading, self._model, self._choices = reading, model, choices

    def read(self, tables: Tables) -> None:
        reading = self._reading
        self._table = reading.table = self._sheet(tables)
        found = Roles(self._table, self._model, self._choices)
        reading.roles = found.roles
        reading.doubts += found.doubts
        reading.notes += [*self._table.notes, *found.notes]
        if unused := [
            c.title for c in self._columns(LEFT_OUT) if any(c.cells) and c is not self._table.section
        ]:
            reading.notes.append(f"Left out: {', '.join(unused)}.")
        rows, series = self._rows(), list(self._series())
        time = self._time_column()
        if not series:
            raise InputError("No column is left to measure a variable.")
        used = [column for _, columns in series for column in columns.values()]
        self._find_mark(time, used)
        # A row with no value still dates the start, unless its time is a remark too.
        rows = {
            i: v for i, v in rows.items() if content_of(time.cells[i]) == time.content or _has_any(used, i)
        }
        if not any(_has_any(used, i) for i in rows):
            raise InputError("The table has times but no values.")
        cells = [(self._table.lines[i], self._marked(time.cells[i])) for i in rows]
        reading.times = read_times(time, cells, reading.decimal, self._model, self._choices)
        self._add(reading.times.doubt)
        found_rows = [
            Observation(self._variable(variable, of_group, series), t, *cell)
            for variable, columns in series
            for (i, of_group), t in zip(rows.items(), reading.times.values, strict=True)
            if (cell := self._cell(columns, i))
        ]
        if len({(row.variable, row.t) for row in found_rows}) < len(found_rows):
            reading.notes.append("Values at the same time are taken for replicates.")
        reading.observations = Observations(tuple(found_rows), self._table.title)

    def _add(self, doubt: Doubt | None) -> None:
        self._reading.doubts += [doubt] if doubt else []

    def _columns(self, role: Role) -> list[Column]:
        return [column for column in self._table.columns if self._reading.roles[column.index] == role]

    def _sheet(self, tables: Tables) -> Layout:
        names, chosen = list(tables.by_sheet), self._choices.sheet
        if chosen and names != [""]:
            names = [chosen] if chosen in names else [n for n in names if n.casefold() == chosen.casefold()]
            if not names:
                raise unknown("sheet with a table called", chosen, tables.by_sheet)
        names = [name for name in names if name not in tables.hidden] or names
        if len(names) > 1:
            question = f"Several sheets have a table: {', '.join(map(quote, names[:8]))}. Which is meant?"
            self._add(Doubt(question, f"Say {option('sheet', names[0])}, or name another."))
        self._reading.sheet = names[0]
        if isinstance(table := tables.by_sheet[names[0]], InputError):
            raise InputError(str(table))
        return table

    def _rows(self) -> dict[int, str]:
        """Return the rows to use, each with the variable that its group measures or with ""."""
        reading, columns = self._reading, self._columns(GROUP)
        if not columns:
            if self._choices.groups:
                raise UnsettledError(
                    "No column names groups.", "Say which does, as in --columns flask=group."
                )
            return dict.fromkeys(range(len(self._table.lines)), "")
        labels = labels_of(columns)
        reading.labels = list(dict.fromkeys(labels))
        is_long = Role("value") in reading.roles
        reading.groups, doubt = chosen_groups(
            self._table, columns, self._model, self._choices.groups, is_long
        )
        self._add(doubt)
        if others := [quote(label) for label in reading.labels if label not in reading.groups]:
            reading.notes.append(f"Left out: the rows of {', '.join(others[:8])}{', …' * (len(others) > 8)}.")
        return {i: reading.groups[label] for i, label in enumerate(labels) if label in reading.groups}

    def _time_column(self) -> Column:
        columns = self._columns(TIME)
        if not columns:
            raise UnsettledError(
                "No column is taken for the time.", "Say which is, as in --columns hour=time."
            )
        return time_parts.joined(columns, as_written=self._choices.times == NUMBERS)

    def _series(self) -> Iterator[tuple[str, dict[Kind, Column]]]:
        """Yield each column of values with its variable, and with the columns of its spread or its range."""
        measuring = [role for role in self._reading.roles if role not in (TIME, GROUP, LEFT_OUT)]
        for variable in dict.fromkeys(role.variable for role in measuring):
            values = self._columns(Role("value", variable))
            leaders = values or self._columns(Role("low", variable)) or self._columns(Role("high", variable))
            if not leaders:
                title = self._columns(Role("spread", variable))[0].title
                raise InputError(f"There is a spread in {title}, but no column has the values.")
            found: list[dict[Kind, Column]] = [{"value": c} if values else {} for c in leaders]
            for kind in ("spread", "low", "high"):
                parts = self._columns(Role(kind, variable))
                for number, part in enumerate(parts):
                    before = sum(leader.index <= part.index for leader in leaders)
                    columns = found[number if len(parts) == len(leaders) else max(before - 1, 0)]
                    if columns.setdefault(kind, part) is not part:
                        raise InputError(f"Both {columns[kind].title} and {part.title} give the same {kind}.")
            for columns in found:
                if len(columns.keys() & {"low", "high"}) == 1:
                    title = next(iter(columns.values())).title
                    raise InputError(f"The range of {title} needs both a low and a high column.")
                if {"spread", "low"} <= columns.keys():
                    self._reading.notes.append(
                        f"Left out: {columns.pop('spread').title}, as there is a range."
                    )
                yield variable, columns

    def _variable(self, of_column: str, of_group: str, series: Sequence[tuple[str, object]]) -> str:
        if of_group and any(variable != series[0][0] for variable, _ in series):
            raise InputError(
                f"A group is to measure {shown(of_group)}, but its rows measure several variables."
            )
        if not (of_group or of_column):
            raise UnsettledError(
                "Each group needs a variable to measure.", "Say which, as in --groups hares=x."
            )
        return of_group or of_column

    def _find_mark(self, time: Column, used: Sequence[Column]) -> None:
        table, chosen = self._table, self._choices.decimal
        if chosen:
            if chosen not in (POINT, COMMA):
                raise InputError(f"The decimal mark is {POINT} or {COMMA}, not {quote(chosen)}.")
            self._reading.decimal = chosen
            return

        def mark_of(columns: Sequence[Column]) -> tuple[str, Doubt | None]:
            cells = (
                (line, (tagged_time(text) or ("", text))[1] if column is time else text)
                for column in columns
                for line, text in zip(table.lines, column.cells, strict=True)
                if text not in table.stored
            )
            return decimal_mark(cells, table.separator)

        used = [*used] if are_dates(time, self._choices) else [time, *used]
        mark, doubt = mark_of(used)
        if doubt:  # the columns that are left out may show it
            with suppress(InputError):
                mark, doubt = mark_of([*used, *(c for c in self._columns(LEFT_OUT) if c.content == "number")])
        self._reading.decimal = mark
        self._add(doubt)

    def _marked(self, text: str) -> str:
        """Give a workbook's true number the decimal mark of the numbers that it holds as text."""
        return (
            text.replace(".", ",") if self._reading.decimal == COMMA and text in self._table.stored else text
        )

    def _cell(self, columns: Mapping[Kind, Column], row: int) -> Cell | None:
        line, mark = self._table.lines[row], self._reading.decimal
        cells = {
            kind: read_cell(
                self._marked(column.cells[row]).removeprefix("±" * (kind == "spread")).strip(), mark, line
            )
            for kind, column in columns.items()
        }
        middle, spread = cells.get("value"), cells.get("spread")
        if middle and spread and INTERVAL.fullmatch(columns["spread"].name):
            cells["low"] = cells["high"] = spread
        elif middle and spread:
            if spread.low < 0 or spread.low != spread.high:
                raise InputError(f"line {line}: {quote(columns['spread'].cells[row])} cannot be a spread.")
            ends = (checked_number(middle.value + sign * spread.value, f"line {line}") for sign in (-1, 1))
            return Cell(middle.value, *ends)
        given = [cell for cell in (cells.get("low"), middle, cells.get("high")) if cell]
        if not given:
            return None
        low, high = given[0].low, given[-1].high
        cell = Cell(middle.value if middle else (low + high) / 2, low, high)
        if not cell.low <= cell.value <= cell.high:
            raise InputError(
                f"line {line}: the range of {next(iter(columns.values())).title} is out of order."
            )
        return cell


def _has_any(columns: Sequence[Column], row: int) -> bool:
    return not all(is_gap(column.cells[row]) for column in columns)
