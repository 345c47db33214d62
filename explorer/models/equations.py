"""Reads a system written one statement to a line."""

import re
from collections.abc import Container
from dataclasses import dataclass, replace

from sympy import Expr

from explorer.models.chart import Kind
from explorer.models.errors import InputError, located, quote
from explorer.models.evaluate import evaluate
from explorer.models.formula import RESERVED, Definition, Scope
from explorer.models.names import canonical
from explorer.models.numbers import checked_number
from explorer.models.syntax import NAME, Name, Node, indexed, typeable

MAX_VARIABLES = 32
MAX_LINES = 500

_RATE = re.compile(rf"({NAME})\s*'|d({NAME})\s*/\s*dt")
_IMAGE = re.compile(rf"({NAME})\s*\[\s*([a-z])\s*\+\s*1\s*\]")
_INDEXED = re.compile(r"\[([^\[\]]*)\]")
_START = re.compile(rf"({NAME})\s*(?:\(\s*0\s*\)|\[\s*0\s*\])")
_DEFINED = re.compile(rf"({NAME})(?:\s*\(\s*({NAME}(?:\s*,\s*{NAME})*)\s*\))?")


@dataclass(frozen=True)
class Statement:
    """One line as it is read aloud: `left = right`, or the rate of change of `left` is `right`."""

    left: Node
    right: Node
    is_rate: bool = False

    @classmethod
    def image(cls, name: str, right: Node, variables: Container[str], index: str) -> "Statement":
        """Return a map's equation, x[n+1] = …, with each variable on the right marked as x[n]."""
        return cls(Name(name, f"{index}+1"), indexed(right, variables, index))


@dataclass(frozen=True)
class System:
    """What a text says. A parameter that it uses but gives no value has None. A map's `rates` are images."""

    rates: dict[str, Expr]
    parameters: dict[str, float | None]
    starts: dict[str, Expr]
    definitions: dict[str, Definition]
    statements: tuple[Statement, ...]
    kind: Kind


def checked_name(text: str) -> str:
    """Return the canonical form of a name that is free to be declared."""
    name = canonical(text)
    if not re.fullmatch(NAME, name) or len(name) > 40:
        raise InputError(f"{quote(text)} is not a name: a letter, then up to 39 letters, digits or _.")
    if name in RESERVED:
        raise InputError(f"{quote(name)} has a meaning of its own. Choose another name.")
    return name


def read_system(text: str) -> System:
    """Read equations (`x' = …`, `dx/dt = …` or `x[n+1] = …`), definitions, `a = 0.5` and `x(0) = 1`."""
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
        self._index = ""  # the letter that counts a map's steps

    def declare(self, statement: str, place: str) -> None:
        left, equals, right = (piece.strip() for piece in statement.partition("="))
        if equals and (match := _RATE.fullmatch(left)):
            self._equation(match[1] or match[2], "", right, place)
        elif equals and (match := _IMAGE.fullmatch(left)):
            self._equation(match[1], match[2], right, place)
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
            raise InputError(
                f"{quote(statement)} is not an equation, such as x' = y or x[n+1] = y, or a definition."
            )

    def _equation(self, name: str, index: str, right: str, place: str) -> None:
        if self._rates and index != self._index:
            if index and self._index:
                raise InputError(f"The steps are counted by {self._index} above, and by {index} here.")
            raise InputError("A system is a flow (x' = …) or a map (x[n+1] = …). It cannot mix the two.")
        self._index = index
        self._rates[self._new(name, place)] = right

    def _unindexed(self, text: str) -> str:
        """Write a map's x[n] as x."""

        def dropped(match: re.Match[str]) -> str:
            if match[1].strip() != self._index:
                raise InputError(
                    f"A map's next step may use only the present one, [{self._index}], not "
                    f"{quote(match[0])}. Keep an earlier value in a variable of its own."
                )
            if not canonical(text[: match.start()]).endswith(tuple(self._rates)):
                raise InputError(f"Only a variable may be followed by [{self._index}].")
            return " "

        return _INDEXED.sub(dropped, text) if self._index else text

    def _new(self, text: str, place: str) -> str:
        name = checked_name(text)
        if name in self._places:
            raise InputError(f"{name} is already defined, on {self._places[name]}.")
        self._places[name] = place
        return name

    def system(self) -> System:
        if not 1 <= len(self._rates) <= MAX_VARIABLES:
            raise InputError(f"A system needs 1 to {MAX_VARIABLES} equations, such as x' = y.")
        for name, definition in self._definitions.items():
            with located(self._places[name]):
                self._definitions[name] = replace(definition, text=self._unindexed(definition.text))
        scope = Scope([*self._rates, *self._values], self._definitions, open=True)
        definitions, statements, rates, starts = [], [], {}, {}
        for name, definition in self._definitions.items():
            left = f"{name}({', '.join(definition.arguments)})" if definition.arguments else name
            with located(self._places[name]):
                definitions.append(Statement(scope.parse(left), scope.parse(definition.text)))
        for name, text in self._rates.items():
            with located(self._places[name]):
                text = self._unindexed(text)
                rates[name], tree = scope.read(text), scope.parse(text)
            if self._index:
                statements.append(Statement.image(name, tree, self._rates, self._index))
            else:
                statements.append(Statement(Name(name), tree, is_rate=True))
        parameters = self._values | dict.fromkeys(scope.discovered)
        for name, (text, place) in self._starts.items():
            with located(place):
                if name not in rates:
                    raise InputError(f"{name} has a start but no equation.")
                starts[name] = Scope(parameters).read(text)
        kind: Kind = "map" if self._index else "flow"
        return System(rates, parameters, starts, self._definitions, (*statements, *definitions), kind)
