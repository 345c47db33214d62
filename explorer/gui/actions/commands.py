"""Every command, declared once with its menu, its shortcut, its help and when it applies."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from explorer.formats.scenes.files import built_in_lessons, is_in_course
from explorer.gui.actions import manual, number_forms
from explorer.gui.actions.annotations import Annotations
from explorer.gui.actions.charts import ChartActions
from explorer.gui.actions.data import Data
from explorer.gui.actions.export import Export
from explorer.gui.actions.files import Files
from explorer.gui.actions.gallery import Gallery
from explorer.gui.actions.lessons import Lessons
from explorer.gui.actions.menus import Command, Entries
from explorer.gui.actions.mnemonics import with_mnemonics
from explorer.gui.actions.presenting import Presenting
from explorer.gui.document import Document
from explorer.gui.drawing.theme import is_dark, use_theme
from explorer.gui.layout.arrangement import Arrangement, View
from explorer.gui.panels.caption import CaptionCard
from explorer.gui.panels.charts import ChartToggle
from explorer.gui.panels.model import ModelPanel
from explorer.gui.views.plane_area import PlaneArea
from explorer.gui.widgets import dialogs
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.scene import Scene


@dataclass(frozen=True)
class Targets:
    """The parts of the window that commands act on. `step` moves through a lesson or the gallery."""

    window: QWidget
    document: Document
    arrangement: Arrangement
    plane_area: PlaneArea
    toggle: ChartToggle
    caption: CaptionCard
    model_panel: ModelPanel
    files: Files
    export: Export
    annotations: Annotations
    charts: ChartActions
    data: Data
    gallery: Gallery
    lessons: Lessons
    presenting: Presenting
    step: Callable[[int], None]


def declared(targets: Targets) -> dict[str, Entries]:
    """Return the entries of each menu, by the menu's title."""
    menus: dict[str, Callable[[Targets], Entries]] = {
        "&File": _file,
        "&Edit": _edit,
        "&View": _view,
        "A&nnotate": lambda targets: targets.annotations.commands(),
        "&Analyse": _analyse,
        "&Data": _data,
        "&Gallery": _gallery,
        "&Teach": _teach,
        "&Window": _window,
        "&Help": _help,
    }
    return {title: menu(targets) for title, menu in menus.items()}


# fmt: off
def _file(targets: Targets) -> Entries:
    files, export, panel = targets.files, targets.export, targets.model_panel
    return [
        Command("new", "&New System", "Ctrl+Shift+N", "Type equations of your own.", panel.editor.begin_new),
        Command("copy", "&Edit a Copy", "Ctrl+Shift+E", "Change these equations.", panel.editor.edit_copy),
        Command("keep", "Save Model to &Library…", "", "List this model in the selector.", panel.ask_to_keep),
        None,
        Command("open", "&Open…", "Ctrl+O", "Open a scene, a lesson or a model.", files.ask_to_open),
        files.recent,
        files.set_aside,
        Command("save", "&Save Scene", "Ctrl+S", "Save all that is on show, in one file.", files.save_scene),
        Command("save-as", "Save Scene &As…", "Ctrl+Shift+S", "Save it under another name.",
                partial(files.save_scene, ask=True)),
        None,
        *export.commands(),
        None,
        Command("quit", "&Quit", "Ctrl+Q", "Close the window.", targets.window.close),
    ]


def _edit(targets: Targets) -> Entries:
    document, plane_area, edit = targets.document, targets.plane_area, targets.document.edit

    def number() -> int | None:
        return document.selection if isinstance(document.selection, int) else None

    return [
        Command("undo", "&Undo", "Ctrl+Z", "Take back the last edit.", document.undo,
                lambda: document.history.undoable),
        Command("redo", "&Redo", "Ctrl+Shift+Z Ctrl+Y", "Make that edit again.", document.redo,
                lambda: document.history.redoable),
        None,
        Command("picture", "Cop&y Picture", "Ctrl+C", "Copy the graphs.", targets.export.copy_picture),
        Command("python", "Copy as Pyt&hon", "Ctrl+Shift+C", "Copy a script that computes this scene.",
                targets.export.copy_python),
        None,
        Command("add", "&Add Orbit…", "Ctrl+N", "Type the exact start of a new orbit.",
                lambda: number_forms.ask_start(targets.window, document, plane_area.chart)),
        Command("move", "&Move Start…", "Ctrl+E", "Type the exact start of the selected orbit.",
                lambda: number_forms.ask_start(targets.window, document, plane_area.chart, number()), number),
        Command("fill", "&Fill with Orbits", "Ctrl+F", "Add evenly spaced orbits.", plane_area.fill),
        Command("delete", "&Delete Orbit", "Del Backspace", "Delete the selected orbit.",
                partial(edit, "Delete Orbit", lambda scene: scene.without_seed(number())), number),
        Command("clear", "&Clear Orbits", "Ctrl+K", "Delete every orbit, and the blob.",
                partial(edit, "Clear Orbits", lambda scene: replace(scene, seeds=(), blob=None)),
                lambda: document.scene.seeds or document.scene.blob),
        None,
        Command("pin", "P&in as Ghosts", "Ctrl+I", "Keep these orbits, to compare with what follows.",
                partial(edit, "Pin Orbits", lambda scene: scene.with_ghost(scene))),
        Command("unpin", "Clear &Ghosts", "Ctrl+Shift+I", "Remove the pinned orbits.",
                partial(edit, "Clear Ghosts", lambda scene: replace(scene, ghosts=())),
                lambda: document.scene.ghosts),
        None,
        Command("reset", "Reset &Parameters", "Ctrl+R", "Return to the model's values.",
                partial(edit, "Reset Parameters", lambda scene: scene.with_reset(range(len(scene.values))))),
        Command("restart", "Start &Over", "", "Return to the model as its file has it.",
                lambda: document.replace("Start Over", Scene.of(document.scene.undriven))),
    ]


def _view(targets: Targets) -> Entries:
    document, plane_area, charts = targets.document, targets.plane_area, targets.charts

    def planar() -> bool:
        return len(document.scene.model.own.names) == 2

    return [
        Command("in", "Zoom &In", "Ctrl++ Ctrl+=", "Show less.", partial(plane_area.zoom, 1 / 1.5)),
        Command("out", "Zoom &Out", "Ctrl+-", "Show more.", partial(plane_area.zoom, 1.5)),
        Command("limits", "Set Li&mits…", "Ctrl+L", "Type the limits of the axes.",
                partial(number_forms.ask_limits, targets.window, document)),
        Command("times", "Set &Times…", "Ctrl+T", "Type how long the orbits are followed.",
                partial(number_forms.ask_times, targets.window, document)),
        Command("home", "&Home", "Ctrl+0 Home", "Return to the view that suits the parameters.",
                partial(document.edit, "Go Home", Scene.at_home)),
        Command("equal", "&Equal Scales", "Ctrl+Shift+L", "Make a unit equally long on both axes.",
                partial(document.edit, "Equal Scales", lambda s: s.with_equal_scales(not s.equal_scales)),
                lambda: any(map(document.scene.may_have_equal_scales, document.scene.shown)),
                lambda: any(map(document.scene.has_equal_scales, document.scene.shown))),
        Command("one-graph", "&One Time Graph", "Ctrl+Shift+T", "Draw all the variables on one time graph.",
                partial(document.edit, "One Time Graph", lambda s: replace(s, one_graph=not s.one_graph)),
                lambda: len(document.scene.model.own.names) + len(document.scene.model.outputs) > 1,
                lambda: document.scene.one_graph),
        None,
        targets.toggle.menu,
        Command("polar", "&Polar Coordinates", "", "Show radius and angle beside the plane.",
                partial(charts.add_standard, "polar"), planar),
        Command("log", "Lo&garithmic Coordinates", "", "Show the logarithms beside the plane.",
                partial(charts.add_standard, "log"), planar),
        Command("disc", "Poi&ncaré Disc", "", "Show the whole plane, out to infinity.",
                partial(charts.add_standard, "disc"), planar),
        Command("chart", "T&ype a Chart…", "", "Type a change of coordinates.", charts.ask_typed,
                lambda: len(document.scene.model.own.names) > 1),
        Command("blow-up", "&Blow Up Here…", "Ctrl+B", "Open out the singular point nearest the pointer.",
                lambda: charts.ask_blow_up(plane_area.pointed_at), planar),
        None,
        plane_area.legend.menu,
        Command("dark", "Light or &Dark", "Ctrl+D", "Switch the colours.", lambda: use_theme(not is_dark())),
    ]


def _analyse(targets: Targets) -> Entries:
    document = targets.document
    modifier = "Ctrl+Alt" if sys.platform == "darwin" else "Alt"  # on a Mac, Alt and a digit type # or [
    return [
        Command(analysis.id, analysis.title, f"{modifier}+{analysis.key}", analysis.help,
                partial(document.edit, analysis.title, analysis.opened),
                partial(lambda analysis: analysis.applies(document.scene.model), analysis))
        for analysis in ANALYSES.values()
    ]


def _data(targets: Targets) -> Entries:
    document, data = targets.document, targets.data
    return [
        Command("estimates", "&Easter Island Estimates", "", "Show the population estimates.",
                data.show_estimates),
        Command("open-data", "&Open Table…", "", "Show your own observations.", data.ask_to_open),
        Command("paste", "&Paste Table", "Ctrl+V", "Show a table copied from a spreadsheet.", data.paste),
        Command("no-data", "&Remove Data", "", "Take the observations out of the picture.",
                partial(document.edit, "Remove Data", lambda scene: replace(scene, data=None)),
                lambda: document.scene.data),
        None,
        Command("fit-data", "&Fit…", "", ANALYSES["fit"].help,
                partial(document.edit, "Fit", ANALYSES["fit"].opened), lambda: document.scene.data),
    ]


def _gallery(targets: Targets) -> Entries:
    return [
        Command("gallery", "&Browse the Figures…", "Ctrl+G", "Every figure of the four papers, live.",
                targets.gallery.browse),
        Command("next", "&Next", "PgDown", "The next step or figure.", partial(targets.step, 1)),
        Command("previous", "&Previous", "PgUp", "The step or figure before.", partial(targets.step, -1)),
    ]


def _teach(targets: Targets) -> Entries:
    lessons, files = targets.lessons, targets.files
    showing = [
        Command("present", "&Present", "F5", "Full screen, with large type. Esc returns.",
                targets.presenting.switch),
        Command("play", "P&lay or Pause", "Space", "Run a point along each orbit.",
                targets.plane_area.player.play_or_pause),
        Command("answer", "Sho&w or Hide the Answer", "Ctrl+Return", "Reveal the answer to this step's task.",
                targets.caption.reveal.click, lambda: targets.document.scene.caption.answer),
    ]
    building = [
        Command("add-step", "&Add Scene as Step…", "Ctrl+Shift+A", "Add it to the lesson, or begin one.",
                lessons.ask_to_add),
        Command("update-step", "&Update Step…", "", "Put the present scene in this step's place.",
                partial(lessons.ask_to_add, instead=True), lambda: lessons.lesson),
        Command("remove-step", "&Remove Step", "", "Take this step out of the lesson.", lessons.remove_step,
                lambda: lessons.lesson),
        Command("save-lesson", "&Save Lesson…", "", "Save all the steps, in one file.",
                partial(files.save_lesson, ask=True), lambda: lessons.lesson),
        Command("lesson-handout", "Export &Handout…", "", "The whole lesson, as a PDF to print.",
                targets.export.ask_handout, lambda: lessons.lesson),
        Command("close-lesson", "&Close Lesson", "", "Keep only the present scene.", files.close_lesson,
                lambda: lessons.lesson),
    ]

    def heading(id: str, text: str) -> Command:
        return Command(id, text.upper(), "", "", lambda: None, lambda: False)

    def lesson(path: Path, text: str) -> Command:
        return Command(path.stem, text, "", "Open this lesson.", partial(files.open, str(path)))

    titles = built_in_lessons()
    course = [path for path in titles if is_in_course(path)]
    island = [path for path in titles if not is_in_course(path)]
    texts = with_mnemonics([titles[path] for path in island], [c.text for c in showing + building])
    return [
        *showing,
        None,
        heading("course", "A first course"),
        *(lesson(path, f"&{n}  {titles[path]}") for n, path in enumerate(course, 1)),
        None,
        heading("island", "Easter Island"),
        *map(lesson, island, texts),
        None,
        *building,
    ]


def _window(targets: Targets) -> Entries:
    arrangement = targets.arrangement

    def enlarge(view: View, text: str, key: str) -> Command:
        return Command(f"enlarge-{view}", text, key, "Fill the window with this view. Esc returns.",
                       partial(arrangement.switch, view), partial(arrangement.has, view),
                       lambda: arrangement.enlarged == view)

    return [
        enlarge("plane", "Enlarge the &Plane", "F6"),
        enlarge("tabs", "Enlarge the &Series or Analysis", "F7"),
        enlarge("regimes", "Enlarge the &Regime Map", "F8"),
    ]


def _help(targets: Targets) -> Entries:
    def source() -> None:
        dialogs.ask(targets.window, "Source", targets.document.scene.model.citation, {"Close": None})

    return [
        Command("manual", "&Manual", "F1", "How to use the app.",
                partial(manual.show_manual, targets.window)),
        Command("source", "This Model's &Source", "", "The paper that the model comes from.", source,
                lambda: targets.document.scene.model.citation),
        Command("about", "&About", "", "The version and the licences.",
                partial(manual.show_about, targets.window)),
    ]
# fmt: on
