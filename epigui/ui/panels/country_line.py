"""The model's country and years, with their source a click away. It takes no room in a model that names none."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QWidget

from epigui.analysis.text.country_sentences import about_the_country, country_line
from epigui.model.projection import NamedCountry
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import Disclosure, label
from epigui.ui.widgets.layouts import column, row

_MILLISECONDS_OF_REST = 250


class CountryLine(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: NamedCountry | None = None
        self.words = label(role="muted", wrap=True, scale=0.92)
        self.source = Disclosure("Source")
        line = row(self.words, self.source.button, spacing=2, grow=self.words)
        line.setAlignment(self.source.button, Qt.AlignmentFlag.AlignTop)
        self.setLayout(column(line, self.source, spacing=2))
        # Finding what has been edited takes too long for each move of the hand.
        self._due = QTimer(self, singleShot=True, interval=_MILLISECONDS_OF_REST)
        self._due.timeout.connect(self._follow_at_rest)
        document.opened.connect(self._show)
        document.changed.connect(self._follow)
        self._show()

    def _follow(self) -> None:
        if self._document.model.country != self._shown:
            self._show()
        elif self._shown:
            self._due.start()

    def _follow_at_rest(self) -> None:
        if self._document.is_in_gesture:
            self._due.start()
        else:
            self._show()

    def _show(self) -> None:
        model = self._document.model
        self._shown = model.country
        self.setHidden(model.country is None)
        self.words.setText(country_line(model))
        self.source.show_text(about_the_country(model))
