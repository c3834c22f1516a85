"""The settings of the Outcomes view."""

import re
from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QWidget

from epigui.analysis.engine.comparing import Compared
from epigui.analysis.engine.counting import checked_bands
from epigui.analysis.text.outcome_sentences import shown_counts
from epigui.figures.views.builders.outcome_views import chosen
from epigui.figures.views.parts.options import OutcomeOptions
from epigui.figures.views.parts.typed_ages import end_of_ages, typed_bands
from epigui.model.programme.counts import count_label
from epigui.model.structure.published import YEARS
from epigui.support.errors import InputError
from epigui.support.numbers import brief, parse_numbers, rounded
from epigui.ui.dialogs.outcomes_dialog import OutcomesDialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import TextField, choose, combo, complain, label, link, set_choices, toggle
from epigui.ui.widgets.layouts import framed, row
from epigui.ui.widgets.number_fields import NumberField
from epigui.ui.widgets.wrapping_row import WrappingRow

_WRITTEN_AS_BANDS = re.compile(r"\d\s*(?:[-–—+]|to)|<")


class OutcomesBar(QWidget):
    def __init__(self, document: Document, hold: Callable[..., None]) -> None:
        super().__init__()
        self._document = document
        self._hold = hold
        self._build()
        self._lay_out()
        self._connect()

    def _build(self) -> None:
        self.count = combo("Count")
        self.against = combo("Compared with")
        self._versus = label("vs", "muted")
        for box in (self.count, self.against):  # so that the fields beside them hold still when the counts arrive
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(12)
        self.until = NumberField("End of the run", self._set_end)
        self.until.setFixedWidth(self.fontMetrics().horizontalAdvance("00000") + 14)
        self.bands = TextField("Age bands")
        self.bands.setToolTip("Where each band starts: in quarters of a year up to 5, and in whole years from there")
        self.rates = toggle("Per 100,000")
        self.define = link("Define…", self._define, "Deaths, and your own")

    def _lay_out(self) -> None:
        until = framed(row(label("by", "muted"), self.until, spacing=4))
        bands = framed(row(label("Ages", "muted"), self.bands, spacing=4))
        controls = (self.count, self._versus, self.against, until, bands, self.rates, self.define)
        self.setLayout(row(WrappingRow(*controls, spacing=4, grow=bands)))

    def _connect(self) -> None:
        self.count.activated.connect(lambda: self._hold(count=self.count.currentData()))
        self.against.activated.connect(
            lambda: self._document.compare("change the baseline", baseline=self.against.currentData())
        )
        self.bands.editingFinished.connect(self._set_bands)
        self.rates.clicked.connect(lambda is_on: self._hold(per_100k=is_on))

    def show_settings(self, compared: Compared | None, options: OutcomeOptions) -> None:
        model = self._document.model
        if not self.until.isModified():
            self.until.show_value(rounded(model.clock.shown(model.years), 6))
        self.rates.setChecked(options.per_100k)
        if compared is None:
            return
        count, starts = chosen(compared, options)
        against = compared.comparison.baseline
        counts = dict.fromkeys([*shown_counts(compared.model, compared.outcomes), count])
        set_choices(self.count, [(count_label(name), name) for name in counts])
        set_choices(self.against, [(baseline[:24], baseline) for baseline in compared.comparison.others])
        choose(self.count, count)
        choose(self.against, against)
        self._versus.setVisible(bool(against))
        self.against.setVisible(bool(against))
        if not self.bands.isModified():
            self.bands.setText(" ".join(map(brief, compared.outcomes.in_bands(starts).starts)))
            self.bands.setCursorPosition(0)

    def _define(self) -> None:
        OutcomesDialog(self.window(), self._document).open()

    def _set_end(self, shown: float) -> None:
        clock = self._document.model.clock
        if shown <= clock.origin:
            raise InputError(f"The run starts in {clock.moment(0.0)}. Give a later {clock.one}.")
        self._document.edit({YEARS.key: rounded(clock.years(shown), 12)}, "change the length of the run")

    def _set_bands(self) -> None:
        if not self.bands.isModified():
            return
        self.bands.setModified(False)
        try:
            self._hold(bands=self._typed_bands())
        except InputError as error:
            complain(self, str(error).capitalize())

    def _typed_bands(self) -> tuple[float, ...]:
        """An empty field gives none, which leaves the usual bands."""
        text = self.bands.text()
        end = end_of_ages(self._document.model)
        if _WRITTEN_AS_BANDS.search(text):  # a gap between two of them becomes a band too
            starts = sorted({age for band in typed_bands(text, end) for age in band if age < end})
        else:
            starts = parse_numbers(text) if text.strip() else []
        if not starts:
            return ()
        return tuple(checked_bands(starts, self._document.model).tolist())
