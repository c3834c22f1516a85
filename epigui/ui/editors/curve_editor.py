"""The large editor for the chosen curve: its tools, its formula and what it implies."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QMenu, QStackedWidget, QToolButton

from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.text.implications import implication
from epigui.analysis.text.wording import in_words
from epigui.figures.views.parts.colors import curve_color
from epigui.figures.views.parts.view import Axis, Span
from epigui.model.changing.restructuring import with_new_names
from epigui.model.curves import editing
from epigui.model.curves.curve import Curve, Points
from epigui.model.curves.shapes import ReadyShape, shapes
from epigui.model.model import Model
from epigui.model.programme.doses import ROUTINE
from epigui.model.quantity import Quantity
from epigui.model.structure.schema import PER_YEAR
from epigui.support.errors import InputError
from epigui.support.numbers import rounded
from epigui.support.units import IN_YEARS
from epigui.ui.age_zoom import AgeZoom
from epigui.ui.editors.backdrop import dated_marks, pinned_curves, shading
from epigui.ui.editors.curve_canvas import CurveCanvas, Subject
from epigui.ui.editors.curve_tools import CurveTools
from epigui.ui.editors.formula_field import FormulaField
from epigui.ui.editors.number_fields import NumberField
from epigui.ui.editors.point_table import PointTable
from epigui.ui.editors.shape_drawer import ShapeDrawer
from epigui.ui.editors.subjects import drawn, edits_for, is_timeline, subjects, timeline_of
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, Segments, button, choose, combo, label, link, restyle, toggle
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row
from epigui.ui.widgets.wrapping_row import WrappingRow

_EMS_FOR_LABELS, _EMS_FOR_HELP = 41, 15
_DEMOGRAPHY = ("curves.mortality", "curves.fertility", "population.start")
_IN_TIME = "To paste yearly values from a spreadsheet, open Table. The last value holds from then on."
_UNITS = {unit[:-1]: length for unit, length in IN_YEARS.items()}
_TOOLS = (
    (
        "Pencil",
        "Drag to draw. Drag a point up or down to move it; double-click to add one; right-click to delete one.",
        "pencil",
    ),
    ("Points", "Click to add a point, drag to move it, right-click to delete it. Arrow keys work too.", "points"),
    ("Smooth", "Drag across the ages to smooth.", "smooth"),
    ("Scale", "Drag up or down to scale the whole curve.", "scale"),
)


class CurveEditor(QFrame):
    def __init__(self, document: Document, ages: AgeZoom) -> None:
        super().__init__()
        self._document, self._ages, self._key, self._shaped = document, ages, "", ""
        self._display: dict[str, tuple[str, bool]] = {}
        self.setProperty("role", "card")
        self.name, self.formula = label(role="strong", scale=1.08), FormulaField(document, self._type)
        self.formula.noted.connect(lambda text: self._say(text, "muted"))
        self.formula.refused.connect(lambda text: self._say(text, "bad"))
        self.formula.left.connect(self._refresh)
        self.meaning, self.help = OneLine(role="accent"), OneLine(role="muted")
        self.canvas, self.shading_key = CurveCanvas(), label(role="muted", scale=0.9)
        self._sensitivity: Sensitivity | None = None
        self._is_shading_old = False
        self.tools = CurveTools(self.canvas, document, self._try)
        self.tool_buttons = Segments([toggle(*each) for each in _TOOLS])
        self.tool_buttons.chosen.connect(self._choose_tool)
        self.joins = combo("How points are joined", [("Linear", "linear"), ("Curved", "smooth"), ("Steps", "step")])
        self.joins.setPlaceholderText("As points")
        self.joins.activated.connect(self._join)
        self.shape_button, self.shape_menu = button("Shape", tip="Start from a ready shape, with sliders"), QMenu(self)
        self.shape_button.setMenu(self.shape_menu)
        self.shape_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.shape_menu.aboutToShow.connect(self._offer_shapes)
        # Qt leaves the button looking hovered once its menu has closed.
        self.shape_menu.aboutToHide.connect(
            lambda: self.shape_button.setAttribute(Qt.WidgetAttribute.WA_UnderMouse, False)
        )
        self.table_button = toggle("Table", "The points as numbers, to type, copy or paste")
        self.table_button.toggled.connect(self._refresh)
        self.unit = combo("Unit of time", [(f"per {unit}", unit) for unit in _UNITS])
        self.log = toggle("Log", "Logarithmic axis")
        self.unit.activated.connect(self._remember_display)
        self.log.clicked.connect(self._remember_display)
        self.all_ages = toggle("All ages", "Or only those at which people are infected. Scroll to choose others.")
        self.all_ages.clicked.connect(ages.show_all)
        self.stretch = toggle("Infancy", "Stretch the first years of life, here and in the views")
        self.stretch.clicked.connect(ages.stretch)
        self.canvas.zoomed.connect(self._zoom)
        self.shape, self.table, self._drawer = ShapeDrawer(document, self._set), PointTable(self._try), QStackedWidget()
        for page in (self.shape, self.table):
            self._drawer.addWidget(page)
        self._drawer.setFixedWidth(14 * em_of(self))
        self.repeat = NumberField("Repeats every", self._set_repeat)
        self.repeat.complained.connect(lambda text: self._say(text, "bad"))
        self.repeat.setToolTip("0 if it does not repeat")
        self._repeat_unit = label(role="muted")
        self.remove = link("Remove", lambda: document.edit({self._key: None}, "remove a timeline"))
        self._timing = framed(
            row(STRETCH, label("Repeats every", "muted"), self.repeat, self._repeat_unit, self.remove)
        )
        header = row(self.name, self.formula, self._timing, self.unit, grow=self.formula)
        self._hints, self._is_low = framed(row(self.help, self.shading_key, grow=self.help)), False
        axes = framed(row(self.all_ages, self.stretch, self.log, spacing=1))
        self.setLayout(
            column(
                header,
                WrappingRow(
                    self.tool_buttons, self.joins, self.shape_button, self.table_button, STRETCH, axes, spacing=3
                ),
                (middle := row(self.canvas, self._drawer, grow=self.canvas)),
                self.meaning,
                self._hints,
                spacing=2,
                margin=8,
                grow=middle,
            )
        )
        for signal in (document.changed, ages.changed):
            signal.connect(self._refresh)

    def show_curve(self, key: str) -> None:
        if key != self._key:
            self.formula.stop_typing()
            self._key = key
            self._refresh()

    def show_sensitivity(self, sensitivity: Sensitivity | None) -> None:
        if sensitivity is not self._sensitivity or self._is_shading_old:
            self._sensitivity, self._is_shading_old = sensitivity, False
            self._shade()
            self.canvas.redraw()

    def hold_shading(self) -> None:
        """It stays as it is under the pencil, and says so."""
        self._is_shading_old = True
        self._shade()

    def _shade(self) -> None:
        self.canvas.shading, words = shading(self._sensitivity, self._key)
        self.shading_key.setText("Shading: from before this edit" if words and self._is_shading_old else words)

    @property
    def _quantity(self) -> Quantity:
        return subjects(self._document.model)[self._key]

    def _refresh(self) -> None:
        model, pins = self._document.model, self._document.pins
        if self._key not in subjects(model).keys() - {ROUTINE}:
            return
        quantity, (curve, span), is_timed = self._quantity, drawn(model, self._key), is_timeline(self._key)
        self.formula.setVisible(not is_timed)
        self.shape_button.setVisible(not is_timed)
        self._timing.setVisible(is_timed)
        unit, log = self._display.get(self._key, ("year", False))
        is_rate = quantity.unit == PER_YEAR
        factor = _UNITS[unit] if is_rate else 1.0
        self.name.setText(quantity.label if is_timed else f"{quantity.label}  {quantity.symbol} =")
        self.unit.setVisible(is_rate)
        choose(self.unit, unit)
        self.log.setChecked(log)
        self.joins.setCurrentIndex(self.joins.findData(curve.interpolation) if isinstance(curve, Points) else -1)
        self._say(f"{quantity.help} Scroll to zoom.", "muted")
        try:
            self.meaning.setText(_IN_TIME if is_timed else implication(model, self._key))
        except InputError:  # the results panel gives the reason
            self.meaning.setText("")
        rivals = [
            key
            for key in model.values
            if key != self._key and key.startswith("initial.") and self._key.startswith("initial.")
        ]
        subject = Subject(
            self._key,
            curve,
            span,
            Axis(quantity.symbol or quantity.label, f"per {unit}" if is_rate else quantity.unit, log=log),
            factor,
            curve_color(model.structure, quantity),
            quantity.usual[1],
            quantity.highest,
            tuple(model.curve(key) for key in rivals),
            Axis("Age", "years", link="age", is_stretched=self._ages.is_stretched),
        )
        self.formula.show_subject(subject)
        self.canvas.backdrop = dated_marks(model, self._key) if is_timed else pinned_curves(pins, self._key, factor)
        subject = self._in_time(subject) if is_timed else subject
        self._shade()
        ages = None if is_timed else self._span
        self.canvas.show_subject(subject, ages)
        self.all_ages.setVisible(not is_timed and (ages != self._ages.whole or bool(self._ages.chosen)))
        self.all_ages.setChecked(ages == self._ages.whole)
        self.stretch.setVisible(not is_timed)
        self.stretch.setChecked(self._ages.is_stretched)
        self._drawer.setVisible(
            self.table_button.isChecked() or (self.shape.curve == curve and self._shaped == self._key)
        )
        self._drawer.setCurrentWidget(self.table if self.table_button.isChecked() else self.shape)
        if self.table_button.isChecked():
            self.table.show_subject(subject)

    @property
    def _span(self) -> Span:
        """Demography concerns every age, wherever the infection is."""
        return self._ages.whole if self._key in _DEMOGRAPHY and not self._ages.chosen else self._ages.span

    def _zoom(self, ages: Span) -> None:
        if not is_timeline(self._key):
            self._ages.choose(ages)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.tool_buttons.show_labels(self.width() >= _EMS_FOR_LABELS * (em := em_of(self)))
        self._is_low = self.height() < _EMS_FOR_HELP * em
        self._show_words()

    def _show_words(self) -> None:
        """On a low screen the curve needs the room more, but a complaint is always shown."""
        self._hints.setVisible(not self._is_low or self.help.property("role") == "bad")
        self.meaning.setVisible(not self._is_low)

    def _in_time(self, subject: Subject) -> Subject:
        model = self._document.model
        clock, repeat = model.clock, timeline_of(model, self._key).repeat
        self.repeat.show_value(rounded(clock.per_year * repeat, 9))
        self._repeat_unit.setText(clock.unit)
        self.remove.setVisible(self._key in model.values)
        across = Axis(clock.one.capitalize(), "of each repeat" * bool(repeat), link="" if repeat else "time")
        return replace(
            subject,
            axis=replace(subject.axis, label="Factor", unit=""),
            across=across,
            origin=clock.origin * (not repeat),
            coarsest=1.0,
        )

    def _set_repeat(self, every: float) -> None:
        model = self._document.model
        timeline = replace(timeline_of(model, self._key), repeat=every / model.clock.per_year)
        self._document.edit({self._key: timeline}, "repeat a timeline")

    def _say(self, text: str, role: str) -> None:
        self.help.setText(text)
        restyle(self.help, "role", role)
        self._show_words()

    def _set(self, curve: Curve, verb: str = "reshape") -> None:
        self._document.edit(
            edits_for(self._document.model, self._key, curve), f"{verb} ({self._quantity.label.lower()})"
        )

    def _try(self, make: Callable[[], Curve], verb: str) -> bool:
        return not self._failure(lambda: self._set(make(), verb))

    def _type(self, make: Callable[[], Curve], model: Model, adds_names: bool) -> InputError | None:
        def edit() -> None:
            changed = with_new_names(model, {self._key: make()}, "parameter" if adds_names else None)
            self._document.become(changed, f"type a formula ({self._quantity.label.lower()})")

        return self._failure(edit)

    def _failure(self, edit: Callable[[], None]) -> InputError | None:
        """Makes the edit, or shows and returns why it cannot be made."""
        try:
            edit()
        except InputError as error:
            self._say(in_words(self._document.model, str(error)), "bad")
            return error
        self._say(f"{self._quantity.help} Scroll to zoom.", "muted")
        return None

    def _choose_tool(self, tool: int) -> None:
        self.tools.tool = tool
        self._say(_TOOLS[tool][1], "muted")

    def _join(self) -> None:
        subject, interpolation = self.canvas.subject, self.joins.currentData()
        self._try(
            lambda: replace(editing.as_points(subject.curve, subject.max_age), interpolation=interpolation), "join"
        )

    def _remember_display(self) -> None:
        self._display[self._key] = (self.unit.currentData(), self.log.isChecked())
        self._refresh()

    def _offer_shapes(self) -> None:
        model, quantity = self._document.model, self._quantity
        self.shape_menu.clear()
        for shape in shapes(model.peak(self._key) or quantity.usual[1] / 2, model.max_age, quantity.highest):
            self.shape_menu.addAction(shape.name).triggered.connect(lambda _=False, shape=shape: self._use_shape(shape))

    def _use_shape(self, shape: ReadyShape) -> None:
        self.shape.show_shape(shape)
        self._shaped = self._key
        self.table_button.setChecked(False)
        if self._try(lambda: self.shape.curve or self.canvas.subject.curve, "reshape"):
            self._refresh()
