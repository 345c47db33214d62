"""Tries the built app's files and its command line."""

import re
import shlex
import zipfile
from pathlib import Path

from layout import NAME, PROJECT, VERSION
from PIL import Image
from smoke_account import Account, expect

COLLAPSE = ("orbit", "basener-ross"), "Extinct at t = 1323.5"  # a command, and part of its answer


def is_picture(path: Path) -> bool:
    with Image.open(path) as image:
        return len(image.convert("RGB").getcolors(2**24) or ()) > 50


def write_workbook(path: Path, rows: list[tuple[int, int]]) -> None:
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    body = "".join(f"<table:table-row>{cell(t)}{cell(x)}</table:table-row>" for t, x in rows)
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="counts">{body}</table:table>')


def check_files(app: Path) -> None:
    package = next(app.glob("**/explorer/resources/licences.txt")).parent.parent
    files = [path for name in ("resources", "docs") for path in (PROJECT / name).rglob("*.*")]
    files = [path for path in files if path.suffix not in (".py", ".pyc")]
    lost = [path.name for path in files if not (package / path.relative_to(PROJECT)).exists()]
    expect(files and not lost, f"the app holds all {len(files)} models, figures, lessons and pages", lost)


def check_commands(account: Account, program: object) -> None:
    words = account.run(program, "--version")
    expect(words.strip() == f"{NAME} {VERSION}", "--version gives the version", words)
    command, answer = COLLAPSE
    words = account.run(program, *command)
    expect(answer in words, "a subcommand follows the island's collapse", words)
    words = account.run(program, *command, NUMBA_DEBUG_CACHE="1")
    expect("data loaded" in words and "data saved" not in words, "the second run compiles no kernel", words)
    words = account.run(program, "equilibria", "-e", "x' = y", "-e", "y' = x - y")
    expect("saddle" in words.lower(), "typed equations have their saddle", words)
    (account.home / "counts.csv").write_text("t,x\n0,1\n1,3\n2,5\n")
    words = account.run(program, "fit", "-e", "x' = a", "counts.csv", "--free", "a", "--set", "a=1")
    expect("a = 2," in words, "a fit finds a slope, for which it loads SciPy", words)
    write_workbook(account.home / "counts.ods", [(0, 1), (1, 4), (2, 7)])
    words = account.run(program, "fit", "-e", "x' = a", "counts.ods", "--free", "a", "--set", "a=1")
    expect("a = 3," in words, "a workbook is read, for which the app starts a copy of itself", words)
    account.run(program, "render", "basener-ross-fig-2", "-o", "gallery.png")
    expect(is_picture(account.home / "gallery.png"), "render draws a figure of the gallery as PNG")
    for suffix, mark in (("svg", b"</svg>"), ("pdf", b"/FontFile")):
        account.run(program, "render", "basener-ross", "-o", f"plane.{suffix}")
        expect(mark in (account.home / f"plane.{suffix}").read_bytes(), f"render writes {suffix.upper()}")


def check_examples(account: Account, program: object) -> None:
    page = (PROJECT / "docs" / "command-line.md").read_text("utf-8")
    lines = re.findall(rf"^\$ {NAME} (.*)", page, re.MULTILINE)
    for line in lines:
        account.run(program, *shlex.split(line))
    expect(lines, f"the manual's {len(lines)} example commands succeed")
