"""Rewrites another program's formulas in our equation language."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import ClassVar

from explorer.formats.importers.model_draft import ModelDraft
from explorer.models.errors import InputError, quote, unknown
from explorer.models.language.syntax import MAX_DEPTH, MAX_LENGTH
from explorer.models.numbers import exact

NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

# The precedence levels of our own language, lowest first.
EITHER, BOTH, RELATION, SUM, PRODUCT, SIGNED, POWER, ATOM = range(8)

_OUR_OPERATORS = {
    "|": (" or ", EITHER),
    "&": (" and ", BOTH),
    **{sign: (f" {sign} ", RELATION) for sign in ("<", "<=", ">", ">=")},
    "==": (" = ", RELATION),
    "~=": (" != ", RELATION),
    **{sign: (f" {sign} ", SUM) for sign in "+-"},
    **{sign: (sign, PRODUCT) for sign in "*/"},
    **dict.fromkeys(("^", "**"), ("^", POWER)),
}


@dataclass(frozen=True)
class Translated:
    """A formula in our language, with the precedence of its outermost operator."""

    text: str
    level: int = ATOM


@dataclass
class Translator:
    """Reads formulas by a foreign grammar's precedence, which a subclass gives, and writes them in ours.

    The author's brackets are kept. A bracket has to be added only where the two grammars differ, which
    is where the foreign one departs from mathematical convention, so each such place gets a warning.
    `names` has our name for each foreign one, and `used` collects those that were met.
    """

    PROGRAM: ClassVar[str]
    TOKEN: ClassVar[re.Pattern[str]]
    BINDING: ClassVar[dict[str, int]]
    POWERS_FROM_RIGHT: ClassVar[bool] = False
    # For each function, our name for it or a formula of u and v; and how many arguments it takes.
    FUNCTIONS: ClassVar[dict[str, tuple[str, int]]]

    draft: ModelDraft
    names: dict[str, str]
    used: set[str] = field(default_factory=set)

    def translate(self, text: str) -> str:
        if len(text) > MAX_LENGTH:
            raise InputError(f"The formula has {len(text)} characters. The limit is {MAX_LENGTH}.")
        self._tokens = ["", *reversed(self.TOKEN.findall(text))]
        self._depth, self._regrouped = 0, False
        translated = self.formula()
        self.expect("")
        if self._regrouped:
            self.draft.warn(f"{self.PROGRAM}'s order of operations makes this formula {translated.text}")
        return translated.text

    def take(self, token: str) -> bool:
        return self._tokens[-1] == token and self._tokens.pop() == token

    def expect(self, token: str) -> None:
        found = self._tokens[-1]
        if self.take(token):
            return
        if not found:
            raise InputError(f"The formula ends too soon: {quote(token)} is missing.")
        advice = " A product needs its *." if found[0].isalnum() or found == "(" else ""
        raise InputError(f"{quote(found)} is out of place.{advice}")

    def formula(self, loosest: int = 0) -> Translated:
        """Parse by precedence climbing, while the operators bind at least as tightly as `loosest`."""
        left = self._signed(loosest)
        while (binding := self.BINDING.get(self._tokens[-1], -1)) >= loosest:
            sign = self._tokens.pop()
            from_right = self.POWERS_FROM_RIGHT and binding == self.BINDING["^"]
            with self._deeper(from_right):
                left = self.joined(left, sign, self.formula(binding + (not from_right)))
        return left

    def joined(self, left: Translated, sign: str, right: Translated) -> Translated:
        """Return a binary operation in our language, with brackets where our precedence needs them."""
        ours, level = _OUR_OPERATORS[sign]
        least_left = {POWER: ATOM, RELATION: SUM}.get(level, level)
        least_right = SIGNED if level == POWER else level + 1
        if right.level == SIGNED and level >= SUM:
            right = Translated(f"({right.text})")
        return Translated(
            self._bracketed_below(left, least_left) + ours + self._bracketed_below(right, least_right), level
        )

    def _bracketed_below(self, translated: Translated, least: int) -> str:
        self._regrouped |= translated.level < least
        return f"({translated.text})" if translated.level < least else translated.text

    @contextmanager
    def _deeper(self, levels: int = 1) -> Iterator[None]:
        self._depth += levels
        if self._depth > MAX_DEPTH:
            raise InputError(f"The formula is nested too deeply. The limit is {MAX_DEPTH} levels.")
        yield
        self._depth -= levels

    def _signed(self, loosest: int) -> Translated:
        with self._deeper():
            if self._tokens[-1] not in ("+", "-", "~"):
                return self._operand()
            sign = self._tokens.pop()
            inner = self.formula(max(loosest, self.BINDING["^"]))
        if sign == "~":
            return Translated(f"({self._bracketed_below(inner, SUM)} = 0)")
        return Translated(f"-{self._bracketed_below(inner, SIGNED)}", SIGNED) if sign == "-" else inner

    def _operand(self) -> Translated:
        if self.take("("):
            inner = self.formula()
            self.expect(")")
            return Translated(f"({inner.text})")
        token = self._tokens.pop()
        if not token:
            raise InputError("The formula ends too soon.")
        if re.fullmatch(NUMBER, token):
            if math.isinf(float(token)):
                raise InputError(f"The number {quote(token)} is too large.")
            return Translated(exact(float(token)))
        if token not in self.names and not re.match(r"\w", token):
            raise InputError(f"{quote(token)} is out of place.")
        if self.take("("):
            return self.call(token, self.arguments())
        if token not in self.names:
            raise self.undefined(token)
        self.used.add(token)
        return Translated(self.names[token])

    def undefined(self, name: str) -> InputError:
        return unknown("name", name, self.names)

    def arguments(self) -> list[Translated]:
        """Read what follows an opening bracket, up to the closing one."""
        arguments = [self.formula()]
        while self.take(","):
            arguments.append(self.formula())
        self.expect(")")
        return arguments

    def call(self, name: str, arguments: list[Translated]) -> Translated:
        if name in self.names:
            raise InputError(f"{quote(name)} is not a function. A product needs its *.")
        if name not in self.FUNCTIONS:
            raise unknown("function", name, self.FUNCTIONS)
        ours, count = self.FUNCTIONS[name]
        if not ours.isidentifier():
            ours = self.draft.supply(name, count, ours)
        return applied(ours, count, arguments)


def applied(function: str, count: int, arguments: list[Translated]) -> Translated:
    """Return a call of one of our functions, if it has the right number of arguments."""
    if len(arguments) != count:
        raise InputError(f"{function} takes {count} argument{'s' * (count > 1)}, not {len(arguments)}.")
    return Translated(f"{function}({', '.join(argument.text for argument in arguments)})")
