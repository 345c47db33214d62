"""A scene from which figures are made, as often as the choices change."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from explorer.gui.figures.contents import Results, results_of
from explorer.gui.figures.figure import Figure, figure_of
from explorer.gui.figures.motion import Motion
from explorer.gui.figures.page import Page
from explorer.pictures.analyses.picture import Picture
from explorer.pictures.portrait import Portrait
from explorer.scene.scene import Scene


class Source:
    """A scene at the `moment` of any playback. Its analyses' `pictures` are kept, and so computed once.

    Its orbits have the colours of any `portrait` on show.
    """

    def __init__(
        self,
        scene: Scene,
        pictures: Mapping[str, Picture] | None = None,
        moment: float | None = None,
        portrait: Portrait | None = None,
    ) -> None:
        self.scene, self.portrait, self._pictures, self._moment = scene, portrait, pictures or {}, moment

    def results(self, parts: Collection[str], wanted: Callable[[], bool] = lambda: True) -> Results:
        results = results_of(self.scene, parts, self._pictures, wanted, self.portrait)
        self._pictures = results.pictures
        return results

    def figure(self, parts: Collection[str], page: Page, wanted: Callable[[], bool] = lambda: True) -> Figure:
        results = self.results(parts, wanted)
        return figure_of(replace(results, moving=Motion(results).at(self._moment)), parts, page)
