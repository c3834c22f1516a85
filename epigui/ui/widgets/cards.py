"""The pieces of the results panel."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QWidget

from epigui.analysis.edits.restart import starts_in_another_year
from epigui.analysis.results.states import Family, SteadyState
from epigui.analysis.results.threshold import Threshold
from epigui.analysis.steady.summary import Summary
from epigui.analysis.text import wording
from epigui.analysis.text.start_sentences import first_years_start
from epigui.analysis.text.theorems import Finding
from epigui.model.structure.schema import ThresholdName
from epigui.support.numbers import beside_one, brief
from epigui.ui.widgets.controls import Disclosure, NumberLabel, label, link, restyle, tooltip
from epigui.ui.widgets.layouts import STRETCH, column, row
from epigui.ui.widgets.slider import Slider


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
            self._add_row()
        for index, (name_label, value_label) in enumerate(self._rows):
            is_used = index < len(facts)
            name, value = facts[index] if is_used else ("", "")
            name_label.setText(name)
            name_label.setVisible(is_used)
            value_label.setText(value)
            value_label.setVisible(is_used)
        self.setVisible(bool(facts))

    def _add_row(self) -> None:
        name = label(role="muted")
        name.setMinimumWidth(30)
        value = NumberLabel(Qt.AlignmentFlag.AlignRight)
        self._grid.addWidget(name, len(self._rows), 0)
        self._grid.addWidget(value, len(self._rows), 1, Qt.AlignmentFlag.AlignRight)
        self._rows.append((name, value))


class ThresholdTile(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "inset")
        self.symbol = label(role="muted")
        self.symbol.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.value = NumberLabel(Qt.AlignmentFlag.AlignCenter, role="strong", scale=1.35)
        self.interval = label(role="muted", wrap=True, scale=0.9)
        self.interval.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.interval.hide()
        layout = column(self.symbol, self.value, self.interval, spacing=0, margin=5)
        self.setLayout(layout)
        layout.setAlignment(self.value, Qt.AlignmentFlag.AlignHCenter)

    def show_threshold(self, name: ThresholdName, threshold: Threshold, meaning: str) -> None:
        symbol = wording.THRESHOLDS[name][0]
        self.symbol.setText(f"{symbol}, vertical" if name == "vertical" else symbol)
        self.value.setText(_tile_text(threshold.value))
        self.setAccessibleName(f"{symbol} {self.value.text()}")
        in_full = "undefined" if threshold.value is None else brief(threshold.value, wording.FULL_DIGITS)
        self.setToolTip(tooltip(f"{meaning}: {in_full}"))


def _tile_text(value: float | None) -> str:
    if value is None:
        return "undefined"
    if value >= 0.1:
        return beside_one(value)
    if value >= 1e-9 or value == 0:
        return brief(value, 2)
    return "≈ 0"


Restart = Callable[[SteadyState, bool], None]
"""Starts the run from a state, or if the flag is set, from just beside it."""
_START_HERE = ("Start here", "Start the run from this steady state", "Start just beside it, to see if the run returns")


class StateCard(QFrame):
    def __init__(self, restart: Restart) -> None:
        super().__init__()
        self._state = SteadyState("trivial", 0.0)
        self.setProperty("role", "inset")
        self.name = label(role="strong")
        self.stability = label()
        self.facts = Facts()
        self.behaviour = label(role="muted", wrap=True, scale=0.9)
        self.start = link("", lambda: restart(self._state, False))
        self.nudge = link("Nudge it", lambda: restart(self._state, True))
        self.roots = Disclosure("Roots")
        heading = row(self.name, STRETCH, self.stability)
        links = row(self.roots.button, STRETCH, self.start, self.nudge, spacing=0)
        self.setLayout(column(heading, self.facts, self.behaviour, links, self.roots, spacing=2, margin=7))

    def show_state(self, summary: Summary, state: SteadyState, name: str, with_counts: bool = False) -> None:
        self._state = state
        self.name.setText(name)
        self.facts.show_facts(wording.state_facts(summary.model, state, with_counts=with_counts))
        stability = state.stability
        self.stability.setText(stability.word if stability else "checking…")
        restyle(self.stability, "role", _stability_role(state))
        root_count = wording.root_count(stability) if stability else ""
        self.roots.show_text(f"{wording.ABOUT_ROOTS} {root_count}")
        self.behaviour.setText(wording.behaviour(stability) if stability else " ")
        self.start.setVisible(state.population > 0)
        is_another_year = starts_in_another_year(summary, state)
        action, about_start, about_nudge = first_years_start(summary.model) if is_another_year else _START_HERE
        self.start.setText(action)
        self.start.setAccessibleName(action)
        self.start.setToolTip(tooltip(about_start))
        self.nudge.setToolTip(tooltip(about_nudge))


def _stability_role(state: SteadyState) -> str:
    if state.stability is None:
        return "muted"
    if state.stable is None:
        return "warning"
    return "good" if state.stable else "bad"


class FamilyCard(QWidget):
    """A continuum, and a slider that moves through it."""

    def __init__(self, restart: Restart) -> None:
        super().__init__()
        self.description = label(wrap=True)
        self.member = StateCard(restart)
        self._index = label(role="muted", wrap=True)
        self.slider = Slider("Member of the continuum")
        self.slider.show_position(0.5)
        self.setLayout(column(self.description, self._index, self.slider, self.member, spacing=4))

    @property
    def position(self) -> float:
        return self.slider.value() / self.slider.maximum()

    def show_family(self, summary: Summary, family: Family, member: SteadyState) -> None:
        self.description.setText(f"A continuum. {family.description}")
        self._index.setText(f"{family.index.capitalize()}: {brief(family.at(self.position))}")
        self.member.show_state(summary, member, "This member")


class FindingCard(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.status = label(scale=0.9)
        self.statement = label(wrap=True)
        self.source = label(role="muted", wrap=True, scale=0.9)
        self.computed = label(wrap=True, scale=0.9)
        self.setLayout(column(self.status, self.statement, self.source, self.computed, spacing=1))

    def show_finding(self, finding: Finding) -> None:
        self.status.setText(finding.status.upper())
        restyle(self.status, "role", "good" if finding.status.startswith("proved") else "warning")
        self.statement.setText(wording.statement(finding))
        self.source.setText(finding.source)
        self.computed.setText(wording.computed(finding))
        restyle(self.computed, "role", "bad" if finding.disagrees else "")
