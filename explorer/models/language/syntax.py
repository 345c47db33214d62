"""Parses a formula into a syntax tree, by recursive descent on this grammar.

either   = both {"or" both}
both     = relation {"and" relation}
relation = sum {("<" | "<=" | ">" | ">=" | "=" | "!=") sum}
sum      = product {("+" | "-") product}
product  = signed {("*" | "/") signed | power}        a bare power is an implied product
signed   = ("+" | "-") signed | power
power    = atom ["^" signed]
atom     = number | name | function "(" either {"," either} ")" | "(" either ")"
"""

import re
from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import TypeAlias

from explorer.models.errors import FormulaError, quote
from explorer.models.names import canonical

MAX_LENGTH = 5000
MAX_DEPTH = 32


@dataclass(frozen=True)
class Number:
    text: str


@dataclass(frozen=True)
class Name:
    """An identifier. `index` is only for display: the n of a map's x[n]."""

    name: str
    index: str = ""


@dataclass(frozen=True)
class Call:
    name: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True)
class Group:
    inner: "Node"


@dataclass(frozen=True)
class Negative:
    inner: "Node"


@dataclass(frozen=True)
class Power:
    base: "Node"
    exponent: "Node"


@dataclass(frozen=True)
class Chain:
    """Operands joined, from the left, by operators of one precedence."""

    first: "Node"
    rest: tuple[tuple[str, "Node"], ...]


Node: TypeAlias = Number | Name | Call | Group | Negative | Power | Chain

NAME = r"[^\W\d_]\w*"
RELATIONS = ("<", "<=", ">", ">=", "=", "!=")

_TOKEN = re.compile(rf"((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|({NAME}'*)|(\*\*|[<>=!]=|\S)")
_ASCII_SYMBOLS = str.maketrans(
    {"−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "∗": "*", "÷": "/", "′": "'", "’": "'"}
    | {"≤": "<=", "≥": ">=", "≠": "!=", "\u200b": "", "\ufeff": "", "″": "''", "‴": "'''"}
)
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_FROM_SUPERSCRIPT = str.maketrans(_SUPERSCRIPTS, "0123456789-")
_ADVICE = {
    ")": "It closes no bracket, or a term is missing before it.",
    ",": "A comma parts a function's arguments. Write decimals with a point, and one statement to a line.",
    ";": "Write one statement to a line.",
    "|": "Write abs(x) for |x|.",
    "√": "Write sqrt(x).",
    "'": "A prime follows the name of a variable, as in x'.",
    "%": "Write mod(a, b) for a remainder. A comment begins with #.",
    "&": "Join conditions with 'and'.",
    **dict.fromkeys("[]{}", "Use round brackets."),
    **dict.fromkeys(
        ("+", "-", "*", "/", "^", "and", "or", *RELATIONS), "Put a term before it, or remove it."
    ),
}


def typeable(text: str) -> str:
    """Replace mathematical symbols, such as −, ≤ and superscripts, by their ASCII forms."""
    return re.sub(
        f"[{_SUPERSCRIPTS}]+",
        lambda run: f"^({run[0].translate(_FROM_SUPERSCRIPT)})",
        text.translate(_ASCII_SYMBOLS),
    )


def origins(text: str) -> list[int]:
    """Return, for each character of `typeable(text)`, the index in `text` that it comes from."""
    pieces = re.finditer(f"[{_SUPERSCRIPTS}]+|.", text, re.DOTALL)
    return [
        min(piece.start() + i, piece.end() - 1) for piece in pieces for i in range(len(typeable(piece[0])))
    ]


def parse(text: str, functions: Container[str]) -> Node:
    """Return the tree of a formula. A name before a bracket is a call only if it is one of the functions."""
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"The formula has {len(text)} characters. The limit is {MAX_LENGTH}.", text)
    return _Parser(typeable(text), functions).formula()


def indexed(node: Node, variables: Container[str], index: str) -> Node:
    """Return a tree in which each of a map's variables has the step index, as in x[n]."""

    def marked(node: Node) -> Node:
        match node:
            case Name(name) if name in variables:
                return Name(name, index)
            case Call(name, arguments):
                return Call(name, tuple(map(marked, arguments)))
            case Group(inner) | Negative(inner):
                return type(node)(marked(inner))
            case Power(base, exponent):
                return Power(marked(base), marked(exponent))
            case Chain(first, rest):
                return Chain(marked(first), tuple((sign, marked(operand)) for sign, operand in rest))
        return node

    return marked(node)


class _Parser:
    def __init__(self, text: str, functions: Container[str]) -> None:
        self._functions = functions
        self._depth = 0
        self._text = text
        self._matches = list(_TOKEN.finditer(text))
        self._tokens: list[Number | Name | str] = []
        for number, name, sign in (match.groups("") for match in self._matches):
            if sign or name in ("and", "or"):
                self._tokens.append({"**": "^", "==": "="}.get(sign, sign or name))
            else:
                self._tokens.append(Number(number) if number else Name(canonical(name)))
        self._tokens = ["", *reversed(self._tokens)]

    def formula(self) -> Node:
        tree = self._either()
        if self._tokens[-1] != "":
            raise self._unexpected()
        return tree

    def _take(self, *signs: str) -> str:
        token = self._tokens[-1]
        if isinstance(token, str) and token in signs:
            self._tokens.pop()
            return token
        return ""

    @property
    def _position(self) -> int:
        """How many tokens have been taken."""
        return len(self._matches) + 1 - len(self._tokens)

    def _error(self, message: str, position: int) -> FormulaError:
        if not self._matches:
            return FormulaError(message, self._text)
        match = self._matches[min(position, len(self._matches) - 1)]
        return FormulaError(message, self._text, match.start(), len(match[0]))

    def _unexpected(self) -> FormulaError:
        token = self._tokens[-1]
        if token == "":
            message = "The formula ends too soon. Finish it with a number or a name."
        elif isinstance(token, Number):
            message = f"An operator is missing before {quote(token.text)}. Put * or ^ there."
        else:
            typed = token.name if isinstance(token, Name) else token
            message = f"{quote(typed)} is out of place. {_ADVICE.get(typed, 'Remove it.')}"
        return self._error(message, self._position)

    def _chain(self, operand: Callable[[], Node], *signs: str) -> Node:
        first, rest = operand(), []
        while sign := self._take(*signs):
            rest.append((sign, operand()))
        return Chain(first, tuple(rest)) if rest else first

    def _either(self) -> Node:
        return self._chain(lambda: self._chain(self._relation, "and"), "or")

    def _relation(self) -> Node:
        return self._chain(lambda: self._chain(self._product, "+", "-"), *RELATIONS)

    def _product(self) -> Node:
        first, rest = self._signed(), []
        while True:
            if sign := self._take("*", "/"):
                rest.append((sign, self._signed()))
            elif isinstance(self._tokens[-1], Name) or self._tokens[-1] == "(":
                rest.append(("*", self._signed()))
            else:
                return Chain(first, tuple(rest)) if rest else first

    def _signed(self) -> Node:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            message = f"The formula is nested too deeply. The limit is {MAX_DEPTH} levels."
            raise self._error(message, self._position)
        if sign := self._take("+", "-"):
            tree = Negative(self._signed()) if sign == "-" else self._signed()
        else:
            tree = self._atom()
            if self._take("^"):
                tree = Power(tree, self._signed())
        self._depth -= 1
        return tree

    def _atom(self) -> Node:
        first = self._position
        if self._take("("):
            inner, name = self._either(), self._matches[first - 1][2] if first else None
            if name and name not in ("and", "or") and self._tokens[-1] == ",":
                raise self._error(f"{quote(name)} is not a function, or a comma is out of place.", first - 1)
            return Group(self._closed(inner, first))
        token = self._tokens[-1]
        if isinstance(token, str):
            raise self._unexpected()
        self._tokens.pop()
        if isinstance(token, Number) or token.name not in self._functions:
            return token
        if not self._take("("):
            raise self._error(f"{token.name} is a function and needs brackets, as in {token.name}(x).", first)
        arguments = [self._either()]
        while self._take(","):
            arguments.append(self._either())
        return self._closed(Call(token.name, tuple(arguments)), first + 1)

    def _closed(self, tree: Node, opening: int) -> Node:
        if self._take(")"):
            return tree
        if self._tokens[-1] == "":
            raise self._error("A closing bracket is missing. Add ) where this one should end.", opening)
        raise self._unexpected()
