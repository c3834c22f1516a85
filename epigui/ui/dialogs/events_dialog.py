"""Dated changes and campaigns."""

from typing import Any

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from epigui.analysis.text.wording import in_words
from epigui.model.changing.varying import timed
from epigui.model.programme.clock import Clock
from epigui.model.programme.timelines import CAMPAIGNS, CHANGES
from epigui.support.errors import InputError
from epigui.support.numbers import exact, parse_number, rounded
from epigui.ui.dialogs.base import Dialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import button, choose, combo, label, link
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row, scrolling

_SENTENCES = {
    CHANGES: ("From year", "year", "vary", "is", "factor", "times as drawn"),
    CAMPAIGNS: (
        "In year",
        "year",
        "move",
        "share",
        "of",
        "from",
        "aged",
        "low",
        "up to",
        "high",
        "into",
        "to",
        "every",
        "repeat",
        "until",
        "last",
    ),
}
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
        values = {**data, **dict(zip(("low", "high"), data.get("ages", ()), strict=False))}
        values["year"] = rounded(clock.shown(data["year"]), 9)
        if kind == CAMPAIGNS:
            values["repeat"] = rounded(clock.per_year * data["repeat"], 9) if "repeat" in data else None
            values["last"] = rounded(clock.shown(values.pop("until")), 9) if "until" in data else None
        self.blanks: dict[str, QComboBox | QLineEdit] = {}
        for name in (word for word in _SENTENCES[kind] if word in values):
            if name in choices:
                choose(box := combo(name.capitalize(), choices[name]), values[name])
                self.blanks[name] = box
            else:
                self.blanks[name] = QLineEdit("" if values[name] is None else exact(values[name]))
                self.blanks[name].setAccessibleName(name.capitalize())
                self.blanks[name].setFixedWidth(self.fontMetrics().horizontalAdvance("000000") + 10)
        self.remove = button("Remove", self.hide, icon="close")
        self.setLayout(
            row(
                *(self.blanks.get(word) or label(word.replace("year", clock.one)) for word in _SENTENCES[kind]),
                STRETCH,
                self.remove,
            )
        )

    def data(self) -> dict[str, Any]:
        values = {
            name: blank.currentData() if isinstance(blank, QComboBox) else parse_number(blank.text())
            for name, blank in self.blanks.items()
            if isinstance(blank, QComboBox) or name not in ("repeat", "last") or blank.text().strip()
        }
        values["year"] = self._clock.years(values["year"])
        values |= {"repeat": values["repeat"] / self._clock.per_year} if "repeat" in values else {}
        values |= {"until": self._clock.years(values.pop("last"))} if "last" in values else {}
        ages = [values.pop(end) for end in ("low", "high") if end in values]
        return values | ({"ages": ages} if ages else {})


class EventsDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Dated changes and campaigns", "Keep")
        self._document, model = document, document.model
        structure = model.structure
        names = [(name, name) for name in structure.names]
        self._choices = {
            "vary": [(each.label, name) for name, each in timed(model).items()],
            "from": names,
            "to": names,
        }
        self.rows: list[EventRow] = []
        self._list = column()
        year = rounded(model.clock.per_year * model.years / 4, 2) / model.clock.per_year
        change = {"year": year, "vary": "susceptibility", "factor": 0.5}
        campaign = {"year": year, "from": names[0][0], "to": names[-1][0], "share": 0.9, "ages": [1, 15]}
        self.add_change = link("Add a change", lambda: self._add(CHANGES, change))
        self.add_campaign = link("Add a campaign", lambda: self._add(CAMPAIGNS, campaign))
        hint = f"A campaign is held once, unless you say every how many {model.clock.unit} it repeats."
        self._empty = label(_EMPTY, "muted", wrap=True)
        listing = framed(column(scrolling(framed(column(self._empty, self._list, STRETCH, margin=10)))), "card")
        self.set_content(
            column(
                listing, row(self.add_change, self.add_campaign, STRETCH), label(hint, "muted", wrap=True), grow=listing
            )
        )
        for kind, events in ((CHANGES, model.changes), (CAMPAIGNS, model.campaigns)):
            for event in events:
                self._add(kind, event.to_data())
        self.resize(66 * em_of(self), 320)

    def accept(self) -> None:
        try:
            events = {
                kind: [each.data() for each in self.rows if each.kind == kind and not each.isHidden()]
                for kind in _SENTENCES
            }
            self._document.edit(events, "change campaigns and dated changes")
        except InputError as error:
            self.refuse(in_words(self._document.model, str(error)))
        else:
            super().accept()

    def _add(self, kind: str, data: dict[str, Any]) -> None:
        self.rows.append(EventRow(kind, data, self._choices, self._document.model.clock))
        self._list.addWidget(self.rows[-1])
        self.rows[-1].show()
        self._empty.hide()
