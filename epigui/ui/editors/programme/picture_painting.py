"""Paints the picture of a programme."""

from collections.abc import Sequence

import numpy as np
from pyqtgraph.functions import arrayToQPolygonF
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from epigui.figures.views.parts.colors import GREEN
from epigui.figures.views.parts.view import INK, MUTED, Dots, Symbol
from epigui.model.programme.campaigns import Campaign
from epigui.model.programme.doses import Dose
from epigui.ui.editors.programme.picture_grips import Hold, PictureLayout
from epigui.ui.editors.programme.picture_parts import CampaignVisits, DoseBand
from epigui.ui.editors.programme.picture_words import band_label, campaign_label
from epigui.ui.graphics.axes import pen, ratio_of, small_font
from epigui.ui.graphics.marks import paint_dots
from epigui.ui.widgets.theme import theme

_Align = Qt.AlignmentFlag
_GAP = 9.0
"""In pixels, between the plot and the words around it. It leaves room for a band at birth, and for handles."""


def plot_box(whole: QRectF, has_bands: bool) -> QRectF:
    """The margins do not depend on the words in them, or the plot would move whenever those changed."""
    metrics = QFontMetricsF(small_font())
    left = metrics.horizontalAdvance("100 years") + _GAP + 4
    right = metrics.horizontalAdvance("18 months, 88.8%" if has_bands else "00") + _GAP + 2
    return whole.adjusted(left, metrics.height() + 4, -right, -metrics.height() - _GAP)


class PicturePainter:
    def __init__(
        self,
        painter: QPainter,
        layout: PictureLayout,
        chosen: Dose | Campaign | None,
        hovered: Dose | Campaign | None,
    ) -> None:
        self._painter = painter
        self._layout = layout
        self._box = layout.scale.box
        self._chosen = chosen
        self._hovered = hovered
        self._metrics = QFontMetricsF(small_font())
        self._taken: list[QRectF] = []
        """Where a campaign's label must not go."""

    def paint(self, end_of_run: float) -> None:
        layout = self._layout
        self._painter.setFont(small_font())
        self._paint_axes(end_of_run)
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for band in layout.bands:
            self._paint_band(band)
        for part in layout.campaigns:
            self._paint_visits(part)
        for band in layout.bands:
            self._paint_handles(band)
        self._label_bands(layout.bands)
        for part in sorted(layout.campaigns, key=self._is_active, reverse=True):
            self._label_campaign(part)

    def _is_chosen(self, part: DoseBand | CampaignVisits) -> bool:
        return self._chosen is not None and self._chosen.injection == part.entry.injection

    def _is_active(self, part: DoseBand | CampaignVisits) -> bool:
        return self._is_chosen(part) or self._hovered == part.entry

    def _color(self, part: DoseBand | CampaignVisits) -> str:
        return theme().colors.accent if self._is_chosen(part) else GREEN

    def _stroke(self, color: str, width: float = 1.0) -> None:
        self._painter.setPen(pen(ratio_of(self._painter), color, width))

    def _write(self, words: str, room: QRectF, align: Qt.AlignmentFlag, color: str = MUTED) -> None:
        self._painter.setPen(theme().color(color))
        self._painter.drawText(room, align | _Align.AlignVCenter, words)

    def _paint_axes(self, end_of_run: float) -> None:
        scale = self._layout.scale
        box = self._box
        colors = theme().colors
        line = self._metrics.height()
        if end_of_run < scale.extent.last_year:
            after = QRectF(QPointF(scale.x(end_of_run), box.top()), box.bottomRight())
            self._painter.fillRect(after, theme().color(MUTED, 0.08))
        for y, words in scale.age_ticks(spacing=line + 2):
            self._stroke(colors.grid)
            self._painter.drawLine(QLineF(box.left(), y, box.right(), y))
            self._write(words, QRectF(0, y - line / 2, box.left() - _GAP, line), _Align.AlignRight)
        self._stroke(colors.border)
        self._painter.drawLine(QLineF(box.bottomLeft(), box.bottomRight()))
        for x, words in scale.time_ticks():
            self._stroke(colors.border)
            self._painter.drawLine(QLineF(x, box.bottom(), x, box.bottom() + 4))
            self._write(words, QRectF(x - 50, box.bottom() + _GAP - 2, 100, line), _Align.AlignHCenter)

    def _paint_band(self, band: DoseBand) -> None:
        """It is as thick as the share that it reaches."""
        track = self._layout.track(band)
        color = self._color(band)
        self._painter.fillRect(track, theme().color(color, 0.15))
        x = self._layout.scale.x(band.years)
        half = band.reached * track.height() / 2
        across = np.concatenate([x, x[::-1]])
        down = track.center().y() + np.concatenate([-half, half[::-1]])
        self._painter.setPen(Qt.PenStyle.NoPen)
        self._painter.setBrush(theme().color(color, 0.85 if self._is_active(band) else 0.62))
        self._painter.drawPolygon(arrayToQPolygonF(across, down))
        self._taken.append(track)

    def _paint_handles(self, band: DoseBand) -> None:
        for hold, place in self._layout.handles(band).items():
            if hold is Hold.FIRST_YEAR:
                self._paint_handle(place, self._color(band), "circle")
            elif self._is_active(band) or (band.timing and band.timing.phase_in):
                self._paint_handle(place, self._color(band), "diamond")

    def _paint_handle(self, place: QPointF, color: str, symbol: Symbol) -> None:
        x = np.array([place.x()])
        y = np.array([place.y()])
        size = 1.05 if symbol == "diamond" else 0.9
        paint_dots(self._painter, Dots(x, y, color=color, symbol=symbol, filled=False, size=size), x, y)

    def _paint_visits(self, part: CampaignVisits) -> None:
        for visit in part.visits:
            outline = self._layout.outline(part, visit)
            if visit.end > visit.start:
                self._paint_box(part, outline, place=part.entry.ranges.index(visit.ages) + 1)
            else:
                self._paint_bar(part, outline, is_repeat=visit.repeats > 0)
        if self._is_active(part):
            for place in self._layout.ends(part).values():
                self._paint_handle(place, self._color(part), "circle")

    def _paint_bar(self, part: CampaignVisits, outline: QRectF, is_repeat: bool) -> None:
        """A rim of the background sets it off from the bands that it crosses."""
        painter = self._painter
        painter.setPen(Qt.PenStyle.NoPen)
        if outline.width() > 4:
            painter.setBrush(theme().color(theme().colors.card))
            painter.drawRoundedRect(outline.adjusted(-1, -1, 1, 1), 3, 3)
        opacity = (0.5 if is_repeat else 0.85) + (0.15 if self._is_active(part) else 0.0)
        painter.setBrush(theme().color(self._color(part), opacity))
        painter.drawRoundedRect(outline, 2, 2)

    def _paint_box(self, part: CampaignVisits, outline: QRectF, place: int) -> None:
        """It is numbered with its place in the order, if there is room."""
        color = self._color(part)
        self._stroke(color)
        self._painter.setBrush(theme().color(color, 0.36 if self._is_active(part) else 0.24))
        self._painter.drawRoundedRect(outline, 2, 2)
        number = str(place)
        has_room = outline.width() > self._metrics.horizontalAdvance(number) + 3
        if len(part.entry.ranges) > 1 and has_room and outline.height() > self._metrics.capHeight() + 3:
            self._write(number, outline.adjusted(0, -9, 0, 9), _Align.AlignHCenter, INK)

    def _label_bands(self, bands: Sequence[DoseBand]) -> None:
        """From the youngest up, each clear of the one below. Those that would leave the picture are left out."""
        line = self._metrics.height() - 2
        lowest = self._box.bottom()
        for band in bands:
            y = min(self._layout.scale.y(band.entry.age), lowest)
            lowest = y - line
            if y >= line / 2:
                room = QRectF(self._box.right() + _GAP, y - line, 500, 2 * line)
                self._write(band_label(band), room, _Align.AlignLeft, INK if self._is_active(band) else MUTED)

    def _label_campaign(self, part: CampaignVisits) -> None:
        """Above its first round, unless something else is there."""
        first_round = QRectF()
        for visit in part.visits:
            if not visit.repeats:
                first_round |= self._layout.outline(part, visit)
        words = campaign_label(part)
        width = self._metrics.horizontalAdvance(words) + 2
        line = self._metrics.height()
        left = min(first_round.left(), self._box.right() - width)
        room = QRectF(left, max(first_round.top() - line - 5, 0.0), width, line)
        if part.visits and not any(room.intersects(taken) for taken in self._taken):
            self._taken.append(room.adjusted(-4, 0, 4, 0))
            self._write(words, room, _Align.AlignLeft, INK if self._is_active(part) else MUTED)
