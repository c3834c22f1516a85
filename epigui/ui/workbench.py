"""The parts of the main window. The menus act on these, and `window` arranges and joins them."""

from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QMainWindow, QStackedWidget

from epigui.model.file.examples import OPENING
from epigui.model.structure import custom
from epigui.model.structure.published import STRUCTURES
from epigui.ui.editors.curve_editor import CurveEditor
from epigui.ui.editors.programme.programme_panel import ProgrammePanel
from epigui.ui.editors.sidebar import Sidebar
from epigui.ui.export.exporter import Exporter
from epigui.ui.importer import Importer
from epigui.ui.panels.pins_panel import PinsPanel
from epigui.ui.panels.results_panel import ResultsPanel
from epigui.ui.panels.status import StatusBar
from epigui.ui.plots.scene_source import SceneSource
from epigui.ui.plots.view_area import ViewArea
from epigui.ui.solving.live_results import Solving
from epigui.ui.solving.pinned import Pinned
from epigui.ui.state import settings
from epigui.ui.state.document import Document
from epigui.ui.state.document_files import Files
from epigui.ui.widgets.controls import TextField, combo
from epigui.ui.widgets.theme import theme
from epigui.work.work_file import example_work


class Workbench(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        theme().choose(settings.recall("theme", "system"))
        self.document = Document(example_work(OPENING), self)
        self.solving = Solving(self.document)
        self.pinned = Pinned(self.document)
        self.scenes = SceneSource(self.document, self.solving, self.pinned)
        self.files = Files(self, self.document)
        self.sidebar = Sidebar(self.document)
        self.editor = CurveEditor(self.document, self.scenes.ages)
        self.programme = ProgrammePanel(self.document)
        self.editors = QStackedWidget()
        self.editors.addWidget(self.editor)
        self.editors.addWidget(self.programme)
        self.views = ViewArea(self.scenes)
        self.pins = PinsPanel(self.document, self.solving, self.pinned)
        self.results = ResultsPanel(self.scenes, self.pins)
        self.status = StatusBar(self.document, self.solving)
        self.setStatusBar(self.status)
        self.exporter = Exporter(self, self.scenes, self.views, self.files)
        self.importer = Importer(self, self.document)
        published = [(structure.label, structure.name) for structure in STRUCTURES.values()]
        self.model_chooser = combo("Model", [*published, (custom.LABEL, custom.CUSTOM)])
        self.title = TextField("Title")
        self.title.setPlaceholderText("Give this model a title")
        self.title.setProperty("role", "title")

    def show_editor(self, key: str) -> None:
        """As a press on its row does, so even if a tall view has taken its room."""
        self.sidebar.curves.choose(key)
        self.sidebar.curves.pressed.emit(self.sidebar.curves.currentIndex())

    def commit_typing(self) -> None:
        """Before a command acts, so that it sees what the user has just typed."""
        field = self.focusWidget()
        if not isinstance(field, QLineEdit):
            return
        holder = field.parentWidget()
        table = holder.parentWidget() if holder else None
        if isinstance(table, QAbstractItemView):
            table.setFocus()  # a cell takes its text when its editor loses the focus
        else:
            field.editingFinished.emit()
