"""How a model is looked at until somebody chooses otherwise, as a textbook would draw its kind."""

from functools import lru_cache

from sympy import Add, Expr, expand_mul

from explorer.models.charts.chart import Chart
from explorer.models.language.algebra import is_small
from explorer.models.language.functions import Angle
from explorer.models.model import Model
from explorer.models.numbers import Range

# The plane's share of the room beside time series, which gives its axes two fifths of a laptop's screen.
SPLIT = 0.73
# Curves can share an axis if none has a range more than this many times another's.
_COMPARABLE = 8.0


def is_slope_field(model: Model) -> bool:
    return model.kind == "flow" and len(model.own.names) == 1


def has_phase_line(model: Model) -> bool:
    return is_slope_field(model) and model.own.is_autonomous


def first_chart(model: Model) -> Chart:
    """Return the model's own chart, or the plane of a system that was typed in a radius and an angle."""
    return model.cartesian or model.own


def is_polar(model: Model, chart: Chart) -> bool:
    """Say whether a chart's variables are a radius and an angle, whose scales have nothing in common."""
    if chart is model.own:
        return model.cartesian is not None
    return any(formula.has(Angle) for formula in chart.forward)


def usual_times(model: Model, span: float) -> Range:
    """Return the times that a slope field shows, counted from the start. They take in t = 0 if it is near.

    Slopes that depend on the time are shown before 0 too, and equally far if it is called x or the like.
    """
    zero = -model.start_time if abs(model.start_time) <= span else 0.0
    ((low, high),) = model.own.home(model.values())
    is_an_amount = model.time_name == "t" and -low < high / 4  # such as a tank's salt, which has no past
    if model.own.is_autonomous or model.time_unit or is_an_amount:
        return min(zero, 0.0), span
    before = span / 2 if model.time_name == "t" else span
    return min(zero - before, -span / 4), max(zero + span, span / 2)


@lru_cache(maxsize=8)
def are_compartments(model: Model) -> bool:
    """Say whether a flow passes something between three or more quantities of one size, like S, I and R.

    What one loses another gains, so the sum of the rates has no product of variables left in it.
    """
    symbols = model.own.symbols

    def is_linear(formula: Expr) -> bool:
        return not any(formula.diff(x).has(*symbols) for x in symbols)

    count = len(symbols) + sum(is_linear(output.formula) for output in model.outputs)
    if model.kind == "map" or len(symbols) < 2 or count < 3:
        return False
    if not is_small(total := Add(*model.own.field)) or not is_linear(expand_mul(total)):
        return False
    home = model.own.home(model.values())
    heights = [high for _, high in home]
    return all(-low <= high / _COMPARABLE for low, high in home) and max(heights) <= _COMPARABLE * min(
        heights
    )
