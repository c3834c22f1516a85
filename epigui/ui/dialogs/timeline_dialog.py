"""Starts a timeline from a sentence, and sets how time is labelled."""

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from epigui.analysis.edits.countries import starting_in
from epigui.analysis.text.wording import in_words
from epigui.model.changing.varying import timed
from epigui.model.curves import formula
from epigui.model.model import Model
from epigui.model.programme.clock import UNIT, UNITS
from epigui.model.programme.timelines import TIMELINES
from epigui.support.errors import InputError, naming
from epigui.support.numbers import exact, parse_number, parse_percentage, rounded
from epigui.ui.dialogs.base import Dialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import choose, combo, label
from epigui.ui.widgets.layouts import STRETCH, column, em_of, row

_PATTERNS = {
    "dip": "is cut from",
    "cut": "is cut for good from",
    "starts": "starts in",
    "ramp": "is phased in from",
    "gap": "stops from",
    "terms": "stops each year from",
}
_CUTS = ("dip", "cut")
_WITHOUT_END = ("cut", "starts")


class _EditDialog(Dialog):
    """Accepting it makes its `edits` to the model, as one step that has the title as its name."""

    def __init__(self, parent: QWidget, document: Document, title: str, verb: str) -> None:
        super().__init__(parent, title, verb)
        self._document = document

    def edits(self) -> dict[str, object]:
        raise NotImplementedError

    def edited(self) -> Model:
        return self._document.model.replace(self.edits())

    def accept(self) -> None:
        try:
            self._document.become(self.edited(), self.windowTitle().lower())
        except InputError as error:
            self.refuse(in_words(self._document.model, str(error)))
        else:
            super().accept()


class TimelineDialog(_EditDialog):
    def __init__(self, parent: QWidget, document: Document, name: str = "") -> None:
        super().__init__(parent, document, "Vary in time", "Draw it")
        self._build(name)
        self._lay_out()
        self._is_pattern_chosen = False
        self._suggest_pattern()
        self.name.currentIndexChanged.connect(self._suggest_pattern)
        self.pattern.activated.connect(self._keep_pattern)
        self.pattern.currentIndexChanged.connect(self._suggest)
        self._suggest()
        self.start.setFocus()

    def _build(self, name: str) -> None:
        model = self._document.model
        quantities = timed(model)
        choices = [(quantity.label, key) for key, quantity in quantities.items() if quantity.key not in model.unused]
        self.name = combo("What varies", choices)
        choose(self.name, name if name in quantities else "infectiousness")
        self.pattern = combo("How", [(f"{text} {model.clock.one}", key) for key, text in _PATTERNS.items()])
        self.start = self._field("From")
        self.end = self._field("To")
        self._to = label("to")
        self.cut = self._field("Cut")
        self.cut.setText("50%")
        self._by = label("by")

    def _field(self, name: str) -> QLineEdit:
        field = QLineEdit()
        field.setAccessibleName(name)
        field.setFixedWidth(4 * em_of(self))
        return field

    def _lay_out(self) -> None:
        sentence = row(self.name, self.pattern, self.start, self._to, self.end, self._by, self.cut, STRETCH)
        hint = "This draws a factor over time, which you can then redraw, repeat, or paste from a spreadsheet."
        self.set_content(column(sentence, label(hint, "muted")))

    def edits(self) -> dict[str, object]:
        pattern = self.pattern.currentData()
        timeline = _timeline(pattern, self._typed_years(pattern), self._typed_level(pattern))
        return {f"{TIMELINES}.{self.name.currentData()}": timeline}

    def _typed_level(self, pattern: str) -> float:
        """The factor that is left while it is cut or stopped."""
        if pattern not in _CUTS:
            return 0.0
        with naming("The cut"):
            cut = parse_percentage(self.cut.text())
            if not 0 <= cut <= 1:
                raise InputError("give a share from 0% to 100%.")
        return rounded(1 - cut, 12)

    def _typed_years(self, pattern: str) -> list[float]:
        """From the start of the run or, for terms, from the start of each year."""
        clock = self._document.model.clock
        origin = 0.0 if pattern == "terms" else clock.origin
        fields = [self.start] if pattern in _WITHOUT_END else [self.start, self.end]
        years = [(parse_number(field.text()) - origin) / clock.per_year for field in fields]
        if pattern == "terms" and (years[0] < 0 or years[-1] > 1):
            raise InputError("Give times within a year.")
        if years[0] < 0:
            raise InputError("That is before the run starts.")
        return years

    def _keep_pattern(self) -> None:
        self._is_pattern_chosen = True

    def _suggest_pattern(self) -> None:
        """A vaccine starts some time. Transmission, or any other rate, is there from the start."""
        if not self._is_pattern_chosen:
            choose(self.pattern, "starts" if _is_control(self._document.model, self.name.currentData()) else "dip")

    def _suggest(self) -> None:
        model = self._document.model
        pattern = self.pattern.currentData()
        span = 1.0 if pattern == "terms" else model.years
        origin = 0.0 if pattern == "terms" else model.clock.origin
        for field, share in ((self.start, 0.2), (self.end, 0.4)):
            field.setText(exact(origin + rounded(share * span * model.clock.per_year, 2)))
        self.start.selectAll()
        for widget in (self._to, self.end):
            widget.setVisible(pattern not in _WITHOUT_END)
        for widget in (self._by, self.cut):
            widget.setVisible(pattern in _CUTS)


def _is_control(model: Model, name: str) -> bool:
    return name in model.structure.controls or any(name in formula.names_in(dose.coverage) for dose in model.routine)


def _timeline(pattern: str, years: list[float], level: float) -> dict[str, object]:
    """As a model's file has it."""
    if pattern == "ramp":
        return {"years": years, "values": [0, 1], "repeat": 0}
    two_levels: dict[str, list[float]] = {"starts": [0, 1], "cut": [1, level]}
    values = two_levels.get(pattern, [1, level, 1])
    if years[0] == 0:  # the first level would last for no time
        values = values[1:]
    else:
        years = [0, *years]
    return {"years": years, "values": values, "interpolation": "step", "repeat": 1 if pattern == "terms" else 0}


class ClockDialog(_EditDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, document, "Label time", "Keep")
        year = document.model.start_year
        self.unit = combo("Unit of time", [(name.capitalize(), name) for name in UNITS])
        self.year = QLineEdit(exact(year) if year else "", placeholderText="None, or such as 2020")
        self.year.setToolTip("<qt>Data with dates are placed by it, whatever unit time is shown in.</qt>")
        choose(self.unit, document.model.clock.unit)
        form = QFormLayout()
        form.addRow("Show time in", self.unit)
        form.addRow("Start year", self.year)
        self.set_content(form)

    def edits(self) -> dict[str, object]:
        unit = self.unit.currentData()
        is_usual = unit == self._document.model.without(UNIT).clock.unit
        return {UNIT: None if is_usual else unit}

    def edited(self) -> Model:
        year = self.year.text().strip()
        return starting_in(super().edited(), parse_number(year) if year else None)
