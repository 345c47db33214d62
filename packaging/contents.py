"""What goes into the standalone app, where PyInstaller's own choice is wrong."""

import re
import subprocess
import sys
from pathlib import Path

from layout import BUILD, HERE, ICON, NAME, SHIPPED, SOLVER

Entry = tuple[str, str, str]  # PyInstaller's: the name in the app, the source, and the kind

HIDDEN = ["ziafont.fonts", "ziamath.fonts"]
EXCLUDED = [
    *("curses", "readline", "setuptools", "sqlite3", "ssl", "_ssl", "tkinter", "_distutils_hack"),
    *("qtawesome", "qtpy"),  # only one of its fonts is used, which `data_files` adds
    "numba",  # the kernels are shipped as machine code
    *(f"PIL.{part}" for part in ("_avif", "_imagingcms", "_imagingft", "_imagingtk", "_webp", "ImageQt")),
    *(f"PySide6.Qt{part}" for part in ("DBus", "Network", "Test", "UiTools")),
    *(f"pyqtgraph.{part}" for part in ("examples", "opengl")),
]
# No plugin here loads a graphics driver or GTK, so none of the system's libraries meets the app's own.
_PLUGINS = re.compile(
    r"iconengines/|imageformats/(lib)?qsvg|platforminputcontexts/lib(compose|ibus)|styles/"
    r"|platforms/(lib)?q(cocoa|offscreen|wayland|windows|xcb)\.|platformthemes/libqxdgdesktopportal"
    r"|wayland-decoration-client/|wayland-shell-integration/libxdg-shell"
)
_UNUSED = re.compile(r"PySide6/(Qt/)?translations/|opengl32sw\.dll|\.dist-info/(?!METADATA$)")
_GLIBC = re.compile(r"ld-linux|lib(c|dl|m|mvec|pthread|resolv|rt|util)\.so")
_FONTS = Path("/usr/share/fonts/truetype/dejavu")


def data_files() -> list[tuple[str, str]]:
    from PyInstaller.utils.hooks import collect_data_files, copy_metadata

    from explorer.gui.widgets.icons import font_files

    files = [*copy_metadata(NAME), (str(SOLVER), SHIPPED)]
    files += [(str(path), "qtawesome/fonts") for path in font_files()]
    for package in ("explorer", "latex2mathml", "ziafont", "ziamath"):
        files += collect_data_files(package)
    if sys.platform == "linux":
        fonts = [_FONTS / f"DejaVuSans{face}.ttf" for face in ("", "-Bold", "Mono")]
        if not all(font.exists() for font in fonts):
            raise SystemExit(
                "The app carries DejaVu Sans. Install it with: sudo apt install fonts-dejavu-core"
            )
        files += [(str(path), "fonts") for path in (*fonts, HERE / "linux" / "fonts.conf")]
    return files


def icon_image() -> str:
    """Draw the icon as a PNG, which PyInstaller converts for Windows and macOS."""
    from PySide6.QtCore import QSize
    from PySide6.QtGui import QImageReader

    reader, path = QImageReader(str(ICON)), str(BUILD / "icon.png")
    reader.setScaledSize(QSize(1024, 1024))
    if not reader.read().save(path):
        raise SystemExit(f"{ICON.name} cannot be drawn: {reader.errorString()}")
    return path


def trimmed(entries: list[Entry]) -> list[Entry]:
    kept = [entry for entry in entries if is_wanted(Path(entry[0]).as_posix())]
    return _with_needed_libraries(kept) if sys.platform == "linux" else kept


def is_wanted(name: str) -> bool:
    plugin = re.match(r"PySide6/(?:Qt/)?plugins/(.*)", name)
    return bool(_PLUGINS.match(plugin[1])) if plugin else not _UNUSED.search(name)


def _with_needed_libraries(entries: list[Entry]) -> list[Entry]:
    """Keep exactly the libraries that the app's code links to, all but glibc.

    PyInstaller keeps those of the plugins that were dropped, and leaves libGL and libxcb to the system.
    """

    def is_linked_to(name: str, kind: str) -> bool:
        opened = "/plugins/" in name or Path(name).name.startswith(("libllvmlite", "libpython"))
        return kind in ("BINARY", "SYMLINK") and Path(name).name.startswith("lib") and not opened

    needed: dict[str, str] = {}
    for name, source, kind in entries:
        if kind in ("BINARY", "EXTENSION") and not is_linked_to(name, kind):
            needed |= _libraries_of(source)
    kept = [e for e in entries if not is_linked_to(e[0], e[2]) or Path(e[0]).name in needed]
    present = {Path(name).name for name, _, _ in kept}
    lacking = {name: path for name, path in needed.items() if name not in present and not _GLIBC.match(name)}
    if missing := sorted(name for name, path in lacking.items() if path == "not found"):
        raise SystemExit(f"The app must carry {', '.join(missing)}. .ci/system-packages installs them.")
    return kept + [(name, path, "BINARY") for name, path in lacking.items()]


def _libraries_of(binary: str) -> dict[str, str]:
    listing = subprocess.run(["ldd", binary], capture_output=True, text=True, check=True).stdout
    return dict(re.findall(r"^\s*(\S+) => (.+?)(?: \(0x\w+\))?$", listing, re.MULTILINE))
