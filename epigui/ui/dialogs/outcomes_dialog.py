"""The user's own outcomes: each adds up counts, or years in compartments, weighted by age."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from epigui.analysis.edits import ready_outcomes
from epigui.analysis.text.outcome_definitions import about_discounts, about_placeholders
from epigui.analysis.text.outcome_sentences import about_life_left
from epigui.analysis.text.wording import in_words
from epigui.model.changing.restructuring import NameKind, with_new_names
from epigui.model.model import Model
from epigui.model.programme.counts import INFECTIONS, OUTCOMES, Outcome
from epigui.support.errors import InputError
from epigui.ui.dialogs.formula_dialog import FormulaDialog
from epigui.ui.dialogs.outcome_rows import OutcomeRow
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import label, link, show_text
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row, scrolling

_READY: dict[str, tuple[str, Callable[[Model], Model]]] = {
    "Deaths by a fatality curve": (ready_outcomes.FATAL, ready_outcomes.with_fatality),
    "Congenital cases": (ready_outcomes.CONGENITAL, ready_outcomes.with_congenital_cases),
    "Years of life lost": (ready_outcomes.YEARS_LOST, ready_outcomes.with_years_lost),
    "Years with the disease": (ready_outcomes.YEARS_ILL, ready_outcomes.with_years_ill),
    "DALYs": (ready_outcomes.DALYS, ready_outcomes.with_dalys),
    "Costs": (ready_outcomes.COSTS, ready_outcomes.with_costs),
}
_HINT = (
    "An outcome counts events, or years in compartments, with a weight by age. A new name in a weight can become a "
    "curve on the left. Two names follow the model: life_left is a person's life expectancy, and childbearing is that "
    "person's births a year."
)


class OutcomesDialog(FormulaDialog):
    new_kind = "curve"

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Outcomes", "Keep")
        self._document = document
        self._model = document.model
        """With the outcomes as last listed. The document has them only once they are kept."""
        self.rows: list[OutcomeRow] = []
        self._list = column(spacing=12)
        self._area = scrolling(framed(column(self._list, STRETCH, margin=10)))
        self.ready = {text: link(text, partial(self._add_ready, *ready)) for text, ready in _READY.items()}
        self.other = link("Another", partial(self._add, _with_another))
        self.caveat = label("", wrap=True)
        self._lay_out()
        self._show_rows()
        self.resize(48 * em_of(self), 27 * em_of(self))

    def _lay_out(self) -> None:
        card = framed(column(self._area), "card")
        adding = row(label("Add"), *self.ready.values(), self.other, STRETCH, spacing=2)
        self.set_content(column(label(_HINT, "muted", wrap=True), card, self.caveat, adding, grow=card))

    def accept(self) -> None:
        self.attempt(self._model, self._as_typed, self._keep)

    def replace_name(self, name: str, by: str) -> None:
        for line in self.rows:
            line.replace_name(name, by)

    def _keep(self, model: Model) -> None:
        self._document.become(model, "change the outcomes")
        super().accept()

    def _add_ready(self, name: str, edit: Callable[[Model], Model]) -> None:
        """It never takes the place of one that the user may have changed."""
        if any(line.typed_name == name for line in self._kept_rows):
            self.refuse(f"There is already an outcome called {name}. Rename or remove it to add another.")
        else:
            self._add(edit)

    def _add(self, edit: Callable[[Model], Model]) -> None:
        """What is typed goes into the model first."""
        self.attempt(self._model, self._as_typed, partial(self._list_with, edit))

    def _list_with(self, edit: Callable[[Model], Model], typed: Model) -> None:
        try:
            self._model = edit(typed)
        except InputError as error:
            self.refuse(in_words(typed, str(error)))
        else:
            self._show_rows()
            QTimer.singleShot(0, self, self._show_last_row)  # once it is laid out

    def _show_last_row(self) -> None:
        self._area.ensureWidgetVisible(self.rows[-1])

    @property
    def _kept_rows(self) -> list[OutcomeRow]:
        return [line for line in self.rows if not line.isHidden()]

    def _as_typed(self, model: Model, new: NameKind | None) -> Model:
        kept = self._kept_rows
        names = {line.listed_as: line.typed_name for line in kept}
        if len(set(names.values())) < len(kept):
            raise InputError("Two outcomes have the same name.")
        outcomes = {f"{OUTCOMES}.{line.typed_name}": self._outcome_of(line, names) for line in kept}
        bare = model.without(*(f"{OUTCOMES}.{name}" for name in model.outcomes))
        return _with_usual_discounts(with_new_names(bare, outcomes, new), before=model)

    def _outcome_of(self, line: OutcomeRow, names: dict[str, str]) -> Outcome:
        """It follows the new names of the outcomes that it weighs."""
        outcome = line.outcome
        for count in outcome.counts:
            if count in self._model.outcomes and count not in (*names, *names.values()):
                raise InputError(f"The outcome {line.typed_name} counts {count}, which is removed. Change that term.")
        terms = tuple(replace(term, count=names.get(term.count, term.count)) for term in outcome.terms)
        return replace(outcome, terms=terms)

    def _show_rows(self) -> None:
        model = self._model
        for line in self.rows:
            line.hide()
        self.rows = []
        for name, outcome in model.outcomes.items():
            earlier_counts = model.counts[: model.counts.index(name)]
            line = OutcomeRow(name, outcome, earlier_counts, model.structure)
            line.changed.connect(self._follow_typing)
            self.rows.append(line)
            self._list.addWidget(line)
            line.show()
        self._show_remarks(model)

    def _follow_typing(self) -> None:
        with suppress(InputError):  # it is half typed, and Keep will say what is wrong
            self._show_remarks(self._as_typed(self._model, None))

    def _show_remarks(self, model: Model) -> None:
        remarks = (about_placeholders(model, model.outcomes), about_life_left(model))
        show_text(self.caveat, " ".join(filter(None, (about_discounts(model, model.outcomes), *remarks))))


def _with_usual_discounts(model: Model, before: Model) -> Model:
    """A new name starts at 1, which as a discount would be 100% a year."""
    keys = {f"parameters.{outcome.discount}" for outcome in model.outcomes.values()}
    new = [key for key in keys if key in model.values and key not in before.values]
    return model.replace(dict.fromkeys(new, ready_outcomes.USUAL_DISCOUNT)) if new else model


def _with_another(model: Model) -> Model:
    names = (f"outcome_{number}" for number in range(1, 100))
    unused = next(name for name in names if name not in model.counts)
    return model.replace({f"{OUTCOMES}.{unused}": Outcome.of(INFECTIONS, "1")})
