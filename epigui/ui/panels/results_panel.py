"""The right column: what will happen, the numbers behind it, and why."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QLabel, QSizePolicy, QStackedWidget, QWidget

from epigui.analysis.edits.restart import restarted
from epigui.analysis.engine.counting import has_programme
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.results.states import SteadyState
from epigui.analysis.steady.summary import Summary
from epigui.analysis.text import wording
from epigui.analysis.text.caveat_sentences import folded_caveats, steady_states_heading, theorems_scope, unproved
from epigui.analysis.text.fit_sentences import interval_text
from epigui.analysis.text.start_sentences import imbalance_beside_its_mend
from epigui.analysis.text.theorems import Finding, findings
from epigui.analysis.text.verdict import verdict
from epigui.analysis.text.year_sentences import demography_heading
from epigui.support.errors import InputError
from epigui.ui.editors.start_warning import StartWarning
from epigui.ui.panels.country_line import CountryLine
from epigui.ui.panels.note import Note
from epigui.ui.panels.outcomes_card import OutcomesPanel
from epigui.ui.panels.reproduction_row import ReproductionRow
from epigui.ui.panels.uncertainty_card import UncertaintyPanel
from epigui.ui.panels.year_chooser import YearChooser
from epigui.ui.plots.scene_source import SceneSource
from epigui.ui.widgets.cards import Facts, FamilyCard, FindingCard, StateCard, ThresholdTile
from epigui.ui.widgets.controls import Disclosure, complain, label, link, show_text
from epigui.ui.widgets.layouts import STRETCH, Item, column, framed, pooled, row, scrolling

# Most answers come sooner, and a warning that came and went with each move of the hand would flicker.
_MILLISECONDS_BEFORE_GREYING = 120
_ABOUT_THE_END = "<qt>What happens in the long run. Far from a steady state, early waves can differ.</qt>"
_ABOUT_THE_RUN = "<qt>What happens in the years of the run. A projection has no steady state.</qt>"
_NO_FINDINGS = "No theorem of the papers covers this case: all above is computed."


class ResultsPanel(QFrame):
    restarted = Signal()

    def __init__(self, scenes: SceneSource, comparison: QWidget) -> None:
        super().__init__()
        document = scenes.document
        solving = scenes.solving
        sampling = scenes.sampling
        self._document = document
        self._solving = solving
        self._sampling = sampling
        self._shown: Summary | None = None
        self.setProperty("role", "card")
        self.country = CountryLine(document)
        self.problem = label(role="bad", wrap=True)
        self._waiting = label("Solving…", "muted")
        self.verdict = _verdict_label()
        self.reproduction = ReproductionRow(scenes)
        self.start_warning = StartWarning(document, imbalance_beside_its_mend)
        self.note = Note(document)
        self.outcomes = OutcomesPanel(solving, sampling, lambda: scenes.show_named("scenarios"))
        self.uncertainty = UncertaintyPanel(document, sampling)
        self._reasons = self._make_reasons()
        body = column(
            self.verdict,
            *self._make_thresholds(),
            self.uncertainty,
            self.outcomes,
            comparison,
            self.note,
            *self._make_states(),
            self._reasons,
        )
        self.body = framed(body)
        way_out = row(self.year.way_out, STRETCH)
        page = framed(column(self.country, self.problem, way_out, self._waiting, self.body, STRETCH, margin=10))
        self.setLayout(column(scrolling(page)))

        self._greying = QTimer(self, singleShot=True, interval=_MILLISECONDS_BEFORE_GREYING)
        self._greying.timeout.connect(lambda: self._show_as_stale(True))
        # The theorems are long to lay out and nobody reads them while drawing, so they wait for the hand to rest.
        self._reasons_due = QTimer(self, singleShot=True, interval=_MILLISECONDS_BEFORE_GREYING)
        self._reasons_due.timeout.connect(self._show_reasons)
        solving.changed.connect(self._follow)
        sampling.changed.connect(self._show_intervals)
        self._follow()

    def _make_thresholds(self) -> list[Item]:
        self.freshness = label(role="warning", scale=0.9)
        self.aim = link("Set a value…", tip="Scale a curve so that a threshold takes the value you choose")
        self.tiles: list[ThresholdTile] = []
        self._tile_row = row(spacing=5)
        self.remarks = label(role="muted", wrap=True, scale=0.9)
        self.caveats = Disclosure("Caveats")
        self.year = YearChooser(self._document)
        # The two take turns in one place, since the year leaves no room for both.
        self._corner = QStackedWidget()
        self._corner.addWidget(self.freshness)
        self._corner.addWidget(self.aim)
        self._corner.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.freshness.setAlignment(Qt.AlignmentFlag.AlignCenter)
        heading = row(label("Thresholds", "heading"), self.year, STRETCH, self._corner)
        return [
            heading,
            self.year.complaint,
            self._tile_row,
            self.remarks,
            self.reproduction,
            self.start_warning,
            row(self.caveats.button, STRETCH),
            self.caveats,
        ]

    def _make_states(self) -> list[Item]:
        self._states_heading = label("Steady states", "heading", wrap=True)
        self.cards: list[StateCard] = []
        self._states = column()
        self.family_cards: list[FamilyCard] = []
        self._families = column()
        self.unproved = label(role="muted", wrap=True, scale=0.9)
        return [self._states_heading, self._states, self._families, self.unproved]

    def _make_reasons(self) -> QFrame:
        self._why = label("Why", "heading")
        self.theorems_scope = label(role="warning", wrap=True, scale=0.9)
        self.finding_cards: list[FindingCard] = []
        self._findings = column(spacing=9)
        self._no_findings = label(_NO_FINDINGS, "muted", wrap=True)
        self._demography_heading = label("Demography", "heading")
        self.demography = Facts()
        self.stationarity = Disclosure("Why it stays the same size")
        reasons = column(
            self._why,
            self.theorems_scope,
            self._findings,
            self._no_findings,
            self._demography_heading,
            self.demography,
            row(self.stationarity.button, STRETCH),
            self.stationarity,
        )
        return framed(reasons)

    def _follow(self) -> None:
        scenario = self._solving.scenario
        summary = scenario.summary
        problems = self._solving.problems
        is_new = summary is not self._shown
        self._follow_freshness(is_new)
        show_text(self.problem, wording.in_words(scenario.model, problems.get("summary", "")))
        self.year.offer_way_out(has_failed="summary" in problems)
        self._waiting.setVisible(summary is None and "summary" not in problems)
        self.body.setVisible(summary is not None)
        self.start_warning.show_ending(scenario.ending, has_failed=bool(problems))
        if summary is not None:
            self.verdict.setText(problems.get("ending") or verdict(summary, scenario.ending))
            self._show_caveats(folded_caveats(summary, scenario.ending))
            if is_new:
                self._show(summary)
        self._shown = summary

    def _show_caveats(self, sentences: Sequence[str]) -> None:
        count = "1 thing" if len(sentences) == 1 else f"{len(sentences)} things"
        self.caveats.button.setText(f"{count} to keep in mind")
        self.caveats.show_text("\n\n".join(sentences))

    def _follow_freshness(self, is_new: bool) -> None:
        """A new summary starts the wait before greying again, even if it is already an edit behind."""
        is_current = self._solving.is_current("summary")
        if is_current or is_new:
            self._greying.stop()
            self._show_as_stale(False)
        if not is_current and not self._greying.isActive():
            self._greying.start()

    def _show_as_stale(self, is_stale: bool) -> None:
        summary = self._solving.scenario.summary
        if is_stale:
            freshness = "updating…"
        elif summary and summary.is_preview:
            freshness = "preview"
        else:
            freshness = ""
        self.freshness.setText(freshness)
        can_aim = not freshness and offers(self._document.model, Feature.TARGETS)
        self._corner.setCurrentWidget(self.aim if can_aim else self.freshness)
        self.body.setEnabled(not is_stale)

    def _show(self, summary: Summary) -> None:
        has_reasons = offers(summary.model, Feature.STEADY_STATES)
        is_projected = summary.model.is_projected
        _fit_verdict(self.verdict, is_projected)
        show_text(self.unproved, unproved(summary))
        self._states_heading.setText(steady_states_heading(summary))
        self._states_heading.setVisible(has_reasons and not is_projected)
        self._reasons.setVisible(has_reasons)
        self._why.setVisible(not is_projected)
        self._show_thresholds(summary)
        self._show_states(summary)
        if self._solving.follows_a_hand:
            self._reasons_due.start()
            self._reasons.setEnabled(False)
            self._why.setText("Why: from before this edit")
        else:
            self._show_reasons()

    def _show_thresholds(self, summary: Summary) -> None:
        thresholds = wording.shown_thresholds(summary)
        tiles = pooled(self._tile_row, self.tiles, len(thresholds), ThresholdTile)
        for tile, (name, threshold) in zip(tiles, thresholds.items(), strict=True):
            tile.show_threshold(name, threshold, wording.threshold_meaning(summary.model, name))
        self._show_intervals()
        show_text(self.remarks, "\n".join(wording.threshold_remarks(summary)))

    def _show_states(self, summary: Summary) -> None:
        states = wording.shown_states(summary)
        cards = pooled(self._states, self.cards, len(states), lambda: StateCard(self._restart))
        for card, (state, title) in zip(cards, states, strict=True):
            card.show_state(summary, state, title, with_counts=has_programme(summary.model))
        families = wording.shown_families(summary)
        family_cards = pooled(self._families, self.family_cards, len(families), self._new_family_card)
        for family_card, (family, member) in zip(family_cards, families, strict=True):
            family_card.show_family(summary, family, member)

    def _show_intervals(self) -> None:
        """With ranges the line stays, even while it is empty, so that the numbers hold still."""
        summary = self._solving.scenario.summary
        if summary is None:
            return
        intervals = self._sampling.intervals
        of_the_fit = self._sampling.profile_intervals
        filler = " " if self._document.work.ranges else ""
        for tile, name in zip(self.tiles, wording.shown_thresholds(summary), strict=False):
            digits = 2 if name == "vertical" else 3
            show_text(tile.interval, interval_text(intervals[name], digits) if name in intervals else filler)
            source = "the fit's profile likelihood" if name in of_the_fit else "the draws from all the ranges"
            tile.interval.setToolTip(f"The 95% interval, from {source}")

    def _show_reasons(self) -> None:
        self._reasons_due.stop()
        self._reasons.setEnabled(True)
        self._why.setText("Why")
        summary = self._solving.scenario.summary
        if summary is not None:
            theorems = findings(summary)
            self._show_findings(theorems)
            show_text(self.theorems_scope, theorems_scope(summary) if theorems else "")
            self._show_demography(summary)

    def _show_findings(self, shown: Sequence[Finding]) -> None:
        cards = pooled(self._findings, self.finding_cards, len(shown), FindingCard)
        for card, finding in zip(cards, shown, strict=True):
            card.show_finding(finding)
        self._no_findings.setVisible(not shown and not self._document.model.is_projected)

    def _show_demography(self, summary: Summary) -> None:
        demography = summary.demography
        self._demography_heading.setText(demography_heading(summary.stated))
        self._demography_heading.setVisible(demography is not None)
        self.demography.show_facts(wording.demography_facts(summary.model, demography) if demography else [])
        self.stationarity.show_text(wording.stationarity(summary.model, demography) if demography else "")

    def _new_family_card(self) -> FamilyCard:
        card = FamilyCard(self._restart)
        card.slider.slid.connect(self._choose_members)
        return card

    def _choose_members(self) -> None:
        self._solving.choose_members([card.position for card in self.family_cards])

    def _restart(self, state: SteadyState, nudged: bool) -> None:
        if not self._solving.is_current("summary") or self._shown is None or self._shown.is_preview:
            return
        try:
            started = restarted(self._document.model, self._shown, state, nudged)
            self._document.become(started, "start at a steady state")
        except InputError as error:
            complain(self, str(error))
        self.restarted.emit()


def _verdict_label() -> QLabel:
    made = label(role="strong", wrap=True, scale=1.12)
    made.setAlignment(Qt.AlignmentFlag.AlignTop)
    _fit_verdict(made, is_projected=False)
    return made


def _fit_verdict(words: QLabel, is_projected: bool) -> None:
    """It has room for the longest usual sentences, so that the numbers below hold still while the user draws."""
    lines = 5 if is_projected else 3
    words.setMinimumHeight(lines * words.fontMetrics().lineSpacing() + 2)
    words.setToolTip(_ABOUT_THE_RUN if is_projected else _ABOUT_THE_END)
