"""Finds the quotients in a formula that are 0/0 where they have a limit, and divides the common factor out.

The result equals the formula wherever that is defined. A pole, or a 0/0 whose limit depends on the
direction, has no such factor and is left as it is.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol

from explorer.models.language.algebra import denominators, factors
from explorer.models.language.remainders import Remainder, centre_of
from explorer.models.limits.expansion import Expansion

# Steps for one formula, after which the rest is left as typed. A gating variable's takes about 100.
_BUDGET = 4000
_STAND_IN = Symbol("_power")


class _Zero(NamedTuple):
    """Where `slope` (`unknown` − `root`) vanishes. The unknown is a symbol, or a power such as x² or √x."""

    unknown: Expr
    root: Expr
    slope: Expr


class _OutOfBudgetError(Exception):
    pass


@lru_cache(maxsize=256)
def with_limits(formula: Expr, variables: tuple[Symbol, ...]) -> Expr:
    """Return a formula without its removable singularities. Other symbols than `variables` are parameters."""
    return _Remover(variables).rewritten(formula)


class _Remover:
    def __init__(self, variables: tuple[Symbol, ...]) -> None:
        self._variables = frozenset(variables)
        self._steps = 0
        self._known: dict[Expr, Expr] = {}

    def _spend(self) -> None:
        self._steps += 1
        if self._steps > _BUDGET:
            raise _OutOfBudgetError

    def rewritten(self, node: Expr) -> Expr:
        if node.is_Atom:
            return node
        if node not in self._known:
            parts = tuple(map(self.rewritten, node.args))
            result = node if parts == node.args else node.func(*parts)
            try:
                if result.is_Add:
                    result = self._of_sum(result)
                elif self._steps <= _BUDGET and (result.is_Mul or result.is_Pow):
                    result = self._of_product(result)
            except _OutOfBudgetError:
                pass
            self._known[node] = result
        return self._known[node]

    def _of_product(self, product: Expr) -> Expr:
        parts = sympy.Mul.make_args(product)
        divisors = [divisor for divisor in _divisors(product) if self._may_cancel(divisor, parts)]
        for zero in self._zeros(divisors, parts):
            product = self._divided_out(product, zero)
        return product

    def _may_cancel(self, divisor: Expr, parts: tuple[Expr, ...]) -> bool:
        """Say whether something else in a product has a name in common with a divisor."""
        symbols = divisor.free_symbols
        if not divisor.atoms(sympy.Function):
            symbols = symbols & self._variables or {
                s
                for part in parts
                for call in part.atoms(sympy.Function)
                for s in call.free_symbols & symbols
            }
        return any(part.as_base_exp()[0] != divisor and part.free_symbols & symbols for part in parts)

    def _of_sum(self, total: Expr) -> Expr:
        """Join the terms whose poles cancel each other, as in 1/x − 1/tan(x)."""
        divisors = [[d for d in _divisors(term) if d.free_symbols & self._variables] for term in total.args]
        if sum(map(bool, divisors)) < 2:
            return total
        for zero in self._zeros([d for some in divisors for d in some], ()):
            terms = sympy.Add.make_args(total)
            singular = [term for term in terms if any(self._vanishes(d, zero) for d in _divisors(term))]
            if len(singular) > 1:
                joined = self._divided_out(sympy.Add(*singular), zero)
                total = sympy.Add(joined, *(term for term in terms if term not in singular))
        return total

    def _zeros(self, divisors: list[Expr], parts: tuple[Expr, ...]) -> list[_Zero]:
        """Return the places where a divisor may vanish, those of the variables first."""
        gaps = [gap for divisor in divisors for gap in _gaps(divisor)]
        if any(divisor.is_Add and not _linear(divisor, is_plain=True) for divisor in divisors):
            # The zeros of such a divisor may be plain to see only in the numerator, or in its factors.
            numerators = [
                part.as_base_exp()[0] for part in parts if not (part.is_Pow and part.exp.is_negative)
            ]
            gaps += [gap for part in numerators for gap in _gaps(part)]
            if any(part.is_Add for part in numerators):
                gaps += [f for divisor in divisors if divisor.is_polynomial() for f in factors(divisor)]
        zeros = dict.fromkeys(zero for gap in dict.fromkeys(gaps) if (zero := _linear(gap)))
        found = [zero for zero in zeros if any(self._vanishes(divisor, zero) for divisor in divisors)]
        return sorted(found, key=lambda zero: not (zero.unknown - zero.root).free_symbols & self._variables)

    def _vanishes(self, divisor: Expr, zero: _Zero) -> bool:
        z, divisor = _in_one_symbol(divisor, zero.unknown)
        return Expansion(z, zero.root, self._spend).vanishes(divisor)

    def _divided_out(self, quotient: Expr, zero: _Zero) -> Expr:
        z, formula = _in_one_symbol(quotient, zero.unknown)
        expansion = Expansion(z, zero.root, self._spend)
        order, rest = expansion.leading(formula)
        if order < 0 or not expansion.poles:
            return quotient
        result = (expansion.gap**order * rest).xreplace({z: zero.unknown})
        # To solve for the root may have brought in a division that the formula did not have.
        added = set(denominators([result])) - set(denominators([quotient]))
        if added & {part.as_base_exp()[0] for part in sympy.Mul.make_args(zero.slope)}:
            return quotient
        return result


@lru_cache(maxsize=4096)
def _divisors(u: Expr) -> tuple[Expr, ...]:
    """Return what an expression divides by, outside the arguments of its functions."""
    if not (u.is_Add or u.is_Mul or (u.is_Pow and u.exp.is_Rational)) or u.is_number:
        return ()
    own = []
    if u.is_Pow and u.exp.is_negative and not isinstance(u.base, Remainder):
        own = [u.base ** sympy.Rational(1, u.exp.q)]
    return tuple(dict.fromkeys([*own, *(divisor for part in u.args for divisor in _divisors(part))]))


def _gaps(u: Expr) -> Iterator[Expr]:
    """Yield expressions at whose zeros u may vanish: its factors, and the arguments of its functions."""
    for part in sympy.Mul.make_args(u):
        base = part.base if part.is_Pow and part.exp.is_Integer else part
        if base.is_number or (part.is_Pow and part.exp.is_negative):
            continue
        yield base
        exponents = []
        for factor in (factor for term in sympy.Add.make_args(base) for factor in sympy.Mul.make_args(term)):
            call = factor.base if factor.is_Pow and factor.exp.is_Integer else factor
            if isinstance(call, sympy.exp) or (call.is_Pow and call.base.is_number):
                exponents.append(call.exp)
            elif call.is_Function:
                yield from _gaps(call.args[0] - centre_of(call.func))
        for exponent in (*exponents, *([exponents[0] - exponents[1]] if len(exponents) == 2 else [])):
            yield from _gaps(exponent)


@lru_cache(maxsize=4096)
def _linear(gap: Expr, *, is_plain: bool = False) -> _Zero | None:
    """Solve for a symbol in which an expression is linear, or else, unless `is_plain`, for a power."""
    terms, found = [sympy.Mul.make_args(term) for term in sympy.Add.make_args(gap)], []
    for unknown in dict.fromkeys(factor for term in terms for factor in term):
        is_power = unknown.is_Pow and unknown.exp.is_Rational and unknown.exp > 0 and not unknown.is_number
        if unknown.is_Symbol or (is_power and not is_plain):
            slope = sympy.Add(*(sympy.Mul(*term) / unknown for term in terms if unknown in term))
            rest = sympy.Add(*(sympy.Mul(*term) for term in terms if unknown not in term))
            if not unknown.free_symbols & (slope.free_symbols | rest.free_symbols):
                found.append(_Zero(unknown, -rest / slope, slope))
    return min(found, key=lambda zero: (not zero.unknown.is_Symbol, not zero.slope.is_number), default=None)


def _in_one_symbol(u: Expr, unknown: Expr) -> tuple[Symbol, Expr]:
    """Return a symbol that stands for the unknown, and an expression in terms of it."""
    if unknown.is_Symbol:
        return unknown, u
    ratios = {power: power.exp / unknown.exp for power in u.atoms(sympy.Pow) if power.base == unknown.base}
    return _STAND_IN, u.xreplace({power: _STAND_IN**n for power, n in ratios.items() if n.is_Integer})
