"""The main window: how its parts are arranged and joined."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent, QKeySequence

from epigui.model.programme.doses import ROUTINE
from epigui.support.numbers import rounded
from epigui.tables.sources.containers import SUFFIXES
from epigui.ui.commands import Commands
from epigui.ui.desk import EDITORS_TURN, VIEWS_TURN, Desk
from epigui.ui.editors.curve_list import USUAL_CURVE
from epigui.ui.model_switcher import ModelSwitcher
from epigui.ui.solving.worker import stop_workers
from epigui.ui.state import settings
from epigui.ui.widgets import icons
from epigui.ui.widgets.controls import WINDOW_FRAME, choose
from epigui.ui.widgets.layouts import em_of
from epigui.ui.widgets.theme import theme
from epigui.ui.workbench import Workbench

# Milliseconds between the animation's frames.
_FRAME_WHILE_URGENT = 66
_FRAME_WHILE_SOLVING = 33
_FRAME_AT_REST = 16


class Window(Workbench):
    closing = Signal()
    """All that is to be kept is on disk, and only the workers are left to stop."""

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self._switcher = ModelSwitcher(self, self.document)
        self._editor_gives_way = False
        self.commands = Commands(self)
        self._arrange()
        self._connect()
        self._describe()
        self._take_place()
        self._edit(self.sidebar.curves.key)
        (self.programme.picture if self.editor.key == ROUTINE else self.editor.canvas).setFocus()
        QTimer.singleShot(0, self, self.solving.request)

    def open_any(self, path: Path) -> None:
        if path.suffix.lower() in SUFFIXES:
            self.importer.import_file(path)
        else:
            self.files.open(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.commit_typing()
        if not self.files.may_discard():
            event.ignore()
            return
        settings.remember_bytes("geometry", self.saveGeometry())
        self.desk.remember()
        self.files.recovery.discard()
        self.document.history.blockSignals(True)  # it signals once more as it is destroyed
        self.hide()
        self.views.player.set_playing(False)
        self.closing.emit()
        stop_workers(self)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        event.acceptProposedAction()
        # Afterwards, since a prompt here would hold up the program that the file came from.
        QTimer.singleShot(0, self, lambda: self.open_any(path))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Space is handled here and not as a shortcut, which would take it from a button that has the focus."""
        if event.key() == Qt.Key.Key_Space:
            self.views.player.toggle()
        elif event.key() == Qt.Key.Key_Escape and self.document.views.filling:
            self.views.main.toggle_fill()
        elif event.matches(QKeySequence.StandardKey.Copy):  # whatever has the focus had nothing to copy
            for pane in self.views.shown:
                if pane.copy.isVisible():
                    pane.copy.click()
                    break

    def _arrange(self) -> None:
        self.desk = Desk(self, self.sidebar, self.editors, self.views, self.results)
        self.setCentralWidget(self.desk)
        em = em_of(self)
        self.resize(QSize(98 * em, 56 * em).boundedTo(self.screen().availableSize() - WINDOW_FRAME))
        self.restoreGeometry(settings.recall_bytes("geometry"))

    def _connect(self) -> None:
        self.model_chooser.activated.connect(self._change_model)
        self.title.editingFinished.connect(self._retitle)
        self.sidebar.curves.chosen.connect(self._edit)
        self.sidebar.curves.pressed.connect(self._bring_back_editor)
        self.sidebar.curves.activated.connect(self._bring_back_editor)
        self.views.tallness_changed.connect(lambda: self._give_way(self.views.is_tall))
        for signal in (self.document.changed, self.document.rearranged, self.document.saved):
            signal.connect(self._describe)
        self.results.restarted.connect(self.views.player.restart)
        self.document.opened.connect(self._take_place)
        self.views.player.paused.connect(self._note_pause)
        self.editor.unit_chosen.connect(self.sidebar.curves.show_unit)
        self.editor.formula.timeline_made.connect(self._show_timeline)
        self.programme.yearly.import_wanted.connect(self.importer.import_coverage)
        self.importer.coverage_taken.connect(lambda: self.show_editor(ROUTINE))
        self.programme.grown.connect(self._fit_editor)
        self.editor.tools.hovered.connect(self._show_crosshair)
        for pane in self.views.panes:
            pane.canvas.hovered.connect(self._show_crosshair)
        theme().changed.connect(self._recolor)
        self.solving.changed.connect(self._shade)
        self.solving.changed.connect(self._tell_of_the_run)
        self.solving.changed.connect(self._pace_animation)

    def _tell_of_the_run(self) -> None:
        self.programme.show_run(self.solving.scenario.run)
        self.sidebar.start.show_run(self.solving.scenario.run)
        self.sidebar.start.warning.show_ending(self.solving.scenario.ending, has_failed=bool(self.solving.problems))

    def _edit(self, key: str) -> None:
        self.document.move(curve="" if key == USUAL_CURVE else key)
        old = self.programme if self.editor.key == ROUTINE else self.editor
        new = self.programme if key == ROUTINE else self.editor
        if key != self.editor.key:
            refusal = old.refusal
            self.editor.show_curve(key)
            new.note.tell(refusal)
        focused = self.focusWidget()
        self.editors.setCurrentWidget(new)
        if new is self.programme and self.focusWidget() is not focused:
            self.programme.picture.setFocus()  # Qt has passed it to the first link, which Space would press
        self._fit_editor()

    def _fit_editor(self) -> None:
        is_programme = self.editors.currentWidget() is self.programme
        self.desk.lend_to_editor(self.programme.wanted_height if is_programme else 0)

    def _show_timeline(self, key: str, note: str) -> None:
        self.sidebar.curves.choose(key)
        self.editor.note.tell(note, role="")

    def _take_place(self) -> None:
        place = self.document.work.place
        player = self.views.player
        self.sidebar.curves.choose(place.curve or USUAL_CURVE)
        self.desk.turn_to(VIEWS_TURN)
        if place.paused_at is None:
            player.restart()
        else:
            player.seek(place.paused_at / self.document.model.years)

    def _note_pause(self, position: float | None) -> None:
        year = None if position is None else rounded(position * self.document.model.years, 9)
        self.document.move(paused_at=year)

    def _give_way(self, gives_way: bool) -> None:
        """A tall view takes the curve editor's room, until a curve is chosen."""
        self._editor_gives_way = gives_way
        self._describe()

    def _bring_back_editor(self) -> None:
        self._give_way(False)
        self.desk.turn_to(EDITORS_TURN)

    def _show_crosshair(self, positions: dict[str, float]) -> None:
        self.editor.canvas.frame.show_crosshair(positions)
        for pane in self.views.shown:
            pane.canvas.show_crosshair(positions)

    def _pace_animation(self) -> None:
        """Painting competes with the workers for the GIL, so it makes way, above all for the thresholds."""
        if self.solving.awaits_thresholds or self.solving.follows_a_hand:
            interval = _FRAME_WHILE_URGENT
        elif self.solving.is_solving:
            interval = _FRAME_WHILE_SOLVING
        else:
            interval = _FRAME_AT_REST
        self.views.player.set_frame_interval(interval)

    def _shade(self, part: str) -> None:
        if part != "summary":
            return
        summary = self.solving.scenario.summary
        if summary and summary.is_preview:
            self.editor.hold_shading()
        else:
            self.editor.show_sensitivity(summary.sensitivity if summary else None)
        self.programme.show_summary(summary)

    def _recolor(self) -> None:
        icons.recolor_icons(self)

    def _change_model(self) -> None:
        self._switcher.switch_to(self.model_chooser.currentData())
        self._describe()  # the box goes back if nothing came of it

    def _retitle(self) -> None:
        if self.title.isModified():
            self.document.edit({"title": self.title.text()}, "retitle")
            self.title.setText(self.document.model.title)
            self.title.setCursorPosition(0)

    def _describe(self) -> None:
        model = self.document.model
        choose(self.model_chooser, model.kind)
        is_filled = bool(self.document.views.filling)
        has_editor = bool(model.structure.curves) and not self._editor_gives_way
        self.desk.show_parts(sides=not is_filled, editors=has_editor and not is_filled)
        if self.title.text() != model.title:
            self.title.setText(model.title)
            self.title.setCursorPosition(0)
        self._show_window_title()

    def _show_window_title(self) -> None:
        file_name = self.document.path.name if self.document.path else ""
        title = " ".join(self.document.model.title.split())
        name = " — ".join(filter(None, (file_name, title))) or "Untitled"
        # Qt reads [*] as the place for the mark of unsaved changes, and [*][*] as itself.
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] — EpiGUI")
        if self.isWindowModified() != self.document.is_modified:  # telling the window manager is slow
            self.setWindowModified(self.document.is_modified)
