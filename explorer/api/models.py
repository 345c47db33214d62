"""The public functions that make a model."""

import os
import re
import tempfile
from pathlib import Path

from explorer.formats.scenes.files import model_in
from explorer.models.edits.typed import typed_model
from explorer.models.errors import InputError, quote
from explorer.models.files.model_file import read_model
from explorer.models.model import Model


def load_model(source: str | os.PathLike[str]) -> Model:
    """Return a built-in model by its id, or the model in a file: .toml, .txt, .ode, .pps, .ppg or .ppf."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A model is given by its id or by the path of its file, not by {quote(source)}.")
    return model_in(source)


def parse_model(text: str) -> Model:
    """Return the model of some equations, or of a model's or a scene's file. It is parsed, never run."""
    if not isinstance(text, str):
        raise InputError(f"The equations must be one text, a statement to a line, not {quote(text)}.")
    if all(re.search(rf"^{key}", text, re.MULTILINE) for key in (r"format\s*=", r"""model\s*=\s*["']""")):
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "scene.toml")).write_text(text, "utf-8", "replace")
            return model_in(path)
    is_file = re.search(r"""^equations\s*=\s*["']""", text, re.MULTILINE | re.IGNORECASE)
    return read_model(text, "parsed") if is_file else typed_model(text)
