"""The pieces of the results panel."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QWidget

from epigui.analysis.results.states import Family, SteadyState
from epigui.analysis.results.threshold import Threshold
from epigui.analysis.text import wording
from epigui.analysis.text.theorems import Finding
from epigui.model.structure.schema import ThresholdName
from epigui.support.numbers import beside_one, brief
from epigui.ui.editors.slider import Slider
from epigui.ui.widgets.controls import Disclosure, NumberLabel, label, link, restyle, tooltip
from epigui.ui.widgets.layouts import STRETCH, column, row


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
            name, value = label(role="muted"), NumberLabel(Qt.AlignmentFlag.AlignRight)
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
        self.symbol, self.value = label(role="muted"), NumberLabel(Qt.AlignmentFlag.AlignCenter, "strong", 1.35)
        self.interval = label(role="muted", wrap=True, scale=0.9)
        self.interval.setToolTip("The 95% interval, from the draws")
        self.interval.hide()
        for each in (self.symbol, self.interval):
            each.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(parts := column(self.symbol, self.value, self.interval, spacing=0, margin=5))
        parts.setAlignment(self.value, Qt.AlignmentFlag.AlignHCenter)

    def show_threshold(self, name: ThresholdName, threshold: Threshold, meaning: str) -> None:
        symbol, value = wording.THRESHOLDS[name][0], threshold.value
        self.symbol.setText(f"{symbol}, vertical" if name == "vertical" else symbol)
        if value is None:
            self.value.setText("undefined")
        else:
            self.value.setText(
                beside_one(value) if value >= 0.1 else brief(value, 2) if value >= 1e-9 or not value else "≈ 0"
            )
        self.setAccessibleName(f"{symbol} {self.value.text()}")
        self.setToolTip(tooltip(f"{meaning}: {'undefined' if value is None else brief(value, 6)}"))


Restart = Callable[[SteadyState, bool], None]


class StateCard(QFrame):
    def __init__(self, restart: Restart) -> None:
        super().__init__()
        self._restart, self._state = restart, SteadyState("trivial", 0.0)
        self.setProperty("role", "inset")
        self.name, self.stability, self.facts = label(role="strong"), label(), Facts()
        self.behaviour = label(role="muted", wrap=True, scale=0.9)
        self.start = link("Start here", lambda: restart(self._state, False), "Start the run from this steady state")
        self.nudge = link(
            "Nudge it", lambda: restart(self._state, True), "Start just beside it, to see if the run returns"
        )
        self.roots = Disclosure("Roots")
        parts = (
            row(self.name, STRETCH, self.stability),
            self.facts,
            self.behaviour,
            row(self.roots.button, STRETCH, self.start, self.nudge, spacing=0),
            self.roots,
        )
        self.setLayout(column(*parts, spacing=2, margin=7))

    def show_state(self, state: SteadyState, name: str, with_counts: bool = False) -> None:
        self._state, stability = state, state.stability
        self.name.setText(name)
        self.facts.show_facts(wording.state_facts(state, with_counts=with_counts))
        self.stability.setText(stability.word if stability else "checking…")
        restyle(
            self.stability,
            "role",
            {True: "good", False: "bad", None: "warning" if stability else "muted"}[state.stable],
        )
        self.roots.show_text(f"{wording.ABOUT_ROOTS} {wording.root_count(stability) if stability else ''}")
        self.behaviour.setText(wording.behaviour(stability) if stability else " ")
        self.start.setVisible(state.population > 0)


class FamilyCard(QWidget):
    """A continuum, and a slider that moves through it."""

    def __init__(self, restart: Restart) -> None:
        super().__init__()
        self.description, self.member = label(wrap=True), StateCard(restart)
        self.slider, self._index = Slider("Member of the continuum"), label(role="muted", wrap=True)
        self.slider.show_position(0.5)
        self.setLayout(column(self.description, self._index, self.slider, self.member, spacing=4))

    @property
    def position(self) -> float:
        return self.slider.value() / self.slider.maximum()

    def show_family(self, family: Family, member: SteadyState) -> None:
        self.description.setText(f"A continuum. {family.description}")
        self._index.setText(f"{family.index.capitalize()}: {brief(family.at(self.position))}")
        self.member.show_state(member, "This member")


class FindingCard(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.status, self.statement = label(scale=0.9), label(wrap=True)
        self.source, self.computed = label(role="muted", wrap=True, scale=0.9), label(wrap=True, scale=0.9)
        self.setLayout(column(self.status, self.statement, self.source, self.computed, spacing=1))

    def show_finding(self, finding: Finding) -> None:
        self.status.setText(finding.status.upper())
        restyle(self.status, "role", "good" if finding.status.startswith("proved") else "warning")
        self.statement.setText(wording.statement(finding))
        self.source.setText(finding.source)
        self.computed.setText(wording.computed(finding))
        restyle(self.computed, "role", "bad" if finding.disagrees else "")
