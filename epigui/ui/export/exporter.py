"""Runs exports in the background, with progress and cancel."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QMimeData, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QMainWindow, QProgressDialog, QWidget

from epigui.analysis.studies.draws import DRAWN_PARTS, DrawnPart
from epigui.analysis.studies.ranges import Ranges
from epigui.analysis.studies.sampler import sampling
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
from epigui.ui.export.draws_question import draws_of_a_script, draws_to_await
from epigui.ui.plots.scene_source import SceneSource
from epigui.ui.plots.view_area import ViewArea
from epigui.ui.solving.taken_fit import standing_fit
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document_files import Files, ask_where_to_save
from epigui.ui.widgets.controls import complain

_MESSAGE_MILLISECONDS = 8000
_MILLISECONDS_BETWEEN_LOOKS = 50


@dataclass(frozen=True)
class _Copied:
    """A figure for the clipboard."""

    png: bytes
    svg: bytes


_Export = Callable[[Scene, list[Panel]], str | _Copied]
"""Runs on the worker. It returns the figure to copy, or the words that say what it saved."""
_Write = Callable[[Scene, list[Panel], Path], None]


@dataclass(frozen=True)
class _WaitingExport:
    panels: list[Panel]
    export: _Export
    text: str
    """What the progress dialog says once the export itself is running."""
    drawn: Collection[DrawnPart]
    awaited_draws: int
    """Of each of those parts. It is 0 unless the user chose to wait."""


class Exporter(QObject):
    _advanced = Signal(float)

    def __init__(self, window: QMainWindow, scenes: SceneSource, views: ViewArea, files: Files) -> None:
        super().__init__(window)
        self._window = window
        self._scenes = scenes
        self._views = views
        self._files = files
        self._dialog: ExportDialog | None = None
        self._waiting: _WaitingExport | None = None
        self.progress: QProgressDialog | None = None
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
        """Without `panels`, the views on screen."""
        panels = panels or [self._scenes.panel(name) for name in self._on_screen]
        style = self._scenes.document.work.export.style

        def render(scene: Scene, shown: list[Panel]) -> _Copied:
            return _Copied(png=rendered(scene, shown, style, "png"), svg=rendered(scene, shown, style, "svg"))

        self._start("Copying the figure…", panels, render, self._drawn_parts(panels))

    def save_report(self) -> None:
        model = self._scenes.document.model
        options = {kind.name: self._scenes.options(kind) for kind in views_of(model)}

        fit = standing_fit(self._scenes.document.work)

        def write(scene: Scene, _panels: list[Panel], path: Path) -> None:
            write_report(replace(scene, current=replace(scene.current, calibration=fit)), path, options)

        panels = report_panels(model)
        if path := self._path_for(panels, title="Report", name="report", filters=["HTML report (*.html)"]):
            self._save(panels, write, path, DRAWN_PARTS)

    def save_solution(self) -> None:
        def write(scene: Scene, _panels: list[Panel], path: Path) -> None:
            run = scene.current.run
            assert run is not None
            save_run(run, path, by_age=bool(run.profiles))

        filters = ["CSV table (*.csv)", "NumPy arrays (*.npz)"]
        panels = [Panel.of("series")]
        if path := self._path_for(panels, title="Full solution", name="solution", filters=filters):
            self._save(panels, write, path, drawn=())

    @property
    def _front_window(self) -> QWidget:
        return self._dialog or self._window

    @property
    def _on_screen(self) -> list[str]:
        return [pane.kind.name for pane in self._views.shown]

    def _drawn_parts(self, panels: list[Panel]) -> set[DrawnPart]:
        model = self._scenes.document.model
        return {part for panel in panels for part in panel.kind.parts(model, panel.options)}

    def _take_request(self) -> list[Panel]:
        """The dialog's views, once its settings are part of the work; none if it has a complaint."""
        assert self._dialog is not None
        try:
            panels, _ = self._dialog.request()
        except InputError as error:
            self._dialog.complain(str(error))
            return []
        self._scenes.document.keep_export_settings(self._dialog.settings())
        return panels

    def _copy_from_dialog(self) -> None:
        if panels := self._take_request():
            self.copy(panels)

    def _save_from_dialog(self) -> None:
        panels = self._take_request()
        if not panels:
            return
        chosen = self._scenes.document.work.export

        def write(scene: Scene, shown: list[Panel], path: Path) -> None:
            if path.suffix.lower()[1:] in movies.FORMATS:
                with reporting_to(lambda _, share: self._advanced.emit(share)):
                    movies.write_movie(scene, shown, chosen.style, path, chosen.seconds)
            else:
                write_figure(scene, shown, chosen.style, path)

        filters = [f"{FORMAT_NAMES[chosen.format]} (*.{chosen.format})"]
        path = self._path_for(panels, title="Save the export", name=panels[0].name, filters=filters)
        if path and chosen.format == "py":
            self._save_script(panels, path)
        elif path:
            self._save(panels, write, path, self._drawn_parts(panels))

    def _save_script(self, panels: list[Panel], path: Path) -> None:
        """It makes its own draws, so there are none to wait for."""
        work = self._scenes.document.work
        finished = self._scenes.sampling.finished(self._drawn_parts(panels))
        count = draws_of_a_script(self._front_window, finished, work.ranges.draws)
        if count is None:
            return

        def write(scene: Scene, shown: list[Panel], path: Path) -> None:
            if work.ranges:
                none_yet = next(sampling(scene.comparison, replace(work.ranges, draws=count), parts=()))
                scene = replace(scene, current=replace(scene.current, draws=none_yet))
            write_figure(scene, shown, work.export.style, path)

        self._save(panels, write, path, drawn=())

    def _path_for(self, panels: list[Panel], *, title: str, name: str, filters: list[str]) -> Path | None:
        self._scenes.is_current(panels)  # what can never be drawn is refused before a name is asked for
        return ask_where_to_save(self._front_window, title, Path(f"{self._files.stem}-{name}"), filters)

    def _save(self, panels: list[Panel], write: _Write, path: Path, drawn: Collection[DrawnPart]) -> None:
        def export(scene: Scene, shown: list[Panel]) -> str:
            with missing_glyphs() as warnings:
                write(scene, shown, path)
            return " — ".join([f"Saved {path}", *warnings])

        self._start("Writing the file…", panels, export, drawn)

    def _start(self, text: str, panels: list[Panel], export: _Export, drawn: Collection[DrawnPart]) -> None:
        """`drawn` names the parts of the draws that the export shows."""
        self._scenes.want("export", [panel.name for panel in panels])
        draws = self._scenes.sampling
        awaited: int | None = 0
        if not draws.has_finished(drawn):
            total = self._scenes.document.work.ranges.draws
            awaited = draws_to_await(self._front_window, draws.finished(drawn), total)
        if awaited is None:
            self._cancel()
            return
        self._open_progress()
        self._waiting = _WaitingExport(panels, export, text, drawn, awaited)
        self._resume_studies(panels)
        if awaited:
            draws.start()
        else:
            draws.set_paused(True)
        self._watch.start()
        self._proceed()

    def _open_progress(self) -> None:
        self.progress = QProgressDialog("Finishing the calculation first…", "Cancel", 0, 0, self._front_window)
        self.progress.setWindowTitle("Export")
        self.progress.setAutoReset(False)
        self.progress.canceled.connect(self._cancel)
        self.progress.open()

    def _resume_studies(self, panels: list[Panel]) -> None:
        """A study is finished first, even one that the user had cancelled."""
        studies = [self._scenes.studies[panel.name] for panel in panels if panel.kind.study]
        for study in studies:
            if not study.is_running:
                study.start()

    def _proceed(self) -> None:
        waiting = self._waiting
        if waiting is None:
            return
        try:
            is_finished = self._scenes.is_current(waiting.panels, finished=True) and self._has_draws(waiting)
        except InputError as error:
            self._fail(0, in_words(self._scenes.document.model, str(error)))
            return
        scene = self._scenes.scene()
        if is_finished:
            self._submit(waiting, scene)
        else:
            self._show_share_calculated(waiting, scene)

    def _has_draws(self, waiting: _WaitingExport) -> bool:
        """Raises InputError if those that it waits for will never come."""
        draws = self._scenes.sampling
        if waiting.awaited_draws and draws.problem:
            raise InputError(draws.problem)
        return draws.finished(waiting.drawn) >= waiting.awaited_draws

    def _submit(self, waiting: _WaitingExport, scene: Scene) -> None:
        self._waiting = None
        if self.progress is not None:
            self.progress.setLabelText(waiting.text)
        # The ages of note may have come with the run.
        shown = [replace(panel, options=self._scenes.options(panel.kind)) for panel in waiting.panels]
        ranges = self._scenes.document.work.ranges
        parts = self._scenes.sampling.parts()
        self._scenes.sampling.set_paused(True)
        self.worker.submit(lambda: [waiting.export(_with_ranges(scene, ranges, parts), shown)])

    def _show_share_calculated(self, waiting: _WaitingExport, scene: Scene) -> None:
        shares = [panel.kind.share_done(scene) for panel in waiting.panels if panel.kind.study]
        if waiting.awaited_draws:
            shares.append(self._scenes.sampling.finished(waiting.drawn) / waiting.awaited_draws)
        if shares:
            self._advance(min(*shares, 0.99))

    def _advance(self, share: float) -> None:
        progress = self.progress  # setValue runs the event loop, which may end the export
        if progress is not None:
            progress.setMaximum(100)
            progress.setValue(round(100 * share))

    def _cancel(self) -> None:
        self.worker.cancel()
        self._end("Export cancelled. No file was changed.")

    def _succeed(self, _number: int, result: str | _Copied) -> None:
        if isinstance(result, _Copied):
            _put_on_clipboard(result)
        # The progress dialog has the keyboard, so it goes last. Or the keyboard can pass to a window that is closing.
        if self._dialog is not None:
            self._dialog.done(1)
        self._end(result if isinstance(result, str) else "Copied the figure.")

    def _fail(self, _number: int, message: str) -> None:
        self._end("")
        complain(self._front_window, message)

    def _end(self, message: str) -> None:
        self._waiting = None
        self._watch.stop()
        self._scenes.want("export", ())
        self._scenes.sampling.set_paused(False)
        if self.progress is not None:
            self.progress.hide()
            self.progress.deleteLater()
            self.progress = None
        self._window.statusBar().showMessage(message, _MESSAGE_MILLISECONDS)

    def _forget_dialog(self) -> None:
        self._dialog = None


def _with_ranges(scene: Scene, ranges: Ranges, parts: Collection[DrawnPart]) -> Scene:
    """Even before the first draw, an export states the ranges and says that their bands are missing."""
    if scene.current.draws or not ranges:
        return scene
    none_yet = next(sampling(scene.comparison, ranges, parts))
    return replace(scene, current=replace(scene.current, draws=none_yet))


def _put_on_clipboard(figure: _Copied) -> None:
    content = QMimeData()
    content.setImageData(QImage.fromData(figure.png))
    content.setData("image/svg+xml", figure.svg)
    QApplication.clipboard().setMimeData(content)
