"""The menus, and the commands in them."""

import sys
from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QDialog, QMenu, QMessageBox, QWidget

import epigui
from epigui.analysis.edits.new_doses import with_new_campaign, with_new_dose
from epigui.analysis.edits.population_modes import with_start_toggled
from epigui.analysis.edits.programmes import coverage_parameter
from epigui.analysis.edits.roll_out_edits import with_new_roll_out
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.fitting.observations import first_survey
from epigui.model.curves.curve import OverYears
from epigui.model.head_count import MORTALITY
from epigui.model.model import Model
from epigui.model.programme.doses import ROUTINE
from epigui.model.programme.timelines import TIMELINES
from epigui.model.structure.published import START
from epigui.support.errors import InputError
from epigui.tables.un_countries import CREDIT
from epigui.ui.dialogs.country_dialog import CountryDialog
from epigui.ui.dialogs.events_dialog import EventsDialog
from epigui.ui.dialogs.fan_dialog import FanDialog
from epigui.ui.dialogs.gallery_dialog import Gallery
from epigui.ui.dialogs.manual_dialog import Manual
from epigui.ui.dialogs.mixing_dialog import MixingDialog
from epigui.ui.dialogs.new_dialog import NewDialog
from epigui.ui.dialogs.notes_dialog import NotesDialog
from epigui.ui.dialogs.outcomes_dialog import OutcomesDialog
from epigui.ui.dialogs.ranges_dialog import RangesDialog
from epigui.ui.dialogs.target_dialog import TargetDialog
from epigui.ui.dialogs.timeline_dialog import ClockDialog, TimelineDialog
from epigui.ui.state import settings
from epigui.ui.state.document import Document
from epigui.ui.toolbar import add_toolbar
from epigui.ui.widgets.controls import complain, menu_text, message_box
from epigui.ui.widgets.theme import SCHEMES, theme
from epigui.ui.workbench import Workbench
from epigui.work.parts import Pin

_PLAY_KEYS = "Alt+Space" if sys.platform == "darwin" else "Ctrl+Space"
"""On macOS, Qt's Ctrl is the command key, and that with Space opens Spotlight."""
_NEEDS = {
    "aim": Feature.TARGETS,
    "mixing": Feature.AGE_PROFILES,
    "start": Feature.AGE_PROFILES,
    "outcomes": Feature.OUTCOMES,
    "events": Feature.EVENTS,
    "dose": Feature.EVENTS,
    "campaign": Feature.EVENTS,
    "roll-out": Feature.EVENTS,
    "timeline": Feature.EVENTS,
    "country": Feature.TABLES,
}
_HELP = """Drawing
Drag on the large curve to redraw those ages. Drag a point up or down to move it, double-click to add one, \
right-click to delete one. Esc abandons a drag, or what is being typed. Scroll to zoom, and \
drag with the right button to pan.

By keyboard, in the curve editor
← → choose a point; ↑ ↓ change it (with Shift, by more); Shift+← → change its age; Enter adds a point and Delete \
removes one; + − and 0 zoom. With no point chosen, ↑ ↓ scale the whole curve.

Views
Space plays and pauses. Scroll or pinch to zoom, drag to pan, and double-click to go back. On the heat map, \
click to follow a birth cohort."""


class Commands(QObject):
    """`actions` holds each command by a short name."""

    def __init__(self, window: Workbench) -> None:
        super().__init__(window)
        self._window = window
        self._document = window.document
        self.actions: dict[str, QAction] = {}
        self._add_file_menu()
        self._add_edit_menu()
        self._add_data_menu()
        self._add_programme_menu()
        self._add_compare_menu()
        self._add_view_menu()
        self._add_help_menu()
        add_toolbar(window, self.actions)
        window.results.aim.clicked.connect(lambda: TargetDialog(window, self._document, "curves.infectiousness").open())
        self._document.changed.connect(self._follow)
        window.sidebar.curves.chosen.connect(self._follow)
        self._follow()

    def _add(self, menu: QMenu, name: str, text: str, command: Callable[[], object], keys: str = "") -> QAction:
        action = menu.addAction(text)
        action.setShortcuts(QKeySequence.listFromString(keys) if keys else [])
        action.triggered.connect(lambda: self._run(command))
        self.actions[name] = action
        return action

    def _add_switch(self, menu: QMenu, name: str, text: str, command: Callable[[], object], keys: str = "") -> QAction:
        action = self._add(menu, name, text, command, keys)
        action.setCheckable(True)
        return action

    def _opener(self, dialog: Callable[[QWidget, Document], QDialog]) -> Callable[[], None]:
        """The command that opens this dialog on the document."""
        return lambda: dialog(self._window, self._document).open()

    def _run(self, command: Callable[[], object]) -> None:
        self._window.commit_typing()
        try:
            command()
        except InputError as error:
            complain(self._window, str(error))

    def _add_file_menu(self) -> None:
        window = self._window
        files = window.files
        menu = window.menuBar().addMenu("&File")
        self._add(menu, "new", "&New…", self._start_anew, "Ctrl+N")
        self._add(menu, "examples", "E&xamples…", self._show_gallery, "Ctrl+Shift+N")
        self._add(menu, "open", "&Open…", files.ask_to_open, "Ctrl+O")
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        menu.addSeparator()
        self._add(menu, "save", "&Save", files.save, "Ctrl+S")
        self._add(menu, "save as", "Save &as…", files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        self._add(menu, "export", "&Export…", window.exporter.show_dialog, "Ctrl+E")
        self._add(menu, "copy", "&Copy the figure", window.exporter.copy, "Ctrl+Shift+C")
        self._add(menu, "report", "Export a re&port…", window.exporter.save_report)
        self._add(menu, "solution", "Export the &full solution…", window.exporter.save_solution)
        menu.addSeparator()
        self._add(menu, "quit", "&Quit", window.close, "Ctrl+Q")

    def _add_edit_menu(self) -> None:
        history = self._document.history
        menu = self._window.menuBar().addMenu("&Edit")
        self._add(menu, "undo", "&Undo", history.undo, "Ctrl+Z")
        self._add(menu, "redo", "&Redo", history.redo, "Ctrl+Shift+Z; Ctrl+Y")
        history.indexChanged.connect(self._follow)
        menu.addSeparator()
        self._add(menu, "aim", "Scale a curve to a &target…", self._aim, "Ctrl+T")
        self._add(menu, "mixing", "&Who infects whom…", self._opener(MixingDialog))
        self._add_switch(menu, "start", "Draw the &starting population", self._toggle_start)
        self._add_switch(menu, "years", "Let this curve change over the &years", self._toggle_years)
        self._add(menu, "clock", "&Calendar years and units…", self._opener(ClockDialog))
        self._add(menu, "notes", "&Notes…", self._opener(NotesDialog))

    def _add_data_menu(self) -> None:
        importer = self._window.importer
        menu = self._window.menuBar().addMenu("&Data")
        self._add(menu, "country", "Use a &country…", self._opener(CountryDialog))
        self._add(menu, "import", "&Import a table…", importer.ask_for_file, "Ctrl+I")
        self._add(menu, "paste", "&Paste a table…", self._paste, "Ctrl+V")
        menu.addSeparator()
        self._add(menu, "calibrate", "&Fit the model to data…", importer.calibrate, "Ctrl+F")
        self._add(menu, "fit survey", "Fit a catalytic curve to the &survey…", importer.fit_force)
        self._add(menu, "forget", "&Remove all data", lambda: self._document.change("remove data", data=()))
        menu.addSeparator()
        self._add(menu, "ranges", "&Uncertain ranges…", self._opener(RangesDialog), "Ctrl+U")

    def _add_programme_menu(self) -> None:
        menu = self._window.menuBar().addMenu("&Programme")
        for name, text, with_new in (
            ("dose", "Add a &routine dose", with_new_dose),
            ("campaign", "Add a &campaign", with_new_campaign),
            ("roll-out", "Add a r&oll-out", with_new_roll_out),
        ):
            self._add(menu, name, text, partial(self._add_to_programme, with_new, f"add a {name}"))
        menu.addSeparator()
        self._add(menu, "timeline", "Start later, or vary in &time…", self._vary_in_time)
        self._add(menu, "events", "Dated c&hanges…", self._opener(EventsDialog))
        menu.addSeparator()
        self._add(menu, "outcomes", "Count &deaths and other outcomes…", self._define_outcomes)

    def _add_compare_menu(self) -> None:
        menu = self._window.menuBar().addMenu("&Compare")
        pin = self._add(menu, "pin", "&Pin", self._pin, "Ctrl+P")
        pin.setToolTip("Keep this scenario as a ghost in every plot (Ctrl+P)")
        self._add(menu, "fan", "&Fan a parameter…", self._opener(FanDialog))
        self._add(menu, "unpin", "&Remove all pins", lambda: self._document.set_pins((), "remove pins"))

    def _add_view_menu(self) -> None:
        document = self._document
        views = self._window.views
        ages = self._window.scenes.ages
        menu = self._window.menuBar().addMenu("&View")
        self._add(menu, "play", "&Play or pause", views.player.toggle, _PLAY_KEYS)
        menu.addSeparator()
        self._add(menu, "reset zoom", "Reset &zoom", lambda: document.arrange(document.views.unzoomed()), "Ctrl+0")
        self._add_switch(menu, "all ages", "&All ages", lambda: ages.show_all(ages.span != ages.whole))
        self._add_switch(menu, "stretch", "Stretch &infancy", lambda: ages.stretch(not ages.is_stretched))
        self._add_switch(menu, "split", "&Two views side by side", self._toggle_split, "Ctrl+2")
        self._add_switch(menu, "fill", "&Fill the window", views.main.toggle_fill, "Ctrl+1")
        menu.aboutToShow.connect(self._tick_views)
        menu.addSeparator()
        themes = QActionGroup(self)
        for scheme, text in zip(SCHEMES, ("Follow the &system", "&Light", "&Dark"), strict=True):
            action = self._add_switch(menu, scheme, text, partial(self._choose_theme, scheme))
            action.setChecked(scheme == settings.recall("theme", "system"))
            themes.addAction(action)

    def _add_help_menu(self) -> None:
        about = f"EpiGUI {epigui.__version__}\nA workbench for age-structured epidemics.\n\nCountry data: {CREDIT}"
        menu = self._window.menuBar().addMenu("&Help")
        self._add(menu, "manual", "&Manual", lambda: Manual(self._window).show(), "F1")
        self._add(menu, "help", "Mouse and &keyboard", partial(self._inform, "Mouse and keyboard", _HELP))
        self._add(menu, "about", "&About EpiGUI", partial(self._inform, "About EpiGUI", about))

    # Keeping the menus in step.

    def _follow(self) -> None:
        document = self._document
        model = document.model
        self._show_step("undo", document.history.undoText(), document.history.canUndo())
        self._show_step("redo", document.history.redoText(), document.history.canRedo())
        for name, feature in _NEEDS.items():
            self.actions[name].setEnabled(offers(model, feature))
        self.actions["start"].setChecked(model.has_start)
        key = self._window.sidebar.curves.key
        shapes_only_the_start = model.is_closed and key == MORTALITY
        self.actions["years"].setEnabled(key.startswith("curves.") and not shapes_only_the_start)
        self.actions["years"].setChecked(isinstance(model.values.get(key), OverYears))
        self.actions["forget"].setEnabled(bool(document.work.data))
        can_fit = offers(model, Feature.TABLES) and offers(model, Feature.STEADY_STATES)
        self.actions["fit survey"].setEnabled(can_fit and bool(first_survey(document.work.data)))
        self.actions["unpin"].setEnabled(bool(document.pins))

    def _show_step(self, name: str, description: str, is_possible: bool) -> None:
        self.actions[name].setText(f"&{name.capitalize()} {menu_text(description)}".strip())
        self.actions[name].setEnabled(is_possible)

    def _tick_views(self) -> None:
        ages = self._window.scenes.ages
        has_ages = offers(self._document.model, Feature.AGE_PROFILES)
        self.actions["all ages"].setChecked(has_ages and ages.span == ages.whole)
        self.actions["all ages"].setEnabled(has_ages)
        self.actions["stretch"].setChecked(ages.is_stretched)
        self.actions["stretch"].setEnabled(has_ages)
        self.actions["split"].setChecked(len(self._window.views.shown) == 2)
        self.actions["fill"].setChecked(bool(self._document.views.filling))

    def _list_recent(self) -> None:
        self.recent.clear()
        for name in self._window.files.recent:
            self._add_recent(name)
        if self.recent.isEmpty():
            self.recent.addAction("No files yet").setEnabled(False)

    def _add_recent(self, name: str) -> None:
        action = self.recent.addAction(menu_text(name))
        action.triggered.connect(lambda: self._window.files.open(Path(name)))

    # The commands.

    def _aim(self) -> None:
        TargetDialog(self._window, self._document, self._window.sidebar.curves.key).open()

    def _paste(self) -> None:
        if not self._window.programme.yearly.take_if_coverage(QApplication.clipboard().text()):
            self._window.importer.paste()

    def _add_to_programme(self, with_new: Callable[[Model], Model], description: str) -> None:
        self._document.become(with_new(self._document.model), description)
        self._window.show_editor(ROUTINE)

    def _vary_in_time(self) -> None:
        model = self._document.model
        key = self._window.sidebar.curves.key
        entry = self._window.programme.entry
        name = coverage_parameter(model, entry) if key == ROUTINE and entry else key.partition(".")[2]
        dialog = TimelineDialog(self._window, self._document, name)
        dialog.accepted.connect(lambda: self._window.show_editor(f"{TIMELINES}.{dialog.name.currentData()}"))
        dialog.open()

    def _define_outcomes(self) -> None:
        dialog = OutcomesDialog(self._window, self._document)
        if self._document.views.main != "scenarios":  # which shows them too
            dialog.accepted.connect(lambda: self._window.scenes.show_named("outcomes"))
        dialog.open()

    def _start_anew(self) -> None:
        if self._window.files.may_discard():
            NewDialog(self._window, self._document).open()

    def _show_gallery(self) -> None:
        gallery = Gallery(self._window)
        gallery.chosen.connect(self._window.files.open_example)
        gallery.open()

    def _pin(self) -> None:
        document = self._document
        taken = {pin.name for pin in document.pins}
        names = (f"Pin {number}" for number in count(1))
        name = next(name for name in names if name not in taken)
        document.set_pins((*document.pins, Pin(name, document.model)), "pin")

    def _toggle_start(self) -> None:
        self._document.become(with_start_toggled(self._document.model), "starting population")
        self._window.show_editor(START.key)

    def _toggle_years(self) -> None:
        self._follow()  # the tick must not move if the change is refused
        self._window.editor.toggle_years()
        self._window.show_editor(self._window.editor.key)

    def _toggle_split(self) -> None:
        views = self._window.views
        views.set_side_by_side(len(views.shown) < 2)

    def _choose_theme(self, scheme: str) -> None:
        settings.remember(theme=scheme)
        theme().choose(scheme)

    def _inform(self, title: str, text: str) -> None:
        box = message_box(self._window, QMessageBox.Icon.NoIcon, title, text)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()
