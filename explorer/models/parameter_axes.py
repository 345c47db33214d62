"""The axes of a plane of parameters, each a parameter or one of the model's `combinations` of them.

An axis is known by its index into the parameters followed by the combinations.
"""

from collections.abc import Sequence
from typing import Any

from explorer.models.errors import InputError, unknown
from explorer.models.language.evaluate import evaluate
from explorer.models.model import Combination, Model, Parameter
from explorer.models.names import among
from explorer.models.numbers import Point


def axes_of(model: Model) -> tuple[Parameter | Combination, ...]:
    return *model.parameters, *model.combinations


def axis_index(model: Model, name: str) -> int:
    known = [axis.name for axis in axes_of(model)]
    if among(str(name), known) not in known:
        raise unknown("parameter", str(name), known)
    return known.index(among(str(name), known))


def parameter_set_by(model: Model, axis: int) -> int:
    """Return the index of the parameter that changes along an axis."""
    found = axes_of(model)[axis]
    return found.sets if isinstance(found, Combination) else axis


def position(model: Model, values: Point, axes: Sequence[int]) -> Point:
    """Return where the parameters' values lie on some axes."""
    every, named = axes_of(model), model.own.named(values)
    return tuple(
        float(evaluate(axis.formula, named)) if isinstance(axis := every[i], Combination) else values[i]
        for i in axes
    )


def values_at(model: Model, values: Point, axes: Sequence[int], point: Any) -> tuple[Any, ...]:
    """Return all the parameters at a point of some axes, whose coordinates may be arrays."""
    every, moved, coordinates = axes_of(model), list(values), dict(zip(axes, point, strict=True))
    for i in _in_order(model, axes):
        if isinstance(axis := every[i], Combination):
            named = model.own.named(tuple(moved)) | {axis.name: coordinates[i]}
            moved[axis.sets] = evaluate(axis.inverse, named)
        else:
            moved[i] = coordinates[i]
    return tuple(moved)


def _in_order(model: Model, axes: Sequence[int]) -> Sequence[int]:
    """Order one or two axes so that setting the second leaves the first as it is."""
    for order in (axes, axes[::-1]):
        if len(axes) < 2 or not depends_on(model, order[0], parameter_set_by(model, order[1])):
            return order
    raise InputError("A parameter plane needs two different parameters, which can be set independently.")


def depends_on(model: Model, axis: int, parameter: int) -> bool:
    found = axes_of(model)[axis]
    if isinstance(found, Combination):
        return bool(found.formula.has(model.own.parameters[parameter]))
    return axis == parameter
