"""The gallery of examples: pictures in groups, and a search."""

import unicodedata

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QLineEdit,
    QListWidgetItem,
    QWidget,
)

from epigui.model.file.examples import example, gallery
from epigui.ui.dialogs.base import Dialog
from epigui.ui.dialogs.gallery_cards import CARD_EMS, CardList
from epigui.ui.widgets.controls import label
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row, scrolling

_KEY = "Each picture shows prevalence over time, above the infected by time and age."


class Gallery(Dialog):
    chosen = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Examples", "Open")
        self._build()
        self._add_cards()
        self._lay_out()
        self.search.textChanged.connect(self._filter)
        self.cards.currentItemChanged.connect(self._describe)
        self.cards.itemDoubleClicked.connect(self.accept)
        self._filter("")
        self.search.setFocus()
        em = em_of(self)
        self.resize((22 + 4 * CARD_EMS) * em, 40 * em)

    def _build(self) -> None:
        self.search = QLineEdit(
            placeholderText="Search, as in: measles, vaccine, contact matrix", clearButtonEnabled=True
        )
        self.search.setAccessibleName("Search the examples")
        self.cards = CardList()
        self.title = label(role="strong", wrap=True, scale=1.2)
        self.kind = label(role="muted", wrap=True)
        self.notes = label(wrap=True)

    def _add_cards(self) -> None:
        self.items: dict[str, QListWidgetItem] = {}
        self._groups: list[tuple[QListWidgetItem, list[str]]] = []
        for heading, names in gallery().items():
            self._groups.append((self.cards.add_heading(heading), names))
            for name in names:
                self.items[name] = self.cards.add_card(name)

    def _lay_out(self) -> None:
        key = label(_KEY, "muted", wrap=True, scale=0.9)
        words = scrolling(framed(column(self.title, self.kind, self.notes, STRETCH, key, spacing=10, margin=14)))
        about = framed(column(words), "card")
        about.setFixedWidth(17 * em_of(self))
        listing = framed(column(self.search, self.cards, margin=8), "card")
        self.set_content(row(listing, about, spacing=10))

    def accept(self) -> None:
        if name := self.cards.current_name:
            super().accept()
            self.chosen.emit(name)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Down and self.search.hasFocus():
            self.cards.setFocus()
        else:
            super().keyPressEvent(event)

    def _filter(self, text: str) -> None:
        """Every word must be found. The first example that has them all in its title is chosen."""
        words = _folded(text).split()
        matches = []
        for heading, names in self._groups:
            kept = [name for name in names if _has_all(words, _described(name, heading.text()))]
            matches += kept
            heading.setHidden(not kept)
            for name in names:
                self.items[name].setHidden(name not in kept)
        matches.sort(key=lambda name: not _has_all(words, example(name).title))
        self.cards.setCurrentRow(self.cards.row(self.items[matches[0]]) if matches else -1)
        self._describe()

    def _describe(self) -> None:
        name = self.cards.current_name
        self.ok.setEnabled(bool(name))
        if not name:
            self.title.setText("No example has these words")
            self.kind.setText("")
            self.notes.setText("")
            return
        model = example(name)
        structure = model.structure
        self.title.setText(model.title)
        self.kind.setText(f"{structure.label} ({structure.paper})" if structure.paper else structure.label)
        self.notes.setText(model.notes.replace("\n", "\n\n"))


def _described(name: str, heading: str) -> str:
    """All that a search looks through."""
    model = example(name)
    return " ".join((name, heading, model.title, model.notes, model.structure.label))


def _has_all(folded_words: list[str], text: str) -> bool:
    folded = _folded(text)
    return all(word in folded for word in folded_words)


def _folded(text: str) -> str:
    """So that "r0" finds R₀, and "vaccine" finds vaccination."""
    return unicodedata.normalize("NFKC", text).casefold().replace("vaccine", "vaccin")
