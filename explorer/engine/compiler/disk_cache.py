"""Keeps compiled kernels on disk. A file is used only if its digest shows that it is whole.

Numba's own files would be trusted whatever their bytes, and damaged machine code ends the process.
"""

import hashlib
import os
import pickle
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import platformdirs
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_ENGINE = Path(__file__).parents[1]
_FOLDER_NAME = re.compile(r"kernels-(?:([0-9a-f]{8})-)?[0-9a-f]{12}")
_UNUSED_FOR = 60 * 86_400  # seconds, after which another installation's kernels are removed


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(parts)).hexdigest()


@cache
def cache_folder() -> Path | None:
    """Return a writable folder for this version's kernels, if there is one, and remove older versions'.

    Its name has a digest of where the app is installed, and then one of the engine's source. Numba itself
    would notice a change only in the file that defines a kernel.
    """
    installation = _digest(os.fsencode(_ENGINE))[:8]
    version = _digest(*(source.read_bytes() for source in sorted(_ENGINE.rglob("*.py"))))[:12]
    root = Path(numba.config.CACHE_DIR or platformdirs.user_cache_dir("phase-explorer", appauthor=False))
    folder = root / f"kernels-{installation}-{version}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        os.utime(folder)
    except OSError:
        return None
    with suppress(OSError):
        for other in root.iterdir():
            # Two installations that are both in use must not keep removing each other's kernels.
            if other != folder and (name := _FOLDER_NAME.fullmatch(other.name)):
                is_unused = time.time() - other.stat().st_mtime > _UNUSED_FOR
                if name[1] in (None, installation) or is_unused:
                    shutil.rmtree(other, ignore_errors=True)
    return folder


class _VerifiedFiles:
    """Stands in for Numba's index and data files: one file for each compilation, headed by its digest."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self._folder, self._name = folder, f"{function.__module__.rpartition('.')[2]}.{function.__name__}"

    def _path(self, key: object) -> Path:
        versions = sys.version, numba.__version__, llvmlite.__version__
        return self._folder / f"{self._name}-{_digest(repr((key, versions)).encode())[:16]}"

    def load(self, key: object) -> Any:
        path = self._path(key)
        try:
            digest, _, payload = path.read_bytes().partition(b"\n")
        except OSError:
            return None
        if digest != _digest(os.fsencode(path.name), payload).encode():
            return None
        saved_key, data = pickle.loads(payload)
        if numba.config.DEBUG_CACHE:
            print(f"[cache] data loaded from {path.name}")
        return data if saved_key == key else None

    def save(self, key: object, data: object) -> None:
        path, payload = self._path(key), dumps((key, data))
        partial = path.with_name(f"{path.name}.{os.getpid()}")
        try:
            partial.write_bytes(_digest(os.fsencode(path.name), payload).encode() + b"\n" + payload)
            partial.replace(path)
        except OSError:  # a full disk costs a compilation at the next start, and nothing else
            with suppress(OSError):
                partial.unlink()
        if numba.config.DEBUG_CACHE:
            print(f"[cache] data saved to {path.name}")

    def flush(self) -> None:
        """Numba asks for this before it compiles again, which then overwrites the file."""


class KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_DIR = usual
        self._cache_file = _VerifiedFiles(folder, function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Load machine code without first importing all that Numba needs to compile, which takes 0.4 s."""
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except (AttributeError, OSError):  # the method is Numba's own, and may go
            return super().load_overload(signature, context)

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, data)
