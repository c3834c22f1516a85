"""Brings data into the window: by dialog, drop or paste."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.fitting.catalytic import survey_of
from epigui.figures.views.catalogue import VIEWS
from epigui.figures.views.panels import Panel
from epigui.support.errors import InputError
from epigui.tables.containers import SUFFIXES, read_sheets
from epigui.tables.reading import Reading
from epigui.tables.sheets import text_sheets
from epigui.ui.dialogs.importing import ImportDialog, Loader
from epigui.ui.dialogs.survey import SurveyDialog
from epigui.ui.document import Document
from epigui.ui.widgets import complain


class Importer(QObject):
    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document

    def ask_for_file(self) -> None:
        patterns = " ".join(f"*{suffix}" for suffix in SUFFIXES)
        name, _ = QFileDialog.getOpenFileName(self._window, "Import a table", "", f"Tables ({patterns});;All files (*)")
        if name:
            self.import_file(Path(name))

    def import_file(self, path: Path) -> None:
        self._show(path.name, partial(read_sheets, path))

    def paste(self) -> None:
        if not (text := QApplication.clipboard().text()).strip():
            raise InputError("The clipboard holds no text. Copy a table first.")
        self._show("from the clipboard", lambda *_, report: text_sheets(text))

    def fit(self) -> None:
        if not self._document.work.survey:
            raise InputError("Import a serosurvey first.")
        dialog = SurveyDialog(self._window, self._document, self._document.work.survey)
        dialog.fit_chosen.connect(self._show_fit)
        dialog.open()

    def _show(self, name: str, load: Loader) -> None:
        if not offers(self._document.model, Feature.TABLES):
            complain(self._window, "Tables are by age. Choose a model with ages first.")
            return
        dialog = ImportDialog(self._window, self._document, name, load)
        dialog.survey_read.connect(self._take_survey)
        dialog.open()

    def _take_survey(self, reading: Reading) -> None:
        document = self._document
        views = document.views.with_panels(Panel.of("serology"))
        views = views.showing(document.model, "serology") if VIEWS["serology"].applies(document.model) else views
        document.change("import a survey", survey=survey_of(reading), views=views)
        self.fit()

    def _show_fit(self, shape: str, breaks: tuple[float, ...], youngest: float | None) -> None:
        self._document.arrange(self._document.views.holding({"fit": shape, "breaks": breaks, "youngest": youngest}))
