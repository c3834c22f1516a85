"""A list of units beside one or more fields."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QToolButton, QWidget

from epigui.ui.widgets.controls import TextField, menu_text, set_choices

_LONGEST_TO_QUOTE = 14


class UnitBox(QComboBox):
    """People type a number and then choose its unit, so the box remembers what was typed on the way to it."""

    chosen = Signal()
    """`typed` then holds what is to be read in the new unit."""

    def __init__(self, name: str, choices: Iterable[tuple[str, object]], *fields: QLineEdit) -> None:
        super().__init__()
        self.typed: dict[QLineEdit, str] = {}
        """Since the last Enter, and since the focus was anywhere but here or in the fields."""
        self._fields = fields
        self._was_opened = False
        self.setAccessibleName(name)
        self.setToolTip(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        set_choices(self, choices)
        for field in fields:
            field.textEdited.connect(partial(self.typed.__setitem__, field))
            field.returnPressed.connect(self.forget)
            if isinstance(field, TextField):
                field.escaped.connect(self.forget)
        self.activated.connect(self._announce)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)

    def forget(self) -> None:
        self.typed.clear()

    def showPopup(self) -> None:
        self._was_opened = True
        super().showPopup()

    def _announce(self) -> None:
        """The arrow keys pass through other units on their way, so only a choice from the open list is final."""
        self.chosen.emit()
        if self._was_opened:
            self.forget()
        self._was_opened = False

    def _follow_focus(self, _old: QWidget | None, new: QWidget | None) -> None:
        if self.typed and new not in (None, self, self.view(), *self._fields):
            self.forget()


class ReadingOffer(QToolButton):
    """After Enter a change of unit only converts. This link gives the other reading of what was typed."""

    def __init__(self, field: QLineEdit | None, read_again: Callable[[str], None]) -> None:
        super().__init__()
        self._typed = ""
        self.setProperty("role", "link")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(lambda: read_again(self._typed))
        if field is not None:
            field.textEdited.connect(self.hide)
        self.hide()

    def offer(self, typed: str, unit: str) -> None:
        """With no text there is no offer."""
        self._typed = typed
        words = f"Read {typed if len(typed) <= _LONGEST_TO_QUOTE else 'what you typed'} as {unit}"
        self.setText(menu_text(words))
        self.setAccessibleName(words)
        self.setVisible(bool(typed))
