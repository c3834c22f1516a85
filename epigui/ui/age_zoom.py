"""The one range of ages that the editor and the views share."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from epigui.figures.views.builders.focus import ages_of_note, all_ages
from epigui.figures.views.parts.scene import Scene
from epigui.figures.views.parts.view import Span
from epigui.ui.solving.live_results import Solving
from epigui.ui.solving.pinned import Pinned
from epigui.ui.state.document import Document


class AgeZoom(QObject):
    changed = Signal()

    def __init__(self, document: Document, solving: Solving, pinned: Pinned) -> None:
        super().__init__(document)
        self._document = document
        self._solving = solving
        self._pinned = pinned
        self._automatic: Span | None = None
        self._announced: object = None
        for signal in (solving.changed, pinned.changed, document.gesture_ended, document.rearranged):
            signal.connect(self._follow)
        document.opened.connect(self._start_afresh)

    @property
    def whole(self) -> Span:
        return all_ages(self._document.model)

    @property
    def chosen(self) -> Span | None:
        return self._document.views.ages

    @property
    def span(self) -> Span:
        """The user's choice, or else where the infection is."""
        low, high = self.chosen or self._automatic or self.whole
        return (low, high) if high <= self.whole[1] else self.whole

    @property
    def is_stretched(self) -> bool:
        return self._document.views.stretch_infancy

    def choose(self, ages: Span | None) -> None:
        self._document.arrange(replace(self._document.views, ages=ages))

    def show_all(self, is_wanted: bool) -> None:
        self.choose(self.whole if is_wanted else None)

    def stretch(self, is_wanted: bool) -> None:
        self._document.arrange(replace(self._document.views, stretch_infancy=is_wanted))

    def _start_afresh(self) -> None:
        self._automatic = self._document.work.place.automatic_ages
        self._follow()

    def _follow(self) -> None:
        if self._may_move():
            self._find_ages_of_note()
        state = (self.span, self.chosen, self.is_stretched)
        if state != self._announced:
            self._announced = state
            self.changed.emit()

    def _may_move(self) -> bool:
        """The range never moves under a drawing hand, nor for a run that is only partly there."""
        if self._document.is_in_gesture or not self._solving.is_current("progress"):
            return False
        scenario = self._solving.scenario
        return scenario.run is not None and scenario.run.time[-1] >= 0.999 * scenario.model.years

    def _find_ages_of_note(self) -> None:
        """They depend on the range before, so the work keeps them if a fresh look would find others."""
        scene = Scene(self._solving.scenario, self._pinned.scenarios)
        self._automatic = ages_of_note(scene, self._automatic)
        is_found_afresh = self._automatic == ages_of_note(scene)
        self._document.move(automatic_ages=None if is_found_afresh else self._automatic)
