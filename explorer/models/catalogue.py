"""Finds a model, by its built-in id or its file."""

import os
from functools import cache
from pathlib import Path

from explorer.models.errors import InputError, located, unknown
from explorer.models.model import Model
from explorer.models.model_file import read_model
from explorer.models.text_file import read_text

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel has the resources inside the package; a checkout has them beside it.
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"
FIRST = "basener-ross"  # what the window opens on


def model_ids() -> list[str]:
    return sorted(path.stem for path in (RESOURCES / "models").glob("*.toml"))


def load_model(source: str | os.PathLike[str]) -> Model:
    """Return the built-in model with this id, or the model in this file."""
    text = os.fspath(source)
    if text.lower() in model_ids():
        return _built_in(text.lower())
    path = Path(text)
    if "\0" in text or (not path.suffix and len(path.parts) <= 1):
        raise unknown("model", text, model_ids())
    with located(text):
        if path.suffix.lower() != ".toml":
            raise InputError("A model file's name must end in .toml.")
        return _from_file(path)


@cache
def _built_in(id: str) -> Model:
    return _from_file(RESOURCES / "models" / f"{id}.toml")


def _from_file(path: Path) -> Model:
    return read_model(read_text(path), path.stem)
