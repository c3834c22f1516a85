"""The headline of the counts, and the figures of a single outbreak."""

from PySide6.QtWidgets import QWidget

from epigui.analysis.text import outcome_sentences
from epigui.analysis.text.wording import in_words
from epigui.model.programme.doses import count_label
from epigui.ui.panels.cards import Facts
from epigui.ui.solving.live_results import Solving
from epigui.ui.solving.sampling import Sampling
from epigui.ui.widgets.controls import label, show_text
from epigui.ui.widgets.layouts import column, framed


class OutcomesPanel(QWidget):
    def __init__(self, solving: Solving, sampling: Sampling) -> None:
        super().__init__()
        self._solving, self._sampling = solving, sampling
        self.headline, self.against = label(role="strong", wrap=True), label(role="muted", wrap=True, scale=0.9)
        self._heading = label("Outcomes", "heading")
        self.totals, self.outbreak = Facts(), Facts()
        self._card = framed(column(self.headline, self.against, self.totals, spacing=2, margin=7), "inset")
        self._counts = framed(column(self._heading, self._card))
        self._outbreak = framed(
            column(label("The outbreak", "heading"), framed(column(self.outbreak, margin=7), "inset"))
        )
        self.setLayout(column(self._outbreak, self._counts))
        for signal in (solving.changed, sampling.changed):
            signal.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        solving, scenario = self._solving, self._solving.scenario
        is_closed, is_counted = scenario.model.is_closed, solving.has_headline
        self.setVisible(is_closed or is_counted)
        self._outbreak.setVisible(is_closed)
        self._counts.setVisible(is_counted)
        if is_closed and scenario.summary:
            outbreak = scenario.ending.outbreak if scenario.ending else None
            self.outbreak.show_facts(outcome_sentences.outbreak_facts(outbreak, scenario.summary.threshold("R0")))
        if not is_counted:
            return
        is_sketch = bool(scenario.counts and scenario.counts.is_preview)
        self._heading.setText("Outcomes: preview" if is_sketch else "Outcomes")
        self._card.setEnabled((solving.is_current("counts") and not is_sketch) or "counts" in solving.problems)
        if (found := scenario.counts) is None:
            self.headline.setText(in_words(scenario.model, solving.problems.get("counts", "Counting…")))
            show_text(self.against, "")
            self.totals.show_facts([])
            return
        name = outcome_sentences.main_count(found)
        against, totals = outcome_sentences.baseline_for(found, name), found.outcomes.totals
        self.headline.setText(outcome_sentences.headline(found, name, against, self._sampling.found))
        show_text(self.against, f"Against “{against}”. This scenario has:" * bool(against))
        shown = outcome_sentences.shown_counts(found.model, found.outcomes)
        self.totals.show_facts([(count_label(each), outcome_sentences.people(totals[each].sum())) for each in shown])
