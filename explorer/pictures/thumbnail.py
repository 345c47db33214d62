"""A scene's chief picture, without its axes, for a thumbnail."""

from collections.abc import Sequence

from explorer.analysis.progressive import final
from explorer.models.numbers import Window
from explorer.pictures.analyses.dispatch import call_for
from explorer.pictures.analyses.picture import Picture, layered
from explorer.pictures.marks import Label, Mark, Ruler
from explorer.pictures.one_graph import on_one_graph
from explorer.pictures.plane.plane import view_of
from explorer.pictures.portrait import checked, portrait_of
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.scene import Scene
from explorer.scene.windows import padded

# The most that a thumbnail needs of each setting that multiplies the work: values of a parameter, cells to
# a side, copies of a start, starts and trials. A limit on work gives the same picture on a busy machine.
_MAX_SETTINGS = {"count": 210, "size": 105, "copies": 4, "starts": 2000, "trials": 500}


def thumbnail_of(scene: Scene) -> tuple[Sequence[Mark], Window, tuple[int, ...]]:
    """Return the marks, the window and the axes of whichever view the scene gives the most room.

    Words are left out, since at this size they would cover the picture.
    """
    marks, window, axes = _chief_view(scene)
    return [mark for mark in marks if not isinstance(mark, Label | Ruler)], window, axes


def _chief_view(scene: Scene) -> tuple[Sequence[Mark], Window, tuple[int, ...]]:
    pictures = {id: _small_picture(scene, id) for id in scene.analyses}
    if scene.split < 0.5 and scene.tab and (panels := pictures[scene.tab].panels):
        return panels[0].graph.marks, panels[0].graph.window, (0, 1)
    portrait, chart = portrait_of(scene), scene.shown[0]
    if any(group.doubtful for group in portrait.orbits.colouring.groups):
        portrait = next(checked(portrait), portrait)
    if scene.split < 0.5 and (series := portrait.series):
        if scene.one_graph and (seed := scene.selection.seed):
            series = on_one_graph(scene, series, seed.number, portrait.origin)
        # A scene with data is about the variable that was observed.
        graph = next(
            (one for one in series if scene.data and one.name in scene.data.variables), series[0]
        ).graph
        return graph.marks, graph.window, (0, 1)
    in_plane = [picture for picture in pictures.values() if picture.chart is chart]
    window, axes, _ = view_of(scene, chart)
    return layered(portrait.planes[chart].marks, in_plane), padded(window), axes


def _small_picture(scene: Scene, id: str) -> Picture:
    """Run an analysis to its end, at no more than a thumbnail's resolution."""
    analysis = ANALYSES[id]
    settings = analysis.chosen(scene)
    changes = {name: min(settings[name], most) for name, most in _MAX_SETTINGS.items() if name in settings}
    if "exponent" in settings:  # which goes in a second graph
        changes["exponent"] = False
    return final(call_for(id, analysis.changed(scene, changes), scene.selection)())
