"""How the hand-written loops are compiled and cached, and how they call generated functions."""

import hashlib
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from llvmlite import ir
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from explorer.engine.compiler.codegen import SIGNATURE

F = TypeVar("F", bound=Callable[..., Any])


@cache
def _cache_folder() -> Path | None:
    """Return a writable folder for compiled kernels, if there is one.

    Numba notices a change only in the file that defines a kernel, so the name covers the whole engine.
    """
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    if getattr(sys, "frozen", False):
        # There Numba drops what another executable compiled, and the app for Windows has two.
        digest.update(Path(sys.executable).name.encode("utf-8", "replace"))
    folder = Path(numba.config.CACHE_DIR or platformdirs.user_cache_dir("phase-explorer", appauthor=False))
    folder /= f"kernels-{digest.hexdigest()[:12]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


class _QuickCache(FunctionCache):
    """Loads machine code without first importing all that Numba needs to compile, which takes 0.4 s."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except (AttributeError, OSError):  # the method is Numba's own, and may go
            return super().load_overload(signature, context)


def _compiled(function: F, **options: bool | str) -> F:
    # Kernels allocate nothing, which lets us switch off Numba's reference counting.
    return cast(F, numba.njit(error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **options)(function))


def subroutine(function: F) -> F:
    """Compile a function that only kernels call."""
    return _compiled(function, no_cpython_wrapper=True)


def inlined(function: F) -> F:
    """Compile a small subroutine that runs for every lane in every step, and so is not worth a call."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)


def pasted(function: F) -> F:
    """Paste a function into its caller. Numba compiles all that a subroutine calls once more within it."""
    return _compiled(function, no_cpython_wrapper=True, inline="always")


def kernel(function: F) -> F:
    """Compile a function at its first call, keep the result on disk, and release the GIL while it runs."""
    folder, usual = _cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        dispatcher: Any = _compiled(function, nogil=True)
        if folder:
            dispatcher._cache = _QuickCache(function)
        return cast(F, dispatcher)
    finally:
        numba.config.CACHE_DIR = usual


@intrinsic
def call(_typing: Any, address: Any, count: Any, stride: Any, t: Any, x: Any, p: Any, out: Any) -> Any:
    """Call the generated function at an address. `codegen` describes the arguments."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointers = [
            builder.bitcast(context.make_array(kind)(context, builder, array).data, SIGNATURE.args[-1])
            for kind, array in zip(signature.args[3:], arguments[3:], strict=True)
        ]
        builder.call(builder.inttoptr(arguments[0], ir.PointerType(SIGNATURE)), [*arguments[1:3], *pointers])
        return context.get_dummy_value()

    return numba.void(numba.int64, numba.int64, numba.int64, t, x, p, out), lower
