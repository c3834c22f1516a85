"""What the rows of doses and of campaigns share."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QWidget

from epigui.analysis.edits.programmes import ShareName, without_entry
from epigui.analysis.edits.typed_programme import share_text, with_typed_share
from epigui.analysis.text.wording import in_words
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.ui.editors.programme.cell import Cell
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import button, label, restyle, tooltip
from epigui.ui.widgets.layouts import row

_COLUMN_EMS = (5.2, 7.2, 4.0, 4.0, 10.2, 4.3, 1.5)
"""The name, the age, the coverage, the efficacy, the timing, the last choice and the cross."""
FIRST_YEAR_EMS = 3.7
_SPACING = 6
_SHARE_HELP = {
    "coverage": "The share of everyone that gets it: a percentage, or a formula in parameters",
    "efficacy": "The share of those who get it that it protects: a percentage, or a formula in parameters",
}


def in_columns(em: int, *parts: QWidget) -> QHBoxLayout:
    """Every row and heading is laid out by this, so that they line up."""
    for part, ems in zip(parts, _COLUMN_EMS, strict=True):
        part.setFixedWidth(round(ems * em))
    line = row(*parts[:-1], spacing=_SPACING)
    line.addStretch()
    line.addWidget(parts[-1])
    line.setContentsMargins(6, 1, 2, 1)
    return line


def let_widen(part: QWidget, width: int) -> None:
    """Beyond the usual width of its column, as far as there is room."""
    part.setMaximumWidth(max(width, part.minimumWidth()))
    part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    line = part.parentWidget()
    layout = line.layout() if line else None
    if isinstance(layout, QHBoxLayout):
        layout.setStretchFactor(part, 1)


def together(*parts: QWidget, spacing: int = _SPACING) -> QWidget:
    """Several controls in one column."""
    holder = QWidget()
    holder.setLayout(row(*parts, spacing=spacing))
    return holder


class EntryRow(QFrame):
    pressed = Signal()
    complained = Signal(str)
    """Of a control that is not a cell."""
    noun = ""

    def __init__(self, document: Document, entry: Any) -> None:
        super().__init__()
        self._document = document
        self.entry = entry
        self.name = label()
        self.coverage = self._share_cell("coverage")
        self.efficacy = self._share_cell("efficacy")
        self.remove = button(f"Remove this {self.noun}", self._remove, icon="close")
        self.remove.setStyleSheet("padding: 0")
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    @property
    def model(self) -> Model:
        return self._document.model

    @property
    def cells(self) -> list[Cell]:
        return self.findChildren(Cell)

    @property
    def spoken(self) -> str:
        """What a message calls it."""
        raise NotImplementedError

    @property
    def controls(self) -> tuple[QWidget, ...]:
        """In the order of the Tab key."""
        raise NotImplementedError

    def refresh(self, name: str) -> None:
        self.name.setText(name)
        self.coverage.hold(self._coverage_text())
        self.efficacy.hold(share_text(self.model, self.entry.efficacy))

    def mark_chosen(self, is_chosen: bool) -> None:
        restyle(self, "role", "note" if is_chosen else "")

    def revert(self) -> None:
        for cell in self.cells:
            cell.revert()

    def commit_typing(self) -> None:
        for cell in self.cells:
            if cell.isModified():
                cell.commit()

    def attempt(self, edit: Callable[[Model, Any], Model], verb: str = "change") -> None:
        """For a control that is not a cell."""
        self.commit_typing()
        try:
            self._document.become(edit(self.model, self.entry), f"{verb} a {self.noun}")
        except InputError as error:
            self.refresh(self.name.text())
            self.complained.emit(self.about(error))

    def about(self, error: InputError, field: str = "") -> str:
        """A message that names this dose or campaign, once."""
        reason = str(error).removeprefix("routine: ").removeprefix("campaigns: ")
        if f"the {self.noun} " in reason or self.spoken in reason:
            return in_words(self.model, reason)
        subject = f"{field} of {self.spoken}" if field else self.spoken
        return in_words(self.model, f"{subject}: {reason}")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pressed.emit()

    def _coverage_text(self) -> str:
        return share_text(self.model, self.entry.coverage)

    def _become(self, model: Model) -> None:
        self._document.become(model, f"change a {self.noun}")

    def _share_cell(self, which: ShareName) -> Cell:
        cell = Cell(which.capitalize(), partial(self._set_share, which))
        cell.setToolTip(tooltip(_SHARE_HELP[which]))
        return cell

    def _set_share(self, which: ShareName) -> None:
        cell = self.coverage if which == "coverage" else self.efficacy
        self._become(with_typed_share(self.model, self.entry, which, cell.typed, cell.new_names))

    def _remove(self) -> None:
        self.revert()
        self.attempt(without_entry, "remove")
