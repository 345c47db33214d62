"""Typed access to a TOML table, with messages that name the key at fault."""

import tomllib
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager
from typing import Any, TypeVar

import sympy
from sympy import Expr

from explorer.models.errors import InputError, located, unknown
from explorer.models.language.formula import TIME, Scope
from explorer.models.numbers import checked_number

T = TypeVar("T")

MAX_ENTRIES = 256

_KINDS = {str: "text in quotation marks", bool: "true or false", dict: "a table", list: "a list"}


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"This is not valid TOML: {error}.") from None
    except RecursionError:
        raise InputError("The file is nested too deeply.") from None


def checked_format(entries: dict[str, Any], newest: int, kind: str) -> dict[str, Any]:
    """Return the entries of a file, if its format is one that this release knows."""
    version = next((value for key, value in entries.items() if key.lower() == "format"), None)
    if type(version) is int and version > newest:
        raise InputError(f"This file has format {version}, from a newer Phase Explorer. Update to open it.")
    if isinstance(version, str) and version.strip().isdecimal():
        raise InputError(f"The format is a number, without quotation marks: format = {version.strip()[:9]}")
    if type(version) is not int or version < 1:
        raise InputError(f"A {kind} file needs the line: format = {newest}")
    return entries


class Table:
    """A TOML table whose getters check types. A key that is read without a default is required.

    `path` is the dotted prefix of its keys in messages, and `limit` the most entries that a subtable may
    have.
    """

    def __init__(self, entries: dict[str, Any], path: str = "", limit: int = MAX_ENTRIES) -> None:
        self._limit = limit
        self._entries = entries
        self._path = path

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def at(self, key: str) -> AbstractContextManager[None]:
        """Prefix the message of any `InputError` raised inside with a key's full path."""
        return located(self._path + key)

    def only(self, *keys: str) -> "Table":
        """Return the table with lower-case keys. Any key not in `keys` is refused, to catch misspellings."""
        entries = {}
        for key, value in self._entries.items():
            with self.at(key):
                if key.lower() not in keys:
                    raise unknown("such key", key, keys)
                if key.lower() in entries:
                    raise InputError("This is given twice.")
            entries[key.lower()] = value
        return Table(entries, self._path, self._limit)

    def raw(self, key: str, default: object = None) -> Any:
        if key not in self._entries and default is None:
            raise InputError(f"{self._path}{key} is missing.")
        return self._entries.get(key, default)

    def get(self, key: str, kind: type[T], default: T | None = None) -> T:
        value = self.raw(key, default)
        if not isinstance(value, kind):
            raise InputError(f"{self._path}{key} must be {_KINDS[kind]}.")
        return value

    def prose(self, key: str, default: str = "") -> str:
        """Return text to be shown, on one line."""
        return " ".join(self.get(key, str, default).split())

    def choice(self, key: str, choices: Collection[str], default: str | None = None) -> Any:
        """Return the choice that a key's value names, ignoring letter case unless one matches exactly."""
        value = self.get(key, str, default).strip()
        for choice in sorted(choices, key=lambda choice: choice != value):
            if choice.lower() == value.lower():
                return choice
        with self.at(key):
            raise unknown("choice", value, filter(None, choices))

    def number(self, key: str, default: float | None = None) -> float:
        return checked_number(self.raw(key, default), self._path + key)

    def formula(self, key: str, scope: Scope, default: object = None) -> Expr:
        return self._formula(key, self.raw(key, default), scope)

    def ends(self, key: str, scope: Scope, default: list[float] | None = None) -> tuple[Expr, Expr]:
        """Return a pair of numbers or formulas."""
        pair = self.get(key, list, default)
        if len(pair) != 2:
            raise InputError(f"{self._path}{key} must be a list of two: the low end and the high end.")
        return self._formula(key, pair[0], scope), self._formula(key, pair[1], scope)

    def formulas(self, key: str, scope: Scope) -> tuple[Expr, ...]:
        """Return a list of numbers or formulas, which may be absent."""
        if len(entries := self.get(key, list, [])) > self._limit:
            raise InputError(f"{self._path}{key} has too many entries. The limit is {self._limit}.")
        return tuple(self._formula(key, entry, scope) for entry in entries)

    def _formula(self, key: str, value: object, scope: Scope) -> Expr:
        with self.at(key):
            if not isinstance(value, str):
                return sympy.Float(checked_number(value, "This"))
            formula = scope.read(value)
            if formula.has(TIME):
                raise InputError("Only the equations may depend on the time t.")
            return formula

    def table(self, key: str) -> "Table":
        entries = self.get(key, dict, {})
        if len(entries) > self._limit:
            raise InputError(f"{self._path}{key} has too many entries. The limit is {self._limit}.")
        return Table(entries, f"{self._path}{key}.", self._limit)

    def rows(self, key: str) -> list["Table"]:
        """Return the tables in a list."""
        rows = self.get(key, list, [])
        if not all(isinstance(row, dict) for row in rows):
            raise InputError(f"{self._path}{key} must be a list of tables.")
        return [Table(row, f"{self._path}{key}.", self._limit) for row in rows]

    def tables(self, key: str) -> dict[str, "Table"]:
        """Return the tables inside a table, by name."""
        outer = self.table(key)
        return {name: outer.table(name) for name in outer}
