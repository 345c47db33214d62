"""Uses the built app as a person would, outside the checkout, and checks each step by its effect."""

import argparse
import os
import shutil
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from layout import APP, TITLE, program_in
from smoke_account import Account, expect
from smoke_commands import check_commands, check_files
from smoke_debian import check_in_debian
from smoke_window import SCREENSHOTS, check_first_minutes, opened, virtual_screen


def _check_here(built: Path, folder: Path) -> None:
    app, home = folder / "Clé de l'élève" / built.name, folder / "home"
    shutil.copytree(built, app, symlinks=True)
    home.mkdir()
    check_files(app)
    program = program_in(app)
    if sys.platform == "linux":
        with virtual_screen() as display:
            account = Account(home, variables={"HOME": str(home), "LANG": "C.UTF-8"})
            seated = replace(account, variables={**account.variables, "DISPLAY": display})
            with opened(seated, "quick", program) as window:
                check_first_minutes(window)
    else:
        account = Account(home, variables=os.environ)
        _check_stays_open(account, app / f"{TITLE}.exe" if sys.platform == "win32" else program)
    check_commands(account, program)


def _check_stays_open(account: Account, program: Path) -> None:
    """Without xdotool, nothing can be clicked."""
    process = account.start(program)
    time.sleep(30)
    is_running = process.poll() is None
    process.kill()
    process.wait()
    expect(is_running and "Traceback" not in account.output(), "the app keeps running", account.output())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("app", nargs="?", type=Path, default=APP, help="the app's folder")
    choice.add_argument("--debian", action="store_true", help="try the packages in a minimal Debian root")
    given, start = parser.parse_args(), time.monotonic()
    shutil.rmtree(SCREENSHOTS, ignore_errors=True)
    with tempfile.TemporaryDirectory() as folder:
        if given.debian:
            with virtual_screen() as display:
                check_in_debian(Path(folder, "root"), display)
        else:
            _check_here(given.app, Path(folder))
    print(f"The smoke test passed in {time.monotonic() - start:.0f} s.")


if __name__ == "__main__":
    main()
