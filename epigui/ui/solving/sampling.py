"""Carries the uncertain ranges through the model in the background, once the hand rests."""

from collections.abc import Collection

from PySide6.QtCore import QObject, QTimer, Signal

from epigui.analysis.studies.draws import STAGES, Stage
from epigui.analysis.studies.uncertainty import Results, Uncertainty, sampling
from epigui.ui.solving.live_results import Solving, inputs
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document

_MILLISECONDS_OF_CALM = 350


class Sampling(QObject):
    """Only the stages that something on screen needs are worked out. Those that still hold are kept."""

    changed = Signal()

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__(document)
        self._document, self._solving = document, solving
        self.found: Uncertainty | None = None
        self.problem = ""
        self._questions: dict[Stage, object] = {}
        self._wanted: frozenset[Stage] = frozenset()
        self._kept: dict[Stage, Results] = {}
        self.worker = Worker(self)
        self.worker.answered.connect(self._accept)
        self.worker.refused.connect(self._fail)
        self.worker.ended.connect(self.changed)
        self._calm = QTimer(self, singleShot=True, interval=_MILLISECONDS_OF_CALM)
        self._calm.timeout.connect(self.start)
        document.changed.connect(self._follow)
        self._follow()

    @property
    def is_running(self) -> bool:
        return self._calm.isActive() or self.worker.is_busy

    @property
    def is_finished(self) -> bool:
        found = self.found
        return not self._document.work.ranges or bool(found and all(found.share_done(k) == 1 for k in self._stages))

    def want(self, stages: Collection[Stage]) -> None:
        if frozenset(stages) != self._wanted:
            self._wanted = frozenset(stages)
            if self._document.work.ranges:
                self._restart()

    def start(self) -> None:
        if self._document.is_in_gesture or self._solving.is_solving:
            self._calm.start()  # the model's own results come first
            return
        work, stages, kept = self._document.work, self._stages, dict(self._kept)
        pins = [(pin.name, pin.model) for pin in work.pins]
        self.worker.submit(lambda: map(_with_bands, sampling(work.model, work.ranges, stages, pins, work.data, kept)))
        self.changed.emit()

    def cancel(self) -> None:
        self._calm.stop()
        self.worker.cancel()
        self.changed.emit()

    @property
    def _stages(self) -> set[Stage]:
        is_needed = {"thresholds": True, "counts": self._solving.has_headline}
        wanted = {stage for stage in STAGES if stage in self._wanted or is_needed.get(stage)}
        return wanted if self._document.work.data else wanted - {"fit"}

    def _follow(self) -> None:
        work = self._document.work
        shared = (work.model.structure, inputs(work.model), work.ranges) if work.ranges else None
        own: dict[Stage, object] = {"fit": work.data, "counts": work.pins}
        questions: dict[Stage, object] = {stage: shared and (shared, own.get(stage)) for stage in STAGES}
        if questions != self._questions:
            self._kept = {
                stage: each for stage, each in self._kept.items() if questions[stage] == self._questions[stage]
            }
            self._questions, self.found, self.problem = questions, None, ""
            self._restart()

    def _restart(self) -> None:
        self.worker.cancel()
        self._calm.stop()
        if not self.is_finished:
            self._calm.start()
        self.changed.emit()

    def _accept(self, found: Uncertainty) -> None:
        self._kept |= found.stages
        self.found = found
        self.changed.emit()

    def _fail(self, message: str) -> None:
        self.problem = message
        self.changed.emit()


def _with_bands(found: Uncertainty) -> Uncertainty:
    """Sorting a thousand runs takes too long for the window's own thread."""
    runs = found.of("run")
    for name in runs.names:
        (runs.stack if name == "profiles" else runs.band)(name)
    return found
