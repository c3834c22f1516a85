"""The left column: every curve and number of the model."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QVBoxLayout, QWidget

from epigui.analysis.edits.last_group import with_oldest_gathered
from epigui.analysis.edits.population_modes import with_mode
from epigui.analysis.text.wording import in_words
from epigui.model.changing.parameter_units import implied_unit, with_typed_value
from epigui.model.changing.varying import varied
from epigui.model.model import Model
from epigui.model.projection import BirthsOverYears
from epigui.model.quantity import Quantity
from epigui.model.structure.published import BIRTHS, MAX_AGE, YEARS
from epigui.model.values import MODE, MODES
from epigui.support.errors import InputError
from epigui.ui.editors.curve_list import CurveList
from epigui.ui.editors.folding import Folding
from epigui.ui.editors.open_group_box import OpenGroupBox
from epigui.ui.editors.start_choice import StartChoice
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import choose, combo, complain, label, show_text
from epigui.ui.widgets.layouts import STRETCH, column, framed, row, scrolling
from epigui.ui.widgets.number_fields import NumberRow

_HEADINGS = {
    "parameters": "Parameters",
    "initial": "At year 0",
    "population": "Population",
    "season": "Seasons",
    "run": "Run",
}
_LAYOUT_MILLISECONDS = 30
_ROOM_AROUND = 120


class Sidebar(QFrame):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._outline: object = None
        """What decides which rows there are. They are rebuilt when it changes."""
        self.setProperty("role", "card")
        self.curves = CurveList(document)
        self.start = StartChoice(document)
        self.open_group = OpenGroupBox(document)
        self.births_note = label(role="muted", wrap=True, scale=0.9)
        self.rows: dict[str, NumberRow] = {}
        self.folding = Folding(document)
        self._headings: dict[str, QWidget] = {}
        self._build_mode()
        self._lay_out()
        document.changed.connect(self._refresh)
        self.curves.chosen.connect(self._keep_on_show)
        self.folding.changed.connect(self._hide_folded)
        self.folding.unfolded.connect(self._scroll_to)
        self._refresh()
        self.folding.fold()

    def _build_mode(self) -> None:
        self._before_mode: dict[tuple[Model, str], Model] = {}
        """Going straight back gives the very model that was left, with its start and the length of its run."""
        self.mode = combo("Population mode", [(mode.capitalize(), mode) for mode in MODES])
        self.mode.setToolTip(
            "<qt>Stationary: fertility is rescaled so that the population never changes. "
            "Stable: it grows or shrinks, but keeps its age shape. Free: fertility is taken as you give it. "
            "Projected: births, mortality and migration follow the years, as in a country's forecast. "
            "Closed: a single outbreak, in which nobody ages, is born or dies of other causes.</qt>"
        )
        self.mode.activated.connect(self._set_mode)
        self._mode_row = framed(row(label("Size"), STRETCH, self.mode))

    def _lay_out(self) -> None:
        self._curves_heading = label("Curves by age", "heading")
        self._numbers = QWidget()
        self._content = column(
            self._curves_heading, self.curves, self.start, self._numbers, STRETCH, spacing=4, margin=9
        )
        self._scroller = scrolling(framed(self._content))
        self.setLayout(column(self._scroller, self.folding, spacing=0))

    def _keep_on_show(self, key: str) -> None:
        self.folding.reveal(key)
        self._hide_folded()  # the list may have been filled afresh

    def _hide_folded(self) -> None:
        hidden = self.folding.hidden
        self.curves.hide_rows(hidden)
        for key, number_row in self.rows.items():
            number_row.setHidden(key in hidden)
        shown_sections = {key.partition(".")[0] for key in self.rows.keys() - hidden}
        for section, heading in self._headings.items():
            heading.setHidden(section not in shown_sections)

    def _scroll_to(self, keys: list[str]) -> None:
        """To the first of these rows, once the column has made room for them."""
        first = self.rows.get(keys[0], self.curves)
        QTimer.singleShot(
            _LAYOUT_MILLISECONDS, first, lambda: self._scroller.ensureWidgetVisible(first, 0, _ROOM_AROUND)
        )

    def _refresh(self) -> None:
        model = self._document.model
        outline = (model.structure, tuple(model.quantities), model.unused, model.clock.unit)
        if outline != self._outline:
            self._outline = outline
            self._rebuild()
        for key, number_row in self.rows.items():
            if key != YEARS.key:
                number_row.show_unit_of(model.quantities[key])
                number_row.unit.setText(model.quantities[key].unit or implied_unit(model, key))
            value = model.number(key)
            if number_row.field.value != value or not number_row.field.text():
                number_row.show_value(value)
        self._describe_births()
        self.start.refresh()
        self.open_group.refresh()
        choose(self.mode, model.values.get(MODE))

    def _describe_births(self) -> None:
        model = self._document.model
        do_change = isinstance(model.values.get(BIRTHS.key), BirthsOverYears)
        note = "At the start. Editing it scales all years."
        show_text(self.births_note, note if do_change else "")

    def _rebuild(self) -> None:
        model = self._document.model
        focused = self._numbers.focusWidget()
        kept_focus = focused if focused in (self.mode, self.open_group) and focused.hasFocus() else None
        self._mode_row.setParent(None)  # or it would be deleted with the old rows
        self.open_group.setParent(None)
        self.births_note.setParent(None)
        quantities = model.quantities | {YEARS.key: replace(YEARS, unit=model.clock.unit)}
        self.rows = {
            key: self._number_row(quantity)
            for key, quantity in quantities.items()
            if not quantity.is_curve and key not in model.unused
        }
        if MAX_AGE.key in self.rows:
            self.rows[MAX_AGE.key].add_beside_name(self.open_group)
        has_curves = bool(model.structure.curves)
        old = self._numbers
        self._numbers = framed(self._sections(has_curves))
        self._content.replaceWidget(old, self._numbers)
        old.hide()
        old.deleteLater()
        self._curves_heading.setVisible(has_curves)
        self.curves.setVisible(has_curves)
        self._hide_folded()
        if kept_focus:  # or the next arrow key would go to the choice of model
            kept_focus.setFocus()

    def _sections(self, follows_curves: bool) -> QVBoxLayout:
        """The rows under their headings."""
        layout = column(spacing=4)
        self._headings = {}
        for section, heading in _HEADINGS.items():
            rows = [number_row for key, number_row in self.rows.items() if key.startswith(f"{section}.")]
            if not rows:
                continue
            is_at_top = layout.count() == 0 and not follows_curves
            self._headings[section] = framed(column(label(heading, "heading")))
            self._headings[section].setContentsMargins(0, 0 if is_at_top else 6, 0, 0)
            layout.addWidget(self._headings[section])
            for number_row in rows:
                layout.addWidget(number_row)
                if number_row is self.rows.get(BIRTHS.key):
                    layout.addWidget(self.births_note)
            if section == "population":
                layout.addWidget(self._mode_row)
        return layout

    def _number_row(self, quantity: Quantity) -> NumberRow:
        number_row = NumberRow(quantity, partial(self._set_number, quantity))
        number_row.slider.sliderPressed.connect(self._document.begin_gesture)
        number_row.slider.abandoned.connect(self._document.take_back_gesture)
        number_row.slider.sliderReleased.connect(self._document.end_gesture)
        return number_row

    def _set_number(self, quantity: Quantity, value: float) -> float:
        model = self._document.model
        with_value = varied if isinstance(model.values.get(quantity.key), BirthsOverYears) else with_typed_value
        try:
            changed = with_value(model, quantity.key, value)
            if quantity.key == MAX_AGE.key:
                changed = with_oldest_gathered(changed)
            self._document.become(changed, f"change {quantity.label.lower()}")
        except InputError as error:
            raise InputError(in_words(self._document.model, str(error))) from None
        return self._document.model.number(quantity.key)

    def _set_mode(self) -> None:
        mode = self.mode.currentData()
        model = self._document.model
        try:
            changed = self._before_mode.get((model, mode)) or with_oldest_gathered(with_mode(model, mode))
            self._before_mode = {(changed, model.mode): model}
            self._document.become(changed, "change population mode")
        except InputError as error:
            self._refresh()
            complain(self, in_words(self._document.model, str(error)))
