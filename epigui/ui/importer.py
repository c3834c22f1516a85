"""Brings data into the window: by dialog, drop or paste."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from epigui.analysis.fitting.observations import first_survey
from epigui.support.errors import InputError
from epigui.tables.sources.containers import SUFFIXES, read_sheets
from epigui.tables.sources.sheets import text_sheets
from epigui.ui.dialogs.calibration_dialog import CalibrationDialog
from epigui.ui.dialogs.import_dialog import ImportDialog, Loader
from epigui.ui.dialogs.survey_dialog import SurveyDialog
from epigui.ui.state.document import Document


class Importer(QObject):
    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window = window
        self._document = document

    def ask_for_file(self) -> None:
        patterns = " ".join(f"*{suffix}" for suffix in SUFFIXES)
        name, _ = QFileDialog.getOpenFileName(self._window, "Import a table", "", f"Tables ({patterns});;All files (*)")
        if name:
            self.import_file(Path(name))

    def import_file(self, path: Path) -> None:
        self._show(path.name, partial(read_sheets, path))

    def paste(self) -> None:
        text = QApplication.clipboard().text()
        if not text.strip():
            raise InputError("The clipboard holds no text. Copy a table first.")
        self._show("from the clipboard", lambda *_, report: text_sheets(text))

    def calibrate(self) -> None:
        if not self._document.work.data:
            raise InputError("Import a serosurvey, cases or numbers ill first, with Data ▸ Import a table.")
        CalibrationDialog(self._window, self._document).open()

    def fit_force(self) -> None:
        document = self._document
        document.arrange(document.views.showing(document.model, "serology"))
        dialog = SurveyDialog(self._window, document, first_survey(document.work.data))
        dialog.fit_chosen.connect(self._show_fit)
        dialog.open()

    def _show(self, name: str, load: Loader) -> None:
        dialog = ImportDialog(self._window, self._document, name, load)
        dialog.data_taken.connect(self.calibrate)
        dialog.open()

    def _show_fit(self, shape: str, breaks: tuple[float, ...], youngest: float | None) -> None:
        self._document.arrange(self._document.views.holding({"fit": shape, "breaks": breaks, "youngest": youngest}))
