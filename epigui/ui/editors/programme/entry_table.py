"""The table of doses and campaigns. A row stays with its dose when that passes another, and so does the focus."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QApplication, QLabel, QScrollArea, QSizePolicy, QWidget

from epigui.analysis.edits.programmes import injection_numbers
from epigui.ui.editors.programme.campaign_row import CampaignRow
from epigui.ui.editors.programme.dose_row import DoseRow
from epigui.ui.editors.programme.entry_row import FIRST_YEAR_EMS, EntryRow, in_columns, let_widen, together
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import label
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed

Row = TypeVar("Row", bound=EntryRow)
_LEAST_EMS = 2.5
_WIDEST_FORMULA_EMS = 14


class _Heading(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._titles = [label(role="muted", scale=0.9) for _ in range(6)]
        age, self.coverage, self.efficacy, first, second, last = self._titles
        first.setFixedWidth(round(FIRST_YEAR_EMS * em_of(self)))
        columns = (QLabel(), age, self.coverage, self.efficacy, together(first, second), last, QLabel())
        self.setLayout(in_columns(em_of(self), *columns))

    def show_titles(self, *titles: str) -> None:
        for place, title in zip(self._titles, titles, strict=True):
            place.setText(title)


def _names(rows: Sequence[EntryRow]) -> list[str]:
    """An injection has a row for each compartment that it helps, and only the first is numbered."""
    numbers = injection_numbers([row.entry for row in rows])
    names = []
    for place, row in enumerate(rows):
        if numbers[place] in numbers[:place]:
            names.append(f"  also {row.entry.source}")
        elif isinstance(row, DoseRow):
            names.append(f"Dose {numbers[place]}")
        else:
            kind = "Roll-out" if row.entry.pace else "Campaign"
            names.append(f"{kind} {numbers[place]}" if 2 in numbers else kind)
    return names


class EntryTable(QScrollArea):
    row_added = Signal(object)
    chosen = Signal()
    grown = Signal()
    """Its rows need another height."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.doses: list[DoseRow] = []
        self.campaigns: list[CampaignRow] = []
        self.row: EntryRow | None = None
        """The chosen one."""
        self._beneath: QWidget | None = None
        self._laid_out: list[QWidget] = []
        self._dose_heading = _Heading()
        self._campaign_heading = _Heading()
        self._lines = column(self._dose_heading, self._campaign_heading, STRETCH, spacing=0)
        self._dose_heading.hide()
        self._campaign_heading.hide()
        self._content = framed(self._lines)
        self.setWidget(self._content)
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Maximum)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)

    @property
    def rows(self) -> list[EntryRow]:
        return [*self.doses, *self.campaigns]

    def sizeHint(self) -> QSize:
        wanted = self._content.sizeHint()
        is_too_wide = self.isVisible() and self._content.minimumSizeHint().width() > self.width()
        return wanted + QSize(0, self.horizontalScrollBar().sizeHint().height() if is_too_wide else 0)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, round(_LEAST_EMS * em_of(self)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A scroll area watches its content already."""
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
            self.grown.emit()
        elif event.type() == QEvent.Type.Resize and watched is self._content:
            self._scroll_to_chosen()
        return super().eventFilter(watched, event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.updateGeometry()  # it may now need room for a scroll bar
        self._scroll_to_chosen()

    def refresh(self) -> None:
        """The choice goes to a row that is new or has changed."""
        model = self._document.model
        before = {row: row.entry for row in self.rows}
        self.doses = self._matched(self.doses, model.routine, DoseRow)
        self.campaigns = self._matched(self.campaigns, model.campaigns, CampaignRow)
        for gone in before.keys() - set(self.rows):
            gone.revert()
            gone.hide()
            gone.deleteLater()
        self._show_rows()
        added = [row for row in self.rows if row not in before]
        changed = [row for row in self.rows if row in before and row.entry != before[row]]
        kept = [self.row] if self.row is not None and self.row in (changed or self.rows) else []
        self.choose(next(iter(added + kept + changed + self.rows), None))

    def start_afresh(self) -> None:
        """For other work, to which nothing that was typed or chosen applies."""
        for row in self.rows:
            row.revert()
            row.hide()
            row.deleteLater()
        self.doses = []
        self.campaigns = []
        self.refresh()

    def choose(self, chosen: EntryRow | None) -> None:
        if chosen is not self.row:
            self._scroll_to_chosen()
        self.row = chosen
        for row in self.rows:
            row.mark_chosen(row is chosen and len(self.rows) > 1)
        self.chosen.emit()

    def choose_entry(self, entry: object) -> None:
        self.choose(next((row for row in self.rows if row.entry == entry), self.row))

    def put_beneath_chosen(self, widget: QWidget | None) -> None:
        if self._beneath is not None and widget is None:
            self._beneath.hide()
        self._beneath = widget
        self._lay_out()

    def _scroll_to_chosen(self) -> None:
        """Once the rows have their places."""
        QTimer.singleShot(0, self, self._scroll_now)

    def _scroll_now(self) -> None:
        for part in (self._beneath, self.row):
            if part is not None:
                self.ensureVisible(
                    self.horizontalScrollBar().value(), part.geometry().center().y(), 0, part.height() // 2 + 1
                )

    def _matched(self, rows: list[Row], entries: Sequence[Any], make: Callable[[Document, Any], Row]) -> list[Row]:
        """A row for each entry: the one that showed it, or else one whose entry is gone, or else a new one."""
        spare = list(rows)
        found: dict[int, Row] = {}
        for place, entry in enumerate(entries):
            if same := next((row for row in spare if row.entry == entry), None):
                found[place] = same
                spare.remove(same)
        for place, entry in enumerate(entries):
            if place not in found:
                found[place] = spare.pop(0) if spare else self._adopted(make(self._document, entry))
            found[place].entry = entry
        return [found[place] for place in range(len(entries))]

    def _adopted(self, row: Row) -> Row:
        row.setParent(self._content)
        row.pressed.connect(partial(self.choose, row))
        self.row_added.emit(row)
        return row

    def _show_rows(self) -> None:
        clock = self._document.model.clock
        shared = ("Coverage", "Efficacy", f"First {clock.one}")
        follows = "Follows" if 2 in injection_numbers(self._document.model.routine) else ""
        self._dose_heading.show_titles("Age", *shared, f"{clock.unit.capitalize()} to phase in", follows)
        self._campaign_heading.show_titles("Ages in years", *shared, f"Every … {clock.unit}", "Until")
        self._dose_heading.setVisible(bool(self.doses))
        self._campaign_heading.setVisible(bool(self.campaigns))
        for rows in (self.doses, self.campaigns):
            for row, name in zip(rows, _names(rows), strict=True):
                row.refresh(name)
        self._make_room_for_formulas()

    def _make_room_for_formulas(self) -> None:
        em = em_of(self)
        coverages = [row.coverage for row in self.rows]
        efficacies = [row.efficacy for row in self.rows]
        headings = (self._dose_heading, self._campaign_heading)
        for cells, titles in (
            (coverages, [heading.coverage for heading in headings]),
            (efficacies, [heading.efficacy for heading in headings]),
        ):
            longest = max((self.fontMetrics().horizontalAdvance(cell.text()) for cell in cells), default=0)
            for part in (*cells, *titles):
                let_widen(part, min(longest + em, _WIDEST_FORMULA_EMS * em))

    def _lay_out(self) -> None:
        lines: list[QWidget] = [self._dose_heading, *self.doses, self._campaign_heading, *self.campaigns]
        if self._beneath is not None and self.row is not None:
            lines.insert(lines.index(self.row) + 1, self._beneath)
        if lines == self._laid_out:
            return
        self._laid_out = lines
        for place, line in enumerate(lines):
            self._lines.removeWidget(line)
            self._lines.insertWidget(place, line)
            if not isinstance(line, _Heading):
                line.show()
        for first, second in pairwise([self, *(control for row in self.rows for control in row.controls)]):
            QWidget.setTabOrder(first, second)

    def _follow_focus(self, _old: QWidget | None, new: QWidget | None) -> None:
        if new is not None and self.isAncestorOf(new):
            focused = next((row for row in self.rows if row.isAncestorOf(new)), self.row)
            if focused is not self.row:
                self.choose(focused)
