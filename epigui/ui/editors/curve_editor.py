"""The large editor for the chosen curve: its tools, its formula and what it implies."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QStackedWidget

from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.text.wording import in_words
from epigui.figures.views.parts.view import Span
from epigui.model.curves import editing, year_editing
from epigui.model.curves.checked import checked_peak
from epigui.model.curves.curve import Curve, OverYears, Points, as_curve
from epigui.model.curves.shapes import ReadyShape, shapes
from epigui.model.head_count import FERTILITY, MORTALITY
from epigui.model.model import Model
from epigui.model.programme.doses import ROUTINE
from epigui.model.quantity import Quantity
from epigui.model.structure.published import BIRTHS, MIGRATION, START
from epigui.model.structure.schema import PER_YEAR
from epigui.support.errors import InputError
from epigui.ui.age_zoom import AgeZoom
from epigui.ui.editors.backdrop import dated_marks, pinned_curves, shading
from epigui.ui.editors.curve_canvas import CurveCanvas
from epigui.ui.editors.curve_tools import TOOLS, CurveTools
from epigui.ui.editors.curve_words import help_for, meaning_of
from epigui.ui.editors.force_line import ForceLine
from epigui.ui.editors.formula_field import FormulaField
from epigui.ui.editors.point_table import PointTable
from epigui.ui.editors.shape_drawer import ShapeDrawer, shape_button
from epigui.ui.editors.subjects import (
    PASTE,
    RATE_UNITS,
    Display,
    Subject,
    edits_for,
    first_display,
    is_in_time,
    is_timeline,
    subject_of,
    subjects,
)
from epigui.ui.editors.timeline_bar import TimelineBar
from epigui.ui.editors.year_bar import YearBar
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, Segments, choose, combo, label, restyle, toggle
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row
from epigui.ui.widgets.typing_note import TypingNote, not_changed
from epigui.ui.widgets.unit_box import ReadingOffer, UnitBox
from epigui.ui.widgets.wrapping_row import WrappingRow

_EMS_FOR_LABELS = 41
_EMS_FOR_HELP = 15
_DEMOGRAPHY = (MORTALITY, FERTILITY, MIGRATION.key, START.key)
_JOINS_ARE_SHARED = "The years of a curve share their joins, so this has changed them all."


class CurveEditor(QFrame):
    unit_chosen = Signal(str, str)
    """The key of a rate, and the unit of time in which it is now shown."""

    def __init__(self, document: Document, ages: AgeZoom) -> None:
        super().__init__()
        self._document = document
        self._ages = ages
        self._key = ""
        self._shaped_key = ""
        """The curve for which a ready shape was last chosen."""
        self._displays: dict[str, Display] = {}
        self._sensitivity: Sensitivity | None = None
        self._is_shading_old = False
        self._is_low = False
        self.setProperty("role", "card")
        self._build_bars()
        self._build_formula()
        self._build_canvas()
        self._build_tools()
        self._build_axis_controls()
        self._build_drawer()
        self._lay_out()
        document.changed.connect(self._refresh)
        document.opened.connect(self._start_afresh)
        ages.changed.connect(self._refresh)

    def _build_bars(self) -> None:
        self.years = YearBar(self._document)
        self.years.chosen.connect(self._refresh)
        self.years.field.complained.connect(self._show_year_complaint)
        self.timing = TimelineBar(self._document)
        self.timing.complained.connect(self._show_repeat_complaint)

    def _build_formula(self) -> None:
        self.name = label(role="strong", scale=1.08)
        self.formula = FormulaField(self._document, self._type, self.years)
        self.formula.noted.connect(lambda text: self._say(text, "muted"))
        self.formula.refused.connect(lambda text: self._say(text, "bad"))
        self.formula.left.connect(self._refresh)
        self.reading = ReadingOffer(self.formula, self.formula.read_again)
        self.force = ForceLine(self._document)
        self.note = TypingNote()
        self.formula.textEdited.connect(self.note.withdraw)

    def _build_canvas(self) -> None:
        self.meaning = OneLine(role="accent")
        self.help = OneLine(role="muted")
        self.canvas = CurveCanvas()
        self.canvas.zoomed.connect(self._zoom)
        self.shading_key = label(role="muted", scale=0.9)

    def _build_tools(self) -> None:
        self.tools = CurveTools(self.canvas, self._document, self._try)
        self.tools.hinted.connect(lambda text: self._say(text, "muted"))
        self.tool_buttons = Segments([toggle(tool.name, tool.help, tool.icon) for tool in TOOLS])
        self.tool_buttons.chosen.connect(self._choose_tool)
        self.joins = combo("How points are joined", [("Linear", "linear"), ("Curved", "smooth"), ("Steps", "step")])
        self.joins.setPlaceholderText("As points")
        self.joins.activated.connect(self._join)
        self.shape_button = shape_button(self._shapes_on_offer, self._use_shape)
        self.table_button = toggle("Table", "The points as numbers, to type, copy or paste")
        self.table_button.toggled.connect(self._refresh)

    def _build_axis_controls(self) -> None:
        self.unit = UnitBox("Unit of time", [(f"per {unit}", unit) for unit in RATE_UNITS], self.formula)
        self.unit.chosen.connect(self._choose_unit)
        self.log = toggle("Log", "Logarithmic axis")
        self.log.clicked.connect(self._remember_display)
        self.all_ages = toggle("All ages", "Or only those at which people are infected. Scroll to choose others.")
        self.all_ages.clicked.connect(self._ages.show_all)
        self.stretch = toggle("Infancy", "Stretch the first years of life, here and in the views")
        self.stretch.clicked.connect(self._ages.stretch)

    def _build_drawer(self) -> None:
        self.shape = ShapeDrawer(self._document, self._set)
        self.table = PointTable(self._try)
        self._drawer = QStackedWidget()
        self._drawer.addWidget(self.shape)
        self._drawer.addWidget(self.table)
        self._drawer.setFixedWidth(14 * em_of(self))

    def _lay_out(self) -> None:
        header = row(self.name, self.formula, self.timing, self.reading, self.unit, grow=self.formula)
        self._hints = framed(row(self.help, self.shading_key, grow=self.help))
        axes = framed(row(self.all_ages, self.stretch, self.log, spacing=1))
        tools = WrappingRow(
            self.tool_buttons, self.joins, self.shape_button, self.table_button, STRETCH, axes, spacing=3
        )
        middle = row(self.canvas, self._drawer, grow=self.canvas)
        footer = row(self.meaning, self.years, grow=self.meaning)
        parts = (header, self.force, self.note, self.formula.question, tools, middle, footer, self._hints)
        self.setLayout(column(*parts, spacing=2, margin=8, grow=middle))

    @property
    def key(self) -> str:
        return self._key

    @property
    def refusal(self) -> str:
        """For whoever leaves this curve with text in its field that was not taken."""
        quantity = subjects(self._document.model).get(self._key)
        if quantity is None or not self.formula.refusal or not self.formula.text().strip():
            return ""
        reason = self.formula.refusal.removeprefix(f"{quantity.label}: ")
        return not_changed(quantity.label, self.formula.text(), reason)

    def show_curve(self, key: str) -> None:
        if key != self._key:
            self.formula.stop_typing()
            self.unit.forget()
            self._key = key
            self._refresh()

    def show_sensitivity(self, sensitivity: Sensitivity | None) -> None:
        if sensitivity is not self._sensitivity or self._is_shading_old:
            self._sensitivity = sensitivity
            self._is_shading_old = False
            self._shade()
            self.canvas.redraw()

    def toggle_years(self) -> None:
        """Lets the curve change over the years, or else gives every year the one on show."""
        model = self._document.model
        curve = model.curve(self._key)
        label = self._quantity.label
        if isinstance(curve, OverYears):
            self._document.edit({self._key: self.years.shown(curve)}, f"keep one year ({label.lower()})")
            self.note.tell(f"{label} now stays as it was {model.clock.when(self.years.year)}.", role="")
        else:
            whole = year_editing.as_over_years(curve, model.max_age)
            self._document.edit({self._key: whole}, f"change over the years ({label.lower()})")
            self.note.withdraw()
            self.years.edit_onward()

    def hold_shading(self) -> None:
        """It stays as it is under the pencil, and says so."""
        self._is_shading_old = True
        self._shade()

    def _shade(self) -> None:
        is_of_another_year = self._over_years and self.years.year != (self._document.work.stated.year or 0.0)
        self.canvas.shading, words = shading(None if is_of_another_year else self._sensitivity, self._key)
        if words and self._is_shading_old:
            words = "Shading: from before this edit"
        self.shading_key.setText(words)

    @property
    def _quantity(self) -> Quantity:
        return subjects(self._document.model)[self._key]

    @property
    def _over_years(self) -> OverYears | None:
        curve = self._document.model.values.get(self._key)
        return curve if isinstance(curve, OverYears) else None

    def _refresh(self) -> None:
        model = self._document.model
        quantity = subjects(model).get(self._key)
        if quantity is None or self._key == ROUTINE:  # the doses have an editor of their own
            return
        display = self._displays.setdefault(self._key, first_display(model, quantity))
        subject = subject_of(model, quantity, display, self._ages.is_stretched)
        self.years.follow(self._key)
        if whole := self._over_years:
            subject = replace(subject, curve=self.years.shown(whole), over_years=whole)
        self._show_controls(quantity, display, subject.curve)
        self._say_help(quantity)
        unit = display.unit if quantity.unit == PER_YEAR else "year"
        self.meaning.setText(meaning_of(model, self._key, unit, self.years.year))
        self.formula.show_subject(subject)
        self.reading.offer(self.formula.text_to_read_again, self.unit.currentText())
        self.force.refresh(self._key, self.formula.was_just_typed)
        self._shade()
        if is_in_time(self._key):
            self._show_in_time(subject)
        else:
            self._show_by_age(subject)
        self._show_drawer(subject)

    def _show_controls(self, quantity: Quantity, display: Display, curve: Curve) -> None:
        is_timed = is_in_time(self._key)
        self.formula.setVisible(not is_timed)
        self.shape_button.setVisible(not is_timed)
        self.timing.follow(self._key)
        self.joins.setVisible(self._key != BIRTHS.key)  # they are always linear
        self.log.setVisible(not quantity.is_signed)
        self.name.setText(quantity.label if is_timed else f"{quantity.label}  {quantity.symbol} =")
        self.unit.setVisible(quantity.unit == PER_YEAR)
        choose(self.unit, display.unit)
        self.log.setChecked(display.log)
        self.joins.setCurrentIndex(self.joins.findData(curve.interpolation) if isinstance(curve, Points) else -1)

    def _show_in_time(self, subject: Subject) -> None:
        model = self._document.model
        self.canvas.backdrop = dated_marks(model, self._key) if is_timeline(self._key) else ()
        self.canvas.show_subject(subject)
        self.all_ages.hide()
        self.stretch.hide()

    def _show_by_age(self, subject: Subject) -> None:
        self.canvas.backdrop = pinned_curves(self._document.pins, self._key, subject.factor, self.years.year)
        span = self._span
        self.canvas.show_subject(subject, span)
        is_whole = span == self._ages.whole
        self.all_ages.setVisible(not is_whole or bool(self._ages.chosen))
        self.all_ages.setChecked(is_whole)
        self.stretch.show()
        self.stretch.setChecked(self._ages.is_stretched)

    def _show_drawer(self, subject: Subject) -> None:
        """The table if it is asked for, or else a shape's sliders for as long as the curve has that shape."""
        if self.table_button.isChecked():
            self._drawer.show()
            self._drawer.setCurrentWidget(self.table)
            self.table.show_subject(subject)
        else:
            given = self.years.given(subject.over_years) if subject.over_years else subject.curve
            has_shape = self.shape.curve is not None and given == as_curve(self.shape.curve, subject.curve.is_signed)
            self._drawer.setVisible(has_shape and self._shaped_key == self._key)
            self._drawer.setCurrentWidget(self.shape)

    @property
    def _span(self) -> Span:
        """Demography concerns every age, wherever the infection is."""
        if self._key in _DEMOGRAPHY and not self._ages.chosen:
            return self._ages.whole
        return self._ages.span

    def _zoom(self, ages: Span) -> None:
        if not is_in_time(self._key):
            self._ages.choose(ages)

    def resizeEvent(self, event: QResizeEvent) -> None:
        em = em_of(self)
        self.tool_buttons.show_labels(self.width() >= _EMS_FOR_LABELS * em)
        self._is_low = self.height() < _EMS_FOR_HELP * em
        self._show_words()

    def _show_words(self) -> None:
        """On a low screen the curve needs the room more, but a complaint is always shown, and has the whole line."""
        is_complaining = self.help.property("role") == "bad"
        self._hints.setVisible(not self._is_low or is_complaining)
        self.shading_key.setVisible(not is_complaining)
        self.meaning.setVisible(not self._is_low)

    def _show_repeat_complaint(self, complaint: str) -> None:
        if complaint:
            self._say(complaint, "bad")
        else:
            self._refresh()

    def _show_year_complaint(self, complaint: str) -> None:
        if complaint:
            self._say(f"{self.years.caption.text()}: {complaint[0].lower()}{complaint[1:]}", "bad")
        else:
            self._say_help(self._quantity)

    def _say(self, text: str, role: str) -> None:
        self.help.setText(text)
        restyle(self.help, "role", role)
        self._show_words()

    def _say_help(self, quantity: Quantity) -> None:
        self._say(help_for(self._document.model, quantity), "muted")

    def _set(self, curve: Curve, verb: str = "reshape") -> None:
        if whole := self._over_years:
            curve = self.years.edited(whole, as_curve(curve, whole.is_signed), is_whole=verb == PASTE)
        self._write(curve, verb)
        if curve == whole:  # a new point on the line changes no year, and must still be shown
            self._refresh()

    def _write(self, curve: Curve, verb: str) -> None:
        edits = edits_for(self._document.model, self._key, curve)
        self._document.edit(edits, f"{verb} ({self._quantity.label.lower()})")

    def _try(self, make: Callable[[], Curve], verb: str) -> bool:
        return self._attempt(lambda: self._set(make(), verb)) is None

    def _type(self, make: Callable[[], Model]) -> InputError | None:
        return self._attempt(lambda: self._document.become(make(), f"type a formula ({self._quantity.label.lower()})"))

    def _attempt(self, edit: Callable[[], None]) -> InputError | None:
        """Makes the edit, or shows and returns why it cannot be made."""
        try:
            edit()
        except InputError as error:
            self._say(in_words(self._document.model, str(error)), "bad")
            return error
        self._say_help(self._quantity)
        return None

    def _choose_tool(self, index: int) -> None:
        self.tools.tool = TOOLS[index]
        self._say(self.tools.tool.help, "muted")

    def _join(self) -> None:
        def joined() -> Curve:
            points = editing.as_points(self.canvas.subject.curve, self.canvas.subject.max_age)
            return replace(points, interpolation=self.joins.currentData())

        whole = self._over_years
        if whole is None:
            self._try(joined, "join")
        elif whole.interpolation != self.joins.currentData():
            rejoined = replace(whole, interpolation=self.joins.currentData())
            if self._attempt(lambda: self._write(rejoined, "join every year")) is None and len(whole.years) > 1:
                self.note.tell(_JOINS_ARE_SHARED, role="")

    def _start_afresh(self) -> None:
        self._displays.clear()
        self.years.start_afresh()
        self.note.withdraw()
        self._shaped_key = ""
        self._refresh()

    def _choose_unit(self) -> None:
        unit = self.unit.currentData()
        self.formula.stop_typing()
        choose(self.unit, unit)  # the end of typing may have shown the old one again
        self._remember_display()
        if text := self.unit.typed.get(self.formula):
            self.formula.read_again(text)

    def _remember_display(self) -> None:
        self._displays[self._key] = Display(unit=self.unit.currentData(), log=self.log.isChecked())
        self.unit_chosen.emit(self._key, self.unit.currentData())
        self._refresh()

    def _shapes_on_offer(self) -> Iterable[ReadyShape]:
        max_age = self._document.model.max_age
        height = checked_peak(self.canvas.subject.curve, max_age) or self._quantity.usual[1] / 2
        return shapes(height, max_age, self._quantity.highest)

    def _use_shape(self, shape: ReadyShape) -> None:
        self.shape.show_shape(shape)
        self._shaped_key = self._key
        self.table_button.setChecked(False)
        if self._try(lambda: self.shape.curve or self.canvas.subject.curve, "reshape"):
            self._refresh()
