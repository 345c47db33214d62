"""Standard errors of a fit, and warnings about unknowns that the data does not determine."""

from collections.abc import Sequence

import numpy as np

from explorer.analysis.fitting.least_squares import has_effect
from explorer.models.names import shown
from explorer.models.numbers import Array

# Singular values of the Jacobian with unit columns, below which a direction is undetermined, or only weakly
# determined. For two unknowns, the second is a correlation of 0.9975.
_FREE, _WEAK = 3e-5, 0.05
# Unknowns that trade off against each other are named only if their relative error exceeds this.
_LARGE_ERROR = 0.1


def abrupt(ahead: Array, behind: Array) -> Array:
    """Say which residuals are too far from linear for their slopes, forward and backward, to agree."""
    return np.abs(ahead - behind).max(axis=1) > 0.05 * np.abs(ahead + behind).max(axis=1) / 2 + 1e-3


def uncertainty(names: Sequence[str], slopes: Array, cost: float) -> tuple[Array, list[str]]:
    """Return the standard errors, in coordinates in which 1 is an unknown's own size, and the warnings.

    `slopes` is the Jacobian of the residuals at the minimum. An error is infinite where the data leaves the
    unknown free, and NaN where no observation is left over to measure the scatter by.
    """
    count, lengths = len(slopes), np.linalg.norm(slopes, axis=0)
    errors, effective = np.full(len(names), np.inf), np.flatnonzero(has_effect(slopes))
    warnings, groups = [], []
    if count <= len(names):
        warnings.append(
            f"There are too few observations to judge the fit: {count}, for {len(names)} to be fitted."
        )
    if len(effective):
        padded = np.vstack(
            [slopes[:, effective] / lengths[effective], np.zeros((len(effective), len(effective)))]
        )
        _, singular, directions = np.linalg.svd(padded, full_matrices=False)
        fixed = singular > _FREE
        scatter = np.sqrt(cost / (count - fixed.sum())) if count > fixed.sum() else np.nan
        spread = np.linalg.norm(directions[fixed] / singular[fixed, None], axis=0)
        free = np.linalg.norm(directions[~fixed], axis=0) > 1e-3
        errors[effective] = np.where(free, np.inf, scatter * spread / lengths[effective])
        groups.append(effective[free])
        for direction in directions[fixed & (singular < _WEAK)]:
            groups.append(effective[(np.abs(direction) > 0.2) & (errors[effective] > _LARGE_ERROR)])
    tied = [group for group in groups if len(group) > 1]
    warnings += [
        f"The data cannot tell {_listed(names, group)} apart: a change in one is made up by "
        f"{'the other' if len(group) == 2 else 'the others'}. Hold one of them fixed."
        for group in tied
    ]
    for i, name in enumerate(names):
        if i not in effective:
            warnings.append(f"The data does not determine {shown(name)}: near this value it has no effect.")
        elif errors[i] > 1 and not any(i in group for group in tied):
            warnings.append(f"The data does not determine {shown(name)}: its error is larger than its size.")
    return errors, list(dict.fromkeys(warnings))


def _listed(names: Sequence[str], chosen: Array) -> str:
    *others, last = (shown(names[i]) for i in chosen)
    return f"{', '.join(others)} and {last}"
