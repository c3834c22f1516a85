"""One outcome as the Outcomes dialog lists it: a name, a line for each term, and perhaps a discount."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QMenu, QToolButton, QWidget

from epigui.model.curves.name_guesses import with_name_replaced
from epigui.model.programme.counts import INFECTIONS, Outcome, Term, count_label
from epigui.model.structure.schema import Structure
from epigui.support.errors import InputError, naming
from epigui.support.numbers import as_percentage, exact, looks_like_number, parse_number, parse_percentage
from epigui.ui.widgets.controls import button, choose, combo, label, menu_text
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row

TIME_IN = "time in"
"""In the list of counts, none of which can have this name."""
_COMPARTMENTS_TO_A_LINE = 5
_USUAL_DISCOUNT = "3%"


class TermLine(QWidget):
    def __init__(self, term: Term, counts: Sequence[str], structure: Structure) -> None:
        super().__init__()
        self.lead = label()
        self.lead.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.lead.setFixedWidth(_lead_width(self))
        self.count = combo("Count", [*((count_label(name), name) for name in counts), ("Years spent in…", TIME_IN)])
        self.count.setFixedWidth(11 * em_of(self))
        choose(self.count, term.count or TIME_IN)
        self.weight = QLineEdit(term.weight)
        self.weight.setAccessibleName("Weight")
        self.weight.setCursorPosition(0)
        self.remove = button("Remove this term", icon="close")
        self.boxes = {name: QCheckBox(menu_text(name)) for name in structure.names}
        self._first_ticked = term.time_in or tuple(structure.names[index] for index in structure.infected)
        self._compartments = framed(self._grid_of_boxes())
        fields = row(self.lead, self.count, label("times"), self.weight, self.remove, grow=self.weight)
        self.setLayout(column(fields, self._compartments, spacing=4))
        self.count.currentIndexChanged.connect(self._show_compartments)
        self._show_compartments()

    def _grid_of_boxes(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setContentsMargins(_lead_width(self) + 8, 0, 0, 2)
        grid.setHorizontalSpacing(14)
        grid.setColumnStretch(_COMPARTMENTS_TO_A_LINE, 1)
        for place, (name, box) in enumerate(self.boxes.items()):
            box.setChecked(name in self._first_ticked)
            grid.addWidget(box, *divmod(place, _COMPARTMENTS_TO_A_LINE))
        return grid

    def _show_compartments(self) -> None:
        self._compartments.setVisible(self.count.currentData() == TIME_IN)

    @property
    def term(self) -> Term:
        weight = self.weight.text().strip() or "1"
        if self.count.currentData() != TIME_IN:
            return Term(self.count.currentData(), weight)
        names = dict.fromkeys([*self._first_ticked, *self.boxes])  # a file's own order is no change
        ticked = tuple(name for name in names if self.boxes[name].isChecked())
        if not ticked:
            raise InputError("tick the compartments in which the years are counted.")
        return Term(weight=weight, time_in=ticked)


class OutcomeRow(QWidget):
    changed = Signal()

    def __init__(self, name: str, outcome: Outcome, counts: Sequence[str], structure: Structure) -> None:
        super().__init__()
        self._new_line = partial(TermLine, counts=counts, structure=structure)
        self.listed_as = name
        """The name by which later outcomes weigh it."""
        self.name = QLineEdit(name)
        self.name.setAccessibleName("Name of the outcome")
        self.name.setFixedWidth(9 * em_of(self))
        self.name.setCursorPosition(0)
        self.lines: list[TermLine] = []
        self._terms = column(spacing=4)
        self._discount_given = outcome.discount
        self.discount = QLineEdit(_shown_discount(outcome.discount))
        self._discounting = self._discount_line()
        self.more = self._more_button()
        self._lay_out()
        for term in outcome.terms:
            self._add_line(term)
        self._discounting.setVisible(bool(outcome.discount))
        self.add_discount.setEnabled(not outcome.discount)

    def _discount_line(self) -> QWidget:
        self.discount.setAccessibleName("Discount")
        self.discount.setPlaceholderText("none")
        self.discount.textChanged.connect(self.changed)
        self.discount.setFixedWidth(7 * em_of(self))
        line = row(label("discounted at"), self.discount, label("a year"), STRETCH)
        line.insertSpacing(0, _lead_width(self) + 8)
        return framed(line)

    def _more_button(self) -> QToolButton:
        more = button("More", tip="Add a term or a discount")
        menu = QMenu(more)
        self.add_term = menu.addAction("Add a term", self._add_term)
        self.add_discount = menu.addAction("Add a discount", self._add_discount)
        menu.addAction("Remove the outcome", self._remove)
        more.setMenu(menu)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return more

    def _lay_out(self) -> None:
        definition = column(self._terms, self._discounting, spacing=4)
        self._ends = (framed(row(self.name)), framed(row(self.more)))
        layout = row(self._ends[0], definition, self._ends[1], grow=definition)
        for end in self._ends:
            layout.setAlignment(end, Qt.AlignmentFlag.AlignTop)
        self.setLayout(layout)

    def showEvent(self, event: QShowEvent) -> None:
        """The name and More stand level with the first line, whose height is known only once it is styled."""
        for end in self._ends:
            end.setFixedHeight(self.lines[0].remove.sizeHint().height())
        super().showEvent(event)

    def _add_line(self, term: Term) -> None:
        line = self._new_line(term)
        line.remove.clicked.connect(partial(self._remove_line, line))
        line.weight.textChanged.connect(self.changed)
        self.lines.append(line)
        self._terms.addWidget(line)
        line.show()
        self._follow_lines()

    def _remove_line(self, line: TermLine) -> None:
        """The outcome goes with its last term."""
        if len(self.lines) == 1:
            self._remove()
            return
        self.lines.remove(line)
        line.hide()
        self._follow_lines()
        self.changed.emit()

    def _remove(self) -> None:
        self.hide()
        self.changed.emit()

    def _follow_lines(self) -> None:
        """Tab goes through the fields as they are read, whenever they were made."""
        fields: list[QWidget] = [self.name]
        for line in self.lines:
            line.lead.setText("is" if line is self.lines[0] else "plus")
            fields += [line.count, *line.boxes.values(), line.weight, line.remove]
        for earlier, later in pairwise([*fields, self.discount, self.more]):
            self.setTabOrder(earlier, later)

    def _add_term(self) -> None:
        self._add_line(Term(INFECTIONS))
        self.lines[-1].count.setFocus()

    def _add_discount(self) -> None:
        self.add_discount.setEnabled(False)
        self._discounting.show()
        self.discount.setText(_USUAL_DISCOUNT)
        self.discount.selectAll()
        self.discount.setFocus()

    def replace_name(self, name: str, by: str) -> None:
        for field in (*(line.weight for line in self.lines), self.discount):
            field.setText(with_name_replaced(field.text(), name, by))

    @property
    def typed_name(self) -> str:
        return self.name.text().strip()

    @property
    def outcome(self) -> Outcome:
        with naming(f"The outcome {self.typed_name}"):
            terms = tuple(line.term for line in self.lines)
        typed = self.discount.text().strip()
        if typed == _shown_discount(self._discount_given):
            return Outcome(terms, self._discount_given)
        with naming(f"The discount of {self.typed_name}"):
            is_number = looks_like_number(typed.removesuffix("%"))
            return Outcome(terms, exact(parse_percentage(typed)) if is_number else typed)


def _lead_width(widget: QWidget) -> int:
    return widget.fontMetrics().horizontalAdvance("plus") + 4


def _shown_discount(text: str) -> str:
    return as_percentage(parse_number(text)) if looks_like_number(text) else text
