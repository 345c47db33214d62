from pathlib import Path

import pytest
import sympy
from pytest import approx

import explorer
from explorer import InputError, load_model
from explorer.models.charts.statements import chart_equations
from explorer.models.edits.printed import as_printed
from explorer.models.files.model_file import read_model
from explorer.models.language.printing import plain

SAMPLE = Path(__file__).parents[2] / "samples" / "model-format-1.toml"
TEXT = SAMPLE.read_text(encoding="utf-8")


def test_the_sample_of_format_1_opens_whole():
    model = load_model(SAMPLE)
    found = explorer.describe(model)
    assert (found.name, found.charts, found.regime) == ("Pêcherie", ("effort",), "fished")
    assert found.parameters == {"r": 0.5, "K": 2, "q": 0.5, "m": 0.25}
    assert found.start == {"N": 2, "E": 0.5}
    assert [(f.kind, f.shown) for f in model.features] == [
        ("region", True),
        ("curve", False),
        ("levels", True),
    ]
    assert (model.epoch, model.until(model.values()), model.regime_map.axes) == (1950, 80, (2, 3))
    assert explorer.orbit(model, until=900).end.state == approx([0.5, 0.75])


@pytest.mark.parametrize(
    ("encoding", "end"),
    [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-le", "\n"), ("utf-32", "\n"), ("cp1252", "\r")],
)
def test_a_file_reads_the_same_however_an_editor_saved_it(tmp_path, encoding, end):
    path = tmp_path / "my model.TOML"
    path.write_bytes(TEXT.replace("[time]\nunit", "[Time]\nUnit").replace("\n", end).encode(encoding))
    model = load_model(path)
    assert (model.name, model.time_unit, model.values()) == ("Pêcherie", "years", (0.5, 2, 0.5, 0.25))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_line_added_in_an_old_editor_does_not_garble_the_rest(tmp_path, encoding):
    path = tmp_path / "model.toml"
    path.write_bytes(TEXT.encode(encoding) + "# modifié\n".encode("cp1252"))
    assert load_model(path).name == "Pêcherie"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1\n", "format = 3\n", "newer"),
        ("format = 1\n", "", "needs the line: format = "),
        ("[time]", "[time", "line 15"),
        ("epoch", "epock", "Did you mean 'epoch'"),
        ("K = { value = 2 }", "", "parameters.K.value is missing"),
        ("K = { value = 2 }", "k = { value = 2 }", "Did you mean 'K'"),
        ("K = { value = 2 }", "K = { value = nan }", "nan"),
        ("K = { value = 2 }", "K = 2", "parameters.K must be a table"),
        ("range = [0.05, 2]", "range = [2, 2]", "empty"),
        ('E = "n w"', 'E = "n/w"', "inverse does not undo"),
        ("haul - m E", "haul - m E +", "equations: line 2"),
        ('"q K > m"', '"q K > t"', "time t"),
        ('"N <= 0.001"', '"N"', "inequality"),
        ("format = 1\n", "format = 1\nx = " + "[" * 5000 + "]" * 5000, "nested"),
    ],
    ids=range(14),
)
def test_a_faulty_file_is_refused_with_its_cause(old, new, cause):
    assert old in TEXT
    with pytest.raises(InputError, match=cause):
        read_model(TEXT.replace(old, new), "faulty")


@pytest.mark.parametrize(
    ("content", "cause"), [(b"#" * 300_000, "too large"), (b"\x89PNG\0\0\1", "not a text file")], ids=range(2)
)
def test_a_file_that_is_no_model_is_refused(tmp_path, content, cause):
    (tmp_path / "x.toml").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        load_model(tmp_path / "x.toml")


def test_the_blown_up_field_is_the_papers_for_any_a(island):
    chart = island.chart("blowup")
    z, xi, a, c, h, K = sympy.symbols("z xi a c h K")
    paper = (a * z * (1 - xi), (h - a) * xi**2 + (a - c) * xi + c * z / K)
    assert [sympy.expand(ours - theirs) for ours, theirs in zip(chart.field, paper, strict=True)] == [0, 0]
    assert [plain(statement) for statement in chart_equations(chart)] == [
        "z' = a z (1 - xi)",
        "xi' = (h - a) xi^2 + (a - c) xi + c z/K",
    ]


def test_the_scaled_models_are_their_originals_in_other_units():
    scaled = explorer.orbit("basener-ross-scaled", start={"P": 50 * 25 / 70000}, until=2)
    assert scaled.end.t * 1000 == approx(explorer.orbit("basener-ross").end.t)
    scaled = explorer.orbit("brander-taylor-scaled", until=4).end.state
    assert scaled[::-1] * [12000, 10000] == approx(explorer.orbit("brander-taylor", until=100).end.state)


DRIFT = """format = 1
equations = "x' = a t\\ny' = -y\\na = 2"
time.start = 10
view.axes = ["y", "x"]
outputs."x per time" = "x/t"
presets."At rest" = { parameters = { a = 0 }, start = { y = 3 } }
"""


def test_a_file_names_outputs_presets_axes_and_the_time_at_which_orbits_begin():
    model = read_model(DRIFT, "drift")
    x, a, t = sympy.symbols("x a t")
    assert (model.source, model.axes, model.start_time) == (DRIFT, (1, 0), 10)
    assert model.own.field[0] == a * (t + 10)
    assert [(output.name, output.formula) for output in model.outputs] == [("x per time", x / (t + 10))]
    assert [(p.name, p.parameters, p.start) for p in model.presets] == [("At rest", {"a": 0}, {"y": 3})]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('["y", "x"]', '["y", "y"]', "two or three different"),
        ('["y", "x"]', '["y", 1]', "no variable"),
        ("{ a = 0 }", "{ b = 0 }", "no parameter 'b'"),
        ("{ y = 3 }", '{ y = "3" }', "must be a number"),
        ('"x/t"', '"x/q"', "outputs.x per time"),
        ('"x per time"', "x", "no variable has"),
    ],
)
def test_a_faulty_output_preset_or_view_is_refused(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_model(DRIFT.replace(old, new), "faulty")


def marked(mark):
    parameters = f'dt = {{ value = 1, mark = "{mark}" }}, k = {{ value = 2 }}'
    return read_model(f'format = 2\nequations = "x[n+1] = k dt x"\nparameters = {{ {parameters} }}', "marked")


def test_a_parameter_is_shown_by_its_mark_and_set_by_its_name():
    model = marked("Δt")
    (printed,) = as_printed(model.statements, model)
    assert "k Δt x" in plain(printed) and [p.shown for p in model.parameters] == ["Δt", "k"]
    assert model.values({"dt": 3}) == (3, 2)


@pytest.mark.parametrize(
    ("mark", "cause"), [("k", "taken"), ("x", "taken"), ("a + b", "one symbol"), ("<b>", "one symbol")]
)
def test_a_mark_that_would_misstate_the_equations_is_refused(mark, cause):
    with pytest.raises(InputError, match=cause):
        marked(mark)
