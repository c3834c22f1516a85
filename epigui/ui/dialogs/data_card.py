"""One data set in the calibration dialog, with how it is to be held against the model."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QCheckBox, QComboBox, QFrame

from epigui.analysis.age.counted_flows import can_have
from epigui.analysis.fitting.observations import NOISES, SETTINGS, DataSet, with_settings
from epigui.model.changing.scales import SHARE
from epigui.model.model import Model
from epigui.model.programme.counts import count_label
from epigui.support.numbers import rounded
from epigui.ui.widgets.controls import OneLine, button, choose, combo, label, menu_text
from epigui.ui.widgets.layouts import column, em_of, framed, row
from epigui.ui.widgets.number_fields import NumberField
from epigui.ui.widgets.wrapping_row import WrappingRow

_NUMBERS = {
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "youngest": "From age",
    "reported": "Share reported",
}
_SHARES = ("sensitivity", "specificity", "reported")
_KINDS = {"serology": "Serosurvey", "cases": "Cases", "prevalence": "Numbers ill"}


class DataCard(QFrame):
    def __init__(
        self, model: Model, data: DataSet, change: Callable[[DataSet | None], None], complain: Callable[[str], None]
    ) -> None:
        """`change` takes the data set as it now is, or None to remove it."""
        super().__init__()
        self.setProperty("role", "inset")
        self._model = model
        self._data = data
        self._change = change
        self._complain = complain
        self.boxes = self._compartment_boxes()
        self.fields = self._number_fields()
        self.lists = self._choice_lists()
        self.remove = button("Remove these data", lambda: change(None), icon="close")
        self._lay_out()

    def _compartment_boxes(self) -> dict[str, QCheckBox]:
        if "compartments" not in SETTINGS[self._data.kind]:
            return {}
        counted = self._data.counted_in(self._model)
        boxes = {name: QCheckBox(menu_text(name)) for name in self._model.structure.names}
        for name, box in boxes.items():
            box.setChecked(name in counted)
            box.clicked.connect(self._set_compartments)
        return boxes

    def _number_fields(self) -> dict[str, NumberField]:
        data = self._data
        fields = {}
        for name in SETTINGS[data.kind]:
            if name in _NUMBERS:
                fields[name] = self._field(_NUMBERS[name], getattr(data, name), partial(self._set, name))
            if name in _SHARES:
                fields[name].show_scale(SHARE)
                fields[name].setFixedWidth(round(4.2 * em_of(self)))
        if data.has_times:
            clock = self._model.clock
            preposition = clock.when(0).partition(" ")[0]
            start = rounded(clock.shown(data.start), 7)
            fields["start"] = self._field(f"Starts {preposition} {clock.one}", start, self._set_start)
        return fields

    def _choice_lists(self) -> dict[str, QComboBox]:
        counts = [count for count in self._model.counts if count == self._data.count or can_have(self._model, count)]
        choices = {
            "count": [(count_label(count), count) for count in counts],
            "noise": [(noise.capitalize(), noise) for noise in NOISES],
        }
        lists = {name: combo(name.capitalize(), choices[name]) for name in choices if name in SETTINGS[self._data.kind]}
        for name, box in lists.items():
            choose(box, getattr(self._data, name))
            box.activated.connect(lambda _, name=name: self._set(name, self.lists[name].currentData()))
        return lists

    def _lay_out(self) -> None:
        data = self._data
        kind = _KINDS[data.kind]
        title = kind if data.name.casefold() in ("", kind.casefold()) else f"{kind}: {data.name}"
        heading = OneLine(title, "strong")
        layout = column(row(heading, self.remove, grow=heading), spacing=3, margin=7)
        if self.boxes:
            caption = "Test positive:" if data.kind == "serology" else "Count as ill:"
            layout.addWidget(WrappingRow(label(caption, "muted"), *self.boxes.values()))
        captioned = [
            framed(row(label(field.accessibleName(), "muted"), field, spacing=4)) for field in self.fields.values()
        ]
        layout.addWidget(WrappingRow(*self.lists.values(), *captioned, spacing=8))
        self.setLayout(layout)

    def _field(self, name: str, value: float, apply: Callable[[float], None]) -> NumberField:
        field = NumberField(name, apply)
        field.show_value(value)
        field.setFixedWidth(round(3.4 * em_of(self)))
        field.complained.connect(self._complain)
        return field

    def _set_compartments(self) -> None:
        ticked = [name for name, box in self.boxes.items() if box.isChecked()]
        if ticked:
            self._set("compartments", ticked)
        for name, box in self.boxes.items():  # the last one cannot be unticked
            box.setChecked(name in self._data.counted_in(self._model))

    def _set_start(self, shown: float) -> None:
        self._set("start", self._model.clock.years(shown))

    def _set(self, name: str, value: object) -> None:
        self._data = with_settings(self._data, {name: value})
        self._change(self._data)
