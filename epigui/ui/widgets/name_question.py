"""Asks what a new name in a formula is to mean."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QToolButton, QWidget

from epigui.model.curves.name_guesses import is_time
from epigui.model.structure.own import UnknownName
from epigui.ui.widgets.controls import label, link, menu_text
from epigui.ui.widgets.layouts import row


def about_name(unknown: UnknownName) -> str:
    if is_time(unknown.name):
        return f"A formula knows the age a, but not the time {unknown.name}."
    if unknown.guess:
        return f"{unknown.name} is a new name. Did you mean {unknown.guess}?"
    if len(unknown.names) > 1:
        return f"{_listed(unknown.names)} are new names."
    return f"{unknown.name} is a new name."


def _listed(names: tuple[str, ...]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}"


class NameQuestion(QWidget):
    """A line of choices, of which Enter takes the first. It takes no room until it is asked."""

    replaced = Signal(str, str)
    """The name, and what to write in its place."""

    def __init__(self) -> None:
        super().__init__()
        self.is_open = False
        self._name = ""
        self._guess = ""
        self.message = label(wrap=True)
        self.timeline = link("", tip="Keep the rest as the curve, and multiply it by a factor that changes in time")
        self.guess = link("", lambda: self.replaced.emit(self._name, self._guess))
        self.parameter = link("", tip="It joins the list on the left")
        self._default = self.parameter
        self._has_default = True
        self._row = row(self.message, self.timeline, self.guess, self.parameter, grow=self.message, spacing=2)
        self.setLayout(self._row)
        self.hide()

    def ask(
        self, unknown: UnknownName, may_vary_in_time: bool, kind: str = "parameter", has_default: bool = True
    ) -> None:
        """`kind` is what a new name would become."""
        self._name = unknown.name
        self._guess = "a" if is_time(unknown.name) else unknown.guess
        choices: dict[QToolButton, str] = {}
        if is_time(unknown.name) and may_vary_in_time:
            choices[self.timeline] = "Make a timeline"
        if self._guess:
            choices[self.guess] = f"Use {self._guess}"
        choices[self.parameter] = _adding_choice(unknown.names, kind)
        self._default = next(iter(choices))
        if has_default:
            choices[self._default] += " (Enter)"
        self._has_default = has_default
        for choice in (self.timeline, self.guess, self.parameter):
            choice.setVisible(choice in choices)
            choice.setText(menu_text(choices.get(choice, "")))
            choice.setAccessibleName(choices.get(choice, ""))
        self.message.setText(about_name(unknown))
        self.is_open = True
        self.show()

    def add_beside_message(self, widget: QWidget) -> None:
        self._row.insertWidget(1, widget)

    def answer_from(self, field: QWidget) -> None:
        """While the question is open, Enter in this field takes the first choice."""
        field.installEventFilter(self)

    def eventFilter(self, field: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        if not self.is_open or event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            return False
        if not event.isAutoRepeat():  # a key held down has read no question
            self.take_default()
        return True

    def take_default(self) -> None:
        if self._has_default:
            self._default.click()

    def withdraw(self) -> None:
        self.is_open = False
        self.hide()


def _adding_choice(names: tuple[str, ...], kind: str) -> str:
    return f"Make it a {kind}" if len(names) == 1 else f"Make {len(names)} {kind}s"
