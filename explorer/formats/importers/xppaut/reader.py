"""Reads XPPAUT's .ode files. docs/importing.md says what is taken from them."""

import math
from collections.abc import Container
from itertools import takewhile

from explorer.formats.importers.model_draft import ModelDraft
from explorer.formats.importers.xppaut.declarations import DEFINITIONS, EQUATIONS, Declarations
from explorer.formats.importers.xppaut.equations import Equations
from explorer.formats.importers.xppaut.formula import unsupported_in
from explorer.formats.importers.xppaut.lines import Line, statements
from explorer.formats.importers.xppaut.options import Options
from explorer.formats.importers.xppaut.window import windows_of_run
from explorer.models.errors import InputError, quote
from explorer.models.language.evaluate import evaluate
from explorer.models.model import Model
from explorer.models.numbers import exact

_MAX_DESCRIPTION = 400  # characters of the opening comments that are kept


def read_xppaut(text: str, name: str) -> Model:
    """Return the model that an .ode file's text describes."""
    translation = _Translation(text, name, guarded=())
    if suspects := translation.undefined_divisions():
        guarded = _Translation(text, name, guarded=suspects)
        if guarded.undefined_divisions() != suspects:
            translation = guarded
    return translation.with_windows()


class _Translation:
    """One reading of a file. `guarded` has the lines in which a zero divisor is replaced."""

    def __init__(self, text: str, name: str, guarded: Container[int]) -> None:
        self._draft = draft = ModelDraft(name)
        lines = statements(text, draft)
        _refuse_unsupported(lines)
        self._declared = declared = Declarations(lines, draft)
        self._options = options = Options((line for line in lines if line.kind == "options"), draft)
        self._equations = Equations(lines, declared, options, draft, guarded)
        self._equations.write()
        options.write_run(self._equations.is_map)
        _write_description(lines, draft)
        _write_parameters(declared, options, draft)
        _write_variables(declared, options, draft)
        _write_presets(declared, draft)
        self._model = draft.model()

    def undefined_divisions(self) -> set[int]:
        """Return the lines whose divisions may be what leaves the model undefined at its start."""
        own, values = self._model.own, self._model.values()
        start = own.named(values) | dict(zip(own.names, self._model.start(values), strict=True)) | {"t": 0.0}
        return {
            line
            for key, rate in zip(self._declared.variables, own.field, strict=True)
            if not math.isfinite(evaluate(rate, start))
            for line in self._equations.division_lines(key)
        }

    def with_windows(self) -> Model:
        """Return the model, with a home range from a trial run for each variable that has none.

        A model of one or two variables with no range at all is left alone: its equilibria set its view.
        """
        names, framed = self._model.own.names, set(self._draft.entries.get("variables", ()))
        if len(framed) == len(names) or (not framed and len(names) <= 2):
            return self._model
        windows = windows_of_run(self._model, self._options.number("bound"))
        for name, window in zip(names, windows, strict=True):
            if window and name not in framed:
                self._draft.put("variables", name, "home", value=list(window))
        return self._draft.model()


def _refuse_unsupported(lines: list[Line]) -> None:
    """Name every feature that we lack, each at the first line that uses it."""
    functions = {line.key for line in lines if line.kind == "function"}
    first: dict[str, Line] = {}
    for line in lines:
        if line.kind == "unsupported":
            first.setdefault(line.text, line)
        elif line.kind in (*EQUATIONS, *DEFINITIONS, "aux") and (
            found := unsupported_in(line.text, functions)
        ):
            first.setdefault(found, line)
    if not first:
        return
    (feature, line), *others = first.items()
    message = f"line {line.number}: Phase Explorer does not support {feature}"
    message += "".join(f", nor {other} on line {place.number}" for other, place in others) + "."
    if line.kind == "unsupported" and line.name:
        message += f" XPPAUT takes {quote(line.name)} for that keyword; a comment begins with #."
    raise InputError(message)


def _write_description(lines: list[Line], draft: ModelDraft) -> None:
    opening = takewhile(lambda line: line.kind == "comment", lines)
    words = " ".join(line.text for line in opening if not line.text.lower().endswith(".ode"))
    text = " ".join("".join(c if c.isprintable() else " " for c in words).split())
    if text:
        draft.put(
            "description", value=f"{text[:_MAX_DESCRIPTION]}…" if len(text) > _MAX_DESCRIPTION else text
        )


def _write_parameters(declared: Declarations, options: Options, draft: ModelDraft) -> None:
    stated = options.sliders(declared.values) | declared.ranges
    for key, value in declared.values.items():
        in_presets = [preset.values.get(key, value) for preset in declared.presets.values()]
        with draft.at(declared.places[key]):
            draft.parameter(declared.names[key], value, stated.get(key), *in_presets)


def _write_variables(declared: Declarations, options: Options, draft: ModelDraft) -> None:
    axes, homes = options.view(declared.variables)
    if len(axes) > 1:
        draft.put("view", "axes", value=[declared.names[key] for key in axes])
    for key, start in declared.starts.items():
        with draft.at(declared.places[key]):
            draft.state(f"{declared.names[key]}(0) = {exact(start)}")
            if home := homes.get(key) or declared.ranges.get(key):
                draft.put("variables", declared.names[key], "home", value=list(home))


def _write_presets(declared: Declarations, draft: ModelDraft) -> None:
    for title, preset in declared.presets.items():
        with draft.at(preset.line):
            for key, value in preset.values.items():
                part = "parameters" if key in declared.values else "start"
                draft.put("presets", title, part, declared.names[key], value=value)
