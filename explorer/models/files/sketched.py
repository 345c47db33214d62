"""Makes features and outputs of what is typed beside a model's equations."""

from collections.abc import Iterator

import sympy

from explorer.models.charts.chart import Chart
from explorer.models.files.declarations import Declarations
from explorer.models.files.feature_tables import MAX_MARK
from explorer.models.language.formula import TIME, counted_from
from explorer.models.limits.removable import with_limits
from explorer.models.model import Feature, Output
from explorer.models.names import shown
from explorer.models.systems.sketches import Sketch

_MAX_LABEL = 48  # characters
_DESCRIPTIONS = {
    "curve": "A curve that is typed beside the equations.",
    "region": "Where this holds. The edge is red wherever the flow crosses it outward.",
    "rates": "Where this holds along the orbits.",
    "quantity": "Curves on which it is constant.",
}


def sketched_features(declared: Declarations, own: Chart) -> Iterator[Feature]:
    axes = (*own.symbols, TIME) if len(own.names) == 1 else own.symbols
    quantities = [q for q in _quantities(declared, "features") if sum(map(q.formula.has, axes)) == 2]
    drawn = [sketch for sketch in declared.system.sketches if sketch.kind != "quantity"]
    for number, sketch in enumerate([*drawn, *quantities], 1):
        is_quantity = sketch.kind == "quantity"
        label, description = sketch.label, _DESCRIPTIONS["rates" if sketch.is_about_rates else sketch.kind]
        if len(label) > _MAX_LABEL:
            label, description = f"{label[: _MAX_LABEL - 1].rstrip()}…", f"{label}. {description}"
        yield Feature(
            id=f"levels-of-{sketch.label}" if is_quantity else f"typed-{number}",
            kind="levels" if sketch.kind == "quantity" else sketch.kind,
            label=f"Level sets of {shown(sketch.label)}" if is_quantity else label,
            description=description,
            chart=own,
            formula=sketch.formula,
            condition=sympy.S.One,
            shown=True,
            mark=label * (len(label) <= MAX_MARK and sketch.kind == "curve"),
            crossings=sketch.kind == "region" and own.kind == "flow" and not sketch.is_about_rates,
        )


def sketched_outputs(declared: Declarations, own: Chart) -> Iterator[Output]:
    for quantity in _quantities(declared, "outputs"):
        formula = with_limits(quantity.formula, (*own.symbols, TIME))
        yield Output(quantity.label, counted_from(declared.start_time, formula))


def _quantities(declared: Declarations, table: str) -> list[Sketch]:
    """Return the definitions that nothing uses, unless a table of the file says what to show."""
    sketches = () if table in declared.file else declared.system.sketches
    return [sketch for sketch in sketches if sketch.kind == "quantity"]
