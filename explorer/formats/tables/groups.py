"""Finds the columns that divide a table's rows into groups, such as species, and picks the groups to use."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby

from explorer.formats.tables.cells import is_gap
from explorer.formats.tables.choices import Doubt, option
from explorer.formats.tables.headings import CATEGORY, REMARK, REPLICATE, variables_named
from explorer.formats.tables.layout import Column, Layout
from explorer.formats.tables.rows import filled_in
from explorer.models.errors import InputError, quote, unknown
from explorer.models.model import Model

_BLANK = "(blank)"
_MAX_NAMED = 6


def labels_of(columns: Sequence[Column]) -> list[str]:
    """Return each row's group. An empty cell repeats the one above, as under a merged cell."""
    filled = (filled_in(column.cells) for column in columns)
    return ["/".join(cell or _BLANK for cell in cells) for cells in zip(*filled, strict=True)]


def names_variables(column: Column, model: Model) -> bool:
    """Say whether a column names the variable that each row measures, as in a table in long form."""
    labels = set(labels_of([column]))
    return len(labels) <= 2 * len(model.own.names) and all(_variable(label, model) for label in labels)


def _variable(label: str, model: Model) -> str:
    match = variables_named(label, model)
    return match.variables[0] if len(match.variables) == 1 and not match.qualifier else ""


def divides_rows(column: Column, times: Sequence[str], is_section: bool) -> bool:
    """Say whether a column seems to tell several series apart, which it would be wrong to pool."""
    labels = [label.casefold() for label in labels_of([column])]
    counts = Counter(labels)
    if len(counts) < 2 or REPLICATE.search(column.name):
        return False
    if CATEGORY.search(column.name):
        return True
    is_full = not any(map(is_gap, column.cells))
    if len(counts) == len(labels) or (column.content != "words" and 2 * len(counts) > len(labels)):
        return False  # each row has its own, as with identifiers or measurements
    if REMARK.search(column.name) and not (is_full and min(counts.values()) > 1):
        return False
    if len(set(zip(times, labels, strict=True))) > len(set(times)):
        return True
    # With no time in common, labels that take turns are series, and labels that follow each other are phases.
    takes_turns = len(list(groupby(labels))) > len(counts) or not _is_sorted(times)
    is_label = column.content == "words" and is_full and not is_section and not REMARK.search(column.name)
    return is_label and takes_turns and min(counts.values()) > 1


def _is_sorted(times: Sequence[str]) -> bool:
    """Say whether times only rise or only fall, as far as their text shows."""
    try:
        keys: list = [float(time.replace(",", ".")) for time in times]
    except ValueError:
        keys = list(times)
    return keys in (sorted(keys), sorted(keys, reverse=True))


def chosen_groups(
    table: Layout, columns: Sequence[Column], model: Model, chosen: Mapping[str, str] | None, is_long: bool
) -> tuple[dict[str, str], Doubt | None]:
    """Return the groups to use, each with the variable that it measures or with "".

    In a table that `is_long`, one column has the values of all the variables.
    """
    labels = list(dict.fromkeys(labels_of(columns)))
    if chosen is not None:
        groups: dict[str, str] = {}
        for label, variable in chosen.items():
            found = [label] if label in labels else [x for x in labels if x.casefold() == label.casefold()]
            if not found:
                raise unknown("group", label, labels[:30])
            groups |= dict.fromkeys(found, variable and model.own.names[model.own.index(variable)])
        if not groups:
            raise InputError("Every group of rows is left out.")
        return groups, None
    if len(columns) == 1 and names_variables(columns[0], model):
        return {label: _variable(label, model) for label in labels}, None
    if len(labels) == 1 and not is_long:
        return {labels[0]: ""}, None
    named = ", ".join(map(quote, labels[:_MAX_NAMED])) + ", …" * (len(labels) > _MAX_NAMED)
    divider = (
        "the text between them" if columns[0] is table.section else " and ".join(c.title for c in columns)
    )
    question = f"The rows are divided into groups by {divider}: {named}. Which are to be used?"
    pooled = option("columns", ",".join(f"{table.key(column)}=" for column in columns))
    advice = f"Say {option('groups', labels[0])} for one, or {pooled} to pool them."
    if len(model.own.names) > 1:
        pairs = ",".join(f"{label}={name}" for label, name in zip(labels, model.own.names, strict=False))
        advice += f" If each measures a variable, say {option('groups', pairs)}."
    guess = dict(zip(labels, model.own.names, strict=False)) if is_long else {labels[0]: ""}
    return guess, Doubt(question, advice, columns[0].index)
