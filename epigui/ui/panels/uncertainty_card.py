"""What the uncertain ranges do to the thresholds, with the progress of the draws."""

from PySide6.QtWidgets import QProgressBar, QWidget

from epigui.analysis.text import uncertainty_sentences
from epigui.analysis.text.wording import in_words
from epigui.ui.dialogs.ranges_dialog import RangesDialog
from epigui.ui.panels.cards import Facts
from epigui.ui.solving.sampling import Sampling
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import label, link, show_text
from epigui.ui.widgets.layouts import STRETCH, column, framed, row


class UncertaintyPanel(QWidget):
    def __init__(self, document: Document, sampling: Sampling) -> None:
        super().__init__()
        self._document, self._sampling = document, sampling
        self.facts, self.draws = Facts(), label(role="muted", scale=0.9)
        self.failures = label(role="warning", wrap=True, scale=0.9)
        self.progress = QProgressBar(maximum=100)
        self.progress.setAccessibleName("Progress of the draws")
        self.edit = link("Ranges…", lambda: RangesDialog(self.window(), document).open())
        self.stop, self.resume = link("Stop", sampling.cancel), link("Go on", sampling.start)
        state = row(self.draws, self.progress, STRETCH, self.stop, self.resume, grow=self.progress)
        card = framed(column(self.facts, state, self.failures, spacing=2, margin=7), "inset")
        self.setLayout(column(row(label("Uncertainty", "heading"), STRETCH, self.edit), card))
        sampling.changed.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        sampling, found, ranges = self._sampling, self._sampling.found, self._document.work.ranges
        self.setVisible(bool(ranges))
        if not ranges:
            return
        most = (
            [("Matters most", name) for name, _ in uncertainty_sentences.ranking_facts(found)[:1]]
            if found and ranges.each[1:]
            else []
        )
        self.facts.show_facts([*uncertainty_sentences.chance_fact(found), *most] if found else [])
        so_far = len(found.of("thresholds").draws) if found else 0
        self.draws.setText(f"{so_far} of {ranges.draws} draws" if so_far < ranges.draws else f"{ranges.draws} draws")
        self.progress.setValue(round(100 * found.fraction) if found else 0)
        for widget in (self.progress, self.stop):
            widget.setVisible(sampling.is_running)
        self.resume.setVisible(not sampling.is_running and not sampling.is_finished)
        show_text(
            self.failures,
            in_words(self._document.model, sampling.problem)
            or (uncertainty_sentences.failures(found) if found else ""),
        )
