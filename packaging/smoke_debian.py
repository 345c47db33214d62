"""Tries the packages in a minimal Debian root, which has no Python, Qt, X library, font or network."""

import os
import platform
import shutil
import subprocess
from pathlib import Path

from layout import BUILD, DIST, NAME, VERSION
from smoke_account import Account, expect
from smoke_commands import COLLAPSE, check_commands, check_examples, check_files
from smoke_window import check_first_minutes, check_the_rest, opened

_PRISTINE = BUILD / "debian-root"
_FOLDER = "/media/Clé de l'élève"
_HOME = "/home/Zoë Müller"
_USER = "1000:1000"
# The mounts live in a namespace that ends with the command, so the root can always be deleted safely.
_ENTER = """root=$1 user=$2; shift 2
mount -t proc proc "$root/proc" && mount --bind /tmp/.X11-unix "$root/tmp/.X11-unix" &&
exec chroot --userspec="$user" "$root" env --chdir="$HOME" "$@"
"""


def _make_root(root: Path) -> None:
    """Copy a root made by debootstrap, from the mirror and the release that this machine uses."""
    if not _PRISTINE.exists():
        release, draft = platform.freedesktop_os_release()["VERSION_CODENAME"], _PRISTINE.with_suffix(".part")
        query = ["apt-get", "indextargets", "--format", "$(REPO_URI)", f"Release: {release}"]
        mirrors = subprocess.check_output(query, text=True).split()
        if not mirrors:
            raise SystemExit("apt knows no mirror. Run apt-get update.")
        shutil.rmtree(draft, ignore_errors=True)
        command = ["debootstrap", "--variant=minbase", release, str(draft), mirrors[0]]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        draft.rename(_PRISTINE)
    subprocess.run(["cp", "-a", _PRISTINE, root], check=True)
    (root / "tmp/.X11-unix").mkdir()


def _account(root: Path, user: str, home: str, display: str) -> Account:
    folder = root / home[1:]
    folder.mkdir(exist_ok=True)
    os.chown(folder, *map(int, user.split(":")))
    entrance = ("unshare", "--mount", "--net", "sh", "-c", _ENTER, "sh", str(root), user)
    path = "/usr/sbin:/usr/bin:/sbin:/bin"
    return Account(folder, entrance, {"HOME": home, "DISPLAY": display, "LANG": "C.UTF-8", "PATH": path})


def _package(root: Path, pattern: str) -> str:
    path = next(DIST.glob(pattern), None)
    if not path:
        raise SystemExit(f"There is no dist/{pattern}. Run make packages.")
    shutil.copy(path, root / "tmp")
    return f"/tmp/{path.name}"


def check_in_debian(root: Path, display: str) -> None:
    if os.geteuid():
        raise SystemExit("debootstrap and chroot need root. The app itself is run as an ordinary user.")
    _make_root(root)
    admin, student = _account(root, "0:0", "/root", display), _account(root, _USER, _HOME, display)
    extras = [
        p
        for name in ("bin/python*", "**/libpython*", "**/libxcb*", "**/*.ttf")
        for p in root.glob(f"usr/{name}")
    ]
    expect(not extras, "the root has no Python, xcb or font", extras)

    # The root has no xz either, so the archive is unpacked from outside.
    folder, app = root / _FOLDER[1:], f"{_FOLDER}/{NAME}"
    folder.mkdir()
    archive = root / _package(root, f"{NAME}-{VERSION}-linux-*.tar.xz")[1:]
    subprocess.run(["tar", "--extract", "--file", archive, "-C", folder], check=True)
    check_files(folder / NAME)
    student.run("test", "-w", app, status=1)
    print(f"As user {student.run('id', '-u').strip()}, from the read-only folder {app}:")
    with opened(student, "first", f"{app}/{NAME}") as window:
        check_first_minutes(window)
        check_the_rest(window)
    check_commands(student, f"{app}/{NAME}")
    check_examples(student, f"{app}/{NAME}")
    with opened(student, "again", f"{app}/{NAME}", "first-2.scene.toml") as window:
        expect(len(window.scene()["orbits"]) == 2, "a saved scene opens from the command line")

    print("With an unwritable cache:")
    student.run("test", "-w", "/var/cache", status=1)
    with opened(student, "uncached", f"{app}/{NAME}", XDG_CACHE_HOME="/var/cache") as window:
        check_first_minutes(window)

    _check_archive(student, app)
    _check_deb(root, admin, student)


def _check_installed(student: Account, program: str, share: Path) -> None:
    command, answer = COLLAPSE
    expect(answer in student.run(program, *command), f"{program} runs")
    suffixes = {path.suffix for path in _traces(share)}
    expect(suffixes >= {".desktop", ".svg", ".xml"}, "its menu entry, icon and file type are installed")


def _traces(folder: Path) -> list[Path]:
    return list(folder.rglob(f"*{NAME}*"))


def _check_archive(student: Account, app: str) -> None:
    print("The archive, installed for one user:")
    local = student.home / ".local"
    before = _traces(local)
    for _ in ("install", "upgrade"):
        student.run(f"{app}/install.sh")
    _check_installed(student, f"{_HOME}/.local/bin/{NAME}", local / "share")
    student.run(f"{_HOME}/.local/lib/{NAME}/uninstall.sh")
    after = _traces(local)
    expect(set(after) == set(before), "uninstall.sh removes all of it, and keeps the user's settings", after)


def _check_deb(root: Path, admin: Account, student: Account) -> None:
    print("The .deb:")
    admin.run("dpkg", "--install", _package(root, f"{NAME}_{VERSION}_*.deb"))
    _check_installed(student, NAME, root / "usr/share")
    expect("Qt" in student.run("cat", f"/usr/share/doc/{NAME}/copyright"), "its licences are installed")
    admin.run("dpkg", "--remove", NAME)
    expect(not _traces(root / "usr"), "dpkg --remove removes all of it", _traces(root / "usr"))
