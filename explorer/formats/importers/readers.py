"""Opens a model file with the reader that is registered for its extension."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from explorer.formats.importers.pplane.reader import read_pplane
from explorer.formats.importers.pyplane import read_pyplane
from explorer.formats.importers.xppaut.reader import read_xppaut
from explorer.models.catalogue import load_model
from explorer.models.edits.typed import typed_model
from explorer.models.errors import InputError, located
from explorer.models.files.model_file import read_model
from explorer.models.files.text_file import read_text
from explorer.models.model import Model


def _read_equations(text: str, name: str) -> Model:
    return replace(typed_model(text, name=name), id=name)


READERS: dict[str, Callable[[str, str], Model]] = {
    ".toml": read_model,
    ".txt": _read_equations,
    ".ode": read_xppaut,
    ".pps": read_pplane,
    ".ppg": read_pplane,
    ".ppf": read_pyplane,
}


def open_model(source: str | os.PathLike[str]) -> Model:
    """Return the built-in model with this id, or the model in this file. See its `warnings`."""
    text = os.fspath(source)
    path = Path(text)
    if "\0" in text or (not path.suffix and len(path.parts) <= 1):
        return load_model(text)
    with located(text):
        if path.suffix.lower() not in READERS:
            raise InputError(f"The name of a model's file must end in one of {', '.join(READERS)}.")
        return READERS[path.suffix.lower()](read_text(path), path.stem)
