"""The status bar: the error estimate, progress and warnings."""

from PySide6.QtWidgets import QProgressBar, QStatusBar

from epigui.analysis.results.run import Progress
from epigui.analysis.text.implications import closed_age_warning, open_age_warning, open_group_name
from epigui.analysis.text.wording import accuracy, in_words
from epigui.ui.editors.open_group_box import set_open_group
from epigui.ui.solving.live_results import Solving
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, label, link, restyle

_COMPILING = "Preparing a solver. Each is compiled the first time it is needed, which takes some seconds…"


class StatusBar(QStatusBar):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__()
        self._solving = solving
        self.setSizeGripEnabled(False)
        self.setContentsMargins(8, 0, 8, 0)
        self.state = OneLine(role="muted")
        self.warning = label(role="warning")
        self.mend = link("", lambda: set_open_group(self, document, True), "They stay in one last group until death.")
        self.mend.setMaximumHeight(self.fontMetrics().height() + 4)  # or the window would shift when it appears
        self.progress = QProgressBar(maximum=100)
        self.progress.setAccessibleName("Progress")
        self.progress.setFixedWidth(110)
        self.addWidget(self.state, 1)
        self.addPermanentWidget(self.warning)
        self.addPermanentWidget(self.mend)
        self.addPermanentWidget(self.progress)
        solving.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        solving = self._solving
        progress = solving.scenario.progress if solving.keeps_up("progress") else None
        problem = solving.problems.get("progress", "")
        self._show_warning()
        text, role = self._text_and_role(progress, problem)
        self.state.setText(text)
        restyle(self.state, "role", role)
        is_finished = progress is not None and progress.final
        self.progress.setVisible(not (problem or is_finished or solving.follows_a_hand))
        self.progress.setMaximum(0 if solving.is_compiling else 100)
        self.progress.setValue(round(100 * progress.fraction) if progress else 0)

    def _text_and_role(self, progress: Progress | None, problem: str) -> tuple[str, str]:
        if problem:
            return in_words(self._solving.scenario.model, problem), "bad"
        if self._solving.is_compiling:
            return _COMPILING, "warning"
        if progress is None:
            return "Solving…", "muted"
        role = "muted" if progress.is_trusted else "warning"
        return accuracy(progress), role

    def _show_warning(self) -> None:
        summary = self._solving.scenario.summary
        warning = ""
        mend = ""
        if summary is not None and summary.demography is not None:
            alive = summary.demography.alive_at_max_age
            warning = closed_age_warning(summary.model, alive)
            if warning and summary.model.last_mortality > 0:  # or nobody would die in an open group
                mend = f"Keep them as {open_group_name(summary.model)}"
            warning = warning or open_age_warning(summary.model, alive)
        self.warning.setText(warning)
        self.mend.setText(mend)
        self.mend.setAccessibleName(mend)
        self.mend.setVisible(bool(mend))
