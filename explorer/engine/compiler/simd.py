"""SIMD vectors of four doubles for Numba kernels, so that the processor works on four lanes at a time.

A vector supports +, −, ×, / and comparisons with another or with a number. Each element is rounded as a
scalar would be. These functions exist only in kernels, and check no bounds: `aligned_zeros` pads the arrays.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numba
from llvmlite import ir
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Vector: TypeAlias = Any

SIMD_WIDTH = 4
VECTOR = ir.VectorType(ir.DoubleType(), SIMD_WIDTH)


class _VectorType(numba.types.Type):
    def __init__(self, name: str, element: ir.Type) -> None:
        super().__init__(name)
        self.vector = ir.VectorType(element, SIMD_WIDTH)


register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector))
DOUBLES, _BOOLEANS = _VectorType("simd_doubles", ir.DoubleType()), _VectorType("simd_booleans", ir.IntType(1))


def repeated(builder: ir.IRBuilder, number: Any) -> Any:
    """Emit a vector of four copies of a number."""
    index = ir.IntType(32)
    first = builder.insert_element(VECTOR(None), number, index(0))
    return builder.shuffle_vector(first, first, ir.VectorType(index, SIMD_WIDTH)(None))


def place(builder: ir.IRBuilder, data: Any, index: Any) -> Any:
    """Emit the address of the vector that begins at an index."""
    return builder.bitcast(builder.gep(data, [index]), VECTOR.as_pointer())


def vector_call(builder: ir.IRBuilder, name: str, *vectors: Any) -> Any:
    """Emit a call of an LLVM intrinsic."""
    kind = ir.FunctionType(VECTOR, [VECTOR] * len(vectors))
    function = numba.core.cgutils.get_or_insert_function(
        builder.module, kind, f"llvm.{name}.v{SIMD_WIDTH}f64"
    )
    return builder.call(function, vectors)


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Adapt a function of a builder and vectors to Numba. An array becomes its address, a number a vector."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, indexing = [], False
        for kind, value in zip(signature.args, arguments, strict=True):
            if isinstance(kind, numba.types.Array):
                value = context.make_array(kind)(context, builder, value).data
            elif isinstance(kind, numba.types.Number) and not indexing:
                value = repeated(builder, context.cast(builder, value, kind, numba.float64))
            values.append(value)
            indexing = isinstance(kind, numba.types.Array)
        return emit(builder, *values)

    return lower


def _define(function: Callable[..., Any], result: _VectorType, emit: Callable[..., Any]) -> None:
    @type_callable(function)
    def typing(_context: Any) -> Any:
        return lambda a, b: result if DOUBLES in (a, b) else None

    for kinds in (
        (_VectorType, _VectorType),
        (_VectorType, numba.types.Number),
        (numba.types.Number, _VectorType),
    ):
        lower_builtin(function, *kinds)(_lowering(emit))


for _name in ("add", "sub", "mul", "truediv"):
    _define(getattr(operator, _name), DOUBLES, getattr(ir.IRBuilder, f"f{_name[-3:]}"))
for _name, _sign in (("lt", "<"), ("le", "<="), ("eq", "=="), ("ge", ">="), ("gt", ">")):
    _define(getattr(operator, _name), _BOOLEANS, lambda builder, a, b, s=_sign: builder.fcmp_ordered(s, a, b))


@intrinsic
def load(_typing: Any, array: Any, index: Any) -> Vector:
    """Return four entries, from an index on."""
    return DOUBLES(array, numba.intp), _lowering(
        lambda builder, *at: builder.load(place(builder, *at), align=8)
    )


@intrinsic
def store(_typing: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write four entries, from an index on."""

    def emit(builder: ir.IRBuilder, data: Any, at: Any, vector: Any) -> Any:
        # Without the fence, a choice between new and old becomes a masked store, which AMD does slowly.
        builder.store(vector_call(builder, "arithmetic.fence", vector), place(builder, data, at), align=8)
        return vector

    return DOUBLES(array, numba.intp, vector), _lowering(emit)


@intrinsic
def broadcast(_typing: Any, number: Any) -> Vector:
    """Return four copies of a number."""
    return DOUBLES(number), _lowering(lambda _builder, vector: vector)


@intrinsic
def where(_typing: Any, condition: Any, yes: Any, no: Any) -> Vector:
    return DOUBLES(condition, yes, no), _lowering(ir.IRBuilder.select)


@intrinsic
def absolute(_typing: Any, vector: Any) -> Vector:
    return DOUBLES(vector), _lowering(lambda builder, vector: vector_call(builder, "fabs", vector))


@intrinsic
def square_root(_typing: Any, vector: Any) -> Vector:
    return DOUBLES(vector), _lowering(lambda builder, vector: vector_call(builder, "sqrt", vector))


@intrinsic
def maximum(_typing: Any, a: Any, b: Any) -> Vector:
    """Return the greater of each pair, or the second if either is NaN."""
    return DOUBLES(a, b), _lowering(
        lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y)
    )


@intrinsic
def minimum(_typing: Any, a: Any, b: Any) -> Vector:
    """Return the lesser of each pair, or the second if either is NaN."""
    return DOUBLES(a, b), _lowering(
        lambda builder, x, y: builder.select(builder.fcmp_ordered("<", x, y), x, y)
    )
