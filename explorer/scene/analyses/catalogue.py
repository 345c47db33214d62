"""Every analysis that the window offers, with its settings.

An entry gives the menu item, the settings form and the keys in scene files.
"""

from collections.abc import Sequence

import numpy as np

from explorer.models.charts.cartesian import Cartesian
from explorer.models.model import Model
from explorer.models.names import shown
from explorer.scene.analyses.analysis import Analysis, Setting, Settings
from explorer.scene.analyses.image_settings import basins_settings, parameter_plane_settings
from explorer.scene.analyses.step_settings import step_settings
from explorer.scene.scene import Scene
from explorer.scene.usual_view import first_chart

_MOST_FITTED = 8  # unknowns that are ticked unasked
_USUALLY_VARIED = ("r", "ρ", "μ")  # what books call the parameter of a bifurcation
_SWEEP_RECORDS = (("min", "Minima"), ("max", "Maxima"), ("range", "Range of each variable"))
_SECTION_EVENTS = (
    ("min", "Minima"),
    ("max", "Maxima"),
    ("up", "Rising through"),
    ("down", "Falling through"),
)
SECTION_ZOOMS = ("section-x", "section-y", "return-x", "return-y", "detail-x", "detail-y")


def _name_setting(
    model: Model, name: str, label: str, names: Sequence[str], default: str, *clears: str
) -> Setting:
    choices = tuple((choice, model.shown(choice)) for choice in names)
    return Setting(name, label, "choice", default, choices=choices, clears=clears)


def _zoom_settings(*names: str) -> list[Setting]:
    return [Setting(name, "", "range") for name in names]


def _time_settings(model: Model, transient: bool = True) -> list[Setting]:
    until = Setting(
        "until", "Steps" if model.kind == "map" else "End time", "number", help="How long each orbit runs."
    )
    skipped = Setting("transient", "Transient", "number", help="What comes before this is left out.")
    return [until, skipped] if transient else [until]


def _swept(model: Model) -> int:
    return model.regime_map.axes[len(model.own.names) == 2] if model.regime_map else 0


def _diagram_settings(scene: Scene, chosen: Settings, first: int, *zooms: str) -> list[Setting]:
    """Return the axes of a diagram against one parameter. Choosing another parameter clears the `zooms`.

    The parameter with the index `first` is the default.
    """
    model = scene.model
    names = [parameter.name for parameter in model.parameters]
    usual = names[first]
    ends = scene.ranges[model.parameter_index(chosen.get("parameter", usual))]
    plane = first_chart(model)
    height = model.own.names[plane.radius if isinstance(plane, Cartesian) else 0]
    return [
        _name_setting(model, "parameter", "Parameter", names, usual, "range", *zooms),
        Setting("range", "Range", "range", ends),
        _name_setting(model, "variable", "Variable", model.own.names, height, "heights"),
    ]


def _bifurcation_settings(scene: Scene, chosen: Settings) -> list[Setting]:
    model = scene.model
    is_line = len(model.own.names) == 1 and model.kind == "flow"
    suggested = model.regime_map.axes if model.regime_map else range(len(model.parameters))
    first = next((i for i in suggested if shown(model.parameters[i].name) in _USUALLY_VARIED), _swept(model))
    return [
        *_diagram_settings(scene, chosen, first, "heights"),
        Setting("labels", "Names of the bifurcations", "flag", True),
        *[Setting("arrows", "Arrows of the flow", "flag", True)] * is_line,
        *_zoom_settings("heights"),
    ]


def _sweep_settings(scene: Scene, chosen: Settings) -> list[Setting]:
    model, flows = scene.model, scene.model.kind == "flow"
    return [
        *_diagram_settings(scene, chosen, _swept(model), "heights", "exponents"),
        *[Setting("record", "Show", "choice", "max", choices=_SWEEP_RECORDS, clears=("heights",))] * flows,
        Setting(
            "count", "Values", "count", 400 if flows else 1000, "How many values of the parameter to try."
        ),
        *_time_settings(model),
        Setting(
            "follow",
            "Follow the attractor",
            "flag",
            False,
            "Carry it up the range and down again, which can show hysteresis.",
        ),
        Setting("branches", "Equilibria", "flag", model.own.is_autonomous, "Solid where they are stable."),
        Setting("exponent", "Largest exponent", "flag", True, "It is positive where there is chaos."),
        *_zoom_settings("heights", "exponents"),
    ]


def _section_settings(scene: Scene, chosen: Settings) -> list[Setting]:
    model, names = scene.model, scene.model.own.names
    level = Setting("level", "Level", "number", float(np.mean(scene.windows[0][0])), clears=SECTION_ZOOMS)
    cut = [
        Setting("event", "Cut at", "choice", "max", choices=_SECTION_EVENTS, clears=SECTION_ZOOMS),
        *[level] * (chosen.get("event") in ("up", "down")),
    ]
    return [
        _name_setting(model, "variable", "Variable", names, names[0], *SECTION_ZOOMS),
        *(cut if model.kind == "flow" else []),
        *_time_settings(model),
        Setting(
            "copies", "Copies", "count", 16, "Nearby starts that run side by side, to fill in chaos faster."
        ),
        Setting(
            "magnify", "Magnify", "number", 1, "Above 1, enlarge where the return map meets the diagonal."
        ),
        *_zoom_settings(*SECTION_ZOOMS),
    ]


def _chaos_settings(scene: Scene, chosen: Settings) -> list[Setting]:
    help = "Try values between the ends of its slider."
    return [
        Setting("trials", "Trials", "count", 20_000),
        Setting("seed", "Random seed", "count", 0, "The same seed gives the same search."),
        *_time_settings(scene.model, transient=False),
        *(Setting(f"vary-{p.name}", f"Vary {p.shown}", "flag", True, help) for p in scene.model.parameters),
    ]


def _may_be_chaotic(model: Model) -> bool:
    room = len(model.own.names) + (not model.own.is_autonomous)
    return bool(model.parameters) and (model.kind == "map" or room > 2)


def _fit_settings(scene: Scene, chosen: Settings) -> list[Setting]:
    """By default, fit every parameter and every start that nobody has given, if the data suffices."""
    model, names = scene.model, scene.model.own.names
    room = min(len(scene.data.rows) - 1 if scene.data else _MOST_FITTED, _MOST_FITTED)
    count = len(scene.undriven.parameters) if len(scene.undriven.parameters) <= room else 1
    starts = [] if model.group else [name for name in names if name not in model.typed_starts]
    starts *= count + len(starts) <= room
    return [
        *(
            Setting(f"fit-{p.name}", f"Fit {p.shown}", "flag", i < count, p.label)
            for i, p in enumerate(model.parameters)
        ),
        *(
            Setting(f"start-{name}", f"Fit the start of {model.shown(name)}", "flag", name in starts)
            for name in names
        ),
        *_zoom_settings("times", "residuals", *(f"heights-{name}" for name in names)),
    ]


_IN_MENU_ORDER = (
    Analysis(
        "bifurcation",
        "Bifurcation Diagram",
        "B",
        "The equilibria against one parameter, solid where they are stable. Click or drag to set its value.",
        _bifurcation_settings,
        lambda model: bool(model.parameters) and model.own.is_autonomous,
        split=0.42,
    ),
    Analysis(
        "steps",
        "Euler's Method and Runge–Kutta",
        "S",
        "Fixed steps from the selected start, over the true solution, with their errors and a table.",
        step_settings,
        lambda model: model.kind == "flow",
        in_plane=True,
        split=0.48,
    ),
    Analysis(
        "sweep",
        "Orbit Diagram",
        "1",
        "The long run against one parameter, with the equilibria and their bifurcations.",
        _sweep_settings,
        lambda model: bool(model.parameters),
        split=0.4,
        ticked=("follow",),
    ),
    Analysis(
        "lyapunov",
        "Lyapunov Spectrum",
        "2",
        "How fast orbits near the selected one part from it, in each direction.",
        lambda scene, _: [*_time_settings(scene.model), *_zoom_settings("times", "heights")],
        split=0.55,
    ),
    Analysis(
        "section",
        "Section and Return Map",
        "3",
        "Where the selected orbit cuts a surface, and each cut against the one before.",
        _section_settings,
    ),
    Analysis(
        "cycle",
        "Closed Orbit",
        "4",
        "The closed orbit nearest the selected start, stable or not, with its period and its multipliers.",
        lambda *_: _zoom_settings("times", "heights", "real", "imaginary"),
        lambda model: model.own.is_autonomous,
        in_plane=True,
        split=0.6,
    ),
    Analysis(
        "basins",
        "Basins",
        "5",
        "Colour each point of the plane by where it ends up, or by how long it lasts.",
        basins_settings,
        lambda model: len(model.own.names) > 1,
        in_plane=True,
        needs_flat_view=True,
        split=0.85,
    ),
    Analysis(
        "cloud",
        "Cloud",
        "6",
        "Where thousands of random starts spend their time.",
        lambda scene, _: [Setting("starts", "Starts", "count", 5000), *_time_settings(scene.model)],
        lambda model: len(model.own.names) > 1,
        in_plane=True,
        needs_flat_view=True,
        split=0.85,
    ),
    Analysis(
        "parameter-plane",
        "Parameter Plane",
        "7",
        "The fate of the selected start over any two parameters, with the model's known boundaries.",
        parameter_plane_settings,
        lambda model: len(model.parameters) > 1,
        split=0.4,
    ),
    Analysis(
        "trace-determinant",
        "Trace and Determinant",
        "8",
        "The selected equilibrium among all the types that there are.",
        lambda *_: _zoom_settings("traces", "determinants"),
        lambda model: len(model.own.names) == 2 and model.own.is_autonomous,
        split=0.5,
    ),
    Analysis(
        "chaos",
        "Find Chaos",
        "9",
        "Try random parameters, and list those with the largest Lyapunov exponent.",
        _chaos_settings,
        _may_be_chaotic,
        split=0.6,
    ),
    Analysis(
        "fit",
        "Fit to Data",
        "0",
        "Find the values that bring the selected orbit nearest to the data.",
        _fit_settings,
    ),
)
ANALYSES = {analysis.id: analysis for analysis in _IN_MENU_ORDER}
