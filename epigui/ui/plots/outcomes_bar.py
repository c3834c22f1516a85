"""The settings of the Outcomes view."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QWidget

from epigui.analysis.engine.counting import Comparison, checked_bands
from epigui.analysis.text.outcome_sentences import shown_counts
from epigui.figures.views.builders.outcome_views import chosen
from epigui.figures.views.parts.options import OutcomeOptions
from epigui.model.programme.doses import count_label
from epigui.model.structure.published import YEARS
from epigui.support.errors import InputError
from epigui.support.numbers import brief, parse_numbers, rounded
from epigui.ui.dialogs.outcomes_dialog import OutcomesDialog
from epigui.ui.editors.number_fields import NumberField
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import TextField, choose, combo, complain, label, link, set_choices, toggle
from epigui.ui.widgets.layouts import framed, row
from epigui.ui.widgets.wrapping_row import WrappingRow


class OutcomesBar(QWidget):
    def __init__(self, document: Document, hold: Callable[..., None]) -> None:
        super().__init__()
        self._document, self._hold = document, hold
        self.count, self.against, self._versus = combo("Count"), combo("Compared with"), label("vs", "muted")
        for box in (self.count, self.against):  # so that the fields beside them hold still when the counts arrive
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(12)
        self.count.activated.connect(lambda: hold(count=self.count.currentData()))
        self.against.activated.connect(lambda: hold(against=self.against.currentData()))
        self.until = NumberField("End of the run", self._set_end)
        self.until.setFixedWidth(self.fontMetrics().horizontalAdvance("00000") + 14)
        self.bands = TextField("Age bands")
        self.bands.setToolTip("Where each band starts: in quarters of a year up to 5, and in whole years from there")
        self.bands.editingFinished.connect(self._set_bands)
        self.rates = toggle("Per 100,000")
        self.rates.clicked.connect(lambda is_on: hold(per_100k=is_on))
        self.define = link("Define…", lambda: OutcomesDialog(self.window(), document).open(), "Deaths, and your own")
        until, bands = (
            framed(row(label(text, "muted"), field, spacing=4))
            for text, field in (("by", self.until), ("Ages", self.bands))
        )
        parts = (self.count, self._versus, self.against, until, bands, self.rates, self.define)
        self.setLayout(row(WrappingRow(*parts, spacing=4, grow=bands)))

    def show_settings(self, found: Comparison | None, options: OutcomeOptions) -> None:
        model = self._document.model
        if not self.until.isModified():
            self.until.show_value(rounded(model.clock.shown(model.years), 6))
        self.rates.setChecked(options.per_100k)
        if found is None:
            return
        name, against, starts = chosen(found, options)
        names = dict.fromkeys([*shown_counts(found.model, found.outcomes), name])
        set_choices(self.count, [(count_label(each), each) for each in names])
        set_choices(self.against, [(each[:24], each) for each in found.baselines])
        choose(self.count, name)
        choose(self.against, against)
        for widget in (self._versus, self.against):
            widget.setVisible(bool(against))
        if not self.bands.isModified():
            self.bands.setText(" ".join(map(brief, found.outcomes.in_bands(starts).ages)))
            self.bands.setCursorPosition(0)

    def _set_end(self, shown: float) -> None:
        clock = self._document.model.clock
        if shown <= clock.origin:
            raise InputError(f"The run starts in {clock.moment(0.0)}. Give a later {clock.one}.")
        self._document.edit({YEARS.key: rounded(clock.years(shown), 12)}, "change the length of the run")

    def _set_bands(self) -> None:
        if self.bands.isModified():
            self.bands.setModified(False)
            try:
                starts = parse_numbers(self.bands.text()) if self.bands.text().strip() else None
                self._hold(bands=tuple(checked_bands(starts, self._document.model).tolist()) if starts else ())
            except InputError as error:
                complain(self, str(error).capitalize())
