"""Reads XPPAUT's .ode files. docs/importing.md says what is taken from them."""

import math
from collections.abc import Container
from itertools import takewhile

from explorer.formats.translation import Draft
from explorer.formats.xppaut_declarations import DEFINITIONS, EQUATIONS, Declarations
from explorer.formats.xppaut_equations import Equations
from explorer.formats.xppaut_formula import unsupported_in
from explorer.formats.xppaut_lines import Line, statements
from explorer.formats.xppaut_options import Options
from explorer.models.errors import InputError, quote
from explorer.models.evaluate import evaluate
from explorer.models.model import Model
from explorer.models.numbers import Range, exact

_DESCRIPTION = 400  # characters of the opening comments that are kept


def read_xppaut(text: str, name: str) -> Model:
    """Return the model that an .ode file's text describes."""
    model, undefined = _translated(text, name, guarded=())
    if undefined:
        guarded, still = _translated(text, name, guarded=undefined)
        if still != undefined:
            return guarded
    return model


def _translated(text: str, name: str, guarded: Container[int]) -> tuple[Model, set[int]]:
    """Return the model, and the lines whose divisions may be what leaves it undefined at its start."""
    draft = Draft(name)
    lines = statements(text, draft)
    _refuse_unsupported(lines)
    declared = Declarations(lines, draft)
    options = Options((line for line in lines if line.kind == "options"), draft)
    equations = Equations(lines, declared, options, draft, guarded)
    equations.write()
    options.write_run(equations.is_map)
    _write_description(lines, draft)
    _write_parameters(declared, options, draft)
    _write_variables(declared, options, draft)
    _write_presets(declared, draft)
    model = draft.model()
    start = model.own.named(model.values()) | {"t": 0.0}
    start |= {declared.names[key]: value for key, value in declared.starts.items()}
    undefined: set[int] = set()
    for key, rate in zip(declared.variables, model.own.field, strict=True):
        if not math.isfinite(evaluate(rate, start)):
            undefined |= equations.divisions_behind(key)
    return model, undefined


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
    if line.kind == "unsupported" and line.name and line.key[:3] not in feature.lower():
        message += f" XPPAUT takes {quote(line.name)} for that keyword; a comment begins with #."
    raise InputError(message)


def _write_description(lines: list[Line], draft: Draft) -> None:
    opening = takewhile(lambda line: line.kind == "comment", lines)
    words = " ".join(line.text for line in opening if not line.text.lower().endswith(".ode"))
    text = " ".join("".join(c if c.isprintable() else " " for c in words).split())
    if text:
        draft.put("description", value=f"{text[:_DESCRIPTION]}…" if len(text) > _DESCRIPTION else text)


def _write_parameters(declared: Declarations, options: Options, draft: Draft) -> None:
    """A slider has the range that the file states, or else ours, and reaches the value in every preset."""
    stated = options.sliders(declared.values) | declared.ranges
    for key, value in declared.values.items():
        reach = [value, *(preset.values.get(key, value) for preset in declared.presets.values())]
        with draft.at(declared.places[key]):
            draft.state(f"{declared.names[key]} = {exact(value)}")
            ends = [*(stated.get(key) or _usual_range(value)), *reach]
            if key in stated or len(set(reach)) > 1:
                draft.put("parameters", declared.names[key], "range", value=[min(ends), max(ends)])


def _usual_range(value: float) -> Range:
    return (0.0, 3 * value) if value else (-1.0, 1.0)


def _write_variables(declared: Declarations, options: Options, draft: Draft) -> None:
    axes, homes = options.view(declared.variables)
    if len(axes) > 1:
        draft.put("view", "axes", value=[declared.names[key] for key in axes])
    for key, start in declared.starts.items():
        with draft.at(declared.places[key]):
            draft.state(f"{declared.names[key]}(0) = {exact(start)}")
            if home := homes.get(key) or declared.ranges.get(key):
                draft.put("variables", declared.names[key], "home", value=list(home))


def _write_presets(declared: Declarations, draft: Draft) -> None:
    for title, preset in declared.presets.items():
        with draft.at(preset.line):
            for key, value in preset.values.items():
                part = "parameters" if key in declared.values else "start"
                draft.put("presets", title, part, declared.names[key], value=value)
