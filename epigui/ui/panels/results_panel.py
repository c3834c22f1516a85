"""The right column: what will happen, the numbers behind it, and why."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QWidget

from epigui.analysis.edits.restart import starting_at
from epigui.analysis.engine.counting import has_programme
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.results.states import SteadyState
from epigui.analysis.steady.summary import Summary
from epigui.analysis.text import wording
from epigui.analysis.text.fit_sentences import interval_text
from epigui.analysis.text.theorems import findings
from epigui.analysis.text.verdict import caveats, unproved, verdict
from epigui.support.errors import InputError
from epigui.ui.panels.cards import Facts, FamilyCard, FindingCard, StateCard, ThresholdTile
from epigui.ui.panels.note import Note
from epigui.ui.panels.outcomes_card import OutcomesPanel
from epigui.ui.panels.uncertainty_card import UncertaintyPanel
from epigui.ui.solving.live_results import Solving
from epigui.ui.solving.sampling import Sampling
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import Disclosure, complain, label, link, show_text
from epigui.ui.widgets.layouts import STRETCH, column, framed, pooled, row, scrolling

# Most answers come sooner, and a warning that came and went with each move of the hand would flicker.
_MILLISECONDS_BEFORE_GREYING = 120


class ResultsPanel(QFrame):
    restarted = Signal()

    def __init__(self, document: Document, solving: Solving, sampling: Sampling, comparison: QWidget) -> None:
        super().__init__()
        self._document, self._solving, self._sampling = document, solving, sampling
        self._shown: Summary | None = None
        self.setProperty("role", "card")
        self.tiles: list[ThresholdTile] = []
        self.cards: list[StateCard] = []
        self.family_cards: list[FamilyCard] = []
        self.finding_cards: list[FindingCard] = []
        self._tile_row, self._states, self._families, self._findings = (
            row(spacing=5),
            column(),
            column(),
            column(spacing=9),
        )
        self.verdict = label(role="strong", wrap=True, scale=1.12)
        self.verdict.setToolTip(
            "<qt>What happens in the long run. Far from a steady state, early waves can differ.</qt>"
        )
        self.verdict.setAlignment(Qt.AlignmentFlag.AlignTop)
        # Room for the longest usual sentence, so that the numbers below hold still while the user draws.
        self.verdict.setMinimumHeight(3 * self.verdict.fontMetrics().lineSpacing() + 2)
        self.freshness, self.problem = label(role="warning", scale=0.9), label(role="bad", wrap=True)
        self.remarks, self.note = label(role="muted", wrap=True, scale=0.9), Note(document)
        self.caveats = label(role="warning", wrap=True, scale=0.9)
        self.unproved = label(role="muted", wrap=True, scale=0.9)
        self.aim = link("Set a value…", tip="Scale a curve so that a threshold takes the value you choose")
        self._no_findings = label(
            "No theorem of the papers covers this case: all above is computed.", "muted", wrap=True
        )
        self._demography_heading, self.demography = label("Demography", "heading"), Facts()
        self._why, self._states_heading = label("Why", "heading"), label("Steady states", "heading")
        self.stationarity = Disclosure("Why it stays the same size")
        self.outcomes = OutcomesPanel(solving, sampling)
        self.uncertainty = UncertaintyPanel(document, sampling)
        self._reasons = framed(
            column(
                *(self._why, self._findings, self._no_findings, self._demography_heading, self.demography),
                *(row(self.stationarity.button, STRETCH), self.stationarity),
            )
        )
        self.body = framed(
            column(
                self.verdict,
                row(label("Thresholds", "heading"), self.freshness, STRETCH, self.aim),
                *(self._tile_row, self.remarks, self.caveats, self.uncertainty, self.outcomes, comparison, self.note),
                *(self._states_heading, self._states, self._families, self.unproved),
                self._reasons,
            )
        )
        self._waiting = label("Solving…", "muted")
        self.setLayout(column(scrolling(framed(column(self.problem, self._waiting, self.body, STRETCH, margin=10)))))
        self._greying = QTimer(self, singleShot=True, interval=_MILLISECONDS_BEFORE_GREYING)
        self._greying.timeout.connect(lambda: self._show_as_stale(True))
        # The theorems are long to lay out and nobody reads them while drawing, so they wait for the hand to rest.
        self._reasons_due = QTimer(self, singleShot=True, interval=_MILLISECONDS_BEFORE_GREYING)
        self._reasons_due.timeout.connect(self._show_reasons)
        solving.changed.connect(self._follow)
        sampling.changed.connect(self._show_intervals)
        self._follow("model")

    def _follow(self, part: str) -> None:
        solving = self._solving
        summary, problem = solving.scenario.summary, solving.problems.get("summary", "")
        is_current = solving.is_current("summary")
        if is_current or summary is not self._shown:
            self._greying.stop()
            self._show_as_stale(False)
        if not is_current and not self._greying.isActive():
            self._greying.start()
        show_text(self.problem, wording.in_words(solving.scenario.model, problem))
        self._waiting.setVisible(summary is None and not problem)
        self.body.setVisible(summary is not None)
        if summary is not None:
            ending = solving.scenario.ending
            self.verdict.setText(solving.problems.get("ending") or verdict(summary, ending))
            show_text(self.caveats, "\n".join(caveats(summary, ending)))
        if summary is not None and summary is not self._shown:
            self._show(summary)
        self._shown = summary

    def _show_as_stale(self, is_stale: bool) -> None:
        summary = self._solving.scenario.summary
        self.freshness.setText("updating…" if is_stale else "preview" if summary and summary.is_preview else "")
        self.body.setEnabled(not is_stale)

    def _show(self, summary: Summary) -> None:
        show_text(self.unproved, unproved(summary))
        for widget in (self._states_heading, self._reasons):
            widget.setVisible(offers(summary.model, Feature.STEADY_STATES))
        self.aim.setVisible(offers(summary.model, Feature.TARGETS))
        thresholds = wording.shown_thresholds(summary)
        tiles = pooled(self._tile_row, self.tiles, len(thresholds), ThresholdTile)
        for tile, (name, threshold) in zip(tiles, thresholds.items(), strict=True):
            tile.show_threshold(name, threshold, wording.threshold_meaning(summary.model, name))
        self._show_intervals()
        show_text(self.remarks, "\n".join(wording.threshold_remarks(summary)))
        cards = pooled(self._states, self.cards, len(summary.states), lambda: StateCard(self._restart))
        for card, state, title in zip(cards, summary.states, wording.state_names(summary.states), strict=True):
            card.show_state(state, title, has_programme(summary.model))
        families = pooled(self._families, self.family_cards, len(summary.families), self._new_family_card)
        for family_card, family, member in zip(families, summary.families, summary.members, strict=True):
            family_card.show_family(family, member)
        if self._solving.follows_a_hand:
            self._reasons_due.start()
            self._reasons.setEnabled(False)
            self._why.setText("Why: from before this edit")
        else:
            self._show_reasons()

    def _show_intervals(self) -> None:
        """With ranges the line stays, even while it is empty, so that the numbers hold still."""
        summary, found = self._solving.scenario.summary, self._sampling.found
        intervals, filler = found.intervals if found else {}, " " * bool(self._document.work.ranges)
        for tile, name in zip(self.tiles, wording.shown_thresholds(summary) if summary else (), strict=False):
            show_text(
                tile.interval,
                interval_text(intervals[name], 2 if name == "vertical" else 3) if name in intervals else filler,
            )

    def _show_reasons(self) -> None:
        self._reasons_due.stop()
        self._reasons.setEnabled(True)
        self._why.setText("Why")
        if (summary := self._solving.scenario.summary) is None:
            return
        found = findings(summary)
        for finding_card, finding in zip(
            pooled(self._findings, self.finding_cards, len(found), FindingCard), found, strict=True
        ):
            finding_card.show_finding(finding)
        self._no_findings.setVisible(not found)
        self._demography_heading.setVisible(summary.demography is not None)
        self.demography.show_facts(
            wording.demography_facts(summary.model, summary.demography) if summary.demography else []
        )
        self.stationarity.show_text(
            wording.stationarity(summary.model, summary.demography) if summary.demography else ""
        )

    def _new_family_card(self) -> FamilyCard:
        card = FamilyCard(self._restart)
        card.slider.slid.connect(lambda: self._solving.choose_members([each.position for each in self.family_cards]))
        return card

    def _restart(self, state: SteadyState, nudged: bool) -> None:
        if not self._solving.is_current("summary") or (self._shown and self._shown.is_preview):
            return
        try:
            self._document.become(starting_at(self._document.model, state, nudged), "start at a steady state")
        except InputError as error:
            complain(self, str(error))
        self.restarted.emit()
