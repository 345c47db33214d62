"""Commands that add a chart to the model: a standard one, a typed one, or a blow-up."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from explorer.analysis.portrait.singular_points import SingularPoint, singular_points
from explorer.gui.document import Document
from explorer.gui.jobs import Job
from explorer.gui.widgets import dialogs
from explorer.models.edits.added_charts import with_blow_up, with_standard_chart, with_typed_chart
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.names import shown
from explorer.models.numbers import Point
from explorer.scene.model_edits import with_chart_shown
from explorer.scene.scene import Scene

_NOTHING_TO_BLOW_UP = (
    "Nothing in view can be blown up. That needs a planar flow of ratios of polynomials, and a point where "
    "a rate is 0/0 or an eigenvalue is zero."
)


class ChartActions(QObject):
    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self._job = Job(self)
        self._job.result.connect(lambda found: self._ask_blow_up_options(*found))
        self._job.failed.connect(document.refused)

    def add_standard(self, name: str) -> None:
        self._document.edit_in_background(
            "Add Chart",
            lambda scene: with_chart_shown(scene, with_standard_chart(scene.undriven, name), name),
        )

    def _form(
        self, title: str, rows: dialogs.Rows, make: Callable[[Scene, dialogs.Texts], Model], note: str
    ) -> None:
        """Ask for a chart. The form stays open while the chart is derived, in case that fails."""

        def apply(texts: dialogs.Texts) -> None:
            def change(scene: Scene) -> Scene:
                return with_chart_shown(scene, make(scene, texts))

            self._document.edit_in_background(title, change, done=form.close, failed=form.refuse)

        form = dialogs.Form(self._window, title, rows, apply, note, keep=True)

    def ask_typed(self) -> None:
        x, *_, y = self._document.scene.model.own.names
        rows: dialogs.Rows = [
            ("New variables", [dialogs.Prose(f"u = {x} + {y}\nv = {x} - {y}")]),
            ("Inverse", [dialogs.Prose("")]),
        ]
        note = "One formula to a line. Leave the inverse empty to have it derived. Either way it is checked."
        self._form(
            "Type a Chart",
            rows,
            lambda s, texts: with_typed_chart(s.undriven, texts[0][0], texts[1][0]),
            note,
        )

    def ask_blow_up(self, near: Point | None = None) -> None:
        """Ask which singular point in view to blow up, listed by distance from `near` (own chart)."""
        scene = self._document.scene
        model, window = scene.undriven, scene.window(scene.model.own)

        def search() -> tuple[Model, list[SingularPoint]]:
            found = singular_points(model, scene.values[: len(model.parameters)], window)
            if not found:
                raise InputError(_NOTHING_TO_BLOW_UP)
            scale = np.ptp(window, axis=1)
            return model, sorted(found, key=lambda p: np.linalg.norm((p.state - (near or 0)) / scale))

        self._job.request(search)

    def _ask_blow_up_options(self, model: Model, found: list[SingularPoint]) -> None:
        x, y = map(shown, model.own.names)
        places = tuple(f"{model.own.describe(point.state, 6)} ({point.kind})" for point in found)
        directions, slopes = (f"along {x}", f"along {y}"), (f"{y}/{x}", f"{x}/{y}")

        def make(scene: Scene, texts: dialogs.Texts) -> Model:
            place, direction, slope = (row[0] for row in texts)
            point = tuple(found[places.index(place)].state.tolist())
            values = scene.values[: len(model.parameters)]
            return with_blow_up(model, values, point, directions.index(direction), 1 - slopes.index(slope))

        rows: dialogs.Rows = [("Point", [places]), ("Distance z", [directions]), ("Slope ξ", [slopes])]
        self._form(
            "Blow Up", rows, make, "The point opens out into the line z = 0, one place for each slope."
        )
