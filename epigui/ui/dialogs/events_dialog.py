"""Dated changes and campaigns."""

from typing import Any

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from epigui.analysis.text.wording import in_words
from epigui.model.changing.susceptible import immune_of, susceptible_of
from epigui.model.changing.varying import timed
from epigui.model.programme.campaigns import CAMPAIGNS
from epigui.model.programme.clock import Clock
from epigui.model.programme.timelines import CHANGES
from epigui.model.structure.published import PAST_EVERY_AGE
from epigui.support.errors import InputError, naming
from epigui.support.numbers import as_percentage, exact, parse_number, parse_percentage, parse_share, rounded
from epigui.ui.dialogs.base import Dialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import button, choose, combo, label, link
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row, scrolling

# Each clause is some words and then the name of a blank. Either may be missing.
_SENTENCES = {
    CHANGES: (("From year", "year"), ("", "vary"), ("is", "factor"), ("times its usual value", "")),
    CAMPAIGNS: (
        ("In year", "year"),
        ("move", "share"),
        ("of", "from"),
        ("aged", "low"),
        ("to under", "high"),
        ("into", "to"),
        ("every", "repeat"),
        ("until", "last"),
    ),
}
_BLANKS = {
    "year": "The time",
    "factor": "The factor",
    "share": "The share moved",
    "low": "The youngest age",
    "high": "The oldest age",
    "repeat": "The repeat",
    "last": "The last time",
}
"""What a message calls each blank for a number."""
_MAY_BE_EMPTY = ("high", "repeat", "last")
_PARSERS = {"share": parse_percentage, "factor": parse_share}
_EMPTY = (
    "There are no campaigns or dated changes yet.\n\n"
    "A change multiplies a curve or a parameter from a given year on, as when schools close or a programme starts.\n\n"
    "A campaign moves a share of some ages from one compartment to another, as in mass vaccination."
)


class EventRow(QWidget):
    """A sentence with blanks."""

    def __init__(
        self, kind: str, data: dict[str, Any], choices: dict[str, list[tuple[str, str]]], clock: Clock
    ) -> None:
        super().__init__()
        self.kind = kind
        self._clock = clock
        self.blanks: dict[str, QComboBox | QLineEdit] = {}
        shown = self._shown_values(data)
        sentence = row()
        for words, name in _SENTENCES[kind]:
            if words:
                sentence.addWidget(label(words.replace("year", clock.one)))
            if name:
                self.blanks[name] = self._blank(name, shown[name], choices.get(name))
                sentence.addWidget(self.blanks[name])
        self.remove = button("Remove", self.hide, icon="close")
        sentence.addStretch(1)
        sentence.addWidget(self.remove)
        self.setLayout(sentence)

    def data(self) -> dict[str, Any]:
        """The event as a model's file has it, with its times in years."""
        data = self._typed_values()
        data["year"] = self._clock.years(data["year"])
        if "repeat" in data:
            data["repeat"] /= self._clock.per_year
        if "last" in data:
            data["until"] = self._clock.years(data.pop("last"))
        if self.kind == CAMPAIGNS:
            data["ages"] = [data.pop("low"), data.pop("high", PAST_EVERY_AGE)]
        return data

    def _shown_values(self, data: dict[str, Any]) -> dict[str, Any]:
        """By the names of the blanks, with times as the clock shows them. None leaves a blank empty."""
        clock = self._clock
        shown = dict(data)
        shown["year"] = rounded(clock.shown(data["year"]), 9)
        if self.kind == CAMPAIGNS:
            shown["low"], shown["high"] = data["ages"]
            if shown["high"] == PAST_EVERY_AGE:
                shown["high"] = None
            shown["repeat"] = rounded(clock.per_year * data["repeat"], 9) if "repeat" in data else None
            shown["last"] = rounded(clock.shown(data["until"]), 9) if "until" in data else None
        return shown

    def _typed_values(self) -> dict[str, Any]:
        typed: dict[str, Any] = {}
        for name, blank in self.blanks.items():
            if isinstance(blank, QComboBox):
                typed[name] = blank.currentData()
            elif blank.text().strip() or name not in _MAY_BE_EMPTY:
                parse = _PARSERS.get(name, parse_number)
                with naming(_BLANKS[name]):
                    typed[name] = parse(blank.text().strip().removesuffix("+") if name == "low" else blank.text())
        return typed

    def _follow_youngest(self, text: str) -> None:
        """An age such as 65+ has no upper end."""
        if text.strip().endswith("+"):
            self.blanks["high"].clear()

    def _blank(self, name: str, value: Any, choices: list[tuple[str, str]] | None) -> QComboBox | QLineEdit:
        if choices is not None:
            box = combo(name.capitalize(), choices)
            choose(box, value)
            return box
        write = as_percentage if name == "share" else exact
        field = QLineEdit("" if value is None else write(value))
        field.setAccessibleName(name.capitalize())
        if name == "low":
            field.textEdited.connect(self._follow_youngest)
        if name == "high":
            field.setPlaceholderText("any")
        field.setFixedWidth(self.fontMetrics().horizontalAdvance("000000") + 10)
        return field


class EventsDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Dated changes and campaigns", "Keep")
        self._document = document
        model = document.model
        compartments = [(name, name) for name in model.structure.names]
        self._choices = {
            "vary": [(quantity.label, name) for name, quantity in timed(model).items()],
            "from": compartments,
            "to": compartments,
        }
        self.rows: list[EventRow] = []
        self._build()
        self._lay_out()
        for change in model.changes:
            self._add(CHANGES, change.to_data())
        for campaign in model.campaigns:
            self._add(CAMPAIGNS, campaign.to_data())
        self.resize(66 * em_of(self), 320)

    def _build(self) -> None:
        model = self._document.model
        source = susceptible_of(model)[0]
        target = immune_of(model) or model.structure.names[-1]
        # A new event comes a quarter into the run, at a time that is round in the clock's unit.
        year = rounded(model.clock.per_year * model.years / 4, 2) / model.clock.per_year
        change = {"year": year, "vary": "susceptibility", "factor": 0.5}
        campaign = {"year": year, "from": source, "to": target, "share": 0.9, "ages": [1, 15]}
        self._list = column()
        self.add_change = link("Add a change", lambda: self._add(CHANGES, change))
        self.add_campaign = link("Add a campaign", lambda: self._add(CAMPAIGNS, campaign))
        self._empty = label(_EMPTY, "muted", wrap=True)

    def _lay_out(self) -> None:
        events = scrolling(framed(column(self._empty, self._list, STRETCH, margin=10)))
        card = framed(column(events), "card")
        adding = row(self.add_change, self.add_campaign, STRETCH)
        hint = f"A campaign is held once, unless you say every how many {self._document.model.clock.unit} it repeats."
        if self._document.model.is_open_ended:
            oldest = f"{self._document.model.max_age:g}"
            hint += f" To reach ages {oldest}+, leave its upper age empty: “to under {oldest}” leaves them out."
        self.set_content(column(card, adding, label(hint, "muted", wrap=True), grow=card))

    def accept(self) -> None:
        try:
            events = {kind: self._events_of(kind) for kind in _SENTENCES}
            self._document.edit(events, "change campaigns and dated changes")
        except InputError as error:
            self.refuse(in_words(self._document.model, str(error)))
        else:
            super().accept()

    def _events_of(self, kind: str) -> list[dict[str, Any]]:
        """A row that was removed is only hidden."""
        return [event.data() for event in self.rows if event.kind == kind and not event.isHidden()]

    def _add(self, kind: str, data: dict[str, Any]) -> None:
        event = EventRow(kind, data, self._choices, self._document.model.clock)
        self.rows.append(event)
        self._list.addWidget(event)
        event.show()
        self._empty.hide()
