"""The gallery: built-in scene files, which reproduce the papers' figures or show what their text uses.

An id is a paper's prefix and then either `-fig-` with the figure's number, or some words.
"""

import re
import tomllib
from functools import cache
from pathlib import Path

from explorer.formats.scenes.estimates import with_estimates
from explorer.formats.scenes.reading import scene_of
from explorer.models.errors import located, unknown
from explorer.models.files.toml_table import Table
from explorer.models.resources import RESOURCES
from explorer.scene.scene import Scene


@cache
def _papers() -> dict[str, dict[str, str]]:
    return tomllib.loads((RESOURCES / "gallery" / "papers.toml").read_text("utf-8"))


def paper_names() -> dict[str, str]:
    """Return each paper's short name, by the prefix of its figures' ids."""
    return {prefix: paper["name"] for prefix, paper in _papers().items()}


def paper_of(id: str) -> str:
    """Return the prefix of the paper that a scene belongs to."""
    return max((prefix for prefix in _papers() if id.startswith(f"{prefix}-")), key=len)


def _order(id: str, title: str) -> tuple[int, bool, str]:
    """A paper's figures come first. Their titles begin with the number and letter that give the order."""
    padded = re.sub(r"\d+", lambda number: number[0].zfill(3), title)
    return list(_papers()).index(paper_of(id)), "-fig-" not in id, padded if "-fig-" in id else id


@cache
def _paths() -> dict[str, Path]:
    return {path.stem: path for path in (RESOURCES / "gallery").glob("*-*.toml")}


@cache
def _tables() -> dict[str, Table]:
    entries = {id: tomllib.loads(path.read_text("utf-8")) for id, path in _paths().items()}
    return {
        id: Table({"citation": _papers()[paper_of(id)]["citation"]} | entries[id])
        for id in sorted(entries, key=lambda id: _order(id, entries[id]["title"]))
    }


def is_figure(id: str) -> bool:
    return id in _paths()


def figure_titles() -> dict[str, str]:
    """Return each figure's title by its id, in the order of the papers."""
    return {id: table.prose("title") for id, table in _tables().items()}


def load_figure(id: str) -> Scene:
    if id not in _tables():
        raise unknown("figure", id, _tables())
    table = _tables()[id]
    with located(id):
        scene = scene_of(table, {}, table.raw("format"), "format", "estimates")
        return with_estimates(scene, table.get("estimates", str)) if "estimates" in table else scene
