"""The main window: how its parts are arranged and joined."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QSplitter, QWidget

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.model import custom
from epigui.model.examples import converted
from epigui.model.programme import ROUTINE
from epigui.support.errors import InputError
from epigui.tables.containers import SUFFIXES
from epigui.ui import icons, settings
from epigui.ui.commands import Commands
from epigui.ui.theme import theme
from epigui.ui.widgets import choose, complain, framed, row
from epigui.ui.workbench import Workbench
from epigui.ui.worker import stop_workers

_WINDOW_FRAME = QSize(2, 28)


class Window(Workbench):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self._last_with_flows = self.document.model
        self._editor_gives_way = False
        self.commands = Commands(self)
        self._arrange()
        self._connect()
        self._describe()
        self._edit(self.sidebar.curves.key)
        self.editor.canvas.setFocus()
        self.views.player.restart()
        QTimer.singleShot(0, self, self.solving.request)

    def open_any(self, path: Path) -> None:
        (self.importer.import_file if path.suffix.lower() in SUFFIXES else self.files.open)(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.commit_typing()
        if not self.files.may_discard():
            event.ignore()
            return
        states = {
            "geometry": self.saveGeometry(),
            "centre": self.centre.saveState(),
            "columns": self.columns.saveState(),
        }
        settings.remember(**{name: bytes(state.toHex().data()).decode() for name, state in states.items()})
        self.files.recovery.discard()
        self.document.history.blockSignals(True)  # it signals once more as it is destroyed
        self.hide()
        self.views.player.set_playing(False)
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
        """Not a shortcut, which would take Space from the button that has the focus."""
        if event.key() == Qt.Key.Key_Space:
            self.views.player.toggle()

    def _arrange(self) -> None:
        self.centre = _splitter(Qt.Orientation.Vertical, {self.editors: (1, 305), self.views: (1, 345)})
        parts: dict[QWidget, tuple[int, int]] = {self.sidebar: (0, 250), self.centre: (1, 790), self.results: (0, 310)}
        self.columns = _splitter(Qt.Orientation.Horizontal, parts)
        layout = row(self.columns)
        layout.setContentsMargins(6, 0, 6, 0)
        self.setCentralWidget(framed(layout))
        self.resize(QSize(1500, 900).boundedTo(self.screen().availableSize() - _WINDOW_FRAME))
        restorers = {
            "geometry": self.restoreGeometry,
            "centre": self.centre.restoreState,
            "columns": self.columns.restoreState,
        }
        for name, restore in restorers.items():
            restore(QByteArray.fromHex(settings.recall(name, "").encode(errors="replace")))

    def _connect(self) -> None:
        self.model_chooser.activated.connect(self._change_model)
        self.title.editingFinished.connect(self._retitle)
        self.sidebar.curves.chosen.connect(self._edit)
        for signal in (self.sidebar.curves.pressed, self.sidebar.curves.activated):
            signal.connect(lambda: self._give_way(False))
        self.views.tallness_changed.connect(lambda: self._give_way(self.views.is_tall))
        for signal in (self.document.changed, self.document.saved):
            signal.connect(self._describe)
        for signal in (self.document.opened, self.results.restarted):
            signal.connect(self.views.player.restart)
        self.document.opened.connect(self.views.canvas.reset_zoom)
        for signal in (self.editor.tools.hovered, self.views.canvas.hovered):
            signal.connect(self._show_crosshair)
        theme().changed.connect(self._recolor)
        self.solving.changed.connect(self._shade)
        self.solving.changed.connect(self._pace_animation)

    def _edit(self, key: str) -> None:
        self.editor.show_curve(key)
        self.editors.setCurrentWidget(self.doses if key == ROUTINE else self.editor)

    def _give_way(self, gives_way: bool) -> None:
        """A tall view takes the curve editor's room, until a curve is chosen."""
        self._editor_gives_way = gives_way
        self._describe()

    def _show_crosshair(self, positions: dict[str, float]) -> None:
        self.editor.canvas.frame.show_crosshair(positions)
        self.views.canvas.show_crosshair(positions)

    def _pace_animation(self) -> None:
        """Painting competes with the workers for the GIL, so it makes way, above all for the thresholds."""
        solving = self.solving
        is_urgent = solving.awaits_thresholds or solving.follows_a_hand
        self.views.player.set_frame_interval(66 if is_urgent else 33 if solving.is_solving else 16)

    def _shade(self, part: str) -> None:
        if part == "summary":
            summary = self.solving.scenario.summary
            self.editor.show_sensitivity(summary.sensitivity if summary else None)
            self.doses.show_summary(summary)

    def _recolor(self) -> None:
        icons.recolor_icons(self)

    def _change_model(self) -> None:
        if (kind := self.model_chooser.currentData()) != self.document.model.kind:
            try:
                self.document.become(converted(self._last_with_flows, kind), "change model")
                if kind == custom.CUSTOM:
                    self.views.show_named("diagram")
            except InputError as error:
                self._describe()
                complain(self, str(error))

    def _retitle(self) -> None:
        if self.title.isModified():
            self.document.edit({"title": self.title.text()}, "retitle")
            self.title.setModified(False)

    def _describe(self) -> None:
        model, path = self.document.model, self.document.path
        if offers(model, Feature.FLOWS):
            self._last_with_flows = model
        choose(self.model_chooser, model.kind)
        self.editors.setVisible(bool(model.structure.curves) and not self._editor_gives_way)
        if self.title.text() != model.title:
            self.title.setText(model.title)
            self.title.setCursorPosition(0)
        name = " — ".join(filter(None, (path.name if path else "", " ".join(model.title.split())))) or "Untitled"
        # Qt reads [*] as the place for the mark of unsaved changes, and [*][*] as itself.
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] — EpiGUI")
        if self.isWindowModified() != self.document.is_modified:  # telling the window manager is slow
            self.setWindowModified(self.document.is_modified)


def _splitter(orientation: Qt.Orientation, parts: dict[QWidget, tuple[int, int]]) -> QSplitter:
    """Each part has a stretch factor and a first size."""
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=6)
    for index, (part, (stretch, _)) in enumerate(parts.items()):
        splitter.addWidget(part)
        splitter.setStretchFactor(index, stretch)
    splitter.setSizes([size for _, size in parts.values()])
    return splitter
