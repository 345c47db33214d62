"""The tree stays easy to find one's way in."""

import ast
import re
from pathlib import Path

PROJECT = Path(__file__).parent.parent
SOURCE = PROJECT / "explorer"


def folders(root):
    return sorted({path.parent for path in root.rglob("*.py")})


def test_no_folder_holds_more_than_sixteen_modules():
    everywhere = folders(SOURCE) + folders(PROJECT / "tests")
    assert [folder for folder in everywhere if len(list(folder.glob("*.py"))) > 16] == []


def test_every_folder_says_what_it_holds():
    texts = {folder: (folder / "__init__.py").read_text("utf-8") for folder in folders(SOURCE)}
    assert [
        f for f, text in texts.items() if len((ast.get_docstring(ast.parse(text)) or "").split()) < 8
    ] == []


def test_the_architecture_page_names_every_folder_and_no_file_that_has_gone():
    page = (PROJECT / "docs" / "architecture.md").read_text("utf-8")
    rows = dict(re.findall(r"^\| `(\w+)` \|.*\|(.*)\|$", page, re.MULTILINE))
    for package in (folder for folder in folders(SOURCE) if folder.parent == SOURCE):
        inner = {folder.name for folder in folders(package) if folder.parent == package}
        assert set(re.findall(r"\w+", rows[package.name])) == inner
    paths = re.findall(r"\w+(?:/\w+)+\.py", page)
    assert paths and [p for p in paths if not ((SOURCE / p).exists() or (PROJECT / p).exists())] == []
