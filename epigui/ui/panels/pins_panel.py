"""The pinned scenarios, and how the current one differs from each."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QFrame, QLineEdit, QWidget

from epigui.analysis.text import comparison_sentences
from epigui.figures.views.builders import ghosts
from epigui.figures.views.parts.scene import Scenario
from epigui.ui.panels.cards import Facts
from epigui.ui.solving.live_results import Solving
from epigui.ui.solving.pinned import Pinned
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import button, label, link, show_text
from epigui.ui.widgets.layouts import column, pooled, row
from epigui.ui.widgets.theme import theme


class PinCard(QFrame):
    def __init__(self, rename: Callable[[str], None], restore: Callable[[], None], remove: Callable[[], None]) -> None:
        super().__init__()
        self.setProperty("role", "inset")
        self.swatch, self.name = QFrame(), QLineEdit(maxLength=60)
        self.swatch.setFixedSize(10, 10)
        self.name.setAccessibleName("Name of the pin")
        self.name.editingFinished.connect(lambda: rename(self.name.text()))
        self.restore = link("Restore", restore, "Make this the current model again")
        self.remove = button("Remove pin", remove, icon="close")
        self.changes, self.facts = label(role="muted", wrap=True, scale=0.9), Facts()
        self.setLayout(
            column(
                row(self.swatch, self.name, self.restore, self.remove, spacing=4),
                self.changes,
                self.facts,
                spacing=3,
                margin=6,
            )
        )

    def show_pin(self, index: int, pinned: Scenario, current: Scenario, problem: str) -> None:
        if not self.name.hasFocus() or not self.name.isModified():
            self.name.setText(pinned.name)
        sheet = f"background: {theme().color(ghosts.look(index)[0]).name()}; border-radius: 5px"
        if sheet != self.swatch.styleSheet():
            self.swatch.setStyleSheet(sheet)
        show_text(self.changes, problem or comparison_sentences.changes(pinned.model, current.model))
        self.facts.show_facts(
            comparison_sentences.differences(pinned.summary, current.summary)
            if pinned.summary and current.summary
            else []
        )


class PinsPanel(QWidget):
    def __init__(self, document: Document, solving: Solving, pinned: Pinned) -> None:
        super().__init__()
        self._document, self._solving, self._pinned = document, solving, pinned
        self.cards: list[PinCard] = []
        self._column = column(spacing=5)
        self.setLayout(column(label("Pinned → now", "heading"), self._column))
        solving.changed.connect(self._follow)
        pinned.changed.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        scenarios = self._pinned.scenarios
        self.setVisible(bool(scenarios))
        for index, card in enumerate(pooled(self._column, self.cards, len(scenarios), self._new_card)):
            problem = self._pinned.problems[index]
            card.show_pin(index, scenarios[index], self._solving.scenario, problem)

    def _new_card(self) -> PinCard:
        index, document = len(self.cards), self._document

        def rename(name: str) -> None:
            pins = document.pins
            if index < len(pins) and name.strip():
                document.set_pins((*pins[:index], replace(pins[index], name=name), *pins[index + 1 :]), "rename pin")

        return PinCard(
            rename,
            lambda: document.become(document.pins[index].model, "restore pin"),
            lambda: document.set_pins((*document.pins[:index], *document.pins[index + 1 :]), "remove pin"),
        )
