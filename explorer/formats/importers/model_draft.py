"""Builds a model file from what an importer reads, and traces each part back to its line."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import tomli_w

from explorer.models.errors import InputError, located, quote
from explorer.models.files.model_file import FORMAT, read_model
from explorer.models.files.text_file import MAX_BYTES
from explorer.models.language.evaluate import evaluate
from explorer.models.language.formula import RESERVED, Definition, Scope
from explorer.models.model import Model
from explorer.models.names import canonical
from explorer.models.numbers import LARGEST, Range, checked_number, exact, round_up

MAX_WARNINGS = 50


def lines_of(text: str) -> list[str]:
    """Split at line ends alone: `str.splitlines` also splits at characters that a comment may hold."""
    if len(text) > MAX_BYTES:
        raise InputError(f"The file is too large. The limit is {MAX_BYTES // 1024} kB.")
    return re.split(r"\r\n|\r|\n", text.lstrip("\ufeff"))


class ModelDraft:
    """A model file under construction. It records the source line of each part, for errors and warnings."""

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
        """Attribute the entries, warnings and errors made inside to a line of the imported file."""
        self.line = line
        with located(f"line {line}"):
            yield

    def warn(self, message: str) -> None:
        self._warnings.add((self.line, message))

    def free_name(self, wanted: str) -> str:
        """Reserve a valid name like `wanted`. A changed name ends in _, to avoid later clashes."""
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
        """Add a parameter. Its slider spans `stated` or a default, widened to hold `value` and `others`."""
        usual = (0.0, max(-LARGEST, min(round_up(3 * value), LARGEST))) if value else (-1.0, 1.0)
        ends = [*(stated or usual), value, *others]
        self.state(f"{name} = {exact(value)}")
        self.put("parameters", name, "range", value=[min(ends), max(ends)])

    def model(self) -> Model:
        """Read the draft as a model. Errors and warnings give line numbers of the imported file."""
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
