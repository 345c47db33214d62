"""Reads the systems (.pps) and galleries (.ppg) of PPLANE for MATLAB, in both layouts."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from explorer.formats.importers.model_draft import ModelDraft, lines_of
from explorer.formats.importers.pplane.formula import MatlabTranslator, bare
from explorer.models.errors import InputError, located, quote
from explorer.models.language.syntax import NAME
from explorer.models.model import Model
from explorer.models.numbers import checked_range

MAX_SYSTEMS = 100

_FIELD_STYLES = ("arrows", "lines", "nullclines", "none")
_RECORD = 19  # lines to a system in the old layout
_STYLE_LINE = 13
_STRING = r"'((?:[^']|'')*)'"
_ASSIGNMENT = re.compile(r"H\.(\w+)\s*=(.*)", re.IGNORECASE)


class _Entry(NamedTuple):
    line: int
    text: str


@dataclass(frozen=True)
class _System:
    name: str
    variables: list[_Entry]
    rates: list[_Entry]
    parameters: list[_Entry]
    values: list[_Entry]
    window: list[_Entry]


def read_pplane(text: str, name: str) -> Model:
    """Return a file's system. Of a gallery, return the first, with a warning that names the others."""
    first, *others = _systems(text)
    model = _model(first, name)
    if not others:
        return model
    names = ", ".join(quote(system.name) for system in others)
    warning = f"This is the gallery's first system, {quote(model.name)}. It also holds {names}."
    return replace(model, warnings=(warning, *model.warnings))


def read_gallery(text: str, name: str) -> list[Model]:
    """Return all of a file's systems. The ids of those after the first end in -2, -3 and so on."""
    return [_model(system, f"{name}-{n}" if n > 1 else name) for n, system in enumerate(_systems(text), 1)]


def _systems(text: str) -> list[_System]:
    lines = [_Entry(number, line.strip()) for number, line in enumerate(lines_of(text), 1)]
    is_new = any(_ASSIGNMENT.match(line.text) for line in lines)
    systems = _new_layout(lines) if is_new else _old_layout(lines)
    if not 1 <= len(systems) <= MAX_SYSTEMS:
        raise InputError(f"The file has {len(systems)} systems. It may have 1 to {MAX_SYSTEMS}.")
    return systems


def _old_layout(lines: list[_Entry]) -> list[_System]:
    """Read records of fixed length. Each is found by its field style, since a blank line may be a slot."""
    systems, top = [], 0
    for index, line in enumerate(lines):
        first = index - _STYLE_LINE
        if first < top or line.text.lower() not in _FIELD_STYLES:
            continue
        record = lines[first : first + _RECORD]
        if len(record) < _RECORD or any(skipped.text for skipped in lines[top:first]):
            break
        systems.append(
            _System(record[0].text, record[1:3], record[3:5], record[5:9], record[9:13], record[15:])
        )
        top = first + _RECORD
    if stray := next((line for line in lines[top:] if line.text), None):
        raise InputError(
            f"line {stray.line}: This does not begin a PPLANE system: {_RECORD} lines, counting the empty "
            f"ones, of which the 14th is one of {', '.join(_FIELD_STYLES)}."
        )
    return systems


def _new_layout(lines: list[_Entry]) -> list[_System]:
    """Read records of assignments such as `H.xvar = 'x';`. A repeated key begins the next record."""
    records: list[dict[str, _Entry]] = []
    for line in lines:
        if not line.text or line.text.startswith("%"):
            continue
        if not (match := _ASSIGNMENT.match(line.text)):
            raise InputError(f"line {line.line}: {quote(line.text)} is not an entry such as H.xvar = 'x';")
        if not records or match[1].lower() in records[-1]:
            records.append({})
        records[-1][match[1].lower()] = _Entry(line.line, match[2].rstrip(";").strip())
    return [_assigned(record) for record in records]


def _assigned(record: dict[str, _Entry]) -> _System:
    def entry(key: str) -> _Entry:
        if key not in record:
            raise InputError(f"line {min(record.values()).line}: The system that begins here lacks H.{key}.")
        return record[key]

    def strings(key: str, in_braces: bool = False) -> list[_Entry]:
        line, text = entry(key)
        if not re.fullmatch(r"\{[\s,']*\}" if in_braces else "'", re.sub(_STRING, "'", text)):
            wanted = "quoted texts in braces" if in_braces else "text in single quotes"
            raise InputError(f"line {line}: H.{key} must be {wanted}, not {quote(text)}.")
        return [_Entry(line, found.replace("''", "'").strip()) for found in re.findall(_STRING, text)]

    line, text = entry("wind")
    window = [_Entry(line, end) for end in re.findall(r"[^\s,\[\]]+", text)]
    if len(window) != 4:
        raise InputError(f"line {line}: H.wind must be four numbers, not {quote(text)}.")
    parameters, values = strings("pname", True), strings("pval", True)
    values += [_Entry(entry("pval").line, "")] * (len(parameters) - len(values))
    variables, rates = strings("xvar") + strings("yvar"), strings("xder") + strings("yder")
    return _System(strings("name")[0].text, variables, rates, parameters, values, window)


def _model(system: _System, id: str) -> Model:
    draft = ModelDraft(id)
    draft.put("name", value=system.name.replace("_", " ") or id)
    slots = [slot for slot in zip(system.parameters, system.values, strict=False) if slot[0].text]
    given = [(name, value) for name, value in slots if value.text]
    names = _declared(draft, [*system.variables, *(name for name, _ in given)])
    known = {"pi": "pi"} | names
    for index, (variable, rate) in enumerate(zip(system.variables, system.rates, strict=True)):
        name = names[bare(variable.text)]
        with draft.at(rate.line):
            draft.state(f"{name}' = {MatlabTranslator(draft, known).translate(bare(rate.text))}")
        ends = system.window[2 * index : 2 * index + 2]
        home = [_number(draft, end) for end in ends]
        with draft.at(ends[0].line):
            draft.put("variables", name, "home", value=list(checked_range(home, name)))
    for parameter, value in given:
        with draft.at(value.line):
            translator = MatlabTranslator(draft, known)
            formula = translator.translate(bare(value.text))
            if translator.used & names.keys():
                draft.state(f"{names[bare(parameter.text)]} = {formula}")
            else:
                draft.parameter(names[bare(parameter.text)], draft.value(formula))
    return draft.model()


def _declared(draft: ModelDraft, entries: list[_Entry]) -> dict[str, str]:
    names: dict[str, str] = {}
    for line, text in entries:
        with draft.at(line):
            if not re.fullmatch(NAME, bare(text)):
                raise InputError(f"{quote(text)} is not a name: a letter, then letters, digits or _.")
            if bare(text) in names:
                raise InputError(f"The name {quote(text)} is given twice.")
            names[bare(text)] = draft.declare(bare(text))
    return names


def _number(draft: ModelDraft, entry: _Entry) -> float:
    """Return an end of the window, which may be a constant formula such as 2*pi."""
    with draft.at(entry.line), located("The window"):
        return draft.value(MatlabTranslator(draft, {"pi": "pi"}).translate(bare(entry.text)))
