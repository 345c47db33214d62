"""Wraps the built app in what people download: an archive and a .deb, an installer, or a disk image."""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from layout import APP, DIST, HERE, ICON, MAX_PACKED, NAME, TITLE, VERSION, check_size, size_of

_LINUX = HERE / "linux"
_SHARED = {
    "applications": _LINUX / f"{NAME}.desktop",
    "mime/packages": _LINUX / f"{NAME}.xml",
    "icons/hicolor/scalable/apps": ICON,
}
_CONTROL = """\
Package: {name}
Version: {version}
Architecture: {architecture}
Maintainer: The Phase Explorer contributors
Installed-Size: {kibibytes}
Depends: libc6 (>= {glibc})
Section: math
Priority: optional
Description: live phase portraits of differential equations
 Click a point and see its orbit. Explores the equilibria, bifurcations and
 chaos of flows and maps, with a gallery of published figures and lessons.
"""


def _run(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True)


def _add_shared(share: Path) -> None:
    for folder, file in _SHARED.items():
        (share / folder).mkdir(parents=True)
        shutil.copy(file, share / folder)


def _link(link: Path, target: str) -> None:
    link.parent.mkdir(parents=True, exist_ok=True)
    link.symlink_to(target)


def archive(app: Path, stage: Path, output: Path) -> Path:
    path = output / f"{NAME}-{VERSION}-linux-{platform.machine()}.tar.xz"
    shutil.copytree(app, stage / NAME, symlinks=True)
    _add_shared(stage / NAME / "share")
    for script in ("install.sh", "uninstall.sh"):
        shutil.copy(_LINUX / script, stage / NAME)
    plain = ("--owner=0", "--group=0", "--mode=u+rwX,go=rX", "--sort=name")
    _run("tar", "--create", *plain, "--use-compress-program=xz -1 -T0", "--file", path, "-C", stage, NAME)
    return path


def deb(app: Path, stage: Path, output: Path) -> Path:
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    path = output / f"{NAME}_{VERSION}_{architecture}.deb"
    shutil.copytree(app, stage / "usr/lib" / NAME, symlinks=True)
    _add_shared(stage / "usr/share")
    _link(stage / "usr/bin" / NAME, f"../lib/{NAME}/{NAME}")
    notices = f"../../../lib/{NAME}/_internal/explorer/resources/licences.txt"
    _link(stage / "usr/share/doc" / NAME / "copyright", notices)
    control = _CONTROL.format(
        name=NAME,
        version=VERSION,
        architecture=architecture,
        kibibytes=size_of(stage) // 1024,
        glibc=os.confstr("CS_GNU_LIBC_VERSION").split()[1],  # the libraries inside were built against it
    )
    (stage / "DEBIAN").mkdir()
    (stage / "DEBIAN/control").write_text(control, "utf-8")
    _run("chmod", "-R", "u+rwX,go=rX", stage)
    # It needs no scripts: dpkg's triggers refresh the menus and the file types.
    _run("dpkg-deb", "--root-owner-group", "-Zzstd", "-z9", "--build", stage, path)
    return path


def installer(app: Path, _stage: Path, output: Path) -> Path:
    name = f"{NAME}-{VERSION}-windows-setup"
    compiler = shutil.which("iscc") or Path(os.environ["PROGRAMFILES(X86)"], "Inno Setup 6", "ISCC.exe")
    defined = (f"/DVersion={VERSION}", f"/DApp={app}", f"/DOutput={output}", f"/DName={name}")
    _run(compiler, "/Q", *defined, HERE / "windows" / "installer.iss")
    return output / f"{name}.exe"


def disk_image(app: Path, stage: Path, output: Path) -> Path:
    path = output / f"{NAME}-{VERSION}-macos-{platform.machine()}.dmg"
    _run("ditto", app, stage / app.name)
    _link(stage / "Applications", "/Applications")
    _run("hdiutil", "create", "-ov", "-format", "ULMO", "-volname", TITLE, "-srcfolder", stage, path)
    return path


def main() -> None:
    for wrap in {"win32": [installer], "darwin": [disk_image]}.get(sys.platform, [deb, archive]):
        with tempfile.TemporaryDirectory() as stage:
            check_size(wrap(APP, Path(stage), DIST), MAX_PACKED)


if __name__ == "__main__":
    main()
