"""The right column: thresholds, steady states and demography."""

from PySide6.QtWidgets import QFrame

from epigui.analysis.summary import Summary
from epigui.figures import wording
from epigui.ui.panels.cards import Facts, StateCard, ThresholdTile
from epigui.ui.solving import Solving
from epigui.ui.widgets import STRETCH, column, framed, label, pooled, row, scrolling


class ResultsPanel(QFrame):
    def __init__(self, solving: Solving) -> None:
        super().__init__()
        self._solving = solving
        self._shown: Summary | None = None
        self.setProperty("role", "card")
        self.tiles: list[ThresholdTile] = []
        self.cards: list[StateCard] = []
        self._tile_row, self._card_column = row(spacing=5), column(spacing=5)
        self.freshness, self.problem = label(role="warning", scale=0.9), label(role="bad", wrap=True)
        self.undefined, self.continuum = label(role="muted", wrap=True), label(wrap=True)
        self._demography_heading, self.demography = label("Demography", "heading"), Facts()
        parts = (self._tile_row, self.undefined, label("Steady states", "heading"), self._card_column, self.continuum)
        self.body = framed(column(*parts, self._demography_heading, self.demography, spacing=7))
        heading = row(label("Thresholds", "heading"), STRETCH, self.freshness)
        self.setLayout(column(scrolling(framed(column(heading, self.problem, self.body, STRETCH, margin=10)))))
        self.setMinimumWidth(19 * self.fontMetrics().height())
        solving.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        solving = self._solving
        summary, problem = solving.scenario.summary, solving.problems.get("summary", "")
        self.freshness.setText("" if solving.is_current("summary") or problem else "updating…")
        self.problem.setText(problem)
        self.problem.setVisible(bool(problem))
        self.body.setVisible(summary is not None)
        if summary is not None and summary is not self._shown:
            self._show(summary)
        self._shown = summary

    def _show(self, summary: Summary) -> None:
        tiles = pooled(self._tile_row, self.tiles, len(summary.thresholds), ThresholdTile)
        for tile, (name, threshold) in zip(tiles, summary.thresholds.items(), strict=True):
            tile.show_threshold(name, threshold)
        cards = pooled(self._card_column, self.cards, len(summary.states), StateCard)
        for card, state in zip(cards, summary.states, strict=True):
            card.show_state(state)
        reasons = dict.fromkeys(each.why_undefined for each in summary.thresholds.values())
        families = [f"A continuum of steady states. {family.description}" for family in summary.families]
        for note, text in ((self.undefined, " ".join(reasons).strip()), (self.continuum, "\n".join(families))):
            note.setText(text)
            note.setVisible(bool(text))
        self._demography_heading.setVisible(summary.demography is not None)
        self.demography.show_facts(
            wording.demography_facts(summary.model, summary.demography) if summary.demography else []
        )
