"""One picture of a programme over time and age, in which each dose and campaign can be dragged."""

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from epigui.analysis.results.run import Run
from epigui.analysis.results.served_range import ServedRange
from epigui.model.programme.campaigns import Campaign
from epigui.model.programme.doses import Dose
from epigui.support.errors import InputError
from epigui.ui.editors.programme.picture_drags import ProgrammeDrag
from epigui.ui.editors.programme.picture_grips import Grip, Hold, PictureLayout
from epigui.ui.editors.programme.picture_painting import PicturePainter, plot_box
from epigui.ui.editors.programme.picture_parts import CampaignVisits, DoseBand, campaign_visits, dose_bands
from epigui.ui.editors.programme.picture_scale import Extent, PictureScale
from epigui.ui.editors.programme.picture_words import drag_words, hover_words
from epigui.ui.graphics.read_out import ReadOut
from epigui.ui.state.document import Document
from epigui.ui.widgets.theme import theme

_DRAG_THRESHOLD = 4
_Cursor = Qt.CursorShape


class ProgrammePicture(QWidget):
    chosen = Signal(object)
    """The dose or the campaign that was clicked, and again whatever a drag has made of it."""
    complained = Signal(str)
    released = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setAccessibleName("The programme over time and age")
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(260, 90)
        self.read_out = ReadOut(self)
        self._document = document
        self._served: tuple[ServedRange, ...] = ()
        self._laid_out: PictureLayout | None = None
        self._chosen: Dose | Campaign | None = None
        self._hovered: Dose | Campaign | None = None
        self._held: Grip | None = None
        self._held_extent: Extent | None = None
        """The axes do not move under the hand."""
        self._drag: ProgrammeDrag | None = None
        self._start = QPointF()
        """This and the next are on the screen, since the rows above may move the picture."""
        self._unread: QPointF | None = None
        """Where the hand has moved since the last edit."""
        self._backlog = QTimer(self, singleShot=True, interval=0)
        """It runs from an edit until the moves that piled up meanwhile have been read."""
        self._backlog.timeout.connect(self._catch_up)
        document.changed.connect(self._refresh)
        document.opened.connect(self._forget)
        theme().changed.connect(self._refresh)

    def sizeHint(self) -> QSize:
        return QSize(600, 150)

    @property
    def is_held(self) -> bool:
        return self._held is not None

    def show_run(self, run: Run | None) -> None:
        """It says when a roll-out serves each range. The last one's boxes stay while another is worked out."""
        if run is not None and run.served != self._served:
            self._served = run.served
            self._refresh()

    def choose(self, entry: Dose | Campaign | None) -> None:
        if self._drag is None:
            self._chosen = entry
            self.update()

    def laid_out(self) -> PictureLayout | None:
        """None without a programme. It is worked out only when needed, so a hidden picture costs an edit nothing."""
        model = self._document.model
        if self._laid_out is None and (model.routine or model.campaigns):
            box = plot_box(QRectF(self.rect()), has_bands=bool(model.routine))
            scale = PictureScale(self._held_extent or Extent.of(model), model.clock, box)
            last_year = scale.extent.last_year
            campaigns = campaign_visits(model, self._served, last_year)
            self._laid_out = PictureLayout(scale, dose_bands(model, last_year), campaigns)
        return self._laid_out

    def _refresh(self) -> None:
        self._laid_out = None
        if self._held is None:  # as after an undo, with the mouse at rest
            self.read_out.hide()
        self.update()

    def _forget(self) -> None:
        self._served = ()
        self._unread = None
        self._let_go()

    def paintEvent(self, event: QPaintEvent) -> None:
        layout = self.laid_out()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme().color(theme().colors.card))
            if layout:
                PicturePainter(painter, layout, self._chosen, self._hovered).paint(self._document.model.years)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._refresh()

    def _grip_at(self, position: QPointF) -> Grip | None:
        layout = self.laid_out()
        return layout.grip_at(position) if layout and self.rect().contains(position.toPoint()) else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        layout = self.laid_out()
        grip = self._grip_at(event.position())
        if event.button() == Qt.MouseButton.LeftButton and layout and grip and self._held is None:
            self._held = grip
            self._held_extent = layout.scale.extent
            self._start = event.globalPosition()
            self._announce(grip.entry)

    def _announce(self, entry: Dose | Campaign) -> None:
        self._chosen = entry
        self.update()
        self.chosen.emit(entry)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is None:
            self._hover(event.position())
            return
        position = event.globalPosition()
        shift = position - self._start
        layout = self.laid_out()
        if self._drag is None and layout and shift.manhattanLength() >= _DRAG_THRESHOLD:
            self._drag = ProgrammeDrag(self._document.model, layout, self._held, shift)
            self._document.begin_gesture()
            self.setCursor(_cursor_for(self._drag.grip.hold))
        self._unread = position
        if not self._backlog.isActive():
            self._catch_up()

    def _hover(self, position: QPointF) -> None:
        layout = self.laid_out()
        grip = self._grip_at(position)
        if layout is None or grip is None:
            self._leave()
            return
        scale = layout.scale
        self.setCursor(_cursor_for(grip.hold))
        self.read_out.show_at(position, hover_words(grip, scale.clock, scale.exact_year(position.x())))
        self._hovered = grip.entry
        self.update()

    def _leave(self) -> None:
        self.unsetCursor()
        self.read_out.hide()
        self._hovered = None
        self.update()

    def _catch_up(self) -> None:
        """One edit for all the moves since the last, so that a slow model does not lag."""
        drag = self._drag
        position = self._unread
        if drag is None or position is None:
            return
        self._unread = None
        self._backlog.start()
        try:
            model, entry = drag.move(position - self._start)
            self._document.become(model, drag.verb)
        except InputError as error:
            self.complained.emit(str(error))
            return
        if entry != self._chosen:
            self._announce(entry)
        if part := self._part_of(entry):
            self.read_out.show_at(self.mapFromGlobal(position), drag_words(part, drag.grip.hold, model.clock))

    def _part_of(self, entry: Dose | Campaign) -> DoseBand | CampaignVisits | None:
        layout = self.laid_out()
        parts: list[DoseBand | CampaignVisits] = [*layout.bands, *layout.campaigns] if layout else []
        return next((part for part in parts if part.entry.injection == entry.injection), None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._let_go()

    def _let_go(self) -> None:
        self._catch_up()
        self._backlog.stop()
        was_held = self.is_held
        was_dragging = self._drag is not None
        self._drag = None
        self._held = None
        self._held_extent = None
        self._unread = None
        if was_dragging:
            self._document.end_gesture()
        self._refresh()
        if was_held:
            self.released.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._drag is None:
            event.ignore()
        elif event.key() == Qt.Key.Key_Escape:
            before = self._drag.grip.entry
            self._unread = None
            self._document.take_back_gesture()
            self._let_go()
            self._announce(before)

    def leaveEvent(self, event: QEvent) -> None:
        if self._held is None:
            self._leave()

    def hideEvent(self, event: QHideEvent) -> None:
        self._let_go()


def _cursor_for(hold: Hold) -> Qt.CursorShape:
    return _Cursor.SizeVerCursor if hold.is_upward else _Cursor.SizeHorCursor
