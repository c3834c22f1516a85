"""The line under the table: what is to be said of the chosen dose or campaign, and its rarer choices."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from epigui.analysis.edits.programmes import efficacy_apart, with_changed, with_efficacy_apart
from epigui.analysis.edits.roll_out_edits import with_pace
from epigui.analysis.text.programme_notices import notice_of
from epigui.model.changing.susceptible import susceptible_of
from epigui.ui.editors.programme.dose_row import DoseRow
from epigui.ui.editors.programme.entry_row import EntryRow, together
from epigui.ui.widgets.controls import OneLine, choose, combo, label, link, menu_text, set_choices
from epigui.ui.widgets.layouts import row

_SPLIT_HELP = "Its share is an efficacy times a coverage. Show each in its own column. The same people are protected"


class ChosenLine(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._row: EntryRow | None = None
        self._are_ends_open = False
        self.notice = OneLine(role="muted")
        self.split = link("Split into coverage and efficacy", self._split, _SPLIT_HELP)
        self.by_year = link("By year…", tip="Paste, import or type its coverage for each calendar year")
        self.supply = link("", self._toggle_supply, "With a limited supply, the doses are given at so many a day")
        self.ends = link("", self._open_ends, "Choose the compartments that it moves people from and to")
        self.source = combo("From")
        self.target = combo("To")
        self._boxes = together(self.source, label("→"), self.target, spacing=3)
        parts = (self.notice, self.split, self.by_year, self.supply, self.ends, self._boxes)
        self.setLayout(row(*parts, grow=self.notice))
        self.setContentsMargins(6, 0, 0, 0)
        self.source.activated.connect(self._set_ends)
        self.target.activated.connect(self._set_ends)

    def show_row(self, chosen: EntryRow) -> None:
        if chosen is not self._row:
            self._are_ends_open = False
        self._row = chosen
        model = chosen.model
        entry = chosen.entry
        is_dose = isinstance(chosen, DoseRow)
        self.notice.setText(notice_of(model, entry))
        self.split.setVisible(is_dose and efficacy_apart(model, entry) is not None)
        self.by_year.setVisible(is_dose)
        self.supply.setVisible(not is_dose)
        self.supply.setText("Give it all at once" if not is_dose and entry.pace else "Limit the supply")
        self.supply.setAccessibleName(self.supply.text())
        for box, name in ((self.source, entry.source), (self.target, entry.target)):
            set_choices(box, [(name, name) for name in model.structure.names])
            choose(box, name)
        shows_boxes = self._are_ends_open or len(susceptible_of(model)) > 1
        self.ends.setText(menu_text(f"{entry.source} → {entry.target}"))
        self.ends.setAccessibleName(f"From {entry.source} to {entry.target}")
        self.ends.setVisible(not shows_boxes)
        self._boxes.setVisible(shows_boxes)

    def _split(self) -> None:
        if self._row is not None:
            self._row.attempt(with_efficacy_apart)

    def _toggle_supply(self) -> None:
        if self._row is not None:
            self._row.attempt(lambda model, campaign: with_pace(model, campaign, not campaign.pace))

    def _open_ends(self) -> None:
        if self._row is not None:
            self._are_ends_open = True
            self.show_row(self._row)

    def _set_ends(self) -> None:
        ends = {"source": self.source.currentData(), "target": self.target.currentData()}
        if self._row is not None:
            self._row.attempt(lambda model, entry: with_changed(model, entry, replace(entry, **ends)))
