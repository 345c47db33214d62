"""Decides what each column of a table is: the time, a variable, its spread, a group, or nothing of use."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from explorer.formats.tables import headings, time_parts
from explorer.formats.tables.cells import is_range
from explorer.formats.tables.choices import GROUP, LEFT_OUT, TIME, Choices, Doubt, Kind, Role, option
from explorer.formats.tables.groups import divides_rows, labels_of, names_variables
from explorer.formats.tables.headings import Heading, variables_named, without_unit
from explorer.formats.tables.layout import Column, Layout
from explorer.models.errors import quote
from explorer.models.model import Model
from explorer.models.names import canonical, shown

_OF_A_VARIABLE = re.compile(r"(sd|se|spread|low|high)\s*(?:\(\s*(.*?)\s*\))?", re.IGNORECASE)
_WORDS = {"": LEFT_OUT, "time": TIME, "t": TIME, "group": GROUP, "value": Role("value")}
_PARTS: dict[str, Kind] = {"low": "low", "high": "high"}


def role_named(words: str, model: Model) -> Role:
    """Return the role that the command line's words stand for, such as "time", "N" or "sd(N)"."""
    names, words = model.own.names, words.strip()
    if canonical(words) not in names:
        if words.lower() in _WORDS:
            return _WORDS[words.lower()]
        if match := _OF_A_VARIABLE.fullmatch(words):
            variable = names[model.own.index(match[2])] if match[2] else names[0] * (len(names) == 1)
            return Role(_PARTS.get(match[1].lower(), "spread"), variable)
    return Role("value", names[model.own.index(words)])


@dataclass
class _Series:
    """The columns that describe one measured quantity, by their kinds."""

    stem: str
    columns: dict[Kind, Column] = field(default_factory=dict)
    variable: str | None = None  # once it is known; "" if the groups give it

    @property
    def main(self) -> Column:
        return self.columns.get("value") or next(iter(self.columns.values()))

    @property
    def name(self) -> str:
        return self.main.name if "value" in self.columns else self.stem or self.main.name


class Roles:
    """`roles` has each column's role by its index. Each guess among them has an entry in `doubts`."""

    def __init__(self, table: Layout, model: Model, choices: Choices) -> None:
        self._table, self._model, self._choices = table, model, choices
        self.doubts: list[Doubt] = []
        self.notes: list[str] = []
        has_maxima = any(headings.names_a_maximum(column.name) for column in table.columns)
        self._headings = [
            headings.heading_of(c.name, model, has_ranges=any(map(is_range, c.cells)), has_maxima=has_maxima)
            for c in table.columns
        ]
        self._by_stem: dict[str, Role] = {}
        self._chosen = dict(self._chosen_roles(choices.columns))
        self._roles = dict(self._chosen)
        self._find_time()
        self._find_groups()
        self._find_values()
        self.roles = tuple(self._roles.get(column.index, LEFT_OUT) for column in table.columns)

    def _chosen_roles(self, chosen: Mapping[int | str, Role | str]) -> Iterator[tuple[int, Role]]:
        columns = self._table.columns
        for key, given in chosen.items():
            role = given if isinstance(given, Role) else role_named(given, self._model)
            if isinstance(key, int):
                yield key, role
                continue
            ways = (
                [c for c in columns if c.name == key],
                [c for c in columns if f"column {c.index + 1}" == key.lower()],
                [c for c in columns if self._headings[c.index] == Heading("value", key)],
                [c for c in columns if self._headings[c.index].kind == "value" and _is_called(c, key)],
            )
            found = next(filter(None, ways), [])
            ends = [c for c in columns if self._headings[c.index].kind in _PARTS]
            stems = {self._headings[c.index].stem or c.name: self._headings[c.index].stem for c in ends[::-1]}
            is_series = role.kind == "value" and len(ends) > 1 and all(c in ends for c in found)
            if key in stems and (not found or is_series):  # a range with no column of values
                self._by_stem[stems[key]] = role
            elif not found:
                self.notes.append(f"The table has no column {quote(key)}.")
            else:
                yield from ((column.index, role) for column in found)

    def _open(self) -> list[Column]:
        """Return the columns that have no role yet, and are not empty."""
        return [c for c in self._table.columns if c.index not in self._roles and c.content != "gap"]

    def _doubt(self, column: Column, question: str, *answers: tuple[str, str]) -> None:
        key = self._table.key(column)
        ways = (f"{option('columns', f'{key}={words}')} {meaning}".strip() for words, meaning in answers)
        self.doubts.append(Doubt(question, f"Say {', or '.join(ways)}.", column.index))

    def _is_variable(self, column: Column) -> bool:
        match = variables_named(self._headings[column.index].stem, self._model)
        if without_unit(column.name) in ("t", "time", "Time"):
            return False
        return match.has_exact_case or (bool(match.variables) and not headings.names_a_time(column.name))

    def _find_time(self) -> None:
        if TIME not in self._roles.values():
            for column in self._time_columns():
                self._roles[column.index] = TIME
        has_clock = any(
            self._roles.get(c.index) == TIME and c.content == "clock" for c in self._table.columns
        )
        for column in filter(time_parts.qualifies_times, self._open()):
            is_idle = time_parts.is_half_of_day(column) and not has_clock
            if not is_idle and not names_variables(column, self._model):
                self._roles[column.index] = TIME
        for column in self._open():
            if _is_counter(column) and not self._is_variable(column):
                self._roles[column.index] = LEFT_OUT

    def _time_columns(self) -> list[Column]:
        """Return the column of times, or the columns of their parts."""
        others = [c for c in self._open() if c.content != "words" and not self._is_variable(c)]
        named = [c for c in others if c.content != "number" or headings.names_a_time(c.name)]
        named = [c for c in named if self._headings[c.index].kind == "value"]
        if not named:
            return self._unnamed_time(others)
        calendar = time_parts.calendar_columns([c for c in self._open() if not self._is_variable(c)])
        if calendar and all(c in calendar or c.content == "clock" for c in named):
            return [*calendar, *[c for c in named if c not in calendar][:1]]
        first, *rest = sorted(named, key=lambda c: (c.content == "clock", _is_transformed(c)))
        if _is_transformed(first):
            self._doubt(first, f"Is {first.title} the time itself, and no function of it?", ("time", "if so"))
        clocks, numbers = ([c for c in rest if c.content == content] for content in ("clock", "number"))
        if first.content == "date" and numbers and "0" in numbers[0].cells:
            pairs = set(zip(first.cells, numbers[0].cells, strict=True))
            if len(pairs) == len(set(first.cells)) == len(set(numbers[0].cells)):
                return numbers[:1]  # the same times, and in the unit that the table's author chose
        rivals = [c for c in rest if c.content == "date" and first.content == "date"] + numbers
        if first.content != "date" and clocks:  # on each day there may be several readings
            has_several = len(set(zip(first.cells, clocks[0].cells, strict=True))) > len(set(first.cells))
            rivals += clocks[:has_several]
        for rival in rivals[:1]:
            self._roles[rival.index] = LEFT_OUT
            question = f"Is the time in {first.title}, or in {rival.title}?"
            key = self._table.key
            ways = [(first, rival), (rival, first)][: 1 if rival.content == "clock" else 2]
            advice = " or ".join(option("columns", f"{key(a)}=time,{key(b)}=") for a, b in ways)
            if calendar or time_parts.can_add([first, *rivals]):
                every = dict.fromkeys(key(c) for c in (*calendar, first, *rivals))
                advice += f", or {option('columns', ','.join(f'{k}=time' for k in every))} to add them"
            self.doubts.append(Doubt(question, f"Say {advice}.", first.index))
        return [first, *clocks[:1]] if first.content == "date" else [first]

    def _unnamed_time(self, others: list[Column]) -> list[Column]:
        """Take the first column of numbers, which is where the time usually is."""
        numbers = [c for c in self._open() if c.content == "number"]
        # A map's step is often called n, which is then not the variable N.
        if numbers and numbers[0].name == "n" and "n" not in self._model.own.names and len(numbers) > 1:
            others = [numbers[0], *others] if numbers[0] not in others else others
        others = [c for c in others if self._headings[c.index].kind == "value"]
        has_header = any(column.name for column in self._table.columns if column is not self._table.section)
        if not others:
            return []
        first = others[0]
        is_counter = has_header and _is_counter(first) and _counts_by_one(first)
        if is_counter and len(others) > 1 and len(numbers) > 2 and _is_ordered(others[1]):
            first, is_counter = others[1], False
            is_sure = False
        else:
            is_sure = first is numbers[0] and (_is_ordered(first) or not first.name)
        if is_counter and (first.cells[0] != "0" or first.name):
            question = (
                f"No column is named as the time, and {first.title} looks like row numbers. Is it the time?"
            )
            self._doubt(first, question, ("time", "if so"))
        elif not is_sure:
            self._doubt(first, f"No column is named as the time. Is it {first.title}?", ("time", "if so"))
        elif has_header:
            self.notes.append(f"{_capital(first.title)} is taken for the time.")
        return [first]

    def _find_groups(self) -> None:
        table, wanted = self._table, self._choices.groups
        times = [c.cells for c in table.columns if self._roles.get(c.index) == TIME]
        moments = [" ".join(cells) for cells in zip(*times, strict=True)] or [""] * len(table.lines)
        for column in self._open():
            if self._is_measured(column):
                continue
            is_words = column.content != "number"
            is_wanted = is_words and wanted and {*labels_of([column])} >= {*wanted}
            is_long = is_words and names_variables(column, self._model)
            if is_wanted or is_long or divides_rows(column, moments, column is table.section):
                self._roles[column.index] = GROUP
            elif is_words or headings.REPLICATE.search(column.name):
                self._roles[column.index] = LEFT_OUT

    def _is_measured(self, column: Column) -> bool:
        """Say whether a column is of measurements, so that a cell which is no number is an error."""
        heading = self._headings[column.index]
        has_figures = any(re.search("[0-9]", cell) for cell in column.cells)
        if heading.kind != "value" or headings.GENERIC.fullmatch(heading.stem):
            return column.content == "number" or (heading.kind == "spread" and has_figures)
        return has_figures and bool(variables_named(heading.stem, self._model).variables)

    def _all_series(self) -> list[_Series]:
        """Join columns such as `N sd` and `N low`, or plain `sd` and `low`, to the values they describe."""
        found: list[_Series] = []
        waiting = {column.index for column in self._open()}
        parts = []
        for column in self._table.columns:
            (kind, stem), role = self._headings[column.index], self._chosen.get(column.index)
            is_left_out = role == LEFT_OUT and kind == "value" and column.content == "number"
            if (
                (role and role.kind == "value")
                or is_left_out
                or (column.index in waiting and kind == "value")
            ):
                found.append(_Series(stem, {"value": column}, role.variable if role else None))
            elif column.index in waiting:
                parts.append(column)
        values = list(found)
        for column in parts:
            kind, stem = self._headings[column.index]
            # A part with no name of its own belongs to the column before it.
            owners = [s for s in found if not without_unit(stem) or self._is_same(s.stem, stem)]
            before = [s for s in owners if s.main.index < column.index][::-1]
            near = before[:1] if not without_unit(stem) else [*before, *owners]
            owner = next((s for s in near or owners if kind not in s.columns), None)
            is_second = kind == "spread" and near and all(kind in s.columns for s in values if s in owners)
            if owner is None and is_second:  # a standard error beside a standard deviation
                continue
            if owner is None:
                found.append(owner := _Series(stem))
            owner.columns[kind] = column
        for series in values:
            spread = series.columns.get("spread")
            has_name = spread and without_unit(self._headings[spread.index].stem)
            bare = [s for s in values if "spread" not in s.columns and s.main.index < series.main.index]
            if spread and not has_name and any(self._chosen.get(s.main.index) != LEFT_OUT for s in bare):
                self._ask_spread(spread)
        return found

    def _is_same(self, a: str, b: str) -> bool:
        first, second = (variables_named(stem, self._model).variables for stem in (a, b))
        if first and first == second:
            return (
                a == b or without_unit(a) == without_unit(b) or len(without_unit(a)) != len(without_unit(b))
            )
        return without_unit(a).casefold() == without_unit(b).casefold()

    def _spread_example(self, column: Column) -> str:
        names, kinds = self._model.own.names, [heading.kind for heading in self._headings]
        return f"sd({names[kinds[: column.index].count('spread') % len(names)]})"

    def _ask_spread(self, column: Column) -> None:
        example = self._spread_example(column)
        self._doubt(column, f"Whose spread is in {column.title}?", (example, ""), ("", "to leave it out"))

    def _find_values(self) -> None:
        every = []
        for series in self._all_series():
            role = self._chosen.get(series.main.index) or self._by_stem.get(series.stem)
            if role == LEFT_OUT:
                continue
            if series.columns.keys() == {"spread"}:
                self._ask_spread(series.main)
                continue
            if (spread := series.columns.get("spread")) and _may_be_relative(spread, series.main):
                question = f"Is the spread in {spread.title} in the same unit as its values?"
                self._doubt(
                    spread, question, (self._spread_example(spread), "if so"), ("", "to leave it out")
                )
            series.variable = role.variable if role else None
            every.append(series)
        for name in self._model.own.names:
            self._match(name, every)
        self._guess([s for s in every if s.variable is None], every)
        for series in every:
            for kind, column in series.columns.items():
                self._roles[column.index] = (
                    LEFT_OUT if series.variable is None else Role(kind, series.variable)
                )

    def _match(self, name: str, every: list[_Series]) -> None:
        """Give a variable the column that is named after it, and any replicates of that."""
        model, waiting = self._model, [series for series in every if series.variable is None]
        matches = {id(s): variables_named(s.stem, model) for s in waiting}
        named = [s for s in waiting if matches[id(s)].variables == (name,)]
        parameters = {parameter.name for parameter in model.parameters}
        is_crowded = any(s.variable == name for s in every) or any(not m.variables for m in matches.values())
        plain = [
            series
            for series in named
            if not headings.is_derived(matches[id(series)].qualifier, model)
            and not (is_crowded and _may_be_sample_size(series, name, every))
            and not (series.stem != name and canonical(series.stem) in parameters)
            and not (series.stem == "X" and series.main.index < 2 and _numbers_rows(series.main))
        ]
        if plain:
            best = min(
                plain, key=lambda s: (not matches[id(s)].has_exact_case, bool(matches[id(s)].qualifier))
            )
            for series in plain:
                if _as_replicate(series) == _as_replicate(best):
                    series.variable = name

    def _guess(self, unmatched: list[_Series], every: list[_Series]) -> None:
        model, wanted = self._model, self._choices.groups or {}
        groups = [c for c in self._table.columns if self._roles.get(c.index) == GROUP]
        is_long = any(wanted.values()) or (len(groups) == 1 and names_variables(groups[0], model))
        is_long |= bool(groups) and len(model.own.names) > 1
        spare = [name for name in model.own.names if all(series.variable != name for series in every)]
        nameless = [s for s in unmatched if not variables_named(s.stem, model).variables]
        if len(nameless) == 1 and all(s.variable is None for s in every):
            (only,) = nameless
            is_generic = len(model.own.names) == 1 and headings.GENERIC.fullmatch(without_unit(only.stem))
            if is_long or (is_generic and not headings.is_derived(only.stem, model)):
                only.variable = "" if is_long else spare.pop()
                unmatched, nameless = [s for s in unmatched if s is not only], []
                if only.name and not is_long:
                    self.notes.append(f"{_capital(only.main.title)} is taken for {shown(only.variable)}.")
        if len(spare) == 1 or len(spare) == len(nameless):
            for series, name in zip(nameless, spare, strict=False):
                series.variable = name
        for series in unmatched:
            matched, title = variables_named(series.stem, model).variables, series.main.title
            question = f"Which variable, if any, does {title} measure?"
            if len(matched) == 1:
                question = f"Does {title} measure {shown(matched[0])}, or something else?"
            variable = series.variable or (*matched, *spare, *model.own.names)[0]
            if "value" in series.columns:
                self._doubt(series.main, question, (variable, ""), ("", "to leave it out"))
            else:
                ways = (option("columns", f"{series.name}={words}") for words in (variable, ""))
                self.doubts.append(
                    Doubt(question, f"Say {', or '.join(ways)} to leave it out.", series.main.index)
                )


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]


def _is_called(column: Column, key: str) -> bool:
    return key.casefold() in (column.name.casefold(), without_unit(column.name).casefold())


def _is_transformed(column: Column) -> bool:
    return headings.TRANSFORMED.search(column.name) is not None


def _may_be_relative(spread: Column, values: Column) -> bool:
    return bool(headings.RELATIVE.search(spread.name)) and not headings.RELATIVE.search(values.name)


def _may_be_sample_size(series: _Series, variable: str, every: list[_Series]) -> bool:
    """Say whether a column headed n or N, beside other numbers, may count the samples."""
    cells = series.main.cells
    is_constant = len(cells) > 1 and len(set(cells)) == 1
    has_mean = any(headings.is_mean(other.name) for other in every)
    return series.stem == "n" != variable or (series.stem in ("n", "N") and (is_constant or has_mean))


def _numbers_rows(column: Column) -> bool:
    """Say whether a column is what R calls X when it reads its own row numbers back."""
    return len(column.cells) > 2 and _counts_by_one(column)


def _as_replicate(series: _Series) -> str:
    """Return what must be equal in the names of two replicates. So `N (mean)` is none of `N (median)`."""
    return headings.without_replicate(series.name)


def _is_counter(column: Column) -> bool:
    """Say whether a column could number the rows."""
    is_whole = all(cell.isdecimal() for cell in column.cells) and len(set(column.cells)) == len(column.cells)
    is_placed = bool(column.name) or column.index == 0
    return is_whole and is_placed and headings.ROW_NUMBER.fullmatch(column.name) is not None


def _counts_by_one(column: Column) -> bool:
    return any(column.cells == tuple(str(i + base) for i in range(len(column.cells))) for base in (0, 1))


def _is_ordered(column: Column) -> bool:
    """Say whether numbers rise or fall, apart from beginning again now and then."""
    numbers = [
        float(m[0].replace(",", ".")) for c in column.cells if (m := re.match(r"-?[0-9]+([.,][0-9]+)?", c))
    ]
    rises, falls = (sum(sign * (b - a) > 0 for a, b in pairwise(numbers)) for sign in (1, -1))
    return 2 * min(rises, falls) <= max(rises, falls) > 0 or len(numbers) == 1
