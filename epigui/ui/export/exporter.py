"""Runs exports in the background, with progress and cancel."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QMimeData, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QMainWindow, QProgressDialog

from epigui.analysis.text.wording import in_words
from epigui.figures.export import movies
from epigui.figures.export.data_files import save_run
from epigui.figures.export.scene_files import rendered, report_panels, write_figure, write_report
from epigui.figures.render.glyphs import missing_glyphs
from epigui.figures.views.catalogue import views_of
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.scene import Scene
from epigui.support.errors import InputError
from epigui.support.progress import reporting_to
from epigui.ui.export.dialog import FORMAT_NAMES, ExportDialog
from epigui.ui.plots.scene_source import SceneSource
from epigui.ui.plots.view_area import ViewArea
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document_files import Files, ask_where_to_save
from epigui.ui.widgets.controls import complain

_MESSAGE_MILLISECONDS = 8000
_MILLISECONDS_BETWEEN_LOOKS = 50
_Export = Callable[[Scene, list[Panel]], object]


class Exporter(QObject):
    _advanced = Signal(float)

    def __init__(self, window: QMainWindow, scenes: SceneSource, views: ViewArea, files: Files) -> None:
        super().__init__(window)
        self._window, self._scenes, self._views, self._files = window, scenes, views, files
        self._dialog: ExportDialog | None = None
        self._waiting: tuple[list[Panel], _Export] | None = None
        self.progress: QProgressDialog | None = None
        self._text = ""
        self.worker = Worker(self)
        self.worker.produced.connect(self._succeed)
        self.worker.failed.connect(self._fail)
        self._advanced.connect(self._advance, Qt.ConnectionType.QueuedConnection)
        self._watch = QTimer(self, interval=_MILLISECONDS_BETWEEN_LOOKS)
        self._watch.timeout.connect(self._proceed)

    def show_dialog(self) -> None:
        self._scenes.player.set_playing(False)
        self._dialog = ExportDialog(self._window, self._scenes, self._on_screen)
        self._dialog.save_wanted.connect(self._save_from_dialog)
        self._dialog.copy_wanted.connect(self._copy_from_dialog)
        self._dialog.finished.connect(self._forget_dialog)
        self._dialog.open()

    def copy(self, panels: list[Panel] | None = None) -> None:
        panels, style = (
            panels or list(map(self._scenes.panel, self._on_screen)),
            self._scenes.document.work.export.style,
        )
        self._start(
            "Copying the figure…",
            panels,
            lambda scene, shown: {k: rendered(scene, shown, style, k) for k in ("png", "svg")},
        )

    def save_report(self) -> None:
        options = {kind.name: self._scenes.options(kind) for kind in views_of(self._scenes.document.model)}
        needed = report_panels(self._scenes.document.model)
        self._save(
            "Report", "report", ["HTML report (*.html)"], needed, lambda scene, _, to: write_report(scene, to, options)
        )

    def save_solution(self) -> None:
        def write(scene: Scene, _panels: list[Panel], path: Path) -> None:
            run = scene.current.run
            assert run is not None
            save_run(run, path, by_age=bool(run.profiles))

        self._save(
            "Full solution", "solution", ["CSV table (*.csv)", "NumPy arrays (*.npz)"], [Panel.of("series")], write
        )

    @property
    def _on_screen(self) -> list[str]:
        return [pane.kind.name for pane in self._views.shown]

    def _take_request(self) -> list[Panel]:
        """The dialog's views, once its settings are part of the work; none if it has a complaint."""
        assert self._dialog is not None
        try:
            panels, _ = self._dialog.request()
        except InputError as error:
            self._dialog.complain(str(error))
            return []
        self._scenes.document.change("export settings", export=self._dialog.settings())
        return panels

    def _copy_from_dialog(self) -> None:
        if panels := self._take_request():
            self.copy(panels)

    def _save_from_dialog(self) -> None:
        if not (panels := self._take_request()):
            return
        chosen = self._scenes.document.work.export

        def write(scene: Scene, shown: list[Panel], path: Path) -> None:
            if path.suffix.lower()[1:] in movies.FORMATS:
                with reporting_to(lambda _, share: self._advanced.emit(share)):
                    movies.write_movie(scene, shown[0], chosen.style, path, chosen.seconds)
            else:
                write_figure(scene, shown, chosen.style, path)

        self._save(
            "Save the export", panels[0].name, [f"{FORMAT_NAMES[chosen.format]} (*.{chosen.format})"], panels, write
        )

    def _save(
        self,
        title: str,
        name: str,
        filters: list[str],
        panels: list[Panel],
        write: Callable[[Scene, list[Panel], Path], None],
    ) -> None:
        self._scenes.is_current(panels)  # what can never be drawn is refused before a name is asked for
        path = ask_where_to_save(self._dialog or self._window, title, Path(f"{self._files.stem}-{name}"), filters)

        def export(scene: Scene, shown: list[Panel]) -> str:
            assert path is not None
            with missing_glyphs() as missing:
                write(scene, shown, path)
            return " ".join([f"Saved {path}", *(f"— {each}" for each in missing)])

        if path is not None:
            self._start("Writing the file…", panels, export)

    def _start(self, text: str, panels: list[Panel], export: _Export) -> None:
        """Whatever is unfinished is finished first, even a study that the user had cancelled."""
        self._text = text
        self.progress = QProgressDialog(
            "Finishing the calculation first…", "Cancel", 0, 0, self._dialog or self._window
        )
        self.progress.setWindowTitle("Export")
        self.progress.setAutoReset(False)
        self.progress.canceled.connect(self._cancel)
        self.progress.open()
        self._waiting = panels, export
        self._scenes.want("export", [panel.name for panel in panels])
        for panel in panels:
            if panel.kind.study and not (study := self._scenes.studies[panel.name]).is_running:
                study.start()
        if not self._scenes.sampling.is_finished and not self._scenes.sampling.is_running:
            self._scenes.sampling.start()
        self._watch.start()
        self._proceed()

    def _proceed(self) -> None:
        if self._waiting is None:
            return
        panels, export = self._waiting
        try:
            is_finished = self._scenes.is_current(panels, finished=True)
        except InputError as error:
            self._fail(0, in_words(self._scenes.document.model, str(error)))
            return
        scene = self._scenes.scene()
        if is_finished:
            self._waiting = None
            if self.progress is not None:
                self.progress.setLabelText(self._text)
            # The ages of note may have come with the run.
            shown = [replace(each, options=self._scenes.options(each.kind)) for each in panels]
            self.worker.submit(lambda: [export(scene, shown)])
            return
        shares = [panel.kind.share_done(scene) for panel in panels if panel.kind.study]
        if shares := shares + ([scene.current.draws.fraction] if scene.current.draws else []):
            self._advance(min(*shares, 0.99))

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
        # The progress dialog has the keyboard, so it goes last. Or the keyboard can pass to a window that is closing.
        if self._dialog is not None:
            self._dialog.done(1)
        self._end(result if isinstance(result, str) else "Copied the figure.")

    def _fail(self, _number: int, message: str) -> None:
        self._end("")
        complain(self._dialog or self._window, message)

    def _end(self, message: str) -> None:
        self._waiting = None
        self._watch.stop()
        self._scenes.want("export", ())
        if self.progress is not None:
            self.progress.hide()
            self.progress.deleteLater()
            self.progress = None
        self._window.statusBar().showMessage(message, _MESSAGE_MILLISECONDS)

    def _forget_dialog(self) -> None:
        self._dialog = None
