"""The settings of an Explore view, with its progress and buttons."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from PySide6.QtWidgets import QComboBox, QProgressBar, QWidget

from epigui.analysis.studies.maps import quantities_of
from epigui.analysis.studies.sweep_axes import R0, offers_r0
from epigui.analysis.text.wording import quantity_name
from epigui.figures.views.builders.view_studies import axes_of, impact_band, varied_names
from epigui.figures.views.parts.options import ImpactOptions, MapOptions, Options, PlanOptions, SweepOptions
from epigui.model.changing.varying import describe, name_of, variables, variation
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.ui.editors.number_fields import NumberField
from epigui.ui.widgets.controls import choose, combo, label, link, set_choices
from epigui.ui.widgets.layouts import STRETCH, column, framed, row
from epigui.ui.widgets.wrapping_row import WrappingRow

_LABELS = {
    "span": "from",
    "span_y": "from",
    "ages": "Ages",
    "band": "Cases aged",
    "highest_rate": "Highest rate",
    "highest_factor": "Factors up to",
}


class StudyBar(QWidget):
    def __init__(self, hold: Callable[..., None]) -> None:
        super().__init__()
        self._hold = hold
        self.boxes = {
            name: combo(text) for name, text in (("vary", "Vary"), ("vary_y", "Vary upward"), ("quantity", "Show"))
        }
        self.fields: dict[str, list[NumberField]] = {}
        self._parts: dict[str, QWidget] = dict(self.boxes)
        for name, box in self.boxes.items():
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(8 if name == "quantity" else 20)
            box.activated.connect(lambda _, name=name: self._choose(name))
        for name, text in _LABELS.items():
            self.fields[name] = [self._field(name, place) for place in range(1 if name.startswith("highest") else 2)]
            first, *rest = self.fields[name]
            self._parts[name] = framed(
                row(label(text, "muted"), first, *([label("to", "muted"), *rest] if rest else []), spacing=4)
            )
        self.goal = combo("Goal", [("Fewest doses", False), ("Doses a year:", True)])
        self.goal.activated.connect(lambda: hold(doses=self.doses.value if self.goal.currentData() else None))
        self.doses: NumberField = NumberField("Doses a year", lambda value: hold(doses=value))
        self._parts["doses"] = framed(row(self.goal, self.doses, spacing=4))
        self.progress = QProgressBar(maximum=100)
        self.progress.setAccessibleName("Progress of the study")
        self.progress.setFixedWidth(90)
        self.cancel, self.resume = link("Cancel"), link("Run")
        self.use = link("Use it", tip="Put the best schedule in the editor")
        parts = self._parts
        first_row = (
            parts[name] for name in ("vary", "span", "ages", "highest_rate", "doses", "band", "highest_factor")
        )
        top = WrappingRow(*first_row, STRETCH, self.progress, self.cancel, self.resume, self.use, spacing=8)
        self.setLayout(
            column(top, WrappingRow(parts["vary_y"], parts["span_y"], parts["quantity"], spacing=8), spacing=2)
        )

    def show_settings(self, model: Model, options: Options, study: object) -> None:
        for name, part in self._parts.items():
            part.setVisible(name in options.names())
        if isinstance(options, SweepOptions):
            self._show_variations(model, options, study)
        if isinstance(options, MapOptions):
            names = [(quantity_name(name), name) for name in quantities_of(model)]
            set_choices(self.boxes["quantity"], names)
            choose(self.boxes["quantity"], options.quantity or "prevalence")
        if isinstance(options, PlanOptions):
            _show(self.fields["ages"], options.ages or (0, model.max_age))
            _show(self.fields["highest_rate"], [options.highest_rate])
            _show([self.doses], [model.births / 2 if options.doses is None else options.doses])
            choose(self.goal, options.doses is not None)
            self.doses.setVisible(options.doses is not None)
        if isinstance(options, ImpactOptions):
            _show(self.fields["band"], impact_band(model, options))
            _show(self.fields["highest_factor"], [options.highest_factor])

    def _show_variations(self, model: Model, options: SweepOptions, study: object) -> None:
        choices = [
            *[("R₀", R0)] * offers_r0(model),
            *((describe(one), name_of(model, one)) for one in variables(model)),
        ]
        known = {each.name: each.span for each in axes_of(study)}
        for box, fields, (name, span) in zip(
            ("vary", "vary_y"), ("span", "span_y"), varied_names(model, options), strict=False
        ):
            with suppress(InputError):  # the study finds the usual range of R0, and the view reports any mistake
                usual = variation(model, name)
                name, known[usual.name] = usual.name, usual.span
            set_choices(self.boxes[box], choices)
            choose(self.boxes[box], name)
            # As typed, so that the ends do not swap in mid-edit.
            if span := span or known.get(name):
                _show(self.fields[fields], span)

    def show_progress(self, fraction: float, is_running: bool, has_plan: bool) -> None:
        self.progress.setValue(round(100 * fraction))
        for widget, visible in (
            (self.progress, is_running),
            (self.cancel, is_running),
            (self.resume, not is_running and fraction < 1),
            (self.use, has_plan),
        ):
            widget.setVisible(visible)

    def _choose(self, name: str) -> None:
        self._hold(
            **{name: self.boxes[name].currentData()}, **({name.replace("vary", "span"): None} if "vary" in name else {})
        )

    def _field(self, name: str, place: int) -> NumberField:
        def apply(value: float) -> None:
            values = [value if index == place else field.value for index, field in enumerate(self.fields[name])]
            self._hold(**{name: tuple(values) if len(values) > 1 else value})

        field = NumberField(f"{_LABELS[name]} ({'start' if place == 0 else 'end'})", apply)
        field.setFixedWidth(field.fontMetrics().horizontalAdvance("0.0000") + 14)
        return field


def _show(fields: list[NumberField], values: Sequence[float]) -> None:
    for field, value in zip(fields, values, strict=True):
        if field.value != value or not field.text():
            field.show_value(value)
