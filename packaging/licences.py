"""Gathers the licence of every file in the app. A file of unknown origin stops the build."""

import platform
import re
import subprocess
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from layout import HERE, NAME, PROJECT

_LICENCE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_COMMON = Path("/usr/share/common-licenses")
# What a wheel's own licence files leave out, as names in packaging/licences.
_SUPPLEMENTS = {
    "latex2mathml": ["latex2mathml"],
    "pyside6_essentials": ["qt", "lgpl-3", "gpl-3", "qt-embedded", "icu"],
    "qtawesome": ["phosphor"],
    "shiboken6": ["qt"],
    "ziafont": ["dejavu"],
    "ziamath": ["stix"],
}
Notice = tuple[str, str]  # what it covers, and its text


def text_for(entries: Iterable[tuple[str, str | None, str]]) -> str:
    """Return the notices for PyInstaller's entries: each a name in the app, its source and its kind."""
    sources = {Path(s).resolve() for _, s, kind in entries if s and s != "-" and kind != "SYMLINK"}
    notices = [(f"Phase Explorer {metadata.version(NAME)}", _read(PROJECT / "LICENSE")), _python()]
    for wheel in sorted(metadata.distributions(), key=lambda wheel: wheel.name.lower()):
        files = {Path(str(file.locate())).resolve() for file in wheel.files or ()}
        if files & sources and wheel.name != NAME:
            notices.append(notice_of(wheel))
        sources -= files
    ours = [HERE, PROJECT / "build", Path(sys.base_prefix).resolve()]
    foreign = [path for path in sources if _is_system(path) or not any(map(path.is_relative_to, ours))]
    if sys.platform == "linux":
        notices += _debian(foreign)
    elif foreign:  # the system's C runtime, and libraries that Python's own licence covers
        notices.append(("Libraries that come with Python", "\n".join(sorted(path.name for path in foreign))))
    index = "\n".join(f"  {title}" for title, _ in notices)
    sections = (f"{'=' * 40}\n{title}\n{'=' * 40}\n\n{text.strip()}\n" for title, text in notices)
    return "\n".join(
        [f"This app contains the following. Their licences come after the list.\n\n{index}\n", *sections]
    )


def notice_of(wheel: metadata.Distribution) -> Notice:
    files = [f for f in wheel.files or () if f.parts[0].endswith(".dist-info") and _LICENCE.search(str(f))]
    paths = [Path(str(file.locate())) for file in files]
    paths += [HERE / "licences" / f"{name}.txt" for name in _SUPPLEMENTS.get(wheel.name.lower(), [])]
    if not paths:
        raise SystemExit(f"{wheel.name} comes with no licence. Add it to packaging/licences.")
    return f"{wheel.name} {wheel.version}", "\n\n".join(dict.fromkeys(map(_read, paths)))


def _python() -> Notice:
    folders = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    path = next(path for folder in folders if (path := folder / "LICENSE.txt").exists())
    return f"Python {platform.python_version()}", _read(path)


def _is_system(path: Path) -> bool:
    """Say whether a file is Debian's, and no part of a Python that may be installed in /usr too."""
    return path.is_relative_to("/usr") and "python" not in str(path) and not path.is_relative_to(PROJECT)


def _debian(paths: list[Path]) -> Iterator[Notice]:
    packages: dict[str, set[str]] = defaultdict(set)
    for path in sorted(paths):
        package = _package_of(path)
        packages[_read(Path("/usr/share/doc", package, "copyright"))].add(package)
    for text, names in packages.items():
        yield ", ".join(sorted(names)), text
    cited = {name.rstrip(".") for name in re.findall(rf"{_COMMON}/([\w.-]+)", "\n".join(packages))}
    for path in sorted({(_COMMON / name).resolve() for name in cited if (_COMMON / name).is_file()}):
        yield f"The text of {path.name}, which those cite", _read(path)


def _package_of(path: Path) -> str:
    # /lib is a link to /usr/lib, and dpkg knows a file by only one of its two names.
    names = [str(path), str(path).removeprefix("/usr")]
    answer = subprocess.run(["dpkg-query", "--search", *names], capture_output=True, text=True).stdout
    owner = re.search(r"^([a-z0-9.+-]+)[:,]", answer, re.MULTILINE)
    if not owner:
        raise SystemExit(f"{path} belongs to no package, so its licence is unknown.")
    return owner[1]


def _read(path: Path) -> str:
    return path.read_text("utf-8", "replace")
