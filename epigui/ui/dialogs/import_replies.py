"""The ways to answer a table's question, which stand right under it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from epigui.tables.request import LINES, Question
from epigui.ui.dialogs.import_form import ImportForm
from epigui.ui.widgets.controls import label, menu_text, show_text
from epigui.ui.widgets.layouts import column, em_of
from epigui.ui.widgets.wrapping_row import WrappingRow

_MOST_PICKS = 6
_LONGEST_PICK = 40
_REPLIES = {
    ("counts", LINES): "Count the lines",
    ("counts", "corrected"): "Yes, it is a correction",
    ("decimal", "point"): "Decimals follow a point",
    ("decimal", "comma"): "Decimals follow a comma",
    ("pool", True): "Add them up",
}
"""Where the form's own words would not answer the question."""
_AT_THE_ROLES = "Each column's role is above it in the sheet. Click one to change it."
_HINTS = {"roles": _AT_THE_ROLES, "pool": _AT_THE_ROLES}

_Reply = tuple[str, Callable[[], object]]


class Replies(QWidget):
    """An answer goes into the form, where it stays in sight and can be taken back."""

    picked = Signal(str)

    def __init__(self, form: ImportForm) -> None:
        super().__init__()
        self._form = form
        self.buttons: dict[str, QPushButton] = {}
        self.year: QLineEdit | None = None
        self._line: QWidget = QWidget()
        self._hint = label(role="muted", wrap=True)
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._column = column(self._line, self._hint, spacing=10)
        self.setLayout(self._column)
        self.hide()

    def offer(self, question: Question) -> None:
        self.buttons = {text: _button(text, action) for text, action in self._replies(question)}
        self.year = self._year_field() if question.setting == "first_year" else None
        controls = [*([self.year] if self.year else []), *self.buttons.values()]
        line = WrappingRow(*controls, is_centred=True)
        self._column.replaceWidget(self._line, line)
        self._line.hide()
        self._line.deleteLater()
        self._line = line
        is_in_the_list = question.setting == "picks" and not self.buttons
        show_text(self._hint, "Choose in the list on the left." if is_in_the_list else _HINTS.get(question.setting, ""))
        self.show()
        if self.year:
            self.year.setFocus()

    def _replies(self, question: Question) -> list[_Reply]:
        if question.setting == "first_year":
            return [("Start in this year", self._give_year)]
        if question.setting == "picks":
            are_few = len(question.choices) <= _MOST_PICKS
            if are_few and all(len(name) <= _LONGEST_PICK for name in question.choices):
                return [(name, partial(self.picked.emit, name)) for name in question.choices]
            return []
        answers: list[tuple[str, object]] = [(question.setting, choice) for choice in question.choices]
        if question.setting == "pool":
            answers = [("pool", True)]
        if question.or_else.endswith(LINES):
            answers.append(("counts", LINES))
        return [
            (_REPLIES.get(answer, wording), partial(self._form.answer, *answer))
            for answer in answers
            if (wording := self._form.wording_of(*answer))
        ]

    def _year_field(self) -> QLineEdit:
        field = QLineEdit(placeholderText="such as 2019")
        field.setAccessibleName("The first year")
        field.setFixedWidth(8 * em_of(self))
        field.installEventFilter(self)
        return field

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Enter in the field answers the question, and does not reach the dialog."""
        is_enter = isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and event.type() == QEvent.Type.KeyPress:
            self._give_year()
            return True
        return False

    def _give_year(self) -> None:
        if self.year and self.year.text().strip():
            self._form.answer_year(self.year.text())


def _button(text: str, action: Callable[[], object]) -> QPushButton:
    made = QPushButton(menu_text(text), autoDefault=False)
    made.clicked.connect(lambda: action())
    return made
