"""Carries the uncertain ranges through the model in the background, once the hand rests."""

from collections.abc import Collection

from PySide6.QtCore import QObject, QTimer, Signal

from epigui.analysis.studies.draws import DRAWN_PARTS, DrawnPart
from epigui.analysis.studies.uncertainty import Results, Uncertainty, sampling
from epigui.ui.solving.live_results import Solving, inputs
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document

_MILLISECONDS_OF_CALM = 350


class Sampling(QObject):
    """Only the parts that something on screen needs are worked out. Those that still hold are kept."""

    changed = Signal()

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__(document)
        self._document, self._solving = document, solving
        self.found: Uncertainty | None = None
        self.problem = ""
        self._questions: dict[DrawnPart, object] = {}
        self._wanted: frozenset[DrawnPart] = frozenset()
        self._kept: dict[DrawnPart, Results] = {}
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
        return not self._document.work.ranges or bool(found and all(found.share_done(k) == 1 for k in self._parts))

    def want(self, parts: Collection[DrawnPart]) -> None:
        if frozenset(parts) != self._wanted:
            self._wanted = frozenset(parts)
            if self._document.work.ranges:
                self._restart()

    def start(self) -> None:
        if self._document.is_in_gesture or self._solving.is_solving:
            self._calm.start()  # the model's own results come first
            return
        work, parts, kept = self._document.work, self._parts, dict(self._kept)
        pins = [(pin.name, pin.model) for pin in work.pins]
        self.worker.submit(lambda: map(_with_bands, sampling(work.model, work.ranges, parts, pins, work.data, kept)))
        self.changed.emit()

    def cancel(self) -> None:
        self._calm.stop()
        self.worker.cancel()
        self.changed.emit()

    @property
    def _parts(self) -> set[DrawnPart]:
        is_needed = {"thresholds": True, "counts": self._solving.has_headline}
        wanted = {part for part in DRAWN_PARTS if part in self._wanted or is_needed.get(part)}
        return wanted if self._document.work.data else wanted - {"fit"}

    def _follow(self) -> None:
        work = self._document.work
        shared = (work.model.structure, inputs(work.model), work.ranges) if work.ranges else None
        own: dict[DrawnPart, object] = {"fit": work.data, "counts": work.pins}
        questions: dict[DrawnPart, object] = {part: shared and (shared, own.get(part)) for part in DRAWN_PARTS}
        if questions != self._questions:
            self._kept = {part: each for part, each in self._kept.items() if questions[part] == self._questions[part]}
            self._questions, self.found, self.problem = questions, None, ""
            self._restart()

    def _restart(self) -> None:
        self.worker.cancel()
        self._calm.stop()
        if not self.is_finished:
            self._calm.start()
        self.changed.emit()

    def _accept(self, found: Uncertainty) -> None:
        self._kept |= found.parts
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
