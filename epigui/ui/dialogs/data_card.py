"""One data set in the calibration dialog, with how it is to be held against the model."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QCheckBox, QFrame, QWidget

from epigui.analysis.fitting.observations import NOISES, SETTINGS, DataSet, with_settings
from epigui.model.model import Model
from epigui.model.programme.doses import count_label
from epigui.support.numbers import rounded
from epigui.ui.editors.number_fields import NumberField
from epigui.ui.widgets.controls import OneLine, button, choose, combo, label, menu_text
from epigui.ui.widgets.layouts import column, em_of, framed, row
from epigui.ui.widgets.wrapping_row import WrappingRow

_NUMBERS = {
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "youngest": "From age",
    "reported": "Share reported",
}
_KINDS = {"serology": "Serosurvey", "cases": "Cases", "prevalence": "Numbers ill"}


class DataCard(QFrame):
    def __init__(
        self, model: Model, data: DataSet, change: Callable[[DataSet | None], None], complain: Callable[[str], None]
    ) -> None:
        """`change` takes the data set as it now is, or None to remove it."""
        super().__init__()
        self.setProperty("role", "inset")
        self._model, self._data, self._change, self._complain = model, data, change, complain
        settings, clock = SETTINGS[data.kind], model.clock
        self.boxes = {name: QCheckBox(menu_text(name)) for name in model.structure.names if "compartments" in settings}
        for name, box in self.boxes.items():
            box.setChecked(name in data.counted_in(model))
            box.clicked.connect(self._set_compartments)
        self.fields = {
            name: self._field(_NUMBERS[name], getattr(data, name), partial(self._set, name))
            for name in settings
            if name in _NUMBERS
        }
        if data.has_times:
            start = rounded(clock.shown(data.start), 7)
            self.fields["start"] = self._field(
                f"Starts {clock.when(0).partition(' ')[0]} {clock.one}",
                start,
                lambda at: self._set("start", clock.years(at)),
            )
        choices = {
            "count": [(count_label(each), each) for each in model.counts],
            "noise": [(each.capitalize(), each) for each in NOISES],
        }
        self.lists = {name: combo(name.capitalize(), each) for name, each in choices.items() if name in settings}
        for name, box_of_choices in self.lists.items():
            choose(box_of_choices, getattr(data, name))
            box_of_choices.activated.connect(lambda _, name=name: self._set(name, self.lists[name].currentData()))
        self.remove = button("Remove these data", lambda: change(None), icon="close")
        heading = OneLine(": ".join(filter(None, (_KINDS[data.kind], data.name))), "strong")
        who = [label("Test positive:" if data.kind == "serology" else "Count as ill:", "muted"), *self.boxes.values()]
        fields: list[QWidget] = [
            framed(row(label(each.accessibleName(), "muted"), each, spacing=4)) for each in self.fields.values()
        ]
        lines = [WrappingRow(*who)] if self.boxes else []
        self.setLayout(
            column(
                row(heading, self.remove, grow=heading),
                *lines,
                WrappingRow(*self.lists.values(), *fields, spacing=8),
                spacing=3,
                margin=7,
            )
        )

    def _field(self, name: str, value: float, apply: Callable[[float], None]) -> NumberField:
        field = NumberField(name, apply)
        field.show_value(value)
        field.setFixedWidth(round(3.4 * em_of(self)))
        field.complained.connect(self._complain)
        return field

    def _set_compartments(self) -> None:
        if ticked := [name for name, box in self.boxes.items() if box.isChecked()]:
            self._set("compartments", ticked)
        for name, box in self.boxes.items():  # the last one cannot be unticked
            box.setChecked(name in self._data.counted_in(self._model))

    def _set(self, name: str, value: object) -> None:
        self._data = with_settings(self._data, {name: value})
        self._change(self._data)
