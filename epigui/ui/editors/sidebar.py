"""The left column: every curve and number of the model."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QFrame, QWidget

from epigui.analysis.text.wording import in_words
from epigui.model.quantity import Quantity
from epigui.model.structure.published import YEARS
from epigui.model.values import MODE, MODES
from epigui.support.errors import InputError
from epigui.support.numbers import rounded
from epigui.ui.editors.curve_list import CurveList
from epigui.ui.editors.number_fields import NumberRow
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import choose, combo, complain, label
from epigui.ui.widgets.layouts import STRETCH, column, framed, row, scrolling

_HEADINGS = {
    "parameters": "Parameters",
    "initial": "At year 0",
    "population": "Population",
    "season": "Seasons",
    "run": "Run",
}


class Sidebar(QFrame):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._outline: object = None
        self.setProperty("role", "card")
        self.curves = CurveList(document)
        self.rows: dict[str, NumberRow] = {}
        self.mode = combo("Population mode", [(mode.capitalize(), mode) for mode in MODES])
        self.mode.setToolTip(
            "<qt>Stationary: fertility is rescaled so that the population never changes. "
            "Stable: it grows or shrinks, but keeps its age shape. Free: fertility is taken as drawn. "
            "Closed: a single outbreak, in which nobody ages, is born or dies of other causes.</qt>"
        )
        self.mode.activated.connect(self._set_mode)
        self._mode_row = framed(row(label("Size"), STRETCH, self.mode))
        self._curves_heading = label("Curves by age", "heading")
        self._numbers = QWidget()
        self._content = column(self._curves_heading, self.curves, self._numbers, STRETCH, spacing=4, margin=9)
        self.setLayout(column(scrolling(framed(self._content))))
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        model = self._document.model
        if (outline := (model.structure, model.unused, model.clock.unit)) != self._outline:
            self._outline = outline
            self._rebuild()
        for key, number_row in self.rows.items():
            value = model.number(key) if self._scale(key) == 1 else rounded(self._scale(key) * model.number(key), 9)
            if number_row.field.value != value or not number_row.field.text():
                number_row.show_value(value)
        choose(self.mode, model.values.get(MODE))

    def _rebuild(self) -> None:
        model, layout = self._document.model, column(spacing=4)
        self._mode_row.setParent(None)
        numbers = model.quantities | {YEARS.key: replace(YEARS, unit=model.clock.unit)}
        self.rows = {
            key: self._number_row(q) for key, q in numbers.items() if not q.is_curve and key not in model.unused
        }
        for section, heading in _HEADINGS.items():
            if rows := [each for key, each in self.rows.items() if key.startswith(f"{section}.")]:
                layout.addSpacing(6 if layout.count() or model.structure.curves else 0)
                for widget in (
                    label(heading, "heading"),
                    *rows,
                    *([self._mode_row] if section == "population" else []),
                ):
                    layout.addWidget(widget)
        old, self._numbers = self._numbers, framed(layout)
        self._content.replaceWidget(old, self._numbers)
        old.hide()
        old.deleteLater()
        for widget in (self._curves_heading, self.curves):
            widget.setVisible(bool(model.structure.curves))

    def _number_row(self, quantity: Quantity) -> NumberRow:
        made = NumberRow(quantity, partial(self._set_number, quantity))
        made.slider.sliderPressed.connect(self._document.begin_gesture)
        made.slider.sliderReleased.connect(self._document.end_gesture)
        return made

    def _set_number(self, quantity: Quantity, value: float) -> None:
        try:
            self._document.edit({quantity.key: value / self._scale(quantity.key)}, f"change {quantity.label.lower()}")
        except InputError as error:
            raise InputError(in_words(self._document.model, str(error))) from None

    def _scale(self, key: str) -> float:
        """The length of the run is shown in the model's unit of time."""
        return self._document.model.clock.per_year if key == YEARS.key else 1.0

    def _set_mode(self) -> None:
        mode = self.mode.currentData()
        length = {YEARS.key: min(self._document.model.years, 1.0)} if mode == "closed" else {}
        try:
            self._document.edit({MODE: mode, **length}, "change population mode")
        except InputError as error:
            self._refresh()
            complain(self, in_words(self._document.model, str(error)))
