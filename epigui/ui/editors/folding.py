"""Keeps the rows that are zero and unused behind one button."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from epigui.model.curves.curve import Constant, Formula, Points
from epigui.model.file.origins import origin_of
from epigui.model.head_count import MORTALITY
from epigui.model.model import Model
from epigui.model.structure.published import SEASON, SEASON_PEAK
from epigui.model.structure.schema import LIFE_LEFT
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import link, tooltip
from epigui.ui.widgets.layouts import STRETCH, column, row

_OPTIONAL = (
    "curves.vaccination",
    "curves.waning",
    "curves.disease_mortality",
    "curves.external_force",
    "parameters.vertical_transmission",
    "parameters.immune_susceptibility",
)
_BUTTON_PADDING = 24


def idle_keys(model: Model) -> set[str]:
    """Those of the curves and numbers that are zero, and that nothing else in the model speaks of."""
    idle = set()
    if SEASON.key in model.quantities and _is_zero(model, SEASON.key):
        idle = {SEASON.key, SEASON_PEAK.key}
    origin = origin_of(model)
    if origin and origin.is_from_paper:
        return idle
    named = _names_in_use(model)
    for key, quantity in model.quantities.items():
        if key in _OPTIONAL and quantity.name not in named and _is_zero(model, key):
            idle.add(key)
    if model.is_closed and _is_zero(model, MORTALITY) and LIFE_LEFT not in model.derived_names:
        idle.add(MORTALITY)  # it could only give the ages a shape
    return (idle | _empty_starts(model)) - model.unused


def _empty_starts(model: Model) -> set[str]:
    """Where nobody is infected at the start, the rows that would mend that stay on show."""
    empty = {key for key in model.quantities if key.startswith("initial.") and _is_zero(model, key)}
    infected = {f"initial.{compartment.name}" for compartment in model.structure.compartments if compartment.infected}
    return empty - infected if infected <= empty else empty


def _names_in_use(model: Model) -> set[str]:
    names = set(model.course.names)
    for value in model.values.values():
        if isinstance(value, Formula):
            names.update(dict(value.bindings))
    return names


def _is_zero(model: Model, key: str) -> bool:
    value = model.values.get(key)
    if isinstance(value, Points):
        return not any(value.values)
    return value in (0, Constant(0.0))


class Folding(QWidget):
    """Rows fold only when they or a model arrive, or when the user asks, so that none vanishes under the hand."""

    changed = Signal()
    unfolded = Signal(list)
    """The keys that the user has just asked to see."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._kind = document.model.kind
        self._folded: set[str] = set()
        self._keys = set(document.model.quantities)
        self._is_open = False
        self.button = link("More", self._toggle)
        divider = QFrame()
        divider.setProperty("role", "divider")
        divider.setFixedHeight(1)
        self.setLayout(column(divider, row(self.button, STRETCH), spacing=3))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setContentsMargins(6, 0, 6, 4)
        document.changed.connect(self._follow_edit)
        document.opened.connect(self.fold)

    @property
    def hidden(self) -> set[str]:
        return set() if self._is_open else self._folded

    def fold(self) -> None:
        self._kind = self._document.model.kind
        self._is_open = False
        self._folded = idle_keys(self._document.model) - {self._document.work.place.curve}
        self._announce()

    def reveal(self, key: str) -> None:
        if key in self._folded:
            self._folded.remove(key)
            self._announce()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._describe()

    def _follow_edit(self) -> None:
        model = self._document.model
        new_starts = {key for key in model.quantities.keys() - self._keys if key.startswith("initial.")}
        self._keys = set(model.quantities)
        folded = (self._folded | new_starts) & idle_keys(model)
        if model.kind != self._kind:
            self.fold()
        elif folded != self._folded:
            self._folded = folded
            self._announce()

    def _toggle(self) -> None:
        if self._is_open:
            self.fold()
        else:
            self._is_open = True
            self._announce()
            self.unfolded.emit(self._in_order())

    def _announce(self) -> None:
        self._describe()
        self.setHidden(not self._folded and not self._is_open)
        self.changed.emit()

    def _in_order(self) -> list[str]:
        """As in the column, where the curves come first."""
        keys = [key for key in self._document.model.quantities if key in self._folded]
        return sorted(keys, key=lambda key: not key.startswith("curves."))

    def _describe(self) -> None:
        quantities = self._document.model.quantities
        names = ", ".join(quantities[key].label for key in self._in_order())
        text = "Less" if self._is_open else f"More: {names}"
        room = self.contentsRect().width() - _BUTTON_PADDING
        shown = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
        self.button.setText(shown.replace("&", "&&"))
        self.button.setAccessibleName(text)
        self.button.setToolTip(tooltip("Fold away what is zero" if self._is_open else f"These are zero: {names}."))
