"""The main window: its parts, and how they are joined."""

from collections.abc import Callable, Iterator
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QSplitter, QWidget

from epigui.model.catalogue import STRUCTURES
from epigui.model.examples import OPENING, converted, example
from epigui.ui import icons
from epigui.ui.document import Document
from epigui.ui.editors.curve_editor import CurveEditor
from epigui.ui.editors.sidebar import Sidebar
from epigui.ui.files import Files, ask_where_to_save
from epigui.ui.panels.results import ResultsPanel
from epigui.ui.panels.status import StatusBar
from epigui.ui.plots.view_area import ViewArea
from epigui.ui.solving import Solving
from epigui.ui.theme import theme
from epigui.ui.widgets import choose, combo, complain, framed, row
from epigui.ui.worker import Worker, stop_workers

_WINDOW_FRAME = QSize(2, 30)


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        theme().choose("system")
        self.document = Document(example(OPENING), self)
        self.solving = Solving(self.document)
        self.files = Files(self, self.document)
        self.sidebar, self.editor = Sidebar(self.document), CurveEditor(self.document)
        self.views, self.results = ViewArea(self.solving), ResultsPanel(self.document, self.solving)
        self.status = StatusBar(self.solving)
        self.setStatusBar(self.status)
        self.exporter = Worker(self)
        self.exporter.failed.connect(self._complain)
        self.model_chooser = combo("Model", [(each.label, each.name) for each in STRUCTURES.values()])
        self.model_chooser.activated.connect(self._change_model)
        self.centre = _splitter(Qt.Orientation.Vertical, [self.editor, self.views], [1, 1], [290, 370])
        self.columns = _splitter(
            Qt.Orientation.Horizontal, [self.sidebar, self.centre, self.results], [0, 1, 0], [250, 780, 310]
        )
        layout = row(self.columns)
        layout.setContentsMargins(6, 0, 6, 0)
        self.setCentralWidget(framed(layout))
        self._add_actions()
        self.sidebar.curves.chosen.connect(self.editor.show_curve)
        self.editor.show_curve(self.sidebar.curves.key)
        self.document.changed.connect(self._describe)
        self.document.history.cleanChanged.connect(self._describe)
        self.document.opened.connect(self.views.player.restart)
        self._describe()
        self.resize(QSize(1500, 900).boundedTo(self.screen().availableSize() - _WINDOW_FRAME))
        self.views.player.restart()
        QTimer.singleShot(0, self, self.solving.request)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.hide()
        self.views.player.set_playing(False)
        stop_workers(self)

    def export(self, path: Path) -> None:
        view = self.views.visible_view()

        def job() -> Iterator[Path]:
            from epigui.figures.images import write_image

            if view is not None:
                write_image(view, path)
                yield path

        self.exporter.submit(job)

    def _ask_to_export(self) -> None:
        suggested = Path(f"{self.files.stem}-{self.views.kind.name}")
        if path := ask_where_to_save(self, "Export", suggested, ["PNG image (*.png)", "SVG drawing (*.svg)"]):
            self.export(path)

    def _add_actions(self) -> None:
        menu, toolbar = self.menuBar().addMenu("&File"), self.addToolBar("Main")
        toolbar.setMovable(False)
        toolbar.setIconSize(QSize(icons.SIZE, icons.SIZE))
        commands: list[tuple[str, str, str, Callable[[], object]]] = [
            ("Open…", "Ctrl+O", "open", self.files.ask_to_open),
            ("Save", "Ctrl+S", "save", self.files.save),
            ("Export…", "Ctrl+E", "export", self._ask_to_export),
            ("Undo", "Ctrl+Z", "undo", self.document.history.undo),
        ]
        for text, keys, icon, command in commands:
            action = QAction(text, self, shortcut=QKeySequence(keys))
            icons.set_icon(action, icon)
            action.triggered.connect(command)
            menu.addAction(action)
            toolbar.addAction(action)
        toolbar.addWidget(self.model_chooser)

    def _change_model(self) -> None:
        if (kind := self.model_chooser.currentData()) != self.document.model.kind:
            self.document.become(converted(self.document.model, kind), "change model")

    def _describe(self) -> None:
        model = self.document.model
        choose(self.model_chooser, model.kind)
        self.editor.setVisible(model.structure.has_ages)
        self.setWindowTitle(f"{model.title or 'Untitled'} — EpiGUI")

    def _complain(self, _number: int, message: str) -> None:
        complain(self, message)


def _splitter(orientation: Qt.Orientation, parts: list[QWidget], stretch: list[int], sizes: list[int]) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=6)
    for index, part in enumerate(parts):
        splitter.addWidget(part)
        splitter.setStretchFactor(index, stretch[index])
    splitter.setSizes(sizes)
    return splitter
