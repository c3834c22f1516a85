"""R(t) in the panel: at the start of the run, and at the playhead."""

import math

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from epigui.analysis.results.run import Run
from epigui.support.numbers import brief
from epigui.ui.plots.scene_source import SceneSource
from epigui.ui.widgets.controls import NumberLabel, label, tooltip
from epigui.ui.widgets.layouts import STRETCH, row

_ABOUT = (
    "The cases that one case would cause if the people and the rates stayed as they are at that moment. "
    "Above 1 the epidemic tends to grow. It holds to 2%."
)
_UNDEFINED = "–"


class ReproductionRow(QWidget):
    """It keeps the last checked run's numbers, greyed, until the next has come."""

    def __init__(self, scenes: SceneSource) -> None:
        super().__init__()
        self._scenes = scenes
        self._run: Run | None = None
        self.at_start = NumberLabel(Qt.AlignmentFlag.AlignLeft, role="strong")
        self.now = NumberLabel(Qt.AlignmentFlag.AlignLeft, role="strong")
        self.setLayout(
            row(label("R(t) at the start", "muted"), self.at_start, STRETCH, label("now", "muted"), self.now)
        )
        self.setToolTip(tooltip(_ABOUT))
        scenes.solving.changed.connect(self._follow_run)
        scenes.player.moved.connect(self._follow_playhead)
        self._follow_run()

    def _follow_run(self) -> None:
        solving = self._scenes.solving
        progress = solving.scenario.progress
        is_checked = progress is not None and progress.final and solving.is_current("progress")
        self.setEnabled(is_checked)
        if progress is None or "progress" in solving.problems:
            self._show(None)
        elif is_checked and progress.run is not self._run:
            self._show(progress.run)

    def _show(self, run: Run | None) -> None:
        self._run = run
        self.at_start.setText(self._text_at(0.0))
        self._follow_playhead()

    def _follow_playhead(self) -> None:
        self.now.setText(self._text_at(self._scenes.year))

    def _text_at(self, year: float) -> str:
        run = self._run
        if run is None or (run.trusted_until is not None and year > run.trusted_until):
            return _UNDEFINED
        value = float(np.interp(year, run.time, run.reproduction))
        if math.isnan(value):
            return _UNDEFINED
        return f"{value:.2f}" if value < 10 else brief(value)
