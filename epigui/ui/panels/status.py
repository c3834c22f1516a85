"""The status bar: the error estimate, progress and warnings."""

from PySide6.QtWidgets import QProgressBar, QStatusBar

from epigui.analysis.text.implications import max_age_warning
from epigui.analysis.text.wording import accuracy, in_words
from epigui.ui.solving.live_results import Solving
from epigui.ui.widgets.controls import OneLine, label, restyle


class StatusBar(QStatusBar):
    def __init__(self, solving: Solving) -> None:
        super().__init__()
        self._solving = solving
        self.setSizeGripEnabled(False)
        self.setContentsMargins(8, 0, 8, 0)
        self.state, self.warning = OneLine(role="muted"), label(role="warning")
        self.progress = QProgressBar(maximum=100)
        self.progress.setAccessibleName("Progress")
        self.progress.setFixedWidth(110)
        self.addWidget(self.state, 1)
        self.addPermanentWidget(self.warning)
        self.addPermanentWidget(self.progress)
        solving.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        solving = self._solving
        progress = solving.scenario.progress if solving.keeps_up("progress") else None
        if problem := solving.problems.get("progress"):
            text, role = in_words(solving.scenario.model, problem), "bad"
        elif solving.is_compiling:
            text, role = (
                "Preparing a solver. Each is compiled the first time it is needed, which takes some seconds…",
                "warning",
            )
        elif progress is None:
            text, role = "Solving…", "muted"
        else:
            text, role = accuracy(progress), "muted" if progress.is_trusted else "warning"
        summary = solving.scenario.summary
        self.warning.setText(
            max_age_warning(summary.model, summary.demography.alive_at_max_age)
            if summary and summary.demography
            else ""
        )
        self.state.setText(text)
        restyle(self.state, "role", role)
        self.progress.setVisible(not (problem or solving.follows_a_hand or (progress and progress.final)))
        self.progress.setMaximum(0 if solving.is_compiling else 100)
        self.progress.setValue(round(100 * progress.fraction) if progress else 0)
