"""The public function that draws a figure."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from explorer.analysis.framing.first_view import with_first_view
from explorer.formats.scenes.files import save
from explorer.models.errors import InputError, quote
from explorer.models.model import Model
from explorer.models.numbers import checked_number
from explorer.scene.scene import Scene

_BAD_INPUT, _PREFIX = 2, "phase-explorer: "  # the command's status, and how its message begins


def render(
    scene: Model | str | os.PathLike[str],
    path: str | os.PathLike[str],
    *,
    view: str | Sequence[str] | None = None,
    step: int | None = None,
    parameters: Mapping[str, float] | None = None,
    size: float | tuple[float, float] | None = None,
    width: int | None = None,
    dpi: float | None = None,
    type_size: float | None = None,
    dark: bool = False,
    answers: bool = True,
) -> Path:
    """Draw a scene to a .png, .svg or .pdf file, or a whole lesson to a .pdf handout. Returns the path.

    `scene` is a model, an id, the path of a file, or the text of a scene's file. `view` names what to draw,
    and `step` one of a lesson's steps, from 1. `size` is a width, or a width and a height, in centimetres.
    A PNG has a `width` in pixels or a resolution in `dpi`. `type_size` is in points.

    The `render` command does the work in a process of its own. A process can start Qt only once, on its
    main thread, and that is left to the caller's own windows.
    """
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise InputError(f"A figure needs the path of a file, not {quote(path)}.")
    numbers = {"step": step, "width": width, "dpi": dpi, "type-size": type_size}
    words = [f"--{name}={checked_number(x, name)!r}" for name, x in numbers.items() if x is not None]
    if size is not None:
        sides = size if isinstance(size, tuple | list) else [size]
        words.append(f"--size={'x'.join(repr(checked_number(side, 'size')) for side in sides)}")
    if view is not None:
        words += [f"--view={name}" for name in (view if isinstance(view, tuple | list) else [view])]
    if not isinstance(parameters, Mapping | None):
        raise InputError(f"parameters must map names to numbers, unlike {quote(parameters)}.")
    words += [f"--set={name}={checked_number(x, str(name))!r}" for name, x in (parameters or {}).items()]
    words += ["--dark"] * bool(dark) + ["--no-answers"] * (not answers)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "scene.toml")
        _run([_source(scene, file), f"--output={os.fspath(path)}", *words], f"{file}: ")
    return Path(path)


def _source(scene: object, file: Path) -> str:
    """Return the name by which the command finds a scene. One that has none is written to a file."""
    if isinstance(scene, Model):
        save(file, Scene.of(with_first_view(scene)))
    elif isinstance(scene, str) and "\n" in scene:
        file.write_text(scene, "utf-8", "replace")
    elif isinstance(scene, str | os.PathLike):
        name = os.fspath(scene)
        return os.path.join(os.curdir, name) if name.startswith("-") else name
    else:
        raise InputError(f"A scene is given by a model, an id, a path or its text, not by {quote(scene)}.")
    return str(file)


def _run(words: Sequence[str], temporary: str) -> None:
    if any("\0" in word for word in words):
        raise InputError("A name cannot hold the character NUL.")
    # The child imports from where this process does, and not from the working folder.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONIOENCODING": "utf-8"}
    command = [sys.executable, "-P", "-m", "explorer", "render", *words]
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode == _BAD_INPUT:
        raise InputError(done.stderr.rpartition(_PREFIX)[2].replace(temporary, "").strip())
    if done.returncode:
        raise RuntimeError(f"The figure could not be drawn.\n{done.stderr}")
