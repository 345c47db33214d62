"""Reads a system written one statement to a line."""

import re
from dataclasses import dataclass

from sympy import Expr

from explorer.models.errors import InputError, located, quote
from explorer.models.evaluate import evaluate
from explorer.models.formula import RESERVED, Definition, Scope
from explorer.models.names import canonical
from explorer.models.numbers import checked_number
from explorer.models.syntax import NAME, Name, Node, typeable

MAX_VARIABLES = 32
MAX_LINES = 500

_RATE = re.compile(rf"({NAME})\s*'|d({NAME})\s*/\s*dt")
_START = re.compile(rf"({NAME})\s*\(\s*0\s*\)")
_DEFINED = re.compile(rf"({NAME})(?:\s*\(\s*({NAME}(?:\s*,\s*{NAME})*)\s*\))?")


@dataclass(frozen=True)
class Statement:
    """One line as it is read aloud: `left = right`, or the rate of change of `left` is `right`."""

    left: Node
    right: Node
    is_rate: bool = False


@dataclass(frozen=True)
class System:
    """What a text says. A parameter that it uses but gives no value has None."""

    rates: dict[str, Expr]
    parameters: dict[str, float | None]
    starts: dict[str, Expr]
    definitions: dict[str, Definition]
    statements: tuple[Statement, ...]


def checked_name(text: str) -> str:
    """Return the canonical form of a name that is free to be declared."""
    name = canonical(text)
    if not re.fullmatch(NAME, name) or len(name) > 40:
        raise InputError(f"{quote(text)} is not a name: a letter, then up to 39 letters, digits or _.")
    if name in RESERVED:
        raise InputError(f"{quote(name)} has a meaning of its own. Choose another name.")
    return name


def read_system(text: str) -> System:
    """Read rates (`x' = …`, `dx/dt = …`), definitions, values (`a = 0.5`) and starts (`x(0) = 1`)."""
    lines = text.splitlines()
    if len(lines) > MAX_LINES:
        raise InputError(f"There are {len(lines)} lines. The limit is {MAX_LINES}.")
    reader = _Reader()
    for number, line in enumerate(lines, 1):
        if statement := typeable(line.partition("#")[0]).strip():
            with located(f"line {number}"):
                reader.declare(statement, f"line {number}")
    return reader.system()


class _Reader:
    """Declares every name first, so that lines may come in any order."""

    def __init__(self) -> None:
        self._rates: dict[str, str] = {}
        self._starts: dict[str, tuple[str, str]] = {}
        self._values: dict[str, float | None] = {}
        self._definitions: dict[str, Definition] = {}
        self._places: dict[str, str] = {}

    def declare(self, statement: str, place: str) -> None:
        left, equals, right = (piece.strip() for piece in statement.partition("="))
        if equals and (match := _RATE.fullmatch(left)):
            self._rates[self._new(match[1] or match[2], place)] = right
        elif equals and (match := _START.fullmatch(left)):
            self._starts[canonical(match[1])] = right, place
        elif equals and (match := _DEFINED.fullmatch(left)):
            name = self._new(match[1], place)
            if not match[2] and re.fullmatch(r"[-+]?\.?\d[\d.]*([eE][-+]?\d+)?(\s*/\s*[\d.]+)?", right):
                self._values[name] = checked_number(evaluate(Scope([]).read(right), {}), name)
            else:
                arguments = tuple(map(canonical, match[2].split(","))) if match[2] else ()
                self._definitions[name] = Definition(arguments, right)
        else:
            raise InputError(f"{quote(statement)} is not a flow's equation, such as x' = y, or a definition.")

    def _new(self, text: str, place: str) -> str:
        name = checked_name(text)
        if name in self._places:
            raise InputError(f"{name} is already defined, on {self._places[name]}.")
        self._places[name] = place
        return name

    def system(self) -> System:
        if not 1 <= len(self._rates) <= MAX_VARIABLES:
            raise InputError(f"A system needs 1 to {MAX_VARIABLES} equations, such as x' = y.")
        scope = Scope([*self._rates, *self._values], self._definitions, open=True)
        definitions, statements, rates, starts = [], [], {}, {}
        for name, definition in self._definitions.items():
            left = f"{name}({', '.join(definition.arguments)})" if definition.arguments else name
            with located(self._places[name]):
                definitions.append(Statement(scope.parse(left), scope.parse(definition.text)))
        for name, text in self._rates.items():
            with located(self._places[name]):
                rates[name] = scope.read(text)
                statements.append(Statement(Name(name), scope.parse(text), is_rate=True))
        parameters = self._values | dict.fromkeys(scope.discovered)
        for name, (text, place) in self._starts.items():
            with located(place):
                if name not in rates:
                    raise InputError(f"{name} has a start but no equation.")
                starts[name] = Scope(parameters).read(text)
        return System(rates, parameters, starts, self._definitions, (*statements, *definitions))
