"""Carries a model's labels, ranges, charts and other entries over to a copy with edited equations."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from sympy import Add

from explorer.models.errors import InputError
from explorer.models.files.entries import Entries, entries_of, model_from_entries
from explorer.models.language.formula import Definition, Scope
from explorer.models.model import Model
from explorer.models.names import canonical
from explorer.models.systems.equations import System, read_system

# These keys describe one set of equations, so they are kept only if the equations are unchanged.
_EQUATION_SPECIFIC_KEYS = (
    "description",
    "citation",
    "combinations",
    "regimes",
    "regime_map",
    "boundaries",
    "features",
    "flow",
)


def is_related(system: System, base: Model) -> bool:
    """Say whether a system is a variant of a model, so that the model's name, labels and calendar still fit.

    It must keep a variable, and half of the parameters or else half of the terms of the equations.
    """
    old = _system_of(base)
    terms, old_terms = (
        {(name, term) for name, rate in some.rates.items() for term in Add.make_args(rate)}
        for some in (system, old)
    )
    keeps_terms = 2 * len(terms & old_terms) >= len(old_terms)
    keeps_parameters = 2 * len(system.parameters.keys() & old.parameters) >= max(len(old.parameters), 1)
    return bool(system.rates.keys() & old.rates) and (keeps_terms or keeps_parameters)


@lru_cache(maxsize=8)
def _system_of(model: Model) -> System:
    return read_system(model.equations, model.own.named(model.values()))


def inherited_model(typed: Entries, system: System, base: Model, id: str) -> Model:
    """Return the model of the entries `typed`, extended by every entry of `base` that is still valid."""
    inheritance = _Inheritance(system, base)
    entries = typed | inheritance.valid_entries(typed["parameters"])
    extras = inheritance.optional_entries()
    try:
        return model_from_entries(_merged(entries, extras), id)
    except InputError:
        model = model_from_entries(entries, id)
    # Some optional entry is invalid. Load the model with each in turn, which is slow and so a last resort.
    for extra in extras:
        try:
            model = model_from_entries(longer := _merged(entries, [extra]), id)
        except InputError:
            continue
        entries = longer
    return model


def _merged(entries: Entries, extras: list[Entries]) -> Entries:
    merged = dict(entries)
    for key, value in (item for extra in extras for item in extra.items()):
        merged[key] = merged.get(key, {}) | value if isinstance(value, dict) else value
    return merged


def _passes(check: Callable[[Any], object], value: object) -> bool:
    try:
        check(value)
    except InputError:
        return False
    return True


class _Inheritance:
    """Selects the entries of a base model's file that still apply to an edited system."""

    def __init__(self, system: System, base: Model) -> None:
        self._system, self._base = system, base
        self._old_entries, self._old_system = entries_of(base), _system_of(base)
        self._unchanged = (system.kind, system.rates) == (base.kind, self._old_system.rates)
        taken = {*system.rates, *system.parameters, *system.definitions}
        shorthand = self._old_entries.get("definitions", {})
        self._shorthand = {name: text for name, text in shorthand.items() if canonical(name) not in taken}
        self._constants = Scope(
            system.parameters,
            {canonical(name): Definition((), text) for name, text in self._shorthand.items()},
        )

    def valid_entries(self, new_parameters: Entries) -> Entries:
        """Return the entries that are known to be valid for the edited system."""
        time = {
            key: value
            for key, value in self._old_entries.get("time", {}).items()
            if (self._system.kind, self._system.time_name) == (self._base.kind, self._base.time_name)
        }
        if self._system.start_time:
            time.pop("start", None)
        if not self._is_readable(time.get("until")):
            del time["until"]
        variables, parameters = self._old_entries.get("variables", {}), self._system.parameters
        return {
            "definitions": self._shorthand,
            "time": time,
            "variables": {
                n: self._variable(n, table) for n, table in variables.items() if n in self._system.rates
            },
            "parameters": {
                p.name: self._parameter(p.name) for p in self._base.parameters if p.name in parameters
            }
            | {n: table for n, table in new_parameters.items() if n not in self._old_system.parameters},
        }

    def optional_entries(self) -> list[Entries]:
        """Return the entries to keep only if the model still loads with them, each as a file fragment."""
        old, extras = self._old_entries, []
        for key in ("charts", "outputs", "presets"):
            for name, entry in old.get(key, {}).items():
                if self._unchanged or key != "charts" or "divisor" not in entry:
                    extras.append({key: {name: entry}})
        kept = ("integrate_in", "view", *(_EQUATION_SPECIFIC_KEYS if self._unchanged else ()))
        extras += [{key: old[key]} for key in kept if key in old]
        if ending := self._base.extinction:
            # A final value of 0 may follow from the condition alone. The others depend on the equations.
            state = {
                name: value
                for name, value in old["extinction"].get("state", {}).items()
                if self._unchanged or (value == 0 and str(ending.gap) == canonical(name))
            }
            extras.append({"extinction": old["extinction"] | {"state": state}})
        return extras

    def _is_readable(self, entry: object) -> bool:
        formulas = entry if isinstance(entry, list) else [entry]
        return all(_passes(self._constants.read, formula) for formula in formulas if isinstance(formula, str))

    def _variable(self, name: str, table: Entries) -> Entries:
        retyped = self._system.starts.get(name) != self._old_system.starts.get(name)
        return {
            key: value
            for key, value in table.items()
            if key not in ("start", "home") or (self._is_readable(value) and not (key == "start" and retyped))
        }

    def _parameter(self, name: str) -> Entries:
        parameter = self._base.parameters[self._base.parameter_index(name)]
        table, typed = (
            dict(self._old_entries.get("parameters", {}).get(name, {})),
            self._system.parameters[name],
        )
        if typed is None:
            return table | {"value": parameter.value}
        if typed != self._old_system.parameters[name]:
            table.pop("value", None)
            if not _passes(parameter.checked, typed):
                table.pop("sign", None)
            if not parameter.range[0] <= typed <= parameter.range[1]:
                table.pop("range", None)
                table.pop("scale", None)
        return table
