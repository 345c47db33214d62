"""Describes the public interface as sets of facts, using nothing but that interface.

At a release, `python tests/interface.py > tests/samples/interface-COMMIT.json` records it, and
`test_released_interface.py` then holds every later version to each such record.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import shlex
import tempfile
import typing
from pathlib import Path

import explorer
from explorer.cli import main

_MAP = "basener-ross-map --set a=0.3,c=3,K=1"
_SADDLE = "basener-ross --set a=1,K=1,c=3,h=1.5 --chart blowup"
_LOGISTIC = '-e "x[n+1] = r x (1 - x)" -e "r = 4" -e "x(0) = 0.3"'
# A quick run of each subcommand that prints JSON, chosen so that no list in the result is empty.
RUNS = {
    "list": "",
    "describe": "basener-ross",
    "orbit": "basener-ross",
    "equilibria": _SADDLE,
    "nullclines": "brander-taylor",
    "separatrices": _SADDLE,
    "trace-determinant": _SADDLE,
    "cycle": "invasive-species-scaled --set eta_P=0.466",
    "lyapunov": f"{_LOGISTIC} --until 100",
    "section": f"{_LOGISTIC} --until 100",
    "basins": "basener-ross-map --set a=1,c=3.2,h=0.9,K=1 --size 20",
    "branches": f"{_MAP} --vary h=0:2",
    "sweep": f"{_LOGISTIC} --vary r=3:4:5 --until 100",
    "parameter-plane": "basener-ross-map --set a=1,K=1 --vary c=0:4:5,h=0:2.5:5",
    "find-chaos": f"{_LOGISTIC} --vary r=3.8:4 --trials 20",
    "fit": '-e "x\' = a" -e "a = 1" -e "x(0) = 0" --free a {table}',
}


def _output(*words):
    with contextlib.redirect_stdout(io.StringIO()) as text:
        assert main(words) == 0, words
    return text.getvalue()


def _arguments(name, function):
    """Each argument with its default, the place of each that may be given by place, and those required."""
    parameters = list(inspect.signature(function).parameters.values())
    for place, p in enumerate(parameters):
        yield f"{name}({p.name})" if p.default is p.empty else f"{name}({p.name}={p.default!r})"
        if p.kind is not p.KEYWORD_ONLY:
            yield f"{name}: argument {place} is {p.name}"
    yield f"{name} requires only {[p.name for p in parameters if p.default is p.empty]}"


def _classes_in(annotation):
    if dataclasses.is_dataclass(annotation):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from _classes_in(inner)


def _members(path, result):
    """The fields and methods of a result, and those of the results that it holds."""
    fields = {field.name: field.type for field in dataclasses.fields(result)}
    yield from (f"{path}.{name}" for name in {*fields, *vars(result)} if not name.startswith("_"))
    for name, annotation in fields.items() if result is not explorer.Model else ():
        for inner in _classes_in(annotation):
            yield from _members(f"{path}.{name}", inner)


def python_api():
    for name in explorer.__all__:
        item = getattr(explorer, name)
        yield name
        if inspect.isfunction(item):
            yield from _arguments(name, item)
        elif dataclasses.is_dataclass(item):
            yield from _members(name, item)
            yield from _arguments(name, item)
    yield from _arguments("cli.main", main)
    yield from (f"InputError is a {base.__name__}" for base in explorer.InputError.__mro__)
    yield from (f"FATES[{i}] is {fate}" for i, fate in enumerate(explorer.FATES))


def options():
    for command in ("", "render", *RUNS):
        page = _output(*command.split(), "--help")
        for line in re.findall(r"^  (-.*?)(?:  |$)", page, re.MULTILINE):
            yield from (f"{command} {flag}".strip() for flag in re.findall(r"(?:^|, )(--?[a-z-]+)", line))


def _keys(path, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _keys(f"{path}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from _keys(f"{path}[]", item)


def json_keys():
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "table.csv")
        table.write_text("t,x\n1,2\n2,4.1\n3,5.9\n")
        for command, line in RUNS.items():
            words = [word.format(table=table) for word in shlex.split(line)]
            yield from _keys(command, json.loads(_output(command, *words, "--json")))


def ids():
    listed = json.loads(_output("list", "--json"))
    yield from (entry["id"] for entry in listed["scenes"])
    for model in explorer.list_models():
        names = (*model.variables, *model.parameters, *model.charts)
        yield f"{model.id}: {', '.join(model.variables)}"
        yield from (f"{model.id} has {name}" for name in names)


PARTS = {part.__name__: part for part in (python_api, options, json_keys, ids)}

if __name__ == "__main__":
    print(json.dumps({name: sorted(set(part())) for name, part in PARTS.items()}, indent=1))
