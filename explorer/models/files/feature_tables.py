"""Reads a model file's features: the named curves, regions, level sets and points of the phase plane."""

import sympy

from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.files.declarations import Declarations
from explorer.models.files.regime_tables import read_when, zero_on
from explorer.models.files.toml_table import Table
from explorer.models.model import Feature

KEYS_SINCE_FORMAT_2 = ("points", "mark", "after", "preimages", "image", "values")
MAX_MARK = 24  # characters of a label that is repeated in the picture unasked
_MAX_STEPS = 6  # back, beyond which a preimage is finer than the grid that it is traced on
_KINDS = ("region", "curve", "levels", "points")
# The keys that follow a feature through a map, with the kinds that can have each.
_MAPPED = {"after": ("region", "curve"), "preimages": ("region", "curve"), "image": ("curve", "points")}


def read_feature(declared: Declarations, id: str, table: Table, charts: dict[str, Chart]) -> Feature:
    table = table.only("label", "description", "chart", *_KINDS[:3], "when", "shown", *KEYS_SINCE_FORMAT_2)
    chart = charts[table.choice("chart", charts, "")]
    kinds = [kind for kind in _KINDS if kind in table]
    if len(kinds) != 1:
        raise InputError(f"features.{id} needs exactly one of region, curve, levels and points.")
    (kind,), label = kinds, table.prose("label", id)
    for key, allowed in _MAPPED.items():
        is_planar_map = chart.kind == "map" and len(chart.names) == 2 and chart.is_autonomous
        if key in table and not (is_planar_map and kind in allowed):
            raise InputError(
                f"features.{id}.{key} is for the {' or the '.join(allowed)} of a map of two variables, "
                "which does not depend on the time."
            )
    if kind == "points":
        points = table.table("points")
        if len(chart.names) != 2 or not list(points):
            raise InputError(f"features.{id}.points needs a model of two variables, and a point: A = [0, 1].")
        formula = sympy.Tuple(*(x for name in points for x in _point(declared, points, name)))
    else:
        formula = table.formula(kind, declared.scope(chart))
    if "values" in table and kind != "levels":
        raise InputError(f"features.{id}.values is for a feature with levels.")
    mark = table.prose("mark", label * (len(label) <= MAX_MARK))
    return Feature(
        id=id,
        kind=kind,  # type: ignore[arg-type]
        label=label,
        description=table.prose("description"),
        chart=chart,
        formula=zero_on(formula) if kind == "curve" else formula,
        condition=read_when(declared, table),
        shown=table.get("shown", bool, True),
        mark=mark,
        names=tuple(table.table("points")),
        levels=table.formulas("values", declared.constants),
        after=_steps(table, "after"),
        preimages=_steps(table, "preimages"),
        has_image=table.get("image", bool, False),
        image_mark=mark and f"F({mark})",
    )


def _point(declared: Declarations, points: Table, name: str) -> tuple[sympy.Expr, ...]:
    if len(points.get(name, list)) != 2:
        with points.at(name):
            raise InputError("A point is a list of its two coordinates.")
    return points.ends(name, declared.constants)


def _steps(table: Table, key: str) -> int:
    steps = table.number(key, 0)
    if steps not in range(_MAX_STEPS + 1):
        with table.at(key):
            raise InputError(f"This must be a whole number of steps from 0 to {_MAX_STEPS}.")
    return int(steps)
