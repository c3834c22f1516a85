"""The export dialog: which views, how they look, and a live preview."""

from collections.abc import Iterator
from dataclasses import replace

from PySide6.QtCore import QRect, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QDialogButtonBox, QGridLayout, QWidget

from epigui.figures.export import images, movies
from epigui.figures.export.scene_files import MOST_PANELS
from epigui.figures.render.glyphs import missing_glyphs
from epigui.figures.render.style import MM_PER_INCH, Style
from epigui.figures.views.catalogue import VIEWS
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.view import Heat, View
from epigui.support.errors import InputError
from epigui.ui.dialogs.base import Dialog
from epigui.ui.export.style_form import StyleForm
from epigui.ui.plots.scene_source import SceneSource
from epigui.ui.solving.worker import Worker
from epigui.ui.widgets.controls import choose, combo, label, menu_text, show_text
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row, scrolling
from epigui.ui.widgets.number_fields import NumberField
from epigui.ui.widgets.theme import theme
from epigui.work.parts import ExportSettings

FORMAT_NAMES = {
    "pdf": "PDF figure",
    "svg": "SVG figure",
    "png": "PNG figure",
    "gif": "GIF movie",
    "mp4": "MP4 movie",
    "csv": "CSV of the numbers",
    "py": "Python script",
}
_VECTOR_FORMATS = ("pdf", "svg")
_PREVIEW_PIXELS = 900
_LOWEST_PREVIEW_DPI = 30
_HIGHEST_PREVIEW_DPI = 400


class ExportDialog(Dialog):
    save_wanted = Signal()
    copy_wanted = Signal()

    def __init__(self, parent: QWidget, scenes: SceneSource, on_screen: list[str]) -> None:
        super().__init__(parent, "Export", "Save…")
        self._scenes = scenes
        last = scenes.document.work.export
        self._order = self._first_views(last, on_screen)
        """The names of the ticked views."""
        self._build_format(last)
        self._build_view_boxes()
        self.form = StyleForm(last.style, last.in_inches)
        self.preview = Preview()
        self.copy = self.buttons.addButton("Copy", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy.setToolTip("Copy the figure to the clipboard")
        self._heading = label(role="muted", wrap=True)
        self.warning = label(role="warning", wrap=True)
        self._lay_out()
        self._worker = Worker(self)
        self._pending = QTimer(self, singleShot=True, interval=120)
        self._connect()
        self._show_what_applies()
        self._refresh()
        self.format.setFocus()

    def _first_views(self, last: ExportSettings, on_screen: list[str]) -> list[str]:
        """The last figure comes back for as long as it has the view that the user is looking at."""
        if on_screen[0] not in last.views:
            return on_screen
        offered = self._scenes.offered()
        return [name for name in last.views if VIEWS[name] in offered]

    def _build_format(self, last: ExportSettings) -> None:
        offered = [name for name in FORMAT_NAMES if name != "mp4" or movies.can_write_mp4()]
        self.format = combo("Format", [(FORMAT_NAMES[name], name) for name in offered])
        choose(self.format, last.format)
        self.seconds = NumberField("Length in seconds")
        self.seconds.show_value(last.seconds)
        self._length = framed(row(self.seconds, label("s")))

    def _build_view_boxes(self) -> None:
        self.boxes: dict[str, QCheckBox] = {}
        for kind in self._scenes.offered():
            box = QCheckBox(menu_text(kind.label))
            box.setChecked(kind.name in self._order)
            box.toggled.connect(lambda checked, name=kind.name: self._include(name, checked))
            self.boxes[kind.name] = box

    def _lay_out(self) -> None:
        format_row = row(label("Format"), self.format, self._length, grow=self.format)
        grid = QGridLayout()
        for index, box in enumerate(self.boxes.values()):
            grid.addWidget(box, index // 2, index % 2)
        choices = column(format_row, self._heading, grid, self.form, STRETCH, spacing=8, margin=2)
        left = scrolling(framed(choices))
        left.setFixedWidth(22 * em_of(self))
        right = column(self.preview, self.warning, grow=self.preview)
        self.set_content(row(left, right, spacing=12, grow=right))
        self.resize(1060, 620)

    def _connect(self) -> None:
        self.copy.clicked.connect(self.copy_wanted)
        self._worker.answered.connect(lambda answer: self._show_preview(*answer))
        self._worker.refused.connect(self.complain)
        self._pending.timeout.connect(self._refresh)
        self.format.activated.connect(self._show_what_applies)
        for signal in (self.form.changed, self.format.activated, self._scenes.changed, self._scenes.solving.changed):
            signal.connect(self._schedule)

    @property
    def _is_movie(self) -> bool:
        return self.format.currentData() in movies.FORMATS

    @property
    def _has_looks(self) -> bool:
        return self.format.currentData() != "csv"

    def _figure_style(self) -> Style:
        """A field that is out of sight cannot be mended, so it must not stand in the way."""
        return self.form.figure_style() if self._has_looks else self._scenes.document.work.export.style

    def _show_what_applies(self) -> None:
        self._length.setVisible(self._is_movie)
        self.form.setVisible(self._has_looks)
        self.copy.setVisible(self._has_looks)
        order = "lettered" if self._has_looks else "written"
        self._heading.setText(f"Views, {order} in the order you tick them.")

    def request(self) -> tuple[list[Panel], Style]:
        if not self._order:
            raise InputError("Tick at least one view.")
        if len(self._order) > MOST_PANELS:
            raise InputError(f"A figure takes at most {MOST_PANELS} views.")
        return [self._scenes.panel(name) for name in self._order], self._figure_style()

    def settings(self) -> ExportSettings:
        return ExportSettings(
            format=self.format.currentData(),
            views=tuple(self._order),
            style=self._figure_style(),
            seconds=self.seconds.value,
            in_inches=self.form.in_inches,
        )

    def done(self, result: int) -> None:
        self._pending.stop()
        self._scenes.want("dialog", ())
        super().done(result)

    def accept(self) -> None:
        """The dialog stays open until the file is written, so that a failure loses no settings."""
        self.save_wanted.emit()

    def _include(self, name: str, checked: bool) -> None:
        self._order = [other for other in self._order if other != name]
        if checked:
            self._order.append(name)
        self._schedule()

    def _schedule(self) -> None:
        if self.isVisible() and not self._pending.isActive():  # a study reports often, and must not starve the preview
            self._pending.start()

    def _refresh(self) -> None:
        try:
            panels, style = self.request()
            self._scenes.want("dialog", [panel.name for panel in panels])
            views = self._views_if_ready(panels)
        except InputError as error:
            self._worker.cancel()
            self.complain(str(error))
            return
        self.complain("")
        if not views:
            self._worker.cancel()
            self._show_preview(QImage())
            return
        if self._worker.is_busy and self._scenes.is_studying:
            self._pending.start()
            return
        title = views[0].title if len(views) == 1 else ""
        captions = _captions(views)
        if self._is_movie:  # a title that names the year differs in each frame, so it cannot be replaced
            dated = [view.title for panel, view in zip(panels, views, strict=True) if "time" in panel.options.names()]
            captions = [caption for caption in captions if caption not in dated]
        self.form.offer_texts(title, captions)
        self.form.offer_resolution(self.format.currentData() not in _VECTOR_FORMATS or _have_pixels(views))
        small = replace(style, dpi=self._preview_dpi(style))
        if self._is_movie:
            scene = self._scenes.scene()
            year = self._scenes.player.position * scene.current.model.years
            self._worker.submit(lambda: _preview([movies.Film(scene, panel).frame(year) for panel in panels], small))
        else:
            self._worker.submit(lambda: _preview(views, small))

    def _views_if_ready(self, panels: list[Panel]) -> list[View]:
        if not self._scenes.is_current(panels):
            return []
        return [panel.view(self._scenes.scene()) for panel in panels]

    def _preview_dpi(self, style: Style) -> float:
        longest_side = max(style.width, style.height or 0)
        dpi = _PREVIEW_PIXELS * self.devicePixelRatio() * MM_PER_INCH / longest_side
        return min(max(dpi, _LOWEST_PREVIEW_DPI), _HIGHEST_PREVIEW_DPI)

    def _show_preview(self, picture: QImage, warning: str = "") -> None:
        show_text(self.warning, warning)
        self.preview.picture = picture
        self.preview.update()


class Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Preview")
        self.picture = QImage()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme().color(theme().colors.border))
            if self.picture.isNull():
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Working…")
                return
            fitted = self.picture.size().scaled(self.size() * 0.95, Qt.AspectRatioMode.KeepAspectRatio)
            place = QRect(self.rect().topLeft(), fitted)
            place.moveCenter(self.rect().center())
            pixels = fitted * self.devicePixelRatio()
            painter.drawImage(place, self.picture.scaled(pixels, mode=Qt.TransformationMode.SmoothTransformation))


def _preview(views: list[View], style: Style) -> Iterator[tuple[QImage, str]]:
    with missing_glyphs() as missing:
        picture = QImage.fromData(images.image(views, style, "png"))
    yield picture, " ".join(missing)


def _have_pixels(views: list[View]) -> bool:
    """Even in a vector file, a heat map is a picture."""
    return any(isinstance(mark, Heat) for view in views for plot in view.plots for mark in plot.marks)


def _captions(views: list[View]) -> list[str]:
    """The texts that the user may replace, once each. A lone view's title has a field of its own."""
    texts = [view.title for view in views] if len(views) > 1 else []
    for view in views:
        texts += view.captions()
    return [text for text in dict.fromkeys(texts) if text]
