"""The dialog that chooses a figure's panels and size, beside a preview of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QRectF, QSignalBlocker, QSizeF, Qt
from PySide6.QtGui import QImage, QPaintEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QVBoxLayout,
    QWidget,
)

from explorer.gui.drawing.primitives import painting
from explorer.gui.drawing.subscripts import flat
from explorer.gui.drawing.theme import colour
from explorer.gui.figures import contents
from explorer.gui.figures.devices import image_of, pixel_size, pixels_across
from explorer.gui.figures.page import RESOLUTION, Page
from explorer.gui.figures.source import Source
from explorer.gui.jobs import Job
from explorer.gui.widgets.scroll_column import Column
from explorer.gui.widgets.text import escape_mnemonics, label, set_role
from explorer.models.errors import InputError
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.notes import chart_view, series_view
from explorer.scene.parts import Caption

PRESETS = {
    "A column of a journal": Page(8.5),
    "The width of a page": Page(17),
    "A slide": Page(25.4, 14.3, 12),
}
_CUSTOM = "Another size"
_PREVIEW = 1100  # pixels along the preview's longer side, on a screen of the usual resolution


@dataclass(frozen=True)
class Choices:
    """`offered` has each part that could be ticked, and whether the usual figure has it."""

    parts: tuple[str, ...] = ()
    page: Page = PRESETS["The width of a page"]
    suffix: str = ".png"
    resolution: float = RESOLUTION
    offered: tuple[tuple[str, bool], ...] = ()

    def ticks_for(self, offered: tuple[tuple[str, bool], ...]) -> dict[str, bool]:
        """Repeat these choices: all of them for a figure of the same parts, and for another those of text."""
        kept = {name for name, _ in self.offered if offered == self.offered or name in contents.TEXTS}
        return {name: name in self.parts if name in kept else is_usual for name, is_usual in offered}


def _titles(source: Source) -> dict[str, str]:
    """Return the title of each part that can be ticked, by its name."""
    scene, portrait = source.scene, source.portrait
    plane = "Slope field" if scene.is_slope_field else "Phase plane"
    titles = {chart_view(c): f"{plane} {c.title}" if len(scene.shown) > 1 else plane for c in scene.shown}
    for view in contents.views_in(scene):
        if view == contents.SERIES and portrait:
            series = contents.series_on_show(scene, portrait)
            titles |= {series_view(one.name): f"{one.graph.titles[1]} against time" for one in series}
        elif view != contents.PLANE and not (view in ANALYSES and ANALYSES[view].needs_flat_view):
            # which would be a layer of the plane, with no panel of its own
            named = {
                contents.REGIMES: "Regime map",
                contents.PHASE_LINE: "Phase line",
                contents.SERIES: "Time series",
            }
            titles[view] = named.get(view) or ANALYSES[view].title
    titles[contents.KEYS] = "Keys"
    titles |= {contents.RESULTS: "Results in words"} if scene.analyses else {}
    titles |= {contents.EQUATIONS: "Equations", contents.VALUES: "Parameters and starts"}
    return titles | ({contents.CAPTION: "Caption"} if scene.caption != Caption() else {})


def _number(least: float, most: float, unit: str, decimals: int, step: float) -> QDoubleSpinBox:
    return QDoubleSpinBox(minimum=least, maximum=most, suffix=f" {unit}", decimals=decimals, singleStep=step)


class Preview(QWidget):
    """An image as large as fits. It is faint while it is out of date."""

    def __init__(self) -> None:
        super().__init__()
        self.image, self._is_current = QImage(), False
        self.setMinimumSize(300, 240)
        self.setAccessibleName("Preview")

    def show_image(self, image: QImage | None) -> None:
        self.image, self._is_current = self.image if image is None else image, image is not None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        room = QRectF(self.rect()).adjusted(12, 12, -12, -12)
        with painting(self) as painter:
            painter.fillRect(self.rect(), colour("rule"))
            if not self.image.isNull():
                size = QSizeF(self.image.size()).scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio)
                box = QRectF(room.topLeft(), size)
                box.moveCenter(room.center())
                pixels = (size * self.devicePixelRatioF()).toSize()
                painter.setOpacity(1 if self._is_current else 0.55)
                painter.drawImage(
                    box, self.image.scaled(pixels, mode=Qt.TransformationMode.SmoothTransformation)
                )


class FigureDialog(QDialog):
    """Each of the `uses` is a button, and the first is the default. It gets the choices."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        source: Source,
        last: Choices,
        uses: Mapping[str, Callable[[Choices], object]],
    ) -> None:
        super().__init__(parent)
        self._source = source
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        usual, titles = contents.usual_parts(source.scene), _titles(source)
        usual += map(chart_view, source.scene.shown * (contents.PLANE in usual))
        self.ticks = {name: QCheckBox(escape_mnemonics(flat(text))) for name, text in titles.items()}
        self._offered = tuple((name, name in usual or name.partition(":")[0] in usual) for name in titles)
        for name, is_ticked in last.ticks_for(self._offered).items():
            self.ticks[name].setChecked(is_ticked)
        self.preset, self.format = QComboBox(), QComboBox()
        self.preset.addItems([*PRESETS, _CUSTOM])
        self.format.addItems(["PNG", "SVG", "PDF"])
        self.format.setCurrentText(last.suffix[1:].upper())
        self.across, self.down = _number(3, 200, "cm", 1, 0.5), _number(0, 200, "cm", 1, 0.5)
        self.down.setSpecialValueText("To suit the panels")
        self.type_size, self.resolution = _number(4, 72, "pt", 1, 0.5), _number(20, 4800, "dpi", 0, 50)
        self.resolution.setValue(last.resolution)
        self.dark = QCheckBox("Dark background")
        self.dark.setChecked(last.page.dark)
        self._show_page(last.page)
        self.preview, self.message = Preview(), label(role="faint", wrap=True)
        box = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        box.rejected.connect(self.reject)
        self.buttons = {text: box.addButton(text, QDialogButtonBox.ButtonRole.ActionRole) for text in uses}
        for text, button in self.buttons.items():
            button.clicked.connect(partial(self._use, uses[text]))
        self._lay_out(box)
        next(iter(self.buttons.values())).setDefault(True)
        self._job, self._last_height = Job(self), 0.0
        self._job.result.connect(self._show)
        self._job.failed.connect(self._refuse)
        self.finished.connect(self._job.close)
        self._connect()
        self._refresh()
        self.resize(
            QSizeF(1000, 620).toSize().boundedTo(self.screen().availableSize()).boundedTo(parent.size())
        )
        self.open()

    def _lay_out(self, buttons: QWidget) -> None:
        column, side = QWidget(), Column()
        form = QFormLayout(column)
        form.setContentsMargins(0, 0, 4, 0)
        form.addRow(label("Panels", "heading"))
        for tick in self.ticks.values():
            form.addRow(tick)
        form.addRow(label("Page", "heading"))
        fields = {"Si&ze": self.preset, "&Width": self.across, "&Height": self.down, "&Type": self.type_size}
        for name, field in (fields | {"&Format": self.format, "&Resolution": self.resolution}).items():
            form.addRow(name, field)
            field.setAccessibleName(name.replace("&", ""))
        form.addRow(self.dark)
        for tick in (*self.ticks.values(), self.dark):
            tick.setFixedSize(tick.sizeHint())
        side.setWidget(column)
        side.setFixedWidth(min(column.sizeHint().width(), 24 * self.fontMetrics().height()) + 16)
        body, foot, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        body.addWidget(side)
        body.addWidget(self.preview, 1)
        foot.addWidget(self.message, 1)
        foot.addWidget(buttons)
        layout.addLayout(body, 1)
        layout.addLayout(foot)

    def _connect(self) -> None:
        self.preset.activated.connect(self._use_preset)
        self.format.currentIndexChanged.connect(self._refresh)
        for tick in (*self.ticks.values(), self.dark):
            tick.toggled.connect(self._refresh)
        for number in (self.across, self.down, self.type_size, self.resolution):
            number.valueChanged.connect(self._refresh)

    def _show_page(self, page: Page) -> None:
        for field, x in (
            (self.across, page.width),
            (self.down, page.height),
            (self.type_size, page.type_size),
        ):
            with QSignalBlocker(field):
                field.setValue(x or 0)

    def _use_preset(self) -> None:
        if page := PRESETS.get(self.preset.currentText()):
            self._show_page(page)
            self._refresh()

    @property
    def choices(self) -> Choices:
        page = Page(
            self.across.value(), self.down.value() or None, self.type_size.value(), self.dark.isChecked()
        )
        parts = tuple(name for name, tick in self.ticks.items() if tick.isChecked())
        suffix = f".{self.format.currentText().lower()}"
        return Choices(parts, page, suffix, self.resolution.value(), self._offered)

    def _refresh(self) -> None:
        if self.down.value() == self.down.singleStep() and self._last_height:
            self.down.setValue(self._last_height)  # a step up from no height begins at the one on show
            return
        self.resolution.setEnabled(self.format.currentText() == "PNG")
        self.preview.show_image(None)
        self._job.cancel()
        try:
            choices = self.choices
        except InputError as error:
            self._refuse(str(error))
            return
        same = (name for name, page in PRESETS.items() if page == replace(choices.page, dark=False))
        self.preset.setCurrentText(next(same, _CUSTOM))
        self._say("Drawing…", is_usable=True)
        self._job.request(partial(self._drawn, choices, _PREVIEW * self.devicePixelRatioF()))

    def _drawn(self, choices: Choices, side: float) -> tuple[QImage, float, str]:
        """Return the preview, the figure's height and its size in words. This runs on the job's thread."""
        figure = self._source.figure(choices.parts, choices.page, self._job.is_wanted)
        width, height = figure.centimetres.width(), figure.centimetres.height()
        words = f"{width:.1f} × {height:.1f} cm"
        if choices.suffix == ".png":
            pixels = pixel_size(figure, pixels_across(figure, choices.resolution))
            words += f", {pixels.width()} × {pixels.height()} pixels"
        return image_of(figure, max(side * min(width / height, 1), 100)), height, words

    def _show(self, drawn: tuple[QImage, float, str]) -> None:
        image, self._last_height, words = drawn
        self.preview.show_image(image)
        self._say(words, is_usable=True)

    def _refuse(self, message: str) -> None:
        self._say(message, is_usable=False)

    def _say(self, words: str, is_usable: bool) -> None:
        set_role(self.message, "faint" if is_usable else "alarm")
        self.message.setText(words)
        for button in self.buttons.values():
            button.setEnabled(is_usable)

    def _use(self, use: Callable[[Choices], object], *_: object) -> None:
        choices = self.choices
        self.accept()
        use(choices)
