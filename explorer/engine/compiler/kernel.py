"""How the hand-written loops are compiled, and how they call generated functions."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic

from explorer.engine.compiler.codegen import SIGNATURE
from explorer.engine.compiler.disk_cache import KernelCache, cache_folder

F = TypeVar("F", bound=Callable[..., Any])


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
    dispatcher: Any = _compiled(function, nogil=True)
    if folder := cache_folder():
        dispatcher._cache = KernelCache(function, folder)
    return cast(F, dispatcher)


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
