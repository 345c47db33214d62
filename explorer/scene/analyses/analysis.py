"""What an analysis tab lets a person choose, and the edits that open it and change its settings."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from explorer.models.errors import InputError, quote, unknown
from explorer.models.model import Model
from explorer.models.names import canonical
from explorer.models.numbers import SMALLEST, Range, checked_number, checked_range
from explorer.scene.scene import Scene

Settings = dict[str, Any]

_MAX_NUMBERS = 12


@dataclass(frozen=True)
class Setting:
    """One setting of an analysis.

    A default of None is left to the analysis. A setting with no label is changed only by zooming. `choices`
    pairs each value with its label. A change returns the settings in `clears` to their defaults. A size is
    a positive number, which has a slider between its `ends`.
    """

    name: str
    label: str
    type: Literal["choice", "flag", "number", "count", "size", "range", "numbers"]
    default: Any = None
    help: str = ""
    choices: tuple[tuple[str, str], ...] = ()
    clears: tuple[str, ...] = ()
    ends: Range = (1.0, 1.0)

    def checked(self, value: object) -> Any:
        what = self.label or self.name
        if self.type == "range":
            return checked_range(value, what)
        if self.type == "numbers":
            if not isinstance(value, list | tuple) or len(value) > _MAX_NUMBERS:
                raise InputError(f"{what} must be a list of at most {_MAX_NUMBERS} numbers.")
            return tuple(checked_number(x, what) for x in value)
        if self.type == "choice":
            known = [choice for choice, _ in self.choices]
            if canonical(str(value)) not in known:
                raise unknown(f"choice of {what.lower()} called", str(value), known)
            return canonical(str(value))
        if self.type == "flag":
            if not isinstance(value, bool):
                raise InputError(f"{what} must be true or false, not {quote(value)}.")
            return value
        number = checked_number(value, what)
        if self.type == "size" and number < SMALLEST:
            raise InputError(f"{what} must be greater than 0.")
        if self.type == "count" and (number < 0 or not number.is_integer()):
            raise InputError(f"{what} must be a whole number, 0 or more.")
        return int(number) if self.type == "count" else number


@dataclass(frozen=True)
class Analysis:
    """The declaration of an analysis tab, with the edits of a scene that open and configure it.

    `key` opens it when pressed with Alt. `in_plane` says that it also draws in the phase plane, and
    `needs_flat_view` that opening it switches 3-D off. `split` is the share of the room that the plane
    keeps when the analysis opens. It then has the flags in `ticked`, which a file that omits them has not.
    """

    id: str
    title: str
    key: str
    help: str
    settings: Callable[[Scene, Settings], list[Setting]]
    applies: Callable[[Model], bool] = lambda model: True
    in_plane: bool = False
    needs_flat_view: bool = False
    split: float = 0.45
    ticked: tuple[str, ...] = ()

    def settings_in(self, scene: Scene) -> list[Setting]:
        return self.settings(scene, dict(scene.analyses.get(self.id, {})))

    def chosen(self, scene: Scene) -> Settings:
        """Return every setting's value: the scene's, or else its default."""
        return {s.name: s.default for s in self.settings_in(scene)} | dict(scene.analyses.get(self.id, {}))

    def opened(self, scene: Scene) -> Scene:
        return self._opened_with(scene, dict.fromkeys(self.ticked, True))

    def _opened_with(self, scene: Scene, settings: Settings) -> Scene:
        if not self.applies(scene.model):
            raise InputError(f"{self.title} does not apply to this model.")
        if self.needs_flat_view:
            scene = replace(scene, axes=(scene.axes[0], scene.axes[-1]))
        if self.id in scene.analyses:
            return replace(scene, tab=self.id)
        return replace(scene, analyses={**scene.analyses, self.id: settings}, tab=self.id, split=self.split)

    def restored(self, scene: Scene, settings: Settings) -> Scene:
        """Open the analysis with settings from a file, whose order must not matter."""
        scene, waiting = self._opened_with(scene, {}), dict(settings)
        while waiting:
            known = [setting.name for setting in self.settings_in(scene)]
            # A setting comes before those that it clears or makes available.
            name = next((name for name in known if name in waiting), next(iter(waiting)))
            scene = self.changed(scene, {name: waiting.pop(name)})
        return scene

    def changed(self, scene: Scene, changes: Settings) -> Scene:
        """Return a scene with some settings changed. None returns one to its default."""
        for name, value in changes.items():
            settings = {setting.name: setting for setting in self.settings_in(scene)}
            if name not in settings:
                raise unknown("setting", name, settings)
            before = scene.analyses.get(self.id, {})
            kept = {k: v for k, v in before.items() if k != name and k not in settings[name].clears}
            if value is not None:
                kept[name] = settings[name].checked(value)
            if self.id in scene.analyses:
                scene = replace(scene, analyses={**scene.analyses, self.id: dict(sorted(kept.items()))})
        return scene
