"""Formulas are read as they are printed or pasted, and what is typeset is what is computed."""

import random
from xml.etree import ElementTree

import pytest
from pytest import approx

from explorer.models.edits.typed import typed_model, with_declared
from explorer.models.errors import EquationError, InputError
from explorer.models.files.model_file import read_model
from explorer.models.language.evaluate import evaluate
from explorer.models.language.formula import Definition, Scope
from explorer.models.language.printing import mathml, plain

POINT = {"x": 0.7, "y": 0.4, "beta": 1.3, "k_1": 0.6, "t": 0.9}
SCOPE = Scope(["x", "y", "beta", "k_1"], {"f": Definition(("u",), "uy^2 + 1")})


@pytest.mark.parametrize(
    ("typed", "explicit"),
    [
        ("xy^2", "x*y^2"), ("xy²", "x*y^2"), ("2βxy^3", "2*beta*x*y^3"), ("-xy**2", "-x*y^2"),
        ("xe^(-y)", "x*exp(-y)"), ("2πxt", "2*pi*x*t"), ("xf(y)^2", "x*(y^3 + 1)^2"), ("k_1xy", "k_1*x*y"),
        ("1/xy", "1/(x*y)"), ("1/xy^2", "1/(x*y^2)"), ("1/-xy", "-1/(x*y)"), ("1/2x", "x/2"),
        ("e^xy", "exp(x*y)"), ("x^2y", "x^2*y"), ("x²y²", "x^2*y^2"), ("2e3x", "2000*x"),
        ("y sin 2x", "y*sin(2*x)"), ("sin x cos y", "sin(x)*cos(y)"), ("sin x/x", "sin(x)/x"),
        ("sin x^2 - y", "sin(x^2) - y"), ("sin βt", "sin(beta*t)"), ("ln cos x", "ln(cos(x))"),
        ("sin^2(x)y", "y*sin(x)^2"), ("cos²x", "cos(x)^2"), ("tan^-1(x)", "atan(x)"), ("sin⁻¹ x", "asin(x)"),
        ("|y - x||x|", "abs(y - x)*abs(x)"), ("||y| - x|", "abs(abs(y) - x)"),
        ("ln|y - x|", "ln(abs(y - x))"),
        ("|(x|y|)|", "abs(x*abs(y))"), ("√2x", "sqrt(2)*x"), ("y√(x + 1)", "y*sqrt(x + 1)"),
        ("x[1 - {y}]", "x*(1 - y)"), ("exp[-x]y", "exp(-x)*y"), ("x.^2./y.*2.^x", "x^2/y*2^x"),
        ("np.arctan2(y, x)*math.pi + 2*np.e", "atan2(y, x)*pi + 2*e"),
        (r"2\frac{1}{2}x", "x"), (r"y/\frac{x}{2}", "2*y/x"), (r"\frac{x}{y}^2", "(x/y)^2"),
        (r"\tfrac12x", "x/2"),
        (r"\frac\pi2", "pi/2"), (r"\sqrt[3]{x}\,\sqrt y", "x^(1/3)*sqrt(y)"),
        (r"x\beta y^{2}x", "beta*x^2*y^2"),
        (r"k_{1}\mathrm{e}^{-x}y", "k_1*exp(-x)*y"), (r"\sin^{2}\left(x\right)\cdot 2", "2*sin(x)^2"),
        (r"\left|y-x\right|\bigl[x\bigr]\log_{10}x", "abs(y - x)*x*log10(x)"), (r"x^{y}x", "x^y*x"),
        (r"\operatorname{sech}{x}\cos\beta t", "sech(x)*cos(beta*t)"),
    ],
)  # fmt: skip
def test_a_formula_means_what_it_does_on_paper(typed, explicit):
    assert evaluate(SCOPE.read(typed), POINT) == approx(evaluate(SCOPE.read(explicit), POINT))


@pytest.mark.parametrize(
    ("typed", "explicit"),
    [
        ("ẋ = y\nẏ = -x", "x' = y\ny' = -x"),
        ("ż = 1 - z", "z' = 1 - z"),
        ("mẍ + cẋ|ẋ| = -x", "m x'' + c x' abs(x') = -x"),
        ("θ̈ = -sin θ - θ̇", "theta'' = -sin(theta) - theta'"),
        ("ẋ_1 = -x_1", "x_1' = -x_1"),
        ("Räuber' = -Räuber Füchse", "Räuber' = -Räuber*Füchse"),
        ("mx'' + cx' + kx = 0\nm = 1\nc = 2\nk = 3", "m x'' + c x' + k x = 0"),
        ("x'' = x'y\ny' = yx'^2", "x'' = x'*y\ny' = y*(x')^2"),
        ("S' = -βS(t)I(t)\nI' = 1\nβ = 2", "S' = -beta S I\nI' = 1"),
        (r"\dot{x}_{1} &= \varepsilon x_1, \\", "x_1' = epsilon x_1"),
        (r"\begin{aligned} \dot x &= y \\ \dot y &= -x. \end{aligned}", "x' = y\ny' = -x"),
        (r"$m\ddot{\theta} + \dot\theta = -\sin\theta$", "m theta'' + theta' = -sin(theta)"),
        (r"C_m\frac{dV}{dt} = I_{\text{ext}} - g_\mathrm{L}V", "C_m V' = I_ext - g_L V"),
        (r"\frac{\mathrm{d}^2\phi}{\mathrm{d}t^2} = -\frac{d\phi}{dt}", "phi'' = -phi'"),
        (r"\frac{d}{dt} x = \tau_{\alpha}", "x' = tau_alpha"),
        (r"d\theta/dt = \frac{d x}{K}", "theta' = d x/K"),
        (r"x_{n+1} = r x_n(1 - x_{n})", "x[n+1] = r x (1 - x)"),
        ("x[n+1] = r x[n][1 - x[n]] + x[1 - x];", "x[n+1] = r x (1 - x) + x (1 - x)"),
    ],
)
def test_a_pasted_system_is_its_plain_one(typed, explicit):
    pasted, meant = typed_model(typed).own, typed_model(explicit).own
    assert (pasted.names, pasted.field) == (meant.names, meant.field)


@pytest.mark.parametrize(
    ("text", "underlined"),
    [
        (r"\dot{x} &= \alpha\cdot\frac{x}{2} + \oint x", r"\oint"),
        (r"\dot{x} = \beta \left( x + \frac{1}{2}", "("),
        (r"\dot{x} = \gamma + \sin(x, x)", r"\sin"),
        (r"\dot{x} = x \\ \dot{y} = x \cdot \cdot y", r"\cdot"),
        ("ẋ = x² + ẇ", "ẇ"),
        ("ẋ = np.sin(x).^2 + np.gamma(x)", "."),
        ("x' = (x + 1]", "("),
        ("x' = -x[t - 1]", "[t - 1]"),
        ("x' = x & x", "&"),
        ("x' = sin^-2(x)", "sin"),
    ],
)
def test_an_error_is_underlined_where_it_was_typed(text, underlined):
    with pytest.raises(EquationError) as caught:
        typed_model(text)
    start = text.rindex(underlined) if underlined != "(" else text.index("(")
    assert (caught.value.column, caught.value.length) == (start, len(underlined))


@pytest.mark.parametrize("opening", ["[", "{", "|", "√", "sin ", "sin^", r"\frac", r"\frac{1}{", r"\sqrt["])
def test_every_kind_of_nesting_is_limited(opening):
    with pytest.raises(InputError, match="nested too deeply"):
        typed_model(f"x' = {opening * 400} x")


@pytest.mark.parametrize(
    ("right", "warning"),
    [
        ("x(t - 1)", "not as a delay"), ("ax(t-τ)", "not as a delay"), ("xe - x", "Euler"),
        ("sin x (1 - x)", "argument of sin"), ("x*(t - 1) + a(t - 1) + x(t) + xe^x + 1e3x", None),
    ],
)  # fmt: skip
def test_a_doubtful_reading_comes_with_a_warning(right, warning):
    model = typed_model(f"x' = {right}\na = 1")
    assert [warning in text for text in model.warnings] == [True] * bool(warning)


def test_a_name_that_is_given_a_value_is_declared():
    model = typed_model("N' = rN(1 - N/K) + Ne")
    split = with_declared(model, ["r", "K", "Ne"])
    assert split.own.field == typed_model("N' = r N (1 - N/K) + Ne\nNe = 1").own.field
    assert (set(split.unset), split.warnings) == ({"r", "K", "Ne"}, ())
    assert read_model(split.source, "saved").own.field == split.own.field
    assert with_declared(split, ["r", "K", "Ne"]) is split
    assert with_declared(model, ["rN", "K"]) is model
    assert with_declared(model, ["rN", "r"]) is model


def test_a_saved_parameter_is_never_split():
    model = read_model('format = 1\nequations = "x\' = xe - x"\n[parameters]\nxe = { value = 2 }', "saved")
    assert [parameter.name for parameter in model.parameters] == ["xe"]
    assert typed_model("x' = xe - 2x", model).own.named((2,)) == {"xe": 2}


def as_seen(element: ElementTree.Element) -> str:
    """Return typeset mathematics as text, with brackets for the grouping that a reader sees."""
    parts = [as_seen(child) for child in element]
    match element.tag:
        case "mfrac":
            return f" (({parts[0]})/({parts[1]}))"
        case "msup":
            return f"{parts[0]}^({parts[1]})"
        case "msub":
            return f"{parts[0]}_{parts[1].strip()}"
        case "msqrt":
            return f" sqrt({''.join(parts)})"
    return f" {element.text}" if element.text else "".join(parts)


def test_the_printed_and_the_typeset_formula_have_the_computed_value():
    chance, read = random.Random(2), 0
    pieces = [*"xyxyβe2+-*/^^² ()|√", "xy", "1e1", "sin ", "cos^2", "f(x)", r"\frac{x}{y}", r"\frac{2}{x+y}"]
    for _ in range(4000):
        text = "".join(chance.choices(pieces, k=chance.randint(2, 7)))
        try:
            value, tree = evaluate(SCOPE.read(text), POINT), SCOPE.parse(text)
        except InputError:
            continue
        read += 1
        for shown in (plain(tree), as_seen(ElementTree.fromstring(f"<mrow>{mathml(tree)}</mrow>"))):
            assert evaluate(SCOPE.read(shown), POINT) == approx(value, nan_ok=True), text
    assert read > 500
