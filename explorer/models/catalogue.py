"""The built-in models."""

from functools import cache

from explorer.models.errors import unknown
from explorer.models.files.model_file import read_model
from explorer.models.files.text_file import read_text
from explorer.models.model import Model
from explorer.models.resources import RESOURCES

DEFAULT_MODEL = "basener-ross"  # the model that the window shows at launch


def model_ids() -> list[str]:
    return sorted(path.stem for path in (RESOURCES / "models").glob("*.toml"))


def load_model(id: str) -> Model:
    """Return the model with this id, in any letter case."""
    if id.lower() not in model_ids():
        raise unknown("model", id, model_ids())
    return _read(id.lower())


@cache
def _read(id: str) -> Model:
    return read_model(read_text(RESOURCES / "models" / f"{id}.toml"), id)
