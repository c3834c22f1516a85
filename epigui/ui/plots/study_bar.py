"""The settings of an Explore view, with its progress and buttons."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from PySide6.QtWidgets import QComboBox, QProgressBar, QWidget

from epigui.analysis.studies.maps import OVER_RUN, quantities_of, usual_quantity
from epigui.analysis.studies.sweep_axes import R0, offers_r0
from epigui.analysis.text.wording import quantity_name
from epigui.figures.views.builders.view_studies import axes_of, impact_band, names_varied, varied_names
from epigui.figures.views.parts.options import ImpactOptions, MapOptions, Options, PlanOptions, SweepOptions
from epigui.model.changing.scales import Scale
from epigui.model.changing.varying import describe, listed, name_of, variables, variation
from epigui.model.model import Model
from epigui.model.quantity import Quantity
from epigui.support.errors import InputError
from epigui.ui.widgets.controls import choose, combo, label, link, set_choices
from epigui.ui.widgets.layouts import STRETCH, column, framed, row
from epigui.ui.widgets.number_fields import NumberField
from epigui.ui.widgets.wrapping_row import WrappingRow

# All of these are by the name of the option that they set.
_LISTS = {"vary": "Vary", "vary_y": "Vary upward", "quantity": "Show"}
_RANGES = {"span": "from", "span_y": "from", "ages": "Ages", "band": "Cases aged"}
_NUMBERS = {"highest_rate": "Highest rate", "highest_factor": "Factors up to"}
_SPAN_OF = {"vary": "span", "vary_y": "span_y"}
_FIRST_ROW = ("vary", "span", "ages", "highest_rate", "doses", "band", "highest_factor")
_SECOND_ROW = ("vary_y", "span_y", "quantity")
_QUANTITY = 8
_RUN_QUANTITY = 15
_NAME = 20
_LONG_NAME = 27
"""In wide letters. The name of a change's size ends in its number, which must show."""


class StudyBar(QWidget):
    def __init__(self, hold: Callable[..., None]) -> None:
        super().__init__()
        self._hold = hold
        self.boxes: dict[str, QComboBox] = {}
        self.fields: dict[str, list[NumberField]] = {}
        self._parts: dict[str, QWidget] = {}
        """For each option, all that is shown or hidden with it."""
        for name, caption in _LISTS.items():
            self._add_list(name, caption)
        for name, caption in _RANGES.items():
            self._add_range(name, caption)
        for name, caption in _NUMBERS.items():
            self._add_number(name, caption)
        self._add_goal()
        self._build_progress()
        self._lay_out()

    def _add_list(self, name: str, caption: str) -> None:
        box = combo(caption)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(_QUANTITY if name == "quantity" else _NAME)
        box.activated.connect(lambda: self._choose(name))
        self.boxes[name] = box
        self._parts[name] = box

    def _add_range(self, name: str, caption: str) -> None:
        start = _field(f"{caption} (start)", partial(self._set_end, name, 0))
        end = _field(f"{caption} (end)", partial(self._set_end, name, 1))
        self.fields[name] = [start, end]
        to = "to" if name in _SPAN_OF.values() else "to under"  # an age
        self._parts[name] = framed(row(label(caption, "muted"), start, label(to, "muted"), end, spacing=4))

    def _add_number(self, name: str, caption: str) -> None:
        field = _field(f"{caption} (start)", lambda value: self._hold(**{name: value}))
        self.fields[name] = [field]
        self._parts[name] = framed(row(label(caption, "muted"), field, spacing=4))

    def _add_goal(self) -> None:
        self.goal = combo("Goal", [("Fewest doses", False), ("Doses a year:", True)])
        self.doses = NumberField("Doses a year", lambda value: self._hold(doses=value))
        self.goal.activated.connect(lambda: self._hold(doses=self.doses.value if self.goal.currentData() else None))
        self._parts["doses"] = framed(row(self.goal, self.doses, spacing=4))

    def _build_progress(self) -> None:
        self.progress = QProgressBar(maximum=100)
        self.progress.setAccessibleName("Progress of the study")
        self.progress.setFixedWidth(90)
        self.cancel = link("Cancel")
        self.resume = link("Run")
        self.use = link("Use it", tip="Put the best schedule in the editor")

    def _lay_out(self) -> None:
        first_parts = [self._parts[name] for name in _FIRST_ROW]
        second_parts = [self._parts[name] for name in _SECOND_ROW]
        first_row = WrappingRow(*first_parts, STRETCH, self.progress, self.cancel, self.resume, self.use, spacing=8)
        second_row = WrappingRow(*second_parts, spacing=8)
        self.setLayout(column(first_row, second_row, spacing=2))

    def show_settings(self, model: Model, options: Options, study: object, points: Sequence[Quantity]) -> None:
        """The dates and sizes, `points`, come apart from the model, which for steady states is without its changes."""
        for name, part in self._parts.items():
            part.setVisible(name in options.names())
        if isinstance(options, SweepOptions):
            self._show_variations(model, options, study, points)
        if isinstance(options, MapOptions):
            self._show_quantities(model, options)
        if isinstance(options, PlanOptions):
            _show(self.fields["ages"], options.ages or (0, model.max_age))
            _show(self.fields["highest_rate"], [options.highest_rate])
            _show([self.doses], [model.births / 2 if options.doses is None else options.doses])
            choose(self.goal, options.doses is not None)
            self.doses.setVisible(options.doses is not None)
        if isinstance(options, ImpactOptions):
            _show(self.fields["band"], impact_band(model, options))
            _show(self.fields["highest_factor"], [options.highest_factor])

    def _show_quantities(self, model: Model, options: MapOptions) -> None:
        varied = names_varied(model, options)
        offered = quantities_of(model, varied)
        box = self.boxes["quantity"]
        box.setMinimumContentsLength(_RUN_QUANTITY if OVER_RUN in offered else _QUANTITY)
        set_choices(box, [(quantity_name(name), name) for name in offered])
        choose(box, options.quantity or usual_quantity(model, varied))

    def _show_variations(self, model: Model, options: SweepOptions, study: object, points: Sequence[Quantity]) -> None:
        quantities = variables(model) + listed(points, chosen=names_varied(model, options))
        choices = [(describe(quantity), name_of(model, quantity)) for quantity in quantities]
        if offers_r0(model):
            choices.insert(0, ("R₀", R0))
        known_spans = {axis.name: axis.span for axis in axes_of(study)}
        for option, (name, typed_span) in zip(_SPAN_OF, varied_names(model, options), strict=False):
            scale = Scale()
            with suppress(InputError):  # the study finds the usual range of R0, and the view reports any mistake
                usual = variation(model, name)
                name = usual.name
                known_spans[name] = usual.span
                scale = usual.scale
            for field in self.fields[_SPAN_OF[option]]:
                field.show_scale(scale)
            self.boxes[option].setMinimumContentsLength(_LONG_NAME if points else _NAME)
            set_choices(self.boxes[option], choices)
            choose(self.boxes[option], name)
            # As typed, so that the ends do not swap in mid-edit.
            if span := typed_span or known_spans.get(name):
                _show(self.fields[_SPAN_OF[option]], span)

    def show_progress(self, fraction: float, is_running: bool, has_plan: bool) -> None:
        self.progress.setValue(round(100 * fraction))
        self.progress.setVisible(is_running)
        self.cancel.setVisible(is_running)
        self.resume.setVisible(not is_running and fraction < 1)
        self.use.setVisible(has_plan)

    def _choose(self, name: str) -> None:
        options = {name: self.boxes[name].currentData()}
        if name in _SPAN_OF:  # another quantity starts from its own usual range
            options[_SPAN_OF[name]] = None
        self._hold(**options)

    def _set_end(self, name: str, side: int, value: float) -> None:
        ends = [field.value for field in self.fields[name]]
        ends[side] = float(value)
        self._hold(**{name: tuple(ends)})


def _field(name: str, apply: Callable[[float], None]) -> NumberField:
    field = NumberField(name, apply)
    field.setFixedWidth(field.fontMetrics().horizontalAdvance("0.0000") + 14)
    return field


def _show(fields: list[NumberField], values: Sequence[float]) -> None:
    for field, value in zip(fields, values, strict=True):
        if field.value != value or not field.text():
            field.show_value(value)
