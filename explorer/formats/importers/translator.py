"""Rewrites another program's formulas and settings as the text of a model file."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import tomli_w

from explorer.models.errors import InputError, located, quote, unknown
from explorer.models.files.model_file import FORMAT, read_model
from explorer.models.files.text_file import MAX_BYTES
from explorer.models.language.evaluate import evaluate
from explorer.models.language.formula import RESERVED, Definition, Scope
from explorer.models.language.syntax import MAX_DEPTH, MAX_LENGTH
from explorer.models.model import Model
from explorer.models.names import canonical
from explorer.models.numbers import LARGEST, Range, checked_number, exact, round_up

MAX_WARNINGS = 50
NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

# How tightly our own language binds, loosest first.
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


def lines_of(text: str) -> list[str]:
    """Split at line ends alone: `str.splitlines` also splits at characters that a comment may hold."""
    if len(text) > MAX_BYTES:
        raise InputError(f"The file is too large. The limit is {MAX_BYTES // 1024} kB.")
    return re.split(r"\r\n|\r|\n", text.lstrip("\ufeff"))


class Draft:
    """A model file in the making, which remembers the foreign line that each of its parts came from."""

    def __init__(self, id: str) -> None:
        self._id = id
        self.entries: dict[str, Any] = {"format": FORMAT, "name": id}
        self.line = 0
        self._statements: list[str] = []
        self._origins: dict[str, int] = {}
        self._warnings: set[tuple[int, str]] = set()
        self._taken = set(RESERVED)
        self._supplied: dict[str, str] = {}
        self._definitions: dict[str, Definition] = {}

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        """Attribute what is written, warned of or refused inside to a line of the foreign file."""
        self.line = line
        with located(f"line {line}"):
            yield

    def warn(self, message: str) -> None:
        self._warnings.add((self.line, message))

    def free_name(self, wanted: str) -> str:
        """Take a name like the wanted one. A changed name ends in _, so that it displaces no other."""
        name = re.sub(r"[^A-Za-z0-9_]", "_", canonical(wanted))[:36]
        name = name if name[:1].isalpha() else f"u{name}"
        while name in self._taken or (name != canonical(wanted) and not name.endswith("_")):
            name += "_"
        self._taken.add(name)
        return name

    def declare(self, foreign: str) -> str:
        """Return our name for a foreign one: the same, unless it is reserved or cannot be typed."""
        name = self.free_name(foreign)
        if name != canonical(foreign):
            self.warn(f"{quote(foreign)} cannot be a name here, so it is called {name}.")
        return name

    def supply(self, wanted: str, count: int, formula: str) -> str:
        """Define, once, a function of u or of u and v that our language lacks, and return its name."""
        if wanted not in self._supplied:
            name = self._supplied[wanted] = self.free_name(wanted)
            self._definitions[name] = Definition(("u", "v")[:count], formula)
            self.state(f"{name}({', '.join('uv'[:count])}) = {formula}")
        return self._supplied[wanted]

    def value(self, constant: str) -> float:
        """Return the value of a translated formula that has no variable or parameter in it."""
        return checked_number(evaluate(Scope([], self._definitions).read(constant), {}), "The value")

    def state(self, statement: str) -> None:
        """Add a line to the equations."""
        self._statements.append(statement)
        self._origins[f"equations: line {len(self._statements)}"] = self.line

    def put(self, *keys: str, value: object) -> None:
        """Set a key of the file, such as variables.x.home."""
        table = self.entries
        for key in keys[:-1]:
            table = table.setdefault(key, {})
        table[keys[-1]] = value
        self._origins[".".join(keys)] = self._origins[".".join(keys[:2])] = self.line

    def parameter(self, name: str, value: float, stated: Range | None = None, *others: float) -> None:
        """Add a parameter, with a slider over the stated range or from 0, that also reaches the others."""
        usual = (0.0, max(-LARGEST, min(round_up(3 * value), LARGEST))) if value else (-1.0, 1.0)
        ends = [*(stated or usual), value, *others]
        self.state(f"{name} = {exact(value)}")
        self.put("parameters", name, "range", value=[min(ends), max(ends)])

    def model(self) -> Model:
        equations = "".join(f"{statement}\n" for statement in self._statements)
        source = tomli_w.dumps(self.entries | {"equations": equations}, multiline_strings=True)
        try:
            model = read_model(source, self._id)
        except InputError as error:
            raise self._relocated(str(error)) from None
        warnings = [f"line {line}: {message}" for line, message in sorted(self._warnings)]
        if len(warnings) > MAX_WARNINGS:
            warnings[MAX_WARNINGS:] = [f"{len(warnings) - MAX_WARNINGS} more warnings are left out."]
        return replace(model, warnings=tuple(warnings))

    def _relocated(self, message: str) -> InputError:
        for place, line in self._origins.items():
            if message.startswith(f"{place}: "):
                return InputError(f"line {line}: {message.removeprefix(f'{place}: ')}")
        return InputError(message.removeprefix("equations: "))


@dataclass(frozen=True)
class Phrase:
    """A formula in our language, with the precedence of its outermost operator."""

    text: str
    level: int = ATOM


@dataclass
class Translator:
    """Reads formulas by a foreign grammar's precedence, which a subclass gives, and writes them in ours.

    The author's brackets are kept. A bracket has to be added only where the two grammars differ, which
    is where the foreign one departs from the blackboard, so each such place gets a warning.
    `names` has our name for each foreign one, and `used` collects those that were met.
    """

    PROGRAM: ClassVar[str]
    TOKEN: ClassVar[re.Pattern[str]]
    BINDING: ClassVar[dict[str, int]]
    POWERS_FROM_RIGHT: ClassVar[bool] = False
    # For each function, our name for it or a formula of u and v; and how many arguments it takes.
    FUNCTIONS: ClassVar[dict[str, tuple[str, int]]]

    draft: Draft
    names: dict[str, str]
    used: set[str] = field(default_factory=set)

    def translate(self, text: str) -> str:
        if len(text) > MAX_LENGTH:
            raise InputError(f"The formula has {len(text)} characters. The limit is {MAX_LENGTH}.")
        self._tokens = ["", *reversed(self.TOKEN.findall(text))]
        self._depth, self._regrouped = 0, False
        phrase = self.formula()
        self.expect("")
        if self._regrouped:
            self.draft.warn(f"{self.PROGRAM}'s order of operations makes this formula {phrase.text}")
        return phrase.text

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

    def formula(self, loosest: int = 0) -> Phrase:
        """Read operands for as long as the operators between them bind at least so tightly."""
        left = self._signed(loosest)
        while (binding := self.BINDING.get(self._tokens[-1], -1)) >= loosest:
            sign = self._tokens.pop()
            from_right = self.POWERS_FROM_RIGHT and binding == self.BINDING["^"]
            with self._deeper(from_right):
                left = self.joined(left, sign, self.formula(binding + (not from_right)))
        return left

    def joined(self, left: Phrase, sign: str, right: Phrase) -> Phrase:
        ours, level = _OUR_OPERATORS[sign]
        least_left = {POWER: ATOM, RELATION: SUM}.get(level, level)
        least_right = SIGNED if level == POWER else level + 1
        if right.level == SIGNED and level >= SUM:
            right = Phrase(f"({right.text})")
        return Phrase(self._within(left, least_left) + ours + self._within(right, least_right), level)

    def _within(self, phrase: Phrase, least: int) -> str:
        self._regrouped |= phrase.level < least
        return f"({phrase.text})" if phrase.level < least else phrase.text

    @contextmanager
    def _deeper(self, levels: int = 1) -> Iterator[None]:
        self._depth += levels
        if self._depth > MAX_DEPTH:
            raise InputError(f"The formula is nested too deeply. The limit is {MAX_DEPTH} levels.")
        yield
        self._depth -= levels

    def _signed(self, loosest: int) -> Phrase:
        with self._deeper():
            if self._tokens[-1] not in ("+", "-", "~"):
                return self._operand()
            sign = self._tokens.pop()
            inner = self.formula(max(loosest, self.BINDING["^"]))
        if sign == "~":
            return Phrase(f"({self._within(inner, SUM)} = 0)")
        return Phrase(f"-{self._within(inner, SIGNED)}", SIGNED) if sign == "-" else inner

    def _operand(self) -> Phrase:
        if self.take("("):
            inner = self.formula()
            self.expect(")")
            return Phrase(f"({inner.text})")
        token = self._tokens.pop()
        if not token:
            raise InputError("The formula ends too soon.")
        if re.fullmatch(NUMBER, token):
            if math.isinf(float(token)):
                raise InputError(f"The number {quote(token)} is too large.")
            return Phrase(exact(float(token)))
        if token not in self.names and not re.match(r"\w", token):
            raise InputError(f"{quote(token)} is out of place.")
        if self.take("("):
            return self.call(token, self.arguments())
        if token not in self.names:
            raise self.undefined(token)
        self.used.add(token)
        return Phrase(self.names[token])

    def undefined(self, name: str) -> InputError:
        return unknown("name", name, self.names)

    def arguments(self) -> list[Phrase]:
        """Read what follows an opening bracket, up to the closing one."""
        arguments = [self.formula()]
        while self.take(","):
            arguments.append(self.formula())
        self.expect(")")
        return arguments

    def call(self, name: str, arguments: list[Phrase]) -> Phrase:
        if name in self.names:
            raise InputError(f"{quote(name)} is not a function. A product needs its *.")
        if name not in self.FUNCTIONS:
            raise unknown("function", name, self.FUNCTIONS)
        ours, count = self.FUNCTIONS[name]
        if not ours.isidentifier():
            ours = self.draft.supply(name, count, ours)
        return applied(ours, count, arguments)


def applied(function: str, count: int, arguments: list[Phrase]) -> Phrase:
    """Return a call of one of our functions, if it has the right number of arguments."""
    if len(arguments) != count:
        raise InputError(f"{function} takes {count} argument{'s' * (count > 1)}, not {len(arguments)}.")
    return Phrase(f"{function}({', '.join(argument.text for argument in arguments)})")
