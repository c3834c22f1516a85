"""A roll-out's doses a day and its order of priority."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from epigui.analysis.edits.roll_out_edits import shown_pace, with_order, with_pace_named, with_typed_pace
from epigui.analysis.results.run import Run
from epigui.analysis.results.served_range import ServedRange
from epigui.analysis.studies.priority_orders import require_orders_to_try
from epigui.analysis.text.roll_out_sentences import how_far, order_text
from epigui.analysis.text.wording import in_words
from epigui.figures.views.parts.typed_ages import typed_bands
from epigui.model.model import Model
from epigui.model.programme.campaigns import AgeRange, Campaign
from epigui.model.structure.own import UnknownName
from epigui.model.structure.published import PAST_EVERY_AGE
from epigui.support.errors import InputError, naming
from epigui.ui.editors.programme.roll_out_chips import PriorityChips
from epigui.ui.editors.programme.roll_out_orders import OrdersDialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, TextField, label, link, restyle, tooltip
from epigui.ui.widgets.layouts import STRETCH, column, em_of, row
from epigui.ui.widgets.name_question import NameQuestion


class RollOutEditor(QWidget):
    complained = Signal(str)
    """An empty message once all is well again."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._campaign: Campaign | None = None
        self._served: tuple[ServedRange, ...] = ()
        self._pace_shown = ""
        self._has_complained = False
        self._build()
        self._connect()

    def _build(self) -> None:
        self.pace = TextField("Doses a day")
        self.pace.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.question = NameQuestion()
        self.unit = label()
        self.chips = PriorityChips()
        self.ages = TextField("Ages in order of priority")
        self.ages.setPlaceholderText("65+, 20-64, 0-19")
        self.ages.setFixedWidth(15 * em_of(self))
        self.ages.hide()
        self.type_ages = link("Change ages", self._begin_typing, "Type the ranges in order, as in 65+, 20-64, 0-19")
        self.progress = OneLine(role="muted")
        self.try_orders = link("Try every order", self._try_orders, "Run each order of priority, and rank them")
        first = row(self.pace, self.unit, self.chips, self.ages, self.type_ages, STRETCH)
        second = row(self.try_orders, self.progress, grow=self.progress)
        self.setLayout(column(first, self.question, second, spacing=2))

    def _connect(self) -> None:
        self.pace.editingFinished.connect(self._take_pace)
        self.pace.escaped.connect(lambda: self._complain(""))
        self.pace.textEdited.connect(self.question.withdraw)
        self.question.answer_from(self.pace)
        self.question.parameter.clicked.connect(self._make_parameter)
        self.question.replaced.connect(self._take_guess)
        self.chips.reordered.connect(self._reorder)
        self.chips.typing_wanted.connect(self._begin_typing)
        self.ages.editingFinished.connect(self._take_ages)
        self.ages.escaped.connect(self._end_typing)

    def show_campaign(self, campaign: Campaign | None) -> None:
        """What is being typed stays, unless it was for another campaign or another pace."""
        is_another = campaign != self._campaign
        self._campaign = campaign if campaign and campaign.pace else None
        if self._campaign is None:
            return
        if is_another:
            self._end_typing()
        model = self._document.model
        pace = shown_pace(model, self._campaign)
        if is_another or pace.text != self._pace_shown:
            self._show_pace(pace.text)
        self.pace.setAccessibleName(f"Doses a {pace.unit.name}")
        held_by = f"It sets the parameter {pace.parameter}. " if pace.parameter else ""
        self.pace.setToolTip(tooltip(f"{held_by}Type a number, a formula, or another unit as in 350,000/week."))
        self.unit.setText(f"doses a {pace.unit.name}, to ages")
        self.chips.show_labels([order_text(model, [ages]) for ages in self._campaign.ranges])
        self._show_progress()

    def show_run(self, run: Run | None) -> None:
        self._served = run.served if run else ()
        self._show_progress()

    def _show_pace(self, text: str) -> None:
        self._pace_shown = text
        self.pace.setText(text)
        self.pace.setCursorPosition(0)
        em = em_of(self)
        self.pace.setFixedWidth(min(max(self.fontMetrics().horizontalAdvance(text) + em, 5 * em), 10 * em))
        restyle(self.pace, "invalid", False)

    def _show_progress(self) -> None:
        words = ""
        if self._campaign:
            with suppress(InputError):  # the run itself reports a pace that goes wrong in some year
                words = how_far(self._document.model, self._campaign, self._served)
        self.progress.setText(words)

    def _take_pace(self) -> None:
        typed = self.pace.text()
        if typed == self._pace_shown:
            self._complain("")
        elif self._edit(lambda model, campaign: with_typed_pace(model, campaign, typed), "pace", self.pace):
            self._show_pace(self._pace_shown)

    def _make_parameter(self) -> None:
        name = self.pace.text().strip()
        if self._edit(lambda model, campaign: with_pace_named(model, campaign, name), "pace", self.pace):
            self._show_pace(self._pace_shown)

    def _take_guess(self, _name: str, guess: str) -> None:
        self.pace.selectAll()
        self.pace.insert(guess)
        self._take_pace()

    def _reorder(self, places: list[int]) -> None:
        def reordered(model: Model, campaign: Campaign) -> Model:
            return with_order(model, campaign, [campaign.ranges[place] for place in places])

        self._edit(reordered, "order of priority")

    def _begin_typing(self) -> None:
        self.ages.setText(", ".join(self.chips.labels))
        self.ages.setModified(True)  # so that Esc always leaves
        self.ages.show()
        self.ages.setFocus()
        self.ages.selectAll()
        self.chips.hide()
        self.type_ages.hide()

    def _end_typing(self) -> None:
        self._complain("")
        if self.chips.isHidden():
            self.chips.show()
            self.type_ages.show()
            if self.ages.hasFocus():
                self.chips.setFocus()
            self.ages.hide()

    def _take_ages(self) -> None:
        typed = self.ages.text()

        def with_ages(model: Model, campaign: Campaign) -> Model:
            return with_order(model, campaign, _typed_order(model, campaign, typed))

        if not self.chips.isHidden():  # the field is only losing the focus
            return
        if typed == ", ".join(self.chips.labels) or self._edit(with_ages, "order of priority", self.ages):
            self._end_typing()

    def _edit(self, change: Callable[[Model, Campaign], Model], what: str, field: QWidget | None = None) -> bool:
        """Returns whether it was taken."""
        model = self._document.model
        if self._campaign is None or self._campaign not in model.campaigns:
            return False
        place = model.campaigns.index(self._campaign)
        try:
            changed = change(model, self._campaign)
        except InputError as error:
            if isinstance(error, UnknownName) and error.name == self.pace.text().strip():
                self._complain("")
                self.question.ask(error, may_vary_in_time=False)
            else:
                self._complain(in_words(model, str(error)), field)
            return False
        self._complain("")
        self._document.become(changed, what)
        self.show_campaign(self._document.model.campaigns[place])
        return True

    def _try_orders(self) -> None:
        self._take_pace()  # a link takes no focus, so what was typed may not have been taken yet
        self._take_ages()
        if self._campaign is None or self.pace.text() != self._pace_shown or self.chips.isHidden():
            return
        try:
            require_orders_to_try(self._document.model, self._campaign)
        except InputError as error:
            self._complain(str(error))
        else:
            OrdersDialog(self, self._document, self._campaign).open()

    def _complain(self, message: str, field: QWidget | None = None) -> None:
        self.question.withdraw()
        for own in (self.pace, self.ages):
            restyle(own, "invalid", own is field)
        if message or self._has_complained:
            self._has_complained = bool(message)
            self.complained.emit(message)


def _typed_order(model: Model, campaign: Campaign, text: str) -> list[AgeRange]:
    with naming(f"The ages of the roll-out that starts {model.clock.when(campaign.year)}"):
        if not text.strip():
            raise InputError("type at least one range, as in 65+, 20-64, 0-19.")
        order = typed_bands(text.replace("then", ","), PAST_EVERY_AGE) or [(0.0, PAST_EVERY_AGE)]
        for youngest, oldest in order:
            if not model.has_people_from(youngest):
                raise InputError(f"a range starts at {youngest:g}, but the oldest age is {model.max_age:g}.")
            if oldest <= youngest:
                raise InputError(f"the range from {youngest:g} must end at a later age.")
        for younger, older in pairwise(sorted(order)):
            if younger[1] > older[0]:
                raise InputError(f"{order_text(model, [younger, older], ' and ')} overlap.")
    return order
