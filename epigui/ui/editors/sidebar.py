"""The left column: every curve and number of the model."""

from functools import partial

from PySide6.QtWidgets import QFrame, QWidget

from epigui.analysis.text.wording import in_words
from epigui.model.model import MODE, MODES
from epigui.model.structure import Quantity, Structure
from epigui.support.errors import InputError
from epigui.ui.document import Document
from epigui.ui.editors.curve_list import CurveList
from epigui.ui.editors.numbers import NumberRow
from epigui.ui.widgets import STRETCH, choose, column, combo, complain, framed, label, row, scrolling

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
        self._structure: Structure | None = None
        self.setProperty("role", "card")
        self.curves = CurveList(document)
        self.rows: dict[str, NumberRow] = {}
        self.mode = combo("Population mode", [(mode.capitalize(), mode) for mode in MODES])
        self.mode.setToolTip(
            "<qt>Stationary: fertility is rescaled so that the population never changes. "
            "Stable: it grows or shrinks, but keeps its age shape. Free: fertility is taken as drawn.</qt>"
        )
        self.mode.activated.connect(self._set_mode)
        self._mode_row = framed(row(label("Size"), STRETCH, self.mode))
        self._curves_heading = label("Curves by age", "heading")
        self._numbers = QWidget()
        self._content = column(self._curves_heading, self.curves, self._numbers, STRETCH, spacing=4, margin=9)
        self.setLayout(column(scrolling(framed(self._content))))
        self.setMinimumWidth(16 * self.fontMetrics().height())
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        model = self._document.model
        if model.structure != self._structure:
            self._structure = model.structure
            self._rebuild()
        for key, number_row in self.rows.items():
            if number_row.field.value != model.number(key) or not number_row.field.text():
                number_row.show_value(model.number(key))
        choose(self.mode, model.values.get(MODE))

    def _rebuild(self) -> None:
        model, layout = self._document.model, column(spacing=4)
        self._mode_row.setParent(None)
        self.rows = {key: self._number_row(each) for key, each in model.quantities.items() if not each.is_curve}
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
            self._document.edit({quantity.key: value}, f"change {quantity.label.lower()}")
        except InputError as error:
            raise InputError(in_words(self._document.model, str(error))) from None

    def _set_mode(self) -> None:
        try:
            self._document.edit({MODE: self.mode.currentData()}, "change population mode")
        except InputError as error:
            self._refresh()
            complain(self, in_words(self._document.model, str(error)))
