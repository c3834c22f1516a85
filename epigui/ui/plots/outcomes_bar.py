"""The settings of the comparison, and of the Outcomes and Scenarios views that show it."""

import re
from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QWidget

from epigui.analysis.edits.horizons import run_on, with_horizon
from epigui.analysis.engine.comparing import Compared
from epigui.analysis.engine.comparison import Comparison
from epigui.analysis.engine.counting import checked_bands
from epigui.analysis.text.outcome_sentences import shown_counts
from epigui.analysis.text.wording import in_words
from epigui.figures.views.builders.outcome_views import chosen
from epigui.figures.views.builders.scenario_views import chosen_counts, is_health
from epigui.figures.views.parts.options import OutcomeOptions, ScenarioOptions
from epigui.figures.views.parts.typed_ages import end_of_ages, typed_bands
from epigui.model.programme.counts import INFECTIONS, count_label
from epigui.support.errors import InputError
from epigui.support.numbers import brief, parse_numbers, rounded
from epigui.ui.dialogs.outcomes_dialog import OutcomesDialog
from epigui.ui.plots.comparison_popup import ComparisonPopup
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import TextField, choose, combo, complain, label, link, set_choices, toggle
from epigui.ui.widgets.layouts import STRETCH, column, framed, row
from epigui.ui.widgets.number_fields import NumberField
from epigui.ui.widgets.typing_note import TypingNote
from epigui.ui.widgets.wrapping_row import WrappingRow

_WRITTEN_AS_BANDS = re.compile(r"\d\s*(?:[-–—+]|to)|<")
_DEFINE = ("Define…", "")
"""The last of the counts to choose from."""


class OutcomesBar(QWidget):
    def __init__(self, document: Document, hold: Callable[..., None]) -> None:
        super().__init__()
        self._document = document
        self._hold = hold
        self._table_counts: list[str] = []
        """Those of the Scenarios view, while it is that which is on show."""
        self._count_shown = INFECTIONS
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
        self._by = label("by", "muted")
        self.until = NumberField("Horizon", self._set_horizon)
        self.until.setFixedWidth(self.fontMetrics().horizontalAdvance("00000") + 14)
        self.problem = TypingNote()
        self.run_on = link("Run on", self._run_on)
        self.bands = TextField("Age bands")
        self.bands.setToolTip("Where each band starts: in quarters of a year up to 5, and in whole years from there")
        self.rates = toggle("Per 100,000")
        self.popup = ComparisonPopup(self, self._document, self._hold)
        self.more = link("More…", lambda: self.popup.open_at(self.more), "Birth cohorts, the discount, and more")

    def _lay_out(self) -> None:
        until = framed(row(self._by, self.until, spacing=4))
        self._ages = framed(row(label("Ages", "muted"), self.bands, spacing=4))
        controls = (self.count, self._versus, self.against, until, self.run_on, self._ages, STRETCH)
        line = WrappingRow(*controls, self.rates, self.more, spacing=4, grow=self._ages)
        self.setLayout(column(line, self.problem, spacing=2))

    def _connect(self) -> None:
        self.count.activated.connect(self._choose_count)
        self.against.activated.connect(
            lambda: self._document.compare("change the baseline", baseline=self.against.currentData())
        )
        self._document.opened.connect(self._forget_typing)
        self.until.complained.connect(self._complain_of_horizon)
        self.bands.editingFinished.connect(self._set_bands)
        self.rates.clicked.connect(lambda is_on: self._hold(per_100k=is_on))

    def show_settings(self, compared: Compared | None, options: OutcomeOptions | ScenarioOptions) -> None:
        comparison = self._document.work.comparison
        self._show_horizon(comparison)
        self.popup.show_settings(compared, options)
        is_outcomes = isinstance(options, OutcomeOptions)
        self._ages.setVisible(is_outcomes and not comparison.is_by_cohort)
        self.rates.setVisible(is_outcomes)
        self.rates.setChecked(getattr(options, "per_100k", False))
        if compared is None:
            set_choices(self.count, [(count_label(self._count_shown), self._count_shown), _DEFINE])
            self._show_baseline(comparison)
            return
        self._show_baseline(compared.comparison)
        names = shown_counts(compared.model, compared.outcomes)
        if isinstance(options, OutcomeOptions):
            self._table_counts = []
            count, starts = chosen(compared, options)
            if not self.bands.isModified():
                self.bands.setText(" ".join(map(brief, compared.outcomes.in_bands(starts).starts)))
                self.bands.setCursorPosition(0)
        else:
            self._table_counts = chosen_counts(compared, options)
            count = self._table_counts[0]
            names = list(filter(is_health, names))
        choices = [(count_label(name), name) for name in dict.fromkeys([*names, count])]
        set_choices(self.count, [*choices, _DEFINE])
        self._count_shown = count
        choose(self.count, count)

    def _show_baseline(self, comparison: Comparison) -> None:
        set_choices(self.against, [(baseline[:24], baseline) for baseline in comparison.others])
        choose(self.against, comparison.baseline)
        self._versus.setVisible(bool(comparison.baseline))
        self.against.setVisible(bool(comparison.baseline))

    def _show_horizon(self, comparison: Comparison) -> None:
        clock = comparison.model.clock
        words = "by"
        if comparison.is_by_cohort:
            words = "born up to" if clock.origin else "born by"
        self._by.setText(words)
        if not self.until.isModified():
            self.until.show_value(rounded(clock.shown(comparison.horizon - _last_year_of_birth(comparison)), 6))
        self.run_on.setVisible(comparison.cuts_lives_short)
        if comparison.cuts_lives_short:
            end = clock.moment(comparison.years_for_whole_lives)
            self.run_on.setToolTip(f"Lengthen the run to {end}, when these cohorts' lives are over")

    def _choose_count(self) -> None:
        count = self.count.currentData()
        if not count:
            choose(self.count, self._count_shown)
            OutcomesDialog(self.window(), self._document).open()
        elif not self._table_counts:
            self._hold(count=count)
        elif count in self._table_counts:
            self._hold(counts=tuple(dict.fromkeys([count, *self._table_counts])))
        else:
            self._hold(counts=(count, *self._table_counts[1:]))

    def _set_horizon(self, shown: float) -> None:
        comparison = self._document.work.comparison
        clock = comparison.model.clock
        horizon = rounded(clock.years(shown) + _last_year_of_birth(comparison), 12)
        if horizon <= 0:
            raise InputError(f"The run starts in {clock.moment(0.0)}. Give a later {clock.one}.")
        description = "change the years of birth" if comparison.is_by_cohort else "change the length of the run"
        self._document.take_comparison(with_horizon(comparison, horizon), description)

    def _forget_typing(self) -> None:
        self.until.setModified(False)
        self.bands.setModified(False)

    def _complain_of_horizon(self, problem: str) -> None:
        self.problem.tell(problem and f"Horizon: {problem}")

    def _run_on(self) -> None:
        try:
            self._document.take_comparison(run_on(self._document.work.comparison), "run on")
        except InputError as error:
            complain(self, in_words(self._document.model, str(error)))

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


def _last_year_of_birth(comparison: Comparison) -> float:
    """Its length, where the field names it: those born up to 2049 are all born by the start of 2050."""
    return 1.0 if comparison.is_by_cohort and comparison.model.clock.origin else 0.0
