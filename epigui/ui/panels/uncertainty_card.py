"""What the uncertain ranges do to the thresholds, with the progress of the draws."""

from PySide6.QtWidgets import QProgressBar, QWidget

from epigui.analysis.text import uncertainty_sentences
from epigui.analysis.text.wording import in_words
from epigui.ui.dialogs.ranges_dialog import RangesDialog
from epigui.ui.solving.sampling import Sampling
from epigui.ui.state.document import Document
from epigui.ui.widgets.cards import Facts
from epigui.ui.widgets.controls import label, link, show_text
from epigui.ui.widgets.layouts import STRETCH, column, framed, row


class UncertaintyPanel(QWidget):
    def __init__(self, document: Document, sampling: Sampling) -> None:
        super().__init__()
        self._document = document
        self._sampling = sampling
        self.facts = Facts()
        self.draws = label(role="muted", scale=0.9)
        self.error = label(role="muted", wrap=True, scale=0.9)
        self.failures = label(role="warning", wrap=True, scale=0.9)
        self.progress = QProgressBar(maximum=100)
        self.progress.setAccessibleName("Progress of the draws")
        self.edit = link("Ranges…", lambda: RangesDialog(self.window(), document).open())
        self.stop = link("Stop", sampling.cancel)
        self.resume = link("Go on", sampling.start)
        state = row(self.draws, self.progress, STRETCH, self.stop, self.resume, grow=self.progress)
        card = framed(column(self.facts, state, self.error, self.failures, spacing=2, margin=7), "inset")
        self.setLayout(column(row(label("Uncertainty", "heading"), STRETCH, self.edit), card))
        sampling.changed.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        has_ranges = bool(self._document.work.ranges)
        self.setVisible(has_ranges)
        if has_ranges:
            self.facts.show_facts(self._facts())
            self._show_progress()
            self._show_error()
            show_text(self.failures, self._failures())

    def _facts(self) -> list[tuple[str, str]]:
        uncertainty = self._sampling.uncertainty
        if uncertainty is None:
            return []
        facts = list(uncertainty_sentences.chance_fact(uncertainty))
        has_rivals = len(self._document.work.ranges.spans) > 1
        ranking = uncertainty_sentences.ranking_facts(uncertainty) if has_rivals else []
        if ranking:
            name, _ = ranking[0]
            facts.append(("Matters most", name))
        return facts

    def _show_progress(self) -> None:
        sampling = self._sampling
        uncertainty = sampling.uncertainty
        counter = f"0 of {self._document.work.ranges.draws:,} draws"
        if uncertainty:
            counter = uncertainty_sentences.counter(uncertainty, sampling.is_running)
        self.draws.setText(counter if sampling.is_running or sampling.is_finished else f"{counter}, stopped")
        self.progress.setValue(100 * uncertainty.finished() // uncertainty.ranges.draws if uncertainty else 0)
        self.progress.setVisible(sampling.is_running)
        self.stop.setVisible(sampling.is_running)
        self.resume.setVisible(not sampling.is_running and not sampling.is_finished)

    def _show_error(self) -> None:
        uncertainty = self._sampling.uncertainty
        show_text(self.error, uncertainty_sentences.error_in_brief(uncertainty) if uncertainty else "")
        self.error.setToolTip(uncertainty_sentences.how_solved(uncertainty) if uncertainty else "")

    def _failures(self) -> str:
        if problem := self._sampling.problem:
            return in_words(self._document.model, problem)
        uncertainty = self._sampling.uncertainty
        return uncertainty_sentences.failures(uncertainty) if uncertainty else ""
