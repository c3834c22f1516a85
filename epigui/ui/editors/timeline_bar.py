"""What a timeline has in the editor in place of a formula: how often it repeats, and a way to remove it."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from epigui.support.numbers import rounded
from epigui.ui.editors.subjects import is_timeline, timeline_of
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import label, link
from epigui.ui.widgets.layouts import STRETCH, row
from epigui.ui.widgets.number_fields import NumberField

_REPEAT_TIP = "0 if it does not repeat"


class TimelineBar(QFrame):
    """It takes no room for any other curve."""

    complained = Signal(str)
    """Empty once there is nothing to complain of."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._key = ""
        self.repeat = NumberField("Repeats every", self._set_repeat)
        self.repeat.complained.connect(self._pass_on)
        self.repeat.setToolTip(_REPEAT_TIP)
        self._unit = label(role="muted")
        self.remove = link("Remove", self._remove)
        self.setLayout(row(STRETCH, label("Repeats every", "muted"), self.repeat, self._unit, self.remove))

    def follow(self, key: str) -> None:
        self._key = key
        self.setVisible(is_timeline(key))
        if not is_timeline(key):
            return
        model = self._document.model
        self.repeat.show_value(rounded(model.clock.per_year * timeline_of(model, key).repeat, 9))
        self._unit.setText(model.clock.unit)
        self.remove.setVisible(key in model.values)

    def _remove(self) -> None:
        self._document.edit({self._key: None}, "remove a timeline")

    def _set_repeat(self, every: float) -> None:
        model = self._document.model
        timeline = replace(timeline_of(model, self._key), repeat=every / model.clock.per_year)
        self._document.edit({self._key: timeline}, "repeat a timeline")

    def _pass_on(self, complaint: str) -> None:
        if not complaint:
            self.repeat.setToolTip(_REPEAT_TIP)
        self.complained.emit(complaint)
