"""The row of one campaign."""

import math

from PySide6.QtWidgets import QWidget

from epigui.analysis.edits.typed_programme import date_text, span_text, with_typed_ages, with_typed_dates
from epigui.model.programme.campaigns import Campaign
from epigui.model.structure.published import PAST_EVERY_AGE
from epigui.support.numbers import exact, rounded
from epigui.ui.editors.programme.cell import Cell
from epigui.ui.editors.programme.entry_row import FIRST_YEAR_EMS, EntryRow, in_columns, together
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import label, tooltip
from epigui.ui.widgets.layouts import em_of


class CampaignRow(EntryRow):
    """Cells that must agree are read together, so that one that was refused is taken once the other is changed."""

    noun = "campaign"
    entry: Campaign

    def __init__(self, document: Document, campaign: Campaign) -> None:
        super().__init__(document, campaign)
        self.youngest = Cell("Youngest age", self._set_ages)
        self.youngest.setToolTip(tooltip("In years, unless it names a unit, as 9 months does. 65+ has no upper end"))
        self.oldest = Cell("Upper age", self._set_ages, "any")
        self.oldest.setToolTip(tooltip("People of this age are left out. Leave it empty for no upper end"))
        self._between = label(role="muted")
        self.first_year = Cell("Start", self._set_dates)
        self.first_year.setFixedWidth(round(FIRST_YEAR_EMS * em_of(self)))
        self.every = Cell("Repeat", self._set_dates, "once")
        self.until = Cell("End", self._set_dates)
        ages = together(self.youngest, self._between, self.oldest, spacing=3)
        timing = together(self.first_year, self.every)
        columns = (self.name, ages, self.coverage, self.efficacy, timing, self.until, self.remove)
        self.setLayout(in_columns(em_of(self), *columns))

    @property
    def spoken(self) -> str:
        return self.entry.name(self.model.clock)

    @property
    def controls(self) -> tuple[QWidget, ...]:
        timing = (self.first_year, self.every, self.until)
        return (self.youngest, self.oldest, self.coverage, self.efficacy, *timing, self.remove)

    def refresh(self, name: str) -> None:
        super().refresh(name)
        campaign = self.entry
        youngest, oldest = campaign.ranges[0]
        has_one_range = len(campaign.ranges) == 1
        self.youngest.hold(exact(rounded(youngest, 6)))
        self.oldest.hold("" if oldest >= PAST_EVERY_AGE else exact(rounded(oldest, 6)))
        self.youngest.setVisible(has_one_range)
        self.oldest.setVisible(has_one_range)
        self._between.setText("to <" if has_one_range else f"{len(campaign.ranges)} ranges in turn")
        self.first_year.hold(date_text(self.model, campaign.year))
        self.every.hold(span_text(self.model, campaign.repeat))
        self.until.hold(date_text(self.model, campaign.until) if campaign.until < math.inf else "")
        self.until.setPlaceholderText("no end" if campaign.repeat else "")

    def _set_ages(self) -> None:
        self._become(with_typed_ages(self.model, self.entry, self.youngest.typed, self.oldest.typed))
        for cell in (self.youngest, self.oldest):
            cell.revert()

    def _set_dates(self) -> None:
        cells = (self.first_year, self.every, self.until)
        is_made_single = self.entry.repeat and not self.every.typed
        until = "" if is_made_single else self.until.typed
        self._become(with_typed_dates(self.model, self.entry, self.first_year.typed, self.every.typed, until))
        for cell in cells:
            cell.revert()
