"""The pieces of the results panel."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QWidget

from epigui.analysis.states import SteadyState
from epigui.analysis.thresholds import Threshold
from epigui.figures import wording
from epigui.support.numbers import beside_one, brief
from epigui.ui.widgets import STRETCH, column, label, row, tooltip


class Facts(QWidget):
    """Names on the left, values on the right."""

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(0, 1)
        self._rows: list[tuple[QLabel, QLabel]] = []

    def show_facts(self, facts: list[tuple[str, str]]) -> None:
        while len(self._rows) < len(facts):
            name, value = label(role="muted"), label()
            name.setMinimumWidth(30)
            self._grid.addWidget(name, len(self._rows), 0)
            self._grid.addWidget(value, len(self._rows), 1, Qt.AlignmentFlag.AlignRight)
            self._rows.append((name, value))
        for index, labels in enumerate(self._rows):
            for place, each in enumerate(labels):
                each.setText(facts[index][place] if index < len(facts) else "")
                each.setVisible(index < len(facts))
        self.setVisible(bool(facts))


class ThresholdTile(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "inset")
        self.symbol, self.value = label(role="muted"), label(role="strong", scale=1.35)
        for each in (self.symbol, self.value):
            each.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(column(self.symbol, self.value, spacing=0, margin=5))

    def show_threshold(self, name: str, threshold: Threshold) -> None:
        symbol, meaning = wording.THRESHOLDS[name]
        value = threshold.value
        self.symbol.setText(symbol)
        if value is None:
            self.value.setText("undefined")
        else:
            self.value.setText(
                beside_one(value) if value >= 0.1 else brief(value, 2) if value >= 1e-9 or not value else "≈ 0"
            )
        self.setAccessibleName(f"{symbol} {self.value.text()}")
        self.setToolTip(tooltip(f"{meaning}: {'undefined' if value is None else brief(value, 6)}"))


class StateCard(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "inset")
        self.name, self.facts = label(role="strong"), Facts()
        self.setLayout(column(row(self.name, STRETCH), self.facts, spacing=3, margin=8))

    def show_state(self, state: SteadyState) -> None:
        self.name.setText(wording.STATE_NAMES[state.kind])
        self.facts.show_facts(wording.state_facts(state))
