"""The export dialog: which views, how they look, and a live preview."""

from collections.abc import Iterator
from dataclasses import replace

from PySide6.QtCore import QRect, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QDialogButtonBox, QGridLayout, QWidget

from epigui.figures.export import images, movies
from epigui.figures.render.style import MM_PER_INCH, Style
from epigui.figures.views.catalogue import views_of
from epigui.figures.views.panels import Panel
from epigui.figures.views.view import View
from epigui.support.errors import InputError
from epigui.ui.dialogs.base import Dialog
from epigui.ui.editors.numbers import NumberField
from epigui.ui.export.style_form import StyleForm
from epigui.ui.plots.view_area import ViewArea
from epigui.ui.theme import theme
from epigui.ui.widgets import STRETCH, column, combo, framed, label, menu_text, row, scrolling
from epigui.ui.worker import Worker

FORMAT_NAMES = {
    "pdf": "PDF figure",
    "svg": "SVG figure",
    "png": "PNG figure",
    "gif": "GIF movie",
    "mp4": "MP4 movie",
    "csv": "CSV of the numbers",
    "py": "Python script",
}
_PREVIEW_PIXELS = 900


class ExportDialog(Dialog):
    save_wanted = Signal()
    copy_wanted = Signal()

    def __init__(self, parent: QWidget, views: ViewArea) -> None:
        super().__init__(parent, "Export", "Save…")
        self._views = views
        self._order = [views.kind.name]
        offered = [name for name in FORMAT_NAMES if name != "mp4" or movies.can_write_mp4()]
        self.format = combo("Format", [(FORMAT_NAMES[name], name) for name in offered])
        self.seconds = NumberField("Length in seconds")
        self.seconds.show_value(8)
        self._length = framed(row(self.seconds, label("s")))
        self.boxes, grid = {}, QGridLayout()
        for index, kind in enumerate(kind for kind in views_of(views.scene().current.model) if views.has(kind)):
            box = self.boxes[kind.name] = QCheckBox(menu_text(kind.label))
            box.setChecked(kind is views.kind)
            box.toggled.connect(lambda checked, name=kind.name: self._include(name, checked))
            grid.addWidget(box, *divmod(index, 2))
        self.form, self.preview = StyleForm(), Preview()
        self.copy = self.buttons.addButton("Copy", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy.setToolTip("Copy the figure to the clipboard")
        self.copy.clicked.connect(self.copy_wanted)
        heading = label(
            "Views, lettered in the order you tick them. Those of the Explore tab are listed once they have run.",
            "muted",
            wrap=True,
        )
        controls = scrolling(
            framed(
                column(
                    row(self.format, self._length, grow=self.format),
                    heading,
                    grid,
                    self.form,
                    STRETCH,
                    spacing=8,
                    margin=2,
                )
            )
        )
        controls.setFixedWidth(24 * self.fontMetrics().height())
        self.set_content(row(controls, self.preview, spacing=12, grow=self.preview))
        self.resize(1060, 620)
        self._worker = Worker(self)
        self._worker.answered.connect(self._show_preview)
        self._worker.refused.connect(self.complain)
        self._pending = QTimer(self, singleShot=True, interval=120)
        self._pending.timeout.connect(self._refresh)
        for signal in (self.form.changed, self.format.activated, views.view_changed):
            signal.connect(self._schedule)
        self._refresh()
        self.format.setFocus()

    def request(self) -> tuple[list[Panel], Style]:
        if not self._order:
            raise InputError("Tick at least one view.")
        if len(self._order) > 1 and self.format.currentData() in movies.FORMATS:
            raise InputError("A movie shows one view. Tick only one.")
        return [self._views.panel(name) for name in self._order], self.form.figure_style()

    def accept(self) -> None:
        """The dialog stays open until the file is written, so that a failure loses no settings."""
        self.save_wanted.emit()

    def _include(self, name: str, checked: bool) -> None:
        self._order = [each for each in self._order if each != name] + [name] * checked
        self._schedule()

    def _schedule(self) -> None:
        self._pending.start()

    def _refresh(self) -> None:
        self._length.setVisible(self.format.currentData() in movies.FORMATS)
        try:
            panels, style = self.request()
            self._views.require_current(panels)
            views = [panel.view(self._views.scene()) for panel in panels]
        except InputError as error:
            self._worker.cancel()
            self.complain(str(error))
            return
        self.complain("")
        self.form.offer_texts(views[0].title if len(views) == 1 else "", _captions(views))
        dpi = min(
            max(_PREVIEW_PIXELS * self.devicePixelRatio() * MM_PER_INCH / max(style.width, style.height or 0), 30), 400
        )
        self._worker.submit(lambda: _preview(views, replace(style, dpi=dpi)))

    def _show_preview(self, picture: QImage) -> None:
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
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Drawing…")
                return
            place = QRect(
                self.rect().topLeft(),
                self.picture.size().scaled(self.size() * 0.95, Qt.AspectRatioMode.KeepAspectRatio),
            )
            place.moveCenter(self.rect().center())
            size = place.size() * self.devicePixelRatio()
            painter.drawImage(place, self.picture.scaled(size, mode=Qt.TransformationMode.SmoothTransformation))


def _preview(views: list[View], style: Style) -> Iterator[QImage]:
    yield QImage.fromData(images.image(views, style, "png"))


def _captions(views: list[View]) -> list[str]:
    texts = [view.title for view in views if len(views) > 1]
    for view in views:
        for plot in view.plots:
            texts += [plot.title, plot.x.caption, plot.y.caption, plot.heat.scale.caption if plot.heat else ""]
        texts += [mark.label for mark in view.legend()]
    return list(dict.fromkeys(filter(None, texts)))
