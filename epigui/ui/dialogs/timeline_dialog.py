"""Starts a timeline from a sentence, and sets how time is labelled."""

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from epigui.analysis.text.wording import in_words
from epigui.model.changing.varying import timed
from epigui.model.programme.clock import START_YEAR, UNIT, UNITS
from epigui.model.programme.timelines import TIMELINES
from epigui.support.errors import InputError
from epigui.support.numbers import exact, parse_number, rounded
from epigui.ui.dialogs.base import Dialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import choose, combo, label
from epigui.ui.widgets.layouts import STRETCH, column, em_of, row

_PATTERNS = {"starts": "starts in", "ramp": "is phased in from", "gap": "stops from", "terms": "stops each year from"}


class _EditDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document, title: str, verb: str) -> None:
        super().__init__(parent, title, verb)
        self._document = document

    def edits(self) -> dict[str, object]:
        raise NotImplementedError

    def accept(self) -> None:
        try:
            self._document.edit(self.edits(), self.windowTitle().lower())
        except InputError as error:
            self.refuse(in_words(self._document.model, str(error)))
        else:
            super().accept()


class TimelineDialog(_EditDialog):
    def __init__(self, parent: QWidget, document: Document, name: str = "") -> None:
        super().__init__(parent, document, "Vary in time", "Draw it")
        model = document.model
        choices = [(each.label, key) for key, each in timed(model).items() if each.key not in model.unused]
        self.name = combo("What varies", choices)
        choose(self.name, name if name in timed(model) else "infectiousness")
        self.pattern = combo("How", [(f"{text} {model.clock.one}", key) for key, text in _PATTERNS.items()])
        self.start, self.end, self._to = QLineEdit(), QLineEdit(), label("to")
        for field, caption in ((self.start, "From"), (self.end, "To")):
            field.setAccessibleName(caption)
            field.setFixedWidth(4 * em_of(self))
        self.pattern.currentIndexChanged.connect(self._suggest)
        hint = "This draws a factor over time, which you can then redraw, repeat, or paste from a spreadsheet."
        sentence = row(self.name, self.pattern, self.start, self._to, self.end, STRETCH)
        self.set_content(column(sentence, label(hint, "muted")))
        self._suggest()
        self.start.setFocus()

    def edits(self) -> dict[str, object]:
        clock, pattern = self._document.model.clock, self.pattern.currentData()
        fields = [self.start] if pattern == "starts" else [self.start, self.end]
        years = [(parse_number(each.text()) - clock.origin * (pattern != "terms")) / clock.per_year for each in fields]
        if years[0] < 0 or (pattern == "terms" and years[-1] > 1):
            raise InputError("Give times within a year." if pattern == "terms" else "That is before the run starts.")
        if pattern == "ramp":
            timeline: dict[str, object] = {"years": years, "values": [0, 1]}
        else:
            levels = [0, 1] if pattern == "starts" else [1, 0, 1]
            first = int(years[0] == 0)
            timeline = {"years": [0, *years][first:], "values": levels[first:], "interpolation": "step"}
        return {f"{TIMELINES}.{self.name.currentData()}": timeline | {"repeat": int(pattern == "terms")}}

    def _suggest(self) -> None:
        model, pattern = self._document.model, self.pattern.currentData()
        span, origin = (1.0, 0.0) if pattern == "terms" else (model.years, model.clock.origin)
        for field, share in ((self.start, 0.2), (self.end, 0.4)):
            field.setText(exact(origin + rounded(share * span * model.clock.per_year, 2)))
        self.start.selectAll()
        for widget in (self._to, self.end):
            widget.setVisible(pattern != "starts")


class ClockDialog(_EditDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, document, "Label time", "Keep")
        clock = document.model.clock
        self.unit = combo("Unit of time", [(name.capitalize(), name) for name in UNITS])
        self.year = QLineEdit(exact(clock.origin) * bool(clock.origin), placeholderText="None, or such as 2020")
        self.unit.currentIndexChanged.connect(lambda: self.year.setEnabled(self.unit.currentData() == "years"))
        choose(self.unit, clock.unit)
        form = QFormLayout()
        form.addRow("Show time in", self.unit)
        form.addRow("Start year", self.year)
        self.set_content(form)

    def edits(self) -> dict[str, object]:
        unit, year = self.unit.currentData(), self.year.text().strip()
        is_usual = unit == self._document.model.without(UNIT).clock.unit
        return {UNIT: None if is_usual else unit, START_YEAR: parse_number(year) if year else None}
