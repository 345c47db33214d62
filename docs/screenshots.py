"""Makes the manual's pictures from the real window."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

os.environ |= {
    "QT_QPA_PLATFORM": "offscreen",
    "QT_SCALE_FACTOR": "1.5",
    "QT_LOGGING_RULES": "*.warning=false",
}

from PySide6.QtWidgets import QApplication, QWidget

from explorer import parse_model
from explorer.formats.scenes.files import built_in_lessons, open_source, open_work
from explorer.formats.scenes.gallery import load_figure
from explorer.gui.drawing.theme import use_theme
from explorer.gui.window import MainWindow
from explorer.scene.scene import Scene

IMAGES = Path(__file__).parent / "images"
STARTS = [(8000, 12000), (30000, 76000), (62000, 74000), (70000, 45000), (88000, 50000), (100000, 28000)]
COUNTS = "Date;Species;N (mean);N (sd);n\n" + "".join(
    f"{day}.3.2024;{species};{count};{1 + count // 12};3\n"
    for day, counts in ((1, (2, 2)), (3, (14, 10)), (5, (56, 21)), (7, (189, 56)), (9, (330, 104)))
    for species, count in zip(("aurelia", "caudatum"), counts, strict=True)
)


def keep(window: MainWindow, name: str, widget: QWidget | None = None) -> None:
    window.wait_until_drawn()
    (widget or window).grab().save(str(IMAGES / f"{name}.png"))


def divided_island(scene: Scene) -> Scene:
    own, blown_up = scene.model.charts
    scene = scene.with_values({1: 0.02, 2: 0.0095}).with_seeds(own, STARTS)
    scene = scene.with_window(own, [(0, 110000), (0, 80000)]).with_window(blown_up, [(0, 110000), (0, 4)])
    return replace(scene, shown=(own, blown_up))


def main() -> None:
    application = QApplication([])
    use_theme(dark=False)
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        window = MainWindow(open_work("basener-ross"), Path(home))
        window.show()
        keep(window, "opening")
        window.document.replace("Show", divided_island(window.document.scene))
        window.document.select(1)
        keep(window, "window")
        window.document.replace("Show", load_figure("basener-brooks-fig-8-c3"))
        keep(window, "analysis")
        window.document.replace("Show", load_figure("basener-ross-fig-10"))
        window.wait_until_drawn()
        window.menus.actions["figure"].trigger()
        application.activeModalWidget().resize(1000, 560)
        keep(window, "export", application.activeModalWidget())
        application.activeModalWidget().close()
        window.document.replace("Show", Scene.of(parse_model("N' = r N (1 - N/K)")))
        application.clipboard().setText(COUNTS)
        window.data.paste()
        window.wait_until_drawn()
        keep(window, "table", application.activeModalWidget())
        application.activeModalWidget().close()
        window.gallery.browse()
        window.gallery.papers.setCurrentIndex(1)
        keep(window, "gallery", application.activeModalWidget())
        window.gallery.papers.window().close()
        window.presenting.switch()
        window.showNormal()
        window.resize(1280, 720)
        window.files.take(open_source(next(iter(built_in_lessons()))))
        window.lessons.step(4)
        keep(window, "presenting")
        window.leave()


if __name__ == "__main__":
    main()
