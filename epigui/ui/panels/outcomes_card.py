"""The headline of the counts, and the figures of a single outbreak."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from epigui.analysis.engine.comparing import Compared
from epigui.analysis.engine.comparison import THIS_SCENARIO
from epigui.analysis.text import outcome_sentences
from epigui.analysis.text.scenario_sentences import discounts_of
from epigui.analysis.text.wording import in_words
from epigui.figures.views.parts.scene import Scenario
from epigui.model.programme.counts import count_label
from epigui.ui.solving.live_results import Solving
from epigui.ui.solving.sampling import Sampling
from epigui.ui.widgets.cards import Facts
from epigui.ui.widgets.controls import label, link, show_text
from epigui.ui.widgets.layouts import STRETCH, column, framed, row


class OutcomesPanel(QWidget):
    def __init__(self, solving: Solving, sampling: Sampling, show_scenarios: Callable[[], None]) -> None:
        super().__init__()
        self._solving = solving
        self._sampling = sampling

        self.outbreak = Facts()
        outbreak_card = framed(column(self.outbreak, margin=7), "inset")
        self._outbreak = framed(column(label("The outbreak", "heading"), outbreak_card))

        self._heading = label("Outcomes", "heading")
        self.headline = label(role="strong", wrap=True)
        self.against = label(role="muted", wrap=True, scale=0.9)
        self.totals = Facts()
        self.terms = label(role="muted", wrap=True, scale=0.9)
        self.scenarios = link("All scenarios", show_scenarios, "Show the table of this scenario and the pins")
        self._card = framed(column(self.headline, self.against, self.totals, self.terms, spacing=2, margin=7), "inset")
        self._counts = framed(column(row(self._heading, STRETCH, self.scenarios), self._card))

        self.setLayout(column(self._outbreak, self._counts))
        solving.changed.connect(self._follow)
        sampling.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        scenario = self._solving.scenario
        is_closed = scenario.model.is_closed
        is_counted = self._solving.has_headline
        self.setVisible(is_closed or is_counted)
        self._outbreak.setVisible(is_closed)
        self._counts.setVisible(is_counted)
        if is_closed and scenario.summary:
            summary = scenario.summary
            facts = outcome_sentences.outbreak_facts(summary.model, scenario.ending, summary.threshold("R0"))
            self.outbreak.show_facts(facts)
        if is_counted:
            self._show_card(scenario)

    def _show_card(self, scenario: Scenario) -> None:
        problem = self._solving.problems.get("counts")
        is_sketch = scenario.counts is not None and scenario.counts.is_preview
        is_final = self._solving.is_current("counts") and not is_sketch
        self._heading.setText("Outcomes: preview" if is_sketch else "Outcomes")
        self._card.setEnabled(is_final or problem is not None)
        self.scenarios.setVisible(bool(scenario.counts and scenario.counts.comparison.pins))
        if scenario.counts is None:
            show_text(self.terms, "")
            self.headline.setText(in_words(scenario.model, problem or "Counting…"))
            show_text(self.against, "")
            self.totals.show_facts([])
        else:
            self._show_counts(scenario.counts)

    def _show_counts(self, counts: Compared) -> None:
        main_count = outcome_sentences.main_count(counts)
        baseline = counts.baseline_for(main_count)
        self.headline.setText(outcome_sentences.headline(counts, main_count, self._sampling.uncertainty))
        comparison = counts.comparison
        has = "In this scenario they have" if comparison.is_by_cohort else "This scenario has"
        show_text(self.against, f"Against “{baseline}”. {has}:" if baseline else "")
        totals = counts.outcomes.totals
        names = outcome_sentences.shown_counts(counts.model, counts.outcomes)
        self.totals.show_facts([(count_label(name), outcome_sentences.people(totals[name].sum())) for name in names])
        unlike = outcome_sentences.other_people(counts, {THIS_SCENARIO: counts.outcomes})
        terms = unlike, discounts_of(comparison, names), outcome_sentences.lives_cut_short(comparison)
        show_text(self.terms, " ".join(filter(None, terms)))
