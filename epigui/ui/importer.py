"""Brings data into the window: by dialog, drop or paste."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from epigui.analysis.fitting.observations import first_survey
from epigui.model.programme.doses import Dose
from epigui.support.errors import InputError
from epigui.tables.sources.containers import SUFFIXES, read_sheets
from epigui.tables.sources.sheets import text_sheets
from epigui.ui.dialogs.calibration_dialog import CalibrationDialog
from epigui.ui.dialogs.import_dialog import ImportDialog, Loader
from epigui.ui.dialogs.survey_dialog import SurveyDialog
from epigui.ui.state.document import Document


class Importer(QObject):
    coverage_taken = Signal()

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window = window
        self._document = document

    def ask_for_file(self, dose: Dose | None = None) -> None:
        """With a dose, here and below, the table is read as its coverage."""
        patterns = " ".join(f"*{suffix}" for suffix in SUFFIXES)
        name, _ = QFileDialog.getOpenFileName(self._window, "Import a table", "", f"Tables ({patterns});;All files (*)")
        if name:
            self.import_file(Path(name), dose)

    def import_file(self, path: Path, dose: Dose | None = None) -> None:
        self._show(path.name, partial(read_sheets, path), dose)

    def import_text(self, text: str, dose: Dose | None = None) -> None:
        self._show("from the clipboard", lambda *_, report: text_sheets(text), dose)

    def import_coverage(self, text: str, dose: Dose) -> None:
        """From a file, if there is no text."""
        if text:
            self.import_text(text, dose)
        else:
            self.ask_for_file(dose)

    def paste(self) -> None:
        text = QApplication.clipboard().text()
        if not text.strip():
            raise InputError("The clipboard holds no text. Copy a table first.")
        self.import_text(text)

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

    def _show(self, name: str, load: Loader, dose: Dose | None) -> None:
        dialog = ImportDialog(self._window, self._document, name, load, "coverage" if dose else None, dose)
        dialog.coverage_taken.connect(self.coverage_taken)
        dialog.data_taken.connect(self.calibrate)
        dialog.open()

    def _show_fit(self, shape: str, breaks: tuple[float, ...], youngest: float | None) -> None:
        self._document.arrange(self._document.views.holding({"fit": shape, "breaks": breaks, "youngest": youngest}))
