"""Every curve of the model as a thumbnail; the chosen one goes to the editor."""

import numpy as np
from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QFont, QPainter
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from epigui.analysis.edits.dose_timing import timelines_of_doses
from epigui.analysis.edits.programmes import injection_numbers, names_in
from epigui.figures.views.builders.curve_views import faint_years
from epigui.figures.views.parts.colors import curve_color
from epigui.figures.views.parts.view import Line, under
from epigui.model.changing.scales import constant_scale
from epigui.model.curves.checked import checked_peak
from epigui.model.curves.curve import OverYears, constant_value, probe_ages
from epigui.model.model import Model
from epigui.model.programme.doses import ROUTINE
from epigui.model.programme.timelines import TIMELINES
from epigui.model.quantity import Quantity
from epigui.model.structure.published import BIRTHS
from epigui.model.structure.schema import PER_YEAR
from epigui.support.numbers import brief, percent, rounded
from epigui.ui.editors.subjects import RATE_UNITS, drawn, first_display, has_dated_changes, subjects
from epigui.ui.graphics.axes import small_font
from epigui.ui.graphics.marks import paint_line, paint_shape
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import tooltip
from epigui.ui.widgets.theme import theme

USUAL_CURVE = "curves.susceptibility"
_KEY = Qt.ItemDataRole.UserRole
_THUMBNAIL_WIDTH = 52


class CurveList(QListWidget):
    chosen = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown = document.model
        self._keys: list[str] = []
        self._folded: set[str] = set()
        self._in_programme: set[str] = set()
        """The timelines that the Programme panel shows in its own way."""
        self._units: dict[str, str] = {}
        """By key, the unit of time that a rate has in the editor."""
        self.setProperty("role", "plain")
        self.setAccessibleName("Curves")
        self.setMouseTracking(True)
        self.setItemDelegate(_Row(self, document))
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.currentRowChanged.connect(self._announce)
        document.changed.connect(self._refresh)
        document.opened.connect(self._forget_units)
        self._refresh()

    @property
    def key(self) -> str:
        return self._keys[self.currentRow()] if self._keys else ""

    def choose(self, key: str) -> None:
        if key in self._keys:
            self.setCurrentRow(self._keys.index(key))

    def show_unit(self, key: str, unit: str) -> None:
        self._units[key] = unit
        self.viewport().update()

    def summary(self, quantity: Quantity) -> str:
        """The line under its name."""
        model = self._document.model
        return _in_brief(model, quantity, self._units.get(quantity.key) or first_display(model, quantity).unit)

    def hide_rows(self, keys: set[str]) -> None:
        """The chosen one always shows."""
        self._folded = keys
        hidden = (keys | self._in_programme).intersection(self._keys) - {self.key}
        for index, key in enumerate(self._keys):
            self.setRowHidden(index, key in hidden)
        self.setFixedHeight(max(self.sizeHintForRow(0), 0) * (self.count() - len(hidden)) + 2)

    def _forget_units(self) -> None:
        self._units.clear()
        self.viewport().update()

    def _announce(self) -> None:
        self.chosen.emit(self.key)

    def _refresh(self) -> None:
        model = self._document.model
        before = self._shown
        self._shown = model
        quantities = subjects(model)
        were_in_programme = self._in_programme
        self._in_programme = timelines_of_doses(model)
        added = [key for key in quantities if key not in self._keys and key.startswith((ROUTINE, TIMELINES))]
        if list(quantities) != self._keys:
            self._fill(list(quantities.values()))
        changed = [key for key in self._keys if _shown_by(model, key) != _shown_by(before, key)]
        if ROUTINE in self._keys and len(model.routine) > len(before.routine):
            self.choose(ROUTINE)  # and not the timeline that a new dose may bring
        elif len(added) == 1:
            self._turn_to(added[0])
        elif len(changed) == 1 and model.structure == before.structure:
            self._turn_to(changed[0])  # an undo must be seen to happen
        if self._in_programme != were_in_programme:
            self.hide_rows(self._folded)
        if len(changed) == 1 and changed[0] == self.key and model.structure == before.structure:
            self.update(self.currentIndex())
        elif model != before:
            self.viewport().update()

    def _turn_to(self, key: str) -> None:
        """An edit in the Programme panel may reach a timeline, and must not take the panel away."""
        model = self._document.model
        shares = [text for entry in model.routine + model.campaigns for text in (entry.coverage, entry.efficacy)]
        of_shares = {f"{TIMELINES}.{name}" for text in shares for name in names_in(model, text)}
        stays = key == self.key or (self.key == ROUTINE and key in of_shares)
        if not stays:
            self.choose(ROUTINE if key in self._in_programme else key)

    def _fill(self, quantities: list[Quantity]) -> None:
        chosen_before = self.key
        self.blockSignals(True)
        self.clear()
        self._keys = [quantity.key for quantity in quantities]
        for quantity in quantities:
            item = QListWidgetItem(quantity.label, self)
            item.setData(_KEY, quantity.key)
            item.setToolTip(tooltip(quantity.help))
        key = chosen_before if chosen_before in self._keys else USUAL_CURVE
        self.setCurrentRow(self._keys.index(key) if key in self._keys else -1)
        self.blockSignals(False)
        self._announce()


def _shown_by(model: Model, key: str) -> object:
    return (model.routine, model.campaigns) if key == ROUTINE else model.values.get(key)


class _Row(QStyledItemDelegate):
    def __init__(self, parent: CurveList, document: Document) -> None:
        super().__init__(parent)
        self._curves = parent
        self._document = document

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(150, 2 * option.fontMetrics.height() + 7)

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        model = self._document.model
        quantity = subjects(model).get(index.data(_KEY))
        if quantity is None:
            return
        area = QRectF(option.rect).adjusted(0.5, 1, -0.5, -1)
        thumbnail = QRectF(area.left() + 6, area.top() + 6, _THUMBNAIL_WIDTH, area.height() - 12)
        words = area.adjusted(_THUMBNAIL_WIDTH + 15, 2, -4, -2)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _paint_highlight(painter, area, option.state)
        if quantity.key == ROUTINE:
            _paint_programme(painter, thumbnail, model, quantity)
        else:
            _paint_curve(painter, thumbnail, model, quantity)
        _paint_words(painter, words, option, quantity, self._curves.summary(quantity))
        painter.restore()


def _paint_highlight(painter: QPainter, area: QRectF, state: QStyle.StateFlag) -> None:
    is_selected = bool(state & QStyle.StateFlag.State_Selected)
    is_hovered = bool(state & QStyle.StateFlag.State_MouseOver)
    has_focus = bool(state & QStyle.StateFlag.State_HasFocus)
    if is_selected or is_hovered:
        colors = theme().colors
        painter.setPen(theme().color(colors.accent, 1.0 if has_focus else 0.0))
        painter.setBrush(theme().color(colors.tint if is_selected else colors.grid))
        painter.drawRoundedRect(area, 5, 5)


def _paint_programme(painter: QPainter, box: QRectF, model: Model, quantity: Quantity) -> None:
    """A stem for each dose, by age, and then a bar for each campaign. Each is as high as its coverage."""
    color = curve_color(model.structure, quantity)
    entries = {entry.injection: entry for entry in model.routine + model.campaigns}.values()
    step = box.width() / len(entries)
    for place, entry in enumerate(entries):
        middle = box.left() + step * (place + 0.5)
        top = box.bottom() - box.height() * min(model.share(entry.coverage), 1.0)
        is_dose = entry in model.routine
        width = min(2.5 if is_dose else 9.0, 0.7 * step)
        bar = QRectF(middle - width / 2, top, width, box.bottom() - top)
        painter.fillRect(bar, theme().color(color, 1.0 if is_dose else 0.45))


def _paint_curve(painter: QPainter, box: QRectF, model: Model, quantity: Quantity) -> None:
    color = curve_color(model.structure, quantity)
    curve, span = drawn(model, quantity.key)
    ages = probe_ages((curve,), span, 53)
    headroom = 1.0 if constant_value(curve) is None else 1.6
    top = (checked_peak(curve, span) * headroom) or 1.0
    x = box.left() + box.width() * ages / span
    zero = box.center().y() if curve.is_signed else box.bottom()
    per_unit = (box.top() - zero) / top
    y = zero + per_unit * curve(ages)
    if isinstance(curve, OverYears):
        for line in faint_years(curve, ages, color, most=3):
            paint_line(painter, line, x, zero + per_unit * line.y)
    area = under(x, y, color, opacity=0.16, floor=zero)
    paint_shape(painter, area, area.x, area.y)
    paint_line(painter, Line(x, y, color=color, width=0.65), x, y)


def _paint_words(
    painter: QPainter, box: QRectF, option: QStyleOptionViewItem, quantity: Quantity, summary: str
) -> None:
    def write(text: str, color: str, font: QFont, side: Qt.AlignmentFlag) -> None:
        painter.setFont(font)
        painter.setPen(theme().color(color))
        shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, int(box.width()))
        painter.drawText(box, side, shown)

    name = f"{quantity.label}  {quantity.symbol}"
    if option.fontMetrics.horizontalAdvance(name) > box.width():
        name = quantity.label
    colors = theme().colors
    write(name, colors.text, option.font, Qt.AlignmentFlag.AlignTop)
    write(summary, colors.muted, small_font(), Qt.AlignmentFlag.AlignBottom)


def _in_brief(model: Model, quantity: Quantity, per: str) -> str:
    """A rate is `per` this unit, unless it is a constant that names its own."""
    if quantity.key == ROUTINE:
        return _programme_in_brief(model)
    if has_dated_changes(model, quantity.key):
        return "with dated changes"
    curve, span = drawn(model, quantity.key)
    if isinstance(curve, OverYears):
        return "changes over the years"
    peak = checked_peak(curve, span)
    is_level = constant_value(curve) is not None
    if quantity.is_share:
        return percent(peak) if is_level else f"up to {percent(rounded(peak, 2))}"
    unit = quantity.unit if quantity.unit.startswith("per") or quantity.key == BIRTHS.key else ""
    if curve.is_signed and is_level:
        peak = float(curve(np.zeros(1))[0])
    if unit == PER_YEAR:
        constant = constant_scale(model, quantity)
        if constant and constant.unit.startswith("per") and constant.unit != PER_YEAR:
            return constant.text(1.0)
        peak *= RATE_UNITS[per]
        unit = f"per {per}"
    up_to = "within ±" if curve.is_signed else "up to "
    amount = brief(peak) if is_level else f"{up_to}{brief(peak, 2)}"
    return f"{amount} {unit}".strip()


def _programme_in_brief(model: Model) -> str:
    if not model.campaigns:
        return ", ".join(dict.fromkeys(dose.when for dose in model.routine))
    listed = {
        "dose": injection_numbers(model.routine),
        "campaign": injection_numbers([campaign for campaign in model.campaigns if not campaign.pace]),
        "roll-out": injection_numbers([campaign for campaign in model.campaigns if campaign.pace]),
    }
    counts = {noun: len(set(numbers)) for noun, numbers in listed.items()}
    return ", ".join(f"{count} {noun}{'s' if count > 1 else ''}" for noun, count in counts.items() if count)
