"""Imports a table: shows what was understood, asks what is unclear, and lets the user correct both."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from epigui.analysis.edits.contacts import with_layers, with_mixing, with_waifw
from epigui.analysis.edits.dose_timing import with_yearly_coverage
from epigui.analysis.edits.last_group import with_oldest_gathered
from epigui.analysis.edits.new_doses import with_new_dose
from epigui.analysis.edits.programmes import injection_numbers
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.fitting.observations import check, data_sets
from epigui.analysis.fitting.usual_positives import with_usual_positives
from epigui.analysis.text.programme_notices import yearly_remarks
from epigui.analysis.text.table_notices import remarks_on_years
from epigui.analysis.text.wording import in_words, reading_facts
from epigui.figures.views.parts.view import View
from epigui.model.programme.doses import Dose
from epigui.model.structure.contact_matrix import MOST_LAYERS, ContactMatrix, as_matrix
from epigui.support.errors import InputError
from epigui.support.numbers import parse_number
from epigui.tables.applying import changes, layer_names
from epigui.tables.labels.cells import words
from epigui.tables.labels.picking import POOLED
from epigui.tables.reader import interpret
from epigui.tables.reading import CoverageReading, Reading
from epigui.tables.request import OBSERVED, Question, Request
from epigui.tables.sources.sheets import Sheet
from epigui.tables.sources.streaming import Narrowing
from epigui.tables.yearly_reading import YearlyReading
from epigui.ui.dialogs.base import Dialog
from epigui.ui.dialogs.import_answers import GuessedKind, ImportAnswer, NotUnderstood, Understood, YearsOnOffer, answers
from epigui.ui.dialogs.import_form import ImportForm
from epigui.ui.dialogs.import_picks import SeriesList
from epigui.ui.dialogs.import_replies import Replies
from epigui.ui.dialogs.import_years import YearChoice
from epigui.ui.dialogs.sheet_view import SheetView
from epigui.ui.graphics.canvas import PreviewCanvas
from epigui.ui.graphics.legend import Legend
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document
from epigui.ui.widgets.cards import Facts
from epigui.ui.widgets.controls import choose, combo, label, link, show_text
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row

_ON_USE = {
    "fertility": "Fertility is per woman and the model counts everyone, so it is multiplied by the girls per birth.",
    "contacts": "Infectiousness becomes a probability per contact, rescaled to keep the same mean force.",
    "waifw": "The matrix holds the rates, so infectiousness gets a peak of 1. Susceptibility still multiplies them.",
}
_LONGEST_NAME = 80
Loader = Callable[..., list[Sheet]]
"""Takes an encoding and picks, and reports its progress, as `read_sheets` does."""


class ImportDialog(Dialog):
    data_taken = Signal()
    coverage_taken = Signal()
    _advanced = Signal(float)

    def __init__(
        self,
        parent: QWidget,
        document: Document,
        name: str,
        load: Loader,
        kind: str | None = None,
        dose: Dose | None = None,
    ) -> None:
        """With a `kind`, the table is read as that and as nothing else. A coverage is offered to `dose` first."""
        super().__init__(parent, f"Import {name}", "Use it")
        self._document = document
        self._cached_load = lru_cache(maxsize=1)(partial(load, report=self._advanced.emit))
        self._file_stem = Path(name).stem if Path(name).suffix else ""
        self._part: tuple[str, ...] = ()
        """The picks that choose a part of a file that is too large to read whole."""
        self._is_narrowing = False
        """Whether the list offers such parts, and not series."""
        self._is_kind_known = kind is not None
        self.reading: Reading | None = None
        self._build()
        self._lay_out()
        self._connect()
        if dose in document.model.routine:
            choose(self.dose, document.model.routine.index(dose))
        if kind:
            choose(self.form.kind, kind)
            self.form.kind.setEnabled(False)
        self._start_over()

    def _build(self) -> None:
        self.form = ImportForm()
        self.years = YearChoice(self._document.model)
        routine = self._document.model.routine
        numbers = injection_numbers(routine)
        places = [numbers.index(number) for number in sorted(set(numbers))]
        doses = [(f"Dose {numbers[place]}, at {routine[place].when}", place) for place in places]
        self.dose = combo("The dose that has this coverage", [*doses, ("A new dose", len(routine))])
        self._dose_line = framed(row(label("Give it to"), self.dose, grow=self.dose))
        self.sheet = SheetView()
        self.progress = QProgressBar(maximum=100)
        self.progress.setAccessibleName("Share of the file read")
        self.series = SeriesList()
        self.search = self.series.search
        self.all_layers = link("Use each of these as a layer", self._use_layers)
        self.all_layers.hide()
        self.canvas = PreviewCanvas("Preview")
        self.legend = Legend()
        self.facts = Facts()
        self.question = label("Reading…", "accent", wrap=True)
        self.question.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.replies = Replies(self.form)
        self.notes = label(role="muted", wrap=True)

    def _lay_out(self) -> None:
        choices = column(
            self.form, self._dose_line, self.search, self.series, self.years, self.all_layers, grow=self.series
        )
        choices.addStretch()
        left = framed(choices)
        left.setFixedWidth(22 * em_of(self))
        parts = (self.question, self.replies, self.progress, self.legend, self.canvas, self.facts, self.notes)
        preview = column(STRETCH, *parts, STRETCH, margin=10)
        preview.setStretchFactor(self.canvas, 1000)  # without it, a question and its replies are in the middle
        right = column(self.sheet, framed(preview, "card"))
        self.sheet.setFixedHeight(17 * em_of(self))
        self.set_content(row(left, right, spacing=12, grow=right))
        self.resize(1060, 680)

    def _connect(self) -> None:
        self._worker = Worker(self)
        self._worker.answered.connect(self._show_answer)
        self._worker.refused.connect(self._show_failure)
        self._advanced.connect(self._show_progress)
        self._pending = QTimer(self, singleShot=True, interval=300)
        self._pending.timeout.connect(self._read)
        self.form.kind.activated.connect(self._choose_kind)
        self.form.chosen.connect(self._read)
        self.form.typed.connect(self._schedule)
        self.years.chosen.connect(self._read)
        self.years.start.textEdited.connect(self._show_notes)
        self.series.listed.connect(self._offer_layers)
        self.series.picked.connect(self._pick)
        self.replies.picked.connect(self.series.pick)
        self.sheet.pointed.connect(lambda: self._start_over(restores_picks=True))

    @property
    def _kind(self) -> str:
        return self.form.kind.currentData()

    def accept(self) -> None:
        if self.reading is None:
            return
        is_data = self.reading.kind in OBSERVED
        try:
            if is_data:
                self._take_data(self.reading)
            elif isinstance(self.reading, CoverageReading):
                self._take_coverage(self.reading)
            else:
                self._take_into_model(self.reading)
        except InputError as error:
            self.refuse(in_words(self._document.model, str(error)))
            return
        super().accept()
        if is_data:
            self.data_taken.emit()
        elif isinstance(self.reading, CoverageReading):
            self.coverage_taken.emit()

    def _take_coverage(self, reading: CoverageReading) -> None:
        model = self._document.model
        if not offers(model, Feature.EVENTS):
            raise InputError("A coverage belongs to a routine dose. Choose a model with ages first.")
        place = self.dose.currentData()
        if place == len(model.routine):
            model = with_new_dose(model)
        changed = with_yearly_coverage(model, model.routine[place], reading.years.tolist(), reading.values.tolist())
        self._document.become(changed, "import coverage")

    def _take_data(self, reading: Reading) -> None:
        document = self._document
        name = _name_of_data(self._file_stem, reading)
        data = data_sets([*document.work.data, {"table": reading, "name": name}], document.model)
        data = (*data[:-1], with_usual_positives(data[-1], document.model))
        check(data[-1], document.model)
        document.change("import data", data=data, views=document.views.showing(document.model, "fit"))

    def _take_into_model(self, reading: Reading) -> None:
        model = self._document.model
        if not offers(model, Feature.TABLES):
            raise InputError("This table is by age. Choose a model with ages first.")
        female_share = parse_number(self.form.fields["female"].text())
        layer = self.form.fields["layer"].text().strip()
        if isinstance(reading, YearlyReading):
            changed = with_oldest_gathered(reading.applied_to(model, self.years.start_year(reading), female_share))
        elif reading.kind == "waifw":
            changed = with_waifw(model, tuple(reading.ages.tolist()), as_matrix(reading.values))
        elif reading.kind != "contacts":
            changed = with_oldest_gathered(model.replace(changes(model, reading, female_share, graduate=True)))
        elif layer:
            changed = with_layers(model, tuple(reading.ages.tolist()), {layer: as_matrix(reading.values)})
        else:
            changed = with_mixing(model, ContactMatrix(tuple(reading.ages.tolist()), as_matrix(reading.values)))
        self._document.become(changed, f"import {reading.kind}")

    def _use_layers(self) -> None:
        try:
            self._take_layers([self.series.item(line).text() for line in range(self.series.count())])
        except InputError as error:
            self.complain(str(error))
        else:
            super().accept()

    def _take_layers(self, series: list[str]) -> None:
        request = self._request()
        load = self._loader()
        readings = [interpret(load(), replace(request, picks=(*self._part, name))) for name in series]
        if len({tuple(reading.ages) for reading in readings}) > 1:
            raise InputError("These have different age groups. Search, to leave only those that belong together.")
        ages = tuple(readings[0].ages.tolist())
        matrices = [as_matrix(reading.values) for reading in readings]
        layers = dict(zip(layer_names(series), matrices, strict=True))
        self._document.become(with_layers(self._document.model, ages, layers), "import contacts")

    def _choose_kind(self) -> None:
        self._is_kind_known = True
        self._start_over()

    def _pick(self) -> None:
        if self._is_narrowing and self.series.picks:
            self._part = (*self._part, self.series.picks[0])
            self._is_narrowing = False
            self.search.clear()
            self._start_over()
        else:
            self.form.forget_reply_on_counts()
            self._read()

    def _start_over(self, restores_picks: bool = False) -> None:
        """Forgets the series, shows the controls for this kind of table, and reads it again."""
        self.series.withdraw(restores_picks)
        self.form.show_rows_of_kind()
        self.years.offer(YearsOnOffer())
        self._dose_line.setVisible(self._kind == "coverage")
        self.sheet.expect(self._kind)
        self.series.allow_pooling(self._kind in ("population", *OBSERVED))
        self._read()

    def _schedule(self) -> None:
        self._clear("Reading…")
        self._pending.start()

    def _read(self) -> None:
        self._clear("Reading…")
        try:
            request = self._request()
        except InputError as error:
            self._worker.cancel()
            self.complain(str(error))
        else:
            known = request if self._is_kind_known else None
            self._worker.submit(partial(answers, self._loader(), known, self.years.wanted))

    def _loader(self) -> Callable[[], list[Sheet]]:
        return partial(self._cached_load, self.form.encoding.currentData(), self._part)

    def _request(self) -> Request:
        selected = POOLED.join(self.series.picks)
        picks = (*self._part, selected) if selected else self._part
        return replace(self.form.request(picks), **self.sheet.corrections)

    def _clear(self, message: str) -> None:
        self.reading = None
        self.complain("")
        self.ok.setEnabled(False)
        show_text(self.question, message)
        for widget in (self.replies, self.legend, self.canvas, self.facts, self.notes, self.progress):
            widget.hide()

    def _show_progress(self, share: float) -> None:
        self.progress.setValue(round(100 * share))
        self.progress.setVisible(self._worker.is_busy)

    def _show_answer(self, answer: ImportAnswer) -> None:
        if isinstance(answer, GuessedKind):
            choose(self.form.kind, answer.kind)
            self._choose_kind()
            return
        source = answer.reading.source if isinstance(answer, Understood) else None
        self.sheet.show_sheets(answer.sheets, source, self._kind, answer.roles)
        self.years.offer(answer.years)
        self._is_narrowing = isinstance(answer, NotUnderstood) and isinstance(answer.error, Narrowing)
        if isinstance(answer, Understood):
            self._show_reading(answer.reading, answer.preview)
        elif isinstance(answer.error, Question):
            self._ask(answer.error)
        else:
            self._show_failure(str(answer.error))

    def _show_reading(self, reading: Reading, preview: View) -> None:
        self.form.mark_asked_for(None)
        self._clear("")
        self.reading = reading
        self.canvas.show_whole(preview)
        self.canvas.show()
        self.facts.show_facts(reading_facts(reading))
        if isinstance(reading, YearlyReading):
            self.legend.show_view(preview)
            self.legend.show()
            self.years.suggest_start(reading)
        self._show_notes()

    def _show_notes(self) -> None:
        reading = self.reading
        if reading is None:
            return
        self.complain("")
        try:
            remarks = self._remarks_on(reading)
        except InputError as error:
            self.complain(str(error))
            self.ok.setEnabled(False)
        else:
            show_text(self.notes, " ".join(filter(None, [*reading.notes, _ON_USE.get(reading.kind), *remarks])))
            self.ok.setEnabled(True)

    def _remarks_on(self, reading: Reading) -> list[str]:
        model = self._document.model
        if isinstance(reading, CoverageReading):
            return yearly_remarks(model, reading.years.tolist())
        if isinstance(reading, YearlyReading) and offers(model, Feature.TABLES):
            return remarks_on_years(model, reading, self.years.start_year(reading))
        return []

    def _ask(self, question: Question) -> None:
        self.form.mark_asked_for(question.setting)
        self._clear(question.question)
        self.replies.offer(question)
        if question.setting == "picks" and question.choices:
            self.series.offer(question.choices)
            if self.series.picks:
                self._read()

    def _show_failure(self, message: str) -> None:
        self._clear(" ")
        self.complain(message)

    def _offer_layers(self) -> None:
        self.all_layers.setVisible(self._kind == "contacts" and 1 < self.series.count() <= MOST_LAYERS)


def _name_of_data(file_stem: str, reading: Reading) -> str:
    """The file's name and the column's, unless the column only repeats the file's name or the kind of the data."""
    adds_nothing = file_stem and words(reading.series) in (words(file_stem), reading.kind)
    return (file_stem if adds_nothing else f"{file_stem} {reading.series}".strip())[:_LONGEST_NAME]
