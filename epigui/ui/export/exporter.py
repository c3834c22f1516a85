"""Runs exports in the background, with progress and cancel."""

from collections.abc import Callable, Iterator
from pathlib import Path

from PySide6.QtCore import QMimeData, QObject, Qt, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QMainWindow, QProgressDialog

from epigui.figures.export import movies
from epigui.figures.export.data_files import save_run
from epigui.figures.export.files import rendered, write_figure, write_report
from epigui.figures.render.style import Style
from epigui.figures.views.catalogue import views_of
from epigui.figures.views.panels import Panel
from epigui.support.errors import InputError
from epigui.ui.export.dialog import FORMAT_NAMES, ExportDialog
from epigui.ui.files import Files, ask_where_to_save
from epigui.ui.plots.view_area import ViewArea
from epigui.ui.widgets import complain
from epigui.ui.worker import Worker

_MESSAGE_MILLISECONDS = 8000


class Exporter(QObject):
    _advanced = Signal(float)

    def __init__(self, window: QMainWindow, views: ViewArea, files: Files) -> None:
        super().__init__(window)
        self._window, self._views, self._files = window, views, files
        self._dialog: ExportDialog | None = None
        self.progress: QProgressDialog | None = None
        self.worker = Worker(self)
        self.worker.produced.connect(self._succeed)
        self.worker.failed.connect(self._fail)
        self._advanced.connect(self._advance, Qt.ConnectionType.QueuedConnection)

    def show_dialog(self) -> None:
        self._views.player.set_playing(False)
        self._dialog = ExportDialog(self._window, self._views)
        self._dialog.save_wanted.connect(self._save_from_dialog)
        self._dialog.copy_wanted.connect(self._copy_from_dialog)
        self._dialog.finished.connect(self._forget_dialog)
        self._dialog.open()

    def copy(self, panels: list[Panel] | None = None, style: Style | None = None) -> None:
        panels, style = panels or [self._views.panel(self._views.kind.name)], style or Style()
        self._views.require_current(panels)
        scene = self._views.scene()
        self._start(
            "Copying the figure…",
            lambda: {each: rendered(scene, panels, style, each) for each in ("png", "svg")},
        )

    def save_report(self) -> None:
        self._views.require_current([Panel.of("series")], finished=True)
        scene = self._views.scene()
        options = {kind.name: self._views.options(kind) for kind in views_of(scene.current.model)}
        self._save("Report", "report", ["HTML report (*.html)"], lambda path: write_report(scene, path, options))

    def save_solution(self) -> None:
        self._views.require_current([Panel.of("series")], finished=True)
        run = self._views.scene().current.run
        assert run is not None
        filters = ["CSV table (*.csv)", "NumPy arrays (*.npz)"]
        self._save("Full solution", "solution", filters, lambda path: save_run(run, path, by_age=bool(run.profiles)))

    def _copy_from_dialog(self) -> None:
        assert self._dialog is not None
        try:
            self.copy(*self._dialog.request())
        except InputError as error:
            self._dialog.complain(str(error))

    def _save_from_dialog(self) -> None:
        dialog = self._dialog
        assert dialog is not None
        try:
            panels, style = dialog.request()
        except InputError as error:
            dialog.complain(str(error))
            return
        scene, format, seconds = self._views.scene(), dialog.format.currentData(), dialog.seconds.value

        def write(path: Path) -> None:
            if path.suffix.lower()[1:] in movies.FORMATS:
                movies.write_movie(scene, panels[0], style, path, seconds, self._advanced.emit)
            else:
                write_figure(scene, panels, style, path)

        self._save("Save the export", panels[0].name, [f"{FORMAT_NAMES[format]} (*.{format})"], write)

    def _save(self, title: str, name: str, filters: list[str], write: Callable[[Path], None]) -> None:
        path = ask_where_to_save(self._dialog or self._window, title, Path(f"{self._files.stem}-{name}"), filters)

        def job() -> str:
            assert path is not None
            write(path)
            return f"Saved {path}"

        if path is not None:
            self._start("Writing the file…", job)

    def _start(self, text: str, work: Callable[[], object]) -> None:
        def job() -> Iterator[object]:
            yield work()

        self.progress = QProgressDialog(text, "Cancel", 0, 0, self._dialog or self._window)
        self.progress.setWindowTitle("Export")
        self.progress.setAutoReset(False)
        self.progress.canceled.connect(self._cancel)
        self.progress.open()
        self.worker.submit(job)

    def _advance(self, share: float) -> None:
        # setValue runs the event loop, which may end the export.
        if (progress := self.progress) is not None:
            progress.setMaximum(100)
            progress.setValue(round(100 * share))

    def _cancel(self) -> None:
        self.worker.cancel()
        self._end("Export cancelled. No file was changed.")

    def _succeed(self, _number: int, result: str | dict[str, bytes]) -> None:
        if isinstance(result, dict):
            content = QMimeData()
            content.setImageData(QImage.fromData(result["png"]))
            content.setData("image/svg+xml", result["svg"])
            QApplication.clipboard().setMimeData(content)
        self._end(result if isinstance(result, str) else "Copied the figure.")
        if self._dialog is not None:
            self._dialog.done(1)

    def _fail(self, _number: int, message: str) -> None:
        self._end("")
        complain(self._dialog or self._window, message)

    def _end(self, message: str) -> None:
        if self.progress is not None:
            self.progress.hide()
            self.progress.deleteLater()
            self.progress = None
        self._window.statusBar().showMessage(message, _MESSAGE_MILLISECONDS)

    def _forget_dialog(self) -> None:
        self._dialog = None
