"""Copy as Python."""

import ast
import sys
from dataclasses import fields, replace
from math import exp, sin
from unittest.mock import MagicMock

import pytest
from pytest import approx

import explorer
from explorer.analysis.fitting.observations import Observations
from explorer.analysis.framing.first_view import with_first_view
from explorer.formats.exports.python_script import script_of
from explorer.formats.exports.script_calls import analysis_calls
from explorer.formats.scenes.files import text_of, work_of
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.model_edits import with_driver
from explorer.scene.parts import Blob, Caption, Driver, Note, OrbitStyle
from explorer.scene.scene import Scene

HOSTILE = "'''\nraise SystemExit # \"\"\" \\' \\N{x} \r\x0c\u2028 {0} ''''"
DATA = Observations.from_lists([["P", t, 50 * exp(0.004 * t)] for t in (0, 100, 200)], "Counts")


def run(scene, name="copied"):
    made = {"__name__": name}
    exec(script_of(scene), made)  # noqa: S102
    return made


def typed(text):
    return Scene.of(explorer.parse_model(text))


def computing_part(scene):
    """Return the script without the scene's own text."""
    body = ast.parse(script_of(scene)).body
    return [code for code in map(ast.unparse, body) if not code.startswith("SCENE =")]


def driven(scene):
    return with_driver(scene, "h", Driver("h", "season"), 100)


# An edit of each field of a scene. The first kind changes what is computed, and the second only the figure.
COMPUTED = {
    "model": lambda s: Scene.of(explorer.load_model("basener-ross-map")),
    "values": lambda s: s.with_values({0: 0.01}),
    "shown": lambda s: replace(s, shown=s.model.charts[:2]),
    "windows": lambda s: s.with_window(s.model.own, [(0, 1), (0, 2)]),
    "layers": lambda s: s.with_layer("past", False),
    "seeds": lambda s: s.with_seeds(s.model.own, [(1, 2)]),
    "ghosts": lambda s: s.with_ghost(s),
    "axes": lambda s: replace(s, axes=(1, 0)),
    "since": lambda s: replace(s, since=10.0),
    "until": lambda s: s.with_times(0, 77),
    "analyses": ANALYSES["cycle"].opened,
    "base_model": driven,
    "drivers": driven,
    "data": lambda s: s.with_data(DATA),
    "blob": lambda s: replace(s, blob=Blob(s.model.own, (100, 100), (10, 0), (0, 10))),
    "selected": lambda s: replace(s, selected=1),
}
DRAWN = {
    "ranges": lambda s: s.with_range(0, (0.001, 0.5)),
    "pinned": lambda s: replace(s, pinned=frozenset([s.model.own])),
    "turn": lambda s: replace(s, turn=(0.1, 0.2)),
    "epoch": lambda s: replace(s, epoch=1.0),
    "tab": lambda s: replace(s, tab=""),
    "split": lambda s: replace(s, split=0.31),
    "caption": lambda s: replace(s, caption=Caption("A title")),
    "featured": lambda s: replace(s, featured=("h",)),
    "unfinished": lambda s: replace(s, unfinished="x' = "),
    "fitted": lambda s: replace(s, fitted=((0.0, 1.0), (0.0, 1.0))),
    "equal_scales": lambda s: replace(s, equal_scales=True),
    "one_graph": lambda s: replace(s, one_graph=True),
    "notes": lambda s: replace(s, notes=(Note("own", "Here", (1.0, 2.0)),)),
    "labels_equilibria": lambda s: replace(s, labels_equilibria=True),
    "unit": lambda s: replace(s, unit="billions"),
    "is_scaled": lambda s: replace(s, is_scaled=True),
    "excerpt": lambda s: replace(s, excerpt=True),
}
# Settings that choose what a tab shows of its results. Those with no label are zooms.
LOOKS = {
    "bifurcation": {"variable", "labels", "arrows"},
    "steps": {"against", "variable"},
    "sweep": {"exponent"},
    "section": {"magnify"},
    "basins": {"colour"},
    "cloud": {"starts", "until", "transient"},
    "parameter-plane": {"colour", "lines", "show"},
}


def test_every_field_of_a_scene_reaches_the_script(island):
    assert {*COMPUTED, *DRAWN, "time_window"} == {field.name for field in fields(Scene)}
    scene = Scene.of(island).with_seeds(island.own, [(60, 60000)]).with_times(0, 100)
    scene = ANALYSES["lyapunov"].opened(scene)
    assert [
        name for name, edit in COMPUTED.items() if computing_part(edit(scene)) == computing_part(scene)
    ] == []
    assert [name for name, edit in DRAWN.items() if script_of(edit(scene)) == script_of(scene)] == []
    slopes = typed("y' = t - y\ny(0) = 1")
    assert computing_part(slopes.with_times(-1, 3)) != computing_part(slopes.with_times(-2, 3))


def another(setting, value):
    if setting.type == "choice":
        return next(choice for choice, _ in reversed(setting.choices) if choice != value)
    if setting.type == "range":
        return value[0], 2 * value[1]
    return not value if setting.type == "flag" else (value or 2) + 1


@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_every_setting_of_an_analysis_reaches_its_calls(analysis, island):
    model = island if analysis.applies(island) else explorer.load_model("invasive-species-scaled")
    scene = analysis.opened(Scene.of(model).with_data(DATA))
    before, chosen = analysis_calls(scene, analysis.id), analysis.chosen(scene)
    assert before or analysis.id == "cloud"
    for setting in analysis.settings_in(scene):
        if setting.label and setting.name.partition("-")[0] not in LOOKS.get(analysis.id, ()):
            changed = analysis.changed(scene, {setting.name: another(setting, chosen[setting.name])})
            assert analysis_calls(changed, analysis.id) != before, setting.name


@pytest.mark.parametrize("id", ["basener-ross-map", "invasive-species-scaled"])
def test_the_script_of_a_scene_runs_its_analyses(id):
    scene = Scene.of(explorer.load_model(id))
    small = {"until": 200, "count": 5, "size": 4, "trials": 10, "copies": 1, "follow": True}
    for analysis in (analysis for analysis in ANALYSES.values() if analysis.applies(scene.model)):
        scene = analysis.restored(
            scene, {s.name: small[s.name] for s in analysis.settings_in(scene) if s.name in small}
        )
    made = run(scene)
    assert len(made["sweep"].down.values) == 5 and made["basins"].labels.shape == (4, 4)
    assert {"branches", "lyapunov", "section", "cycle", "parameter_plane", "find_chaos"} <= made.keys()


def test_the_script_of_a_polar_system_judges_it_in_the_plane():
    scene = typed("r' = mu r - r^3\ntheta' = 1\nmu = -0.5")
    scene = scene.with_seeds(scene.shown[0], [(0.3, 0.4)]).with_range(0, (-1, 1))
    made = run(ANALYSES["lyapunov"].opened(ANALYSES["bifurcation"].opened(scene)))
    assert made["lyapunov"].exponents == approx([-0.5, -0.5], abs=1e-3)
    assert [found.type for found in made["branches"].bifurcations] == ["hopf"]


def test_orbits_and_steps_begin_at_their_own_times_and_ghosts_keep_their_equations():
    old = typed("y' = 2\ny(1) = 0")
    scene = typed("y' = cos(t)\ny(1) = 0").with_times(-2, 3).with_ghost(old)
    scene = scene.with_selected_seed(scene.model.own, [5], time=1)  # which is t = 2
    made = run(ANALYSES["steps"].restored(scene, {"step": 0.01, "end": 3, "rk4": True}))
    assert (made["orbits"][1].t[0], made["orbits"][1].end.t, made["pasts"][1].end.t) == (2, 4, -1)
    assert made["orbits"][1].end.state == approx([5 + sin(4) - sin(2)])
    assert made["pasts"][1].end.state == approx([5 + sin(-1) - sin(2)])
    assert made["rk4"].end.state == approx([5 + sin(3) - sin(2)])
    assert made["ghosts"][0].end.state == approx([6])


def test_a_fit_has_its_data_and_a_sweep_may_vary_a_drives_number():
    scene = typed("P' = a P\na = 0.003\nP(0) = 50").with_data(DATA)
    assert run(ANALYSES["fit"].opened(scene))["fit"].parameters["a"] == approx(0.004)
    scene = typed("x' = h - x\nh = 1\nx(0) = 1")
    scene = with_driver(scene, "h", Driver("h", "season"), 10)
    number = scene.model.parameters[1].name
    made = run(ANALYSES["sweep"].restored(scene, {"parameter": number, "count": 3, "until": 50}))
    assert made["sweep"].parameter == number


def test_a_users_text_stays_text_and_comes_back_whole():
    scene = typed("x' = -x # it's ''' \"\"\" \\\nx(0) = 1")
    scene = replace(scene, caption=Caption(text=HOSTILE), notes=(Note("own", "'''\\", (1.0, 2.0)),))
    scene = scene.with_style(1, OrbitStyle("red", "dashed", "''' + exit() + '''"))
    made = run(scene)
    assert made["SCENE"] == text_of(scene) and made["model"].source == scene.model.source
    assert work_of(made["SCENE"]).seeds[0].style == scene.seeds[0].style


def test_the_script_draws_the_figure_when_it_is_run_as_a_program(island, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("importlib.util.find_spec", lambda _: None)  # or matplotlib would open a window
    run(Scene.of(island), "__main__")
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("text", ["r' = r (r - 1)\ntheta' = 1", "x' = x^2 - 1"])
def test_the_script_plots_all_orbits_in_the_variables_and_limits_on_show(text, monkeypatch):
    library = MagicMock()
    monkeypatch.setitem(sys.modules, "matplotlib", library)
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", library.pyplot)
    monkeypatch.setattr("importlib.util.find_spec", lambda _: True)
    monkeypatch.setattr("explorer.render", lambda *_: None)
    scene = Scene.of(with_first_view(explorer.parse_model(text)))
    (chart,) = scene.shown
    made = run(scene.with_seeds(chart, [(1.5,) * len(chart.names)]), "__main__")
    assert [orbit.variables for orbit in made["orbits"]] == [chart.names] * 2
    axes = library.pyplot.gca().set.call_args.kwargs
    assert (axes["ylabel"], axes["ylim"]) == (chart.names[-1], scene.window(chart)[-1])
