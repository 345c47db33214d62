"""The settings of the two analyses that colour a plane: the basins and the parameter plane."""

from explorer.models.model import Model
from explorer.models.numbers import Range
from explorer.models.parameter_axes import axes_of, axis_index, parameter_set_by, position, values_at
from explorer.scene.analyses.analysis import Setting, Settings
from explorer.scene.scene import Scene
from explorer.scene.windows import map_window

_BASINS_COLOURS = (
    ("attractor", "Attractor"),
    ("survival", "Survivors only"),
    ("lifetime", "Time to extinction"),
)
_PARAMETER_PLANE_COLOURS = (("fate", "Fate"), ("period", "Period"), ("exponent", "Largest exponent"))


def _duration(model: Model) -> Setting:
    label = "Steps" if model.kind == "map" else "End time"
    return Setting("until", label, "number", help="How long each orbit runs.")


def basins_settings(scene: Scene, chosen: Settings) -> list[Setting]:
    model = scene.model
    colour = Setting(
        "colour", "Colour by", "choice", "attractor", choices=_BASINS_COLOURS, clears=("labels",)
    )
    labels = Setting(
        "labels", "Number the escape sets", "flag", True, "With the step at which each dies out."
    )
    return [
        *[colour] * bool(model.extinction),
        *[labels] * (model.kind == "map" and chosen.get("colour") == "lifetime"),
        Setting("size", "Cells a side", "count", 600 if model.kind == "map" else 200),
        _duration(model),
    ]


def parameter_plane_settings(scene: Scene, chosen: Settings) -> list[Setting]:
    model, regime_map = scene.model, scene.model.regime_map
    choices = tuple((axis.name, axis.shown) for axis in axes_of(model))
    usual = [choices[i][0] for i in (regime_map.axes if regime_map else (0, 1))]
    axes = tuple(axis_index(model, chosen.get(key, name)) for key, name in zip("xy", usual, strict=True))
    if regime_map and axes in (regime_map.axes, regime_map.drawn):
        window = map_window(model, model.values(), axes)
    else:
        window = tuple(_slider_range(scene, axis) for axis in axes)
    colours = (
        *_PARAMETER_PLANE_COLOURS,
        *[("regime", "Regime, by formula")] * bool(model.regimes),
        ("none", "Nothing"),
    )
    up = model.own.parameters[parameter_set_by(model, axes[1])]
    return [
        Setting("x", "Across", "choice", usual[0], choices=choices, clears=("x-range", "lines")),
        Setting("x-range", "Range", "range", window[0]),
        Setting("y", "Up", "choice", usual[1], choices=choices, clears=("y-range",)),
        Setting("y-range", "Range", "range", window[1]),
        Setting("colour", "Colour by", "choice", "fate", choices=colours),
        Setting("size", "Cells a side", "count", 300 if model.kind == "map" else 80),
        _duration(model),
        Setting("lines", "Lines at", "numbers", (), "Upright lines at these values, such as 0.5, 1.8, 3."),
        *(
            Setting(f"show-{b.id}", b.label, "flag", b.formula.has(up), b.description)
            for b in model.boundaries
        ),
    ]


def _slider_range(scene: Scene, axis: int) -> Range:
    """Return how far an axis runs between the ends of its parameter's slider."""
    model, index = scene.model, parameter_set_by(scene.model, axis)
    ends = (values_at(model, model.values(), [index], [end]) for end in scene.ranges[index])
    low, high = sorted(position(model, values, [axis])[0] for values in ends)
    return (low, high) if low < high else scene.ranges[index]
