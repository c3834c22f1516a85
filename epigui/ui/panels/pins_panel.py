"""The pinned scenarios, and how the current one differs from each."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QFrame, QWidget

from epigui.analysis.text import comparison_sentences
from epigui.figures.views.builders import ghosts
from epigui.figures.views.parts.scene import Scenario
from epigui.ui.solving.live_results import Solving
from epigui.ui.solving.pinned import Pinned
from epigui.ui.state.document import Document
from epigui.ui.widgets.cards import Facts
from epigui.ui.widgets.controls import TextField, button, label, link, show_text
from epigui.ui.widgets.layouts import column, pooled, row
from epigui.ui.widgets.theme import theme


class PinCard(QFrame):
    def __init__(self, rename: Callable[[str], None], restore: Callable[[], None], remove: Callable[[], None]) -> None:
        super().__init__()
        self.setProperty("role", "inset")
        self.swatch = QFrame()
        self.swatch.setFixedSize(10, 10)
        self.name = TextField("Name of the pin")
        self.name.setMaxLength(60)
        self.name.editingFinished.connect(lambda: self._finish_renaming(rename))
        self.restore = link("Restore", restore, "Make this the current model again")
        self.remove = button("Remove pin", remove, icon="close")
        self.changes = label(role="muted", wrap=True, scale=0.9)
        self.facts = Facts()
        heading = row(self.swatch, self.name, self.restore, self.remove, spacing=4)
        self.setLayout(column(heading, self.changes, self.facts, spacing=3, margin=6))

    def _finish_renaming(self, rename: Callable[[str], None]) -> None:
        if name := self.name.text().strip():
            self.name.setText(name)
            rename(name)

    def show_pin(self, index: int, pinned: Scenario, current: Scenario, problem: str) -> None:
        is_being_renamed = self.name.hasFocus() and self.name.isModified()
        if not is_being_renamed:
            self.name.setText(pinned.name)
        color = theme().color(ghosts.look(index)[0])
        sheet = f"background: {color.name()}; border-radius: 5px"
        if sheet != self.swatch.styleSheet():
            self.swatch.setStyleSheet(sheet)
        show_text(self.changes, problem or comparison_sentences.changes(pinned.model, current.model))
        if pinned.summary and current.summary:
            self.facts.show_facts(comparison_sentences.differences(pinned.summary, current.summary))
        else:
            self.facts.show_facts([])


class PinsPanel(QWidget):
    def __init__(self, document: Document, solving: Solving, pinned: Pinned) -> None:
        super().__init__()
        self._document = document
        self._solving = solving
        self._pinned = pinned
        self.cards: list[PinCard] = []
        self._column = column(spacing=5)
        self.setLayout(column(label("Pinned → now", "heading"), self._column))
        solving.changed.connect(self._follow)
        pinned.changed.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        scenarios = self._pinned.scenarios
        self.setVisible(bool(scenarios))
        cards = pooled(self._column, self.cards, len(scenarios), self._new_card)
        for index, card in enumerate(cards):
            card.show_pin(index, scenarios[index], self._solving.scenario, self._pinned.problems[index])

    def _new_card(self) -> PinCard:
        index = len(self.cards)
        return PinCard(
            rename=partial(self._rename, index),
            restore=partial(self._restore, index),
            remove=partial(self._remove, index),
        )

    def _rename(self, index: int, name: str) -> None:
        pins = list(self._document.pins)
        if index < len(pins):
            pins[index] = replace(pins[index], name=name)
            self._document.set_pins(tuple(pins), "rename pin")
            self._follow()  # a name that was in use may have left the pin as it was

    def _restore(self, index: int) -> None:
        self._document.become(self._document.pins[index].model, "restore pin")

    def _remove(self, index: int) -> None:
        pins = self._document.pins
        self._document.set_pins(pins[:index] + pins[index + 1 :], "remove pin")
