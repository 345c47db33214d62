import numpy as np
import pytest
import sympy
from pytest import approx

from explorer.analysis.orbit import orbit
from explorer.analysis.portrait.equilibria import equilibria
from explorer.analysis.portrait.nullclines import nullclines
from explorer.analysis.portrait.separatrices import separatrices
from explorer.analysis.portrait.singular_points import singular_points
from explorer.models.charts.statements import chart_equations
from explorer.models.edits.added_charts import with_blow_up, with_standard_chart, with_typed_chart
from explorer.models.edits.typed import typed_model
from explorer.models.errors import EquationError, InputError
from explorer.models.files.model_file import read_model
from explorer.models.language.evaluate import evaluate
from explorer.models.language.printing import plain


def typed(text):
    return typed_model(text.replace("; ", "\n"))


def written(chart):
    return [plain(statement) for statement in chart_equations(chart)]


def types(model, chart, window=None):
    values = model.values()
    found = equilibria(model, chart, values, window or chart.home(values)).equilibria
    return {tuple(e.state.round(6).tolist()): e.type for e in found}


ISLAND = typed("P' = a P (1 - P/R); R' = c R (1 - R/K) - h P; a = 1; c = 3; h = 1.5; K = 1")
QUADRATIC = typed("x' = x^2 - 2x y; y' = y^2 - 2x y")
CIRCLE = typed("x' = -y + x(1 - x^2 - y^2); y' = x + y(1 - x^2 - y^2)")


def test_polar_coordinates_uncouple_a_circular_cycle_and_count_its_turns():
    chart = CIRCLE.chart("polar")
    assert written(chart) == ["r' = r (1 - r^2)", "theta' = 1"]
    assert orbit(CIRCLE, chart, (), (1, 0), 20).end.state == approx([1, 20])


def test_the_radius_gives_way_to_a_parameter_called_r():
    chart = typed("x' = r x; y' = r y").chart("polar")
    assert (written(chart)[0], chart.index("r")) == ("rho' = r rho", 0)


@pytest.mark.parametrize("name", ["polar", "log", "disc"])
@pytest.mark.parametrize("text", ["x' = 1 - x y^2; y' = x - 3y", "x' = sin(y); y' = x/(1 + y)"])
def test_a_standard_field_times_its_divisor_is_the_rate_of_the_coordinates(name, text):
    model, point = typed(text), {"x": 0.7, "y": 1.9}
    chart = model.chart(name)
    there = {n: evaluate(formula, point) for n, formula in zip(chart.names, chart.forward, strict=True)}
    assert [evaluate(formula, there) for formula in chart.inverse] == approx([0.7, 1.9])
    rates = [evaluate(model.own.rate_of(formula), point) for formula in chart.forward]
    assert [evaluate(chart.divisor * rate, there) for rate in chart.field] == approx(rates)


def test_the_equilibria_at_infinity_are_found_and_typed():
    model = typed("x' = x^2 + y^2 - 1; y' = 5(x y - 1)")  # at infinity, y (4x² − y²) = 0
    u, v = round(1 / 5**0.5, 6), round(2 / 5**0.5, 6)
    assert types(model, model.chart("disc")) == {
        **{(1, 0): "saddle", (u, v): "nodal sink", (u, -v): "nodal sink"},
        **{(-1, 0): "saddle", (-u, v): "nodal source", (-u, -v): "nodal source"},
    }


def test_degenerate_equilibria_at_infinity_are_not_doubled():
    model = typed("x'' = (1 - x^2) x' - x")
    rim = dict.fromkeys([(1, 0), (0, 1), (-1, 0), (0, -1)], "non-hyperbolic")
    assert types(model, model.chart("disc")) == rim | {(0, 0): "spiral source"}


def test_a_rim_of_equilibria_is_called_one_and_nothing_is_drawn_beyond_it():
    model = typed("x' = x; y' = y")
    disc = model.chart("disc")
    assert equilibria(model, disc, (), disc.home(())).non_isolated
    curves = nullclines(disc, (), disc.home(())).nullclines["u"]
    assert 0.99 < np.hypot(*np.vstack(curves).T).max() < 1 + 1e-9
    with pytest.raises(InputError, match="rim"):
        disc.checked_point((0.6, 0.8))


def test_a_centre_is_a_centre_in_any_chart():
    model = typed("x'' = -x - x^3")
    assert types(model, model.chart("disc"))[0, 0] == "centre"


def test_a_standard_chart_is_added_once_and_saved():
    model = with_standard_chart(QUADRATIC, "disc")
    assert with_standard_chart(model, "disc") is model
    assert read_model(model.source, "saved").charts[1].field == QUADRATIC.chart("disc").field
    with pytest.raises(InputError, match="two variables"):
        with_standard_chart(typed("x' = 1"), "polar")


def test_blowing_up_the_islands_origin_gives_the_papers_system(island):
    values = ISLAND.values()
    (origin,) = singular_points(ISLAND, values, ((-1, 2), (-1, 2)))
    assert (origin.kind, origin.state.tolist()) == ("singular", [0, 0])
    chart = with_blow_up(ISLAND, values, tuple(origin.state), direction=0, slope=0).charts[-1]
    assert (chart.field, chart.divisor) == (island.chart("blowup").field, 1)


@pytest.mark.parametrize("direction", [0, 1])
@pytest.mark.parametrize("slope", [0, 1])
def test_an_orbit_is_seen_through_any_blow_up_in_true_time(direction, slope):
    model = with_blow_up(QUADRATIC, (), (0, 0), direction, slope)
    chart, start = model.charts[-1], (-0.5, -0.2)
    assert chart.divisor == sympy.Symbol("z")

    def there(point):
        return tuple(float(evaluate(f, dict(zip("xy", point, strict=True)))) for f in chart.forward)

    seen, own = orbit(model, chart, (), there(start), 2), orbit(model, model.own, (), start, 2)
    assert seen.end.state == approx(there(own.end.state))
    assert chart.pace(np.array(there(start))) < 0


def test_the_divided_field_has_saddles_on_the_exceptional_line():
    model = with_blow_up(QUADRATIC, (), (0, 0), direction=0, slope=1)
    chart, window = model.charts[-1], ((-1, 1), (-1, 2))
    assert written(chart) == ["z' = z (1 - 2 xi)", "xi' = 3 xi (xi - 1)"]
    assert types(model, chart) == {(0, 0): "saddle", (0, 1): "saddle"}
    found = separatrices(model, chart, (), window).separatrices
    ends = sorted(s.points[-1].tolist() for s in found if s.kind == "unstable" and not s.saddle.any())
    assert np.array(ends) == approx(np.array([[-1, 0], [1, 0]]))
    with pytest.raises(InputError, match="beside the line"):
        chart.checked_point((0, 0.5))


def test_a_blow_up_follows_a_point_that_moves_with_a_parameter():
    model = typed("x' = (x - a)^2 - y^2; y' = 2(x - a)y; a = 1.5")
    (point,) = singular_points(model, (1.5,), ((-5, 5), (-5, 5)))
    chart = with_blow_up(model, (1.5,), tuple(point.state), 0, 1).charts[-1]
    assert (point.kind, str(chart.forward[0]), chart.regular_at) == ("degenerate", "-a + x", ())


def test_a_point_that_is_degenerate_at_one_value_alone_blows_up_regularly_there():
    model = with_blow_up(typed("x' = a + x^2 - 2x y; y' = y^2 - 2x y; a = 0"), (0,), (0, 0), 0, 1)
    chart = model.charts[-1]
    assert types(model, chart) == {(0, 0): "saddle", (0, 1): "saddle"}
    assert evaluate(chart.divisor * chart.field[0], {"a": 1, "z": 2, "xi": 0}) == 5


@pytest.mark.parametrize(
    ("text", "point", "cause"),
    [
        ("x' = sin(y); y' = x", (0, 0), "ratios of polynomials"),
        ("x' = y; y' = x", (1, 1), "No singular point"),
    ],
)
def test_what_cannot_be_blown_up_is_refused(text, point, cause):
    assert singular_points(typed(text), (), ((-2, 2), (-2, 2))) == []
    with pytest.raises(InputError, match=cause):
        with_blow_up(typed(text), (), point, 0, 1)


def test_a_typed_chart_gets_its_inverse_by_elimination():
    model = with_typed_chart(typed("x' = a x; y' = b y"), "N = x + y\np = x/(x + y)")
    N, p, a, b = sympy.symbols("N p a b")
    assert model.charts[-1].inverse == (N * p, N * (1 - p))
    assert sympy.expand(model.charts[-1].field[1] - (a - b) * p * (1 - p)) == 0


@pytest.mark.parametrize(
    ("forward", "inverse", "cause"),
    [
        ("u = x + y\nv = x - y", "x = u\ny = v", "does not undo"),
        ("u = x^2\nv = y", "", "does not undo"),
        ("u = x + y\nv = 2x + 2y", "", "No inverse"),
        ("u = x", "", "2 new variables"),
        ("u = x\nv = y", "x = u\ny = w", "The inverse: line 2"),
    ],
)
def test_a_typed_chart_without_a_true_inverse_is_refused(forward, inverse, cause):
    with pytest.raises(InputError, match=cause):
        with_typed_chart(QUADRATIC, forward, inverse)


def test_a_fault_in_a_typed_chart_is_placed():
    with pytest.raises(EquationError) as caught:
        with_typed_chart(QUADRATIC, "u = x\nv = y + w")
    assert (caught.value.line, caught.value.column, caught.value.length) == (2, 8, 1)
