"""The variational equations of an orbit, from which Lyapunov exponents are computed.

Each entry of a tangent vector is in units of its variable's scale, so that lengths do not depend on the
model's units. The scales are passed as further parameters.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import sympy
from sympy import Expr, Symbol

from explorer.models.numbers import Array

# Its square, which is what a correction of the first order leaves, is far below the stepper's error.
_NEARLY_ORTHONORMAL = 1e-5


class Tangents:
    """Symbols for `count` tangent vectors in n variables. No name that a person can type begins with _."""

    def __init__(self, n: int, count: int) -> None:
        self._n = n
        self._vectors = [[Symbol(f"_v{j}_{i}") for i in range(n)] for j in range(count)]
        self.entries = tuple(entry for vector in self._vectors for entry in vector)
        self.scales = tuple(Symbol(f"_scale{i}") for i in range(n))
        self.stretches = tuple(Symbol(f"_stretch{j}") for j in range(count))

    def _times(self, jacobian: Sequence[Expr], vector: Sequence[Expr]) -> list[Expr]:
        rows = [jacobian[i * self._n : (i + 1) * self._n] for i in range(self._n)]
        if len(self._vectors) == 1:
            plain = [scale * entry for scale, entry in zip(self.scales, vector, strict=True)]
            return [_dot(row, plain) / scale for row, scale in zip(rows, self.scales, strict=True)]
        # Several vectors share the work of scaling the Jacobian.
        return [
            _dot(
                [_product(entry, other / scale) for entry, other in zip(row, self.scales, strict=True)],
                vector,
            )
            for row, scale in zip(rows, self.scales, strict=True)
        ]

    def images(self, jacobian: Sequence[Expr]) -> list[Expr]:
        """Return the entries after one step of a map, given its Jacobian row by row."""
        return [entry for vector in self._vectors for entry in self._times(jacobian, vector)]

    def rates(self, jacobian: Sequence[Expr]) -> list[Expr]:
        """Return the rates of the entries along a flow, then the vectors' logarithmic growth rates.

        There must be one vector or n. They only rotate, and their log growth accumulates in `stretches`,
        so nothing overflows and any stepper can follow them. This is the continuous QR method.
        Source: Dieci, Russell and Van Vleck, SIAM Journal on Numerical Analysis 34 (1997), 402–423.
        """
        q = self._vectors
        pushed = [self._times(jacobian, vector) for vector in q]
        if len(q) == 1:
            growth = _dot(q[0], pushed[0]) / _dot(q[0], q[0])
            return [*(w - growth * v for w, v in zip(pushed[0], q[0], strict=True)), growth]
        n = range(self._n)
        b = {(i, j): _dot(q[i], pushed[j]) for i in n for j in n if i >= j}
        rotation = (
            _dot([b[k, j] for k in n[j + 1 :]], [q[k][i] for k in n[j + 1 :]])
            - _dot([b[j, k] for k in n[:j]], [q[k][i] for k in n[:j]])
            for j in n
            for i in n
        )
        return [*rotation, *(b[j, j] for j in n)]


def _product(a: Expr, b: Expr) -> Expr:
    """Multiply without merging the factors of either, which are then computed once for all their uses."""
    return sympy.Mul(a, b, evaluate=a.is_Number or b.is_Number)


def _dot(a: Sequence[Expr], b: Sequence[Expr]) -> Expr:
    return sympy.Add(*(_product(x, y) for x, y in zip(a, b, strict=True)))


@lru_cache(maxsize=16)
def first_vectors(n: int, count: int) -> Array:
    """Return orthonormal vectors, one to a row, that lie along no axis or diagonal."""
    return np.linalg.qr(np.random.default_rng(0).normal(size=(n, n)))[0][:count]


@lru_cache(maxsize=16)
def _gram_schmidt_weights(count: int) -> tuple[Array, Array]:
    return np.eye(count), np.tri(count) - np.eye(count) / 2


def orthonormalised(vectors: Array) -> Array:
    """Make sets of vectors, with shape (J, k, n), orthonormal again. A zero or non-finite one is reset."""
    _, count, n = vectors.shape
    with np.errstate(all="ignore"):
        if count > 1:
            identity, weights = _gram_schmidt_weights(count)
            defect = vectors @ vectors.transpose(0, 2, 1) - identity
            if np.abs(defect).max() < _NEARLY_ORTHONORMAL:  # then Gram–Schmidt to first order is enough
                return np.asarray(vectors - (weights * defect) @ vectors)
        lengths = np.linalg.norm(vectors, axis=2, keepdims=True)
        units = np.where((lengths > 0) & (lengths < np.inf), vectors / lengths, first_vectors(n, count))
    return units if count == 1 else np.linalg.qr(units.transpose(0, 2, 1))[0].transpose(0, 2, 1)
