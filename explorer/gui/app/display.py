"""Checks that a window can open. Qt itself would abort the process, with a message that few can act on."""

import ctypes
import importlib.util
import os
import re
import sys
from pathlib import Path

from explorer.models.errors import InputError

# Debian's and Ubuntu's package for each library whose package name cannot be derived from its own.
_PACKAGES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
}
_HEADLESS_HINT = "The subcommands need no display: see phase-explorer --help."


def require_display() -> None:
    if not sys.platform.startswith("linux"):
        return
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    uses_x = platform.startswith("xcb") or not (platform or _has_wayland())
    if uses_x and not os.environ.get("DISPLAY"):
        raise InputError(f"There is no display to open a window on (DISPLAY is not set). {_HEADLESS_HINT}")
    require_libraries(uses_x)
    if uses_x and not _x_server_responds():
        raise InputError(f"The display {os.environ['DISPLAY']} does not answer. {_HEADLESS_HINT}")


def require_libraries(uses_x: bool) -> None:
    spec = importlib.util.find_spec("PySide6")
    qt = Path(spec.origin).parent / "Qt" if spec and spec.origin else Path()
    for library in ["lib/libQt6Widgets.so.6", *["plugins/platforms/libqxcb.so"] * uses_x]:
        if (qt / library).exists():
            _load(str(qt / library))


def _has_wayland() -> bool:
    name = os.environ.get("WAYLAND_DISPLAY")
    return bool(name) and Path(os.environ.get("XDG_RUNTIME_DIR", ""), name or "").exists()


def _load(library: str) -> ctypes.CDLL:
    try:
        return ctypes.CDLL(library)
    except OSError as error:
        missing = re.match(r"(lib[\w.+-]+)\.so\.(\d+): cannot open", str(error))
        if not missing:
            raise InputError(f"Qt cannot start: {error}") from None
        stem, number = missing.groups()
        name = f"{stem}.so.{number}"
        package = _PACKAGES.get(name, f"{stem.lower()}{'-' * stem[-1].isdigit()}{number}")
        raise InputError(
            f"The window needs the system library {name}. "
            f"On Debian or Ubuntu, install it with: sudo apt install {package}"
        ) from None


def _x_server_responds() -> bool:
    xcb = _load("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return not failed
