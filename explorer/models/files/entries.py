"""Converts a model to its file's entries (nested dictionaries) and back.

A model is edited by changing the entries and reading them again, so that it matches its `source` text.
"""

import re
import tomllib
from dataclasses import replace
from typing import Any, TypeAlias

import tomli_w

from explorer.models.files.feature_tables import KEYS_SINCE_FORMAT_2
from explorer.models.files.model_file import read_model
from explorer.models.model import Model
from explorer.models.names import canonical

Entries: TypeAlias = dict[str, Any]

_PAIR = re.compile(r"^(home|range) = \[\n    (.+),\n    (.+),\n\]$", re.MULTILINE)


def entries_of(model: Model) -> Entries:
    """Return a model's file as dictionaries, with the format's keys in lower case and names canonical."""
    entries = _lowered(tomllib.loads(model.source))
    for key in ("time", "extinction", "view"):
        if key in entries:
            entries[key] = _lowered(entries[key])
    for key, spelled in (
        ("variables", canonical),
        ("parameters", canonical),
        ("charts", str),
        ("presets", str),
    ):
        if key in entries:
            entries[key] = {spelled(name): _lowered(table) for name, table in entries[key].items()}
    return entries


def model_from_entries(entries: Entries, id: str) -> Model:
    """Write entries as TOML, and read that text as a model."""
    filled = {key: value for key, value in entries.items() if value != {}}
    if _needs_format_2(filled):
        filled["format"] = 2
    text = tomli_w.dumps(filled, multiline_strings=True)
    return read_model(_PAIR.sub(r"\1 = [\2, \3]", text), id)


def _needs_format_2(entries: Entries) -> bool:
    newer = {"features": KEYS_SINCE_FORMAT_2, "regimes": ("colour",)}
    return "combinations" in entries or any(
        key.lower() in keys
        for name, keys in newer.items()
        for table in entries.get(name, {}).values()
        for key in table
    )


def revised(model: Model, entries: Entries) -> Model:
    """Return the model of changed entries, keeping the original's id, `warnings` and `unset`."""
    return replace(model_from_entries(entries, model.id), warnings=model.warnings, unset=model.unset)


def _lowered(table: Entries) -> Entries:
    return {key.lower(): value for key, value in table.items()}
