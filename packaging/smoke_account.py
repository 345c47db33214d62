"""An account in which the smoke test runs programs, and how the test reports."""

import os
import subprocess
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
PATIENCE = 300  # seconds


def expect(holds: object, claim: str, details: object = "") -> None:
    if not holds:
        raise SystemExit(f"FAILED: {claim}\n{details}")
    print(f"ok  {claim}", flush=True)


def wait_for(find: Callable[[], T | None], what: str) -> T:
    end = time.monotonic() + PATIENCE
    while not (found := find()):
        if time.monotonic() > end:
            raise SystemExit(f"FAILED: waited {PATIENCE} s for {what}")
        time.sleep(0.1)
    return found


@dataclass(frozen=True)
class Account:
    """`home` is its folder as the test sees it. `entrance` is the words that come before its commands."""

    home: Path
    entrance: tuple[str, ...] = ()
    variables: Mapping[str, str] = field(default_factory=dict)

    def start(self, *command: object, **variables: str) -> subprocess.Popen[str]:
        with (self.home / "output.log").open("w") as log:
            words = [*self.entrance, *map(str, command)]
            env = {"PATH": os.defpath, **self.variables, **variables}
            return subprocess.Popen(words, cwd=self.home, env=env, stdout=log, stderr=log, text=True)

    def output(self) -> str:
        """Return what the last command has printed."""
        return (self.home / "output.log").read_text("utf-8", "replace")

    def run(self, *command: object, status: int = 0, **variables: str) -> str:
        process = self.start(*command, **variables)
        try:
            process.wait(PATIENCE)
        finally:
            process.kill()
        if process.returncode != status:
            raise SystemExit(f"FAILED: {command} ended with status {process.returncode}\n{self.output()}")
        return self.output()
