"""The public functions that make a model."""

import os

from explorer.formats.opening import open_model
from explorer.models.errors import InputError, quote
from explorer.models.model import Model
from explorer.models.typed import typed_model


def load_model(source: str | os.PathLike[str]) -> Model:
    """Return a built-in model by its id, or the model in a file: .toml, .txt, .ode, .pps, .ppg or .ppf."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A model is given by its id or by the path of its file, not by {quote(source)}.")
    return open_model(source)


def parse_model(text: str) -> Model:
    """Return the model of some equations, one statement to a line. The text is parsed, never executed."""
    if not isinstance(text, str):
        raise InputError(f"The equations must be one text, a statement to a line, not {quote(text)}.")
    return typed_model(text)
