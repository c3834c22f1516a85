"""The user's own outcomes: each is a count, weighted by age."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QLineEdit, QWidget

from epigui.analysis.edits import ready_outcomes
from epigui.analysis.text.outcome_sentences import about_life_left
from epigui.analysis.text.wording import in_words
from epigui.model.changing.restructuring import NameKind, with_new_names
from epigui.model.curves.name_guesses import with_name_replaced
from epigui.model.model import Model
from epigui.model.programme.counts import INFECTIONS, OUTCOMES, Outcome
from epigui.support.errors import InputError
from epigui.ui.dialogs.formula_dialog import FormulaDialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import button, choose, combo, label, link, show_text
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row, scrolling

_READY: dict[str, Callable[[Model], Model]] = {
    "Deaths by a fatality curve": ready_outcomes.with_fatality,
    "Congenital cases": ready_outcomes.with_congenital_cases,
    "Years of life lost": ready_outcomes.with_years_lost,
}
_HINT = (
    "An outcome counts events, each with a weight at the age of the event. A new name in a weight can become a curve "
    "on the left. The fatality starts at 1% at every age: draw or paste your own. Two names follow the model: "
    "life_left is a person's life expectancy, and childbearing is that person's births a year."
)


class OutcomeRow(QWidget):
    def __init__(self, name: str, outcome: Outcome, counts: list[str]) -> None:
        super().__init__()
        self.name = QLineEdit(name)
        self.name.setAccessibleName("Name of the outcome")
        self._outcome = outcome
        self.weight = QLineEdit(outcome.terms[0].weight)
        self.weight.setAccessibleName("Weight")
        self.count = combo("Count", [(count, count) for count in counts])
        choose(self.count, outcome.terms[0].count)
        self.count.setEnabled(outcome.is_one_count)
        self.weight.setEnabled(outcome.is_one_count)
        self.remove = button("Remove", self.hide, icon="close")
        self.setLayout(
            row(self.name, label("is"), self.count, label("times"), self.weight, self.remove, grow=self.weight)
        )

    @property
    def key(self) -> str:
        return f"{OUTCOMES}.{self.name.text().strip()}"

    @property
    def outcome(self) -> Outcome:
        return Outcome.of(self.count.currentData(), self.weight.text()) if self._outcome.is_one_count else self._outcome


class OutcomesDialog(FormulaDialog):
    new_kind = "curve"

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Outcomes", "Keep")
        self._document = document
        self._model = document.model
        """With the outcomes as last listed. The document has them only once they are kept."""
        self.rows: list[OutcomeRow] = []
        self._list = column()
        self.ready = {text: link(text, partial(self._add, edit)) for text, edit in _READY.items()}
        self.other = link("Another", partial(self._add, _with_another))
        self.caveat = label("", wrap=True)
        self._lay_out()
        self._show_rows()
        self.resize(46 * em_of(self), 300)

    def _lay_out(self) -> None:
        outcomes = scrolling(framed(column(self._list, STRETCH, margin=10)))
        card = framed(column(outcomes), "card")
        adding = row(label("Add"), *self.ready.values(), self.other, STRETCH)
        self.set_content(column(label(_HINT, "muted", wrap=True), card, self.caveat, adding, grow=card))

    def accept(self) -> None:
        self.attempt(self._model, self._as_typed, self._keep)

    def replace_name(self, name: str, by: str) -> None:
        for line in self.rows:
            line.weight.setText(with_name_replaced(line.weight.text(), name, by))

    def _keep(self, model: Model) -> None:
        self._document.become(model, "change the outcomes")
        super().accept()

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

    def _as_typed(self, model: Model, new: NameKind | None) -> Model:
        kept = [line for line in self.rows if not line.isHidden()]
        outcomes = {line.key: line.outcome for line in kept}
        if len(outcomes) < len(kept):
            raise InputError("Two outcomes have the same name.")
        bare = model.without(*(f"{OUTCOMES}.{name}" for name in model.outcomes))
        return with_new_names(bare, outcomes, new)

    def _show_rows(self) -> None:
        for line in self.rows:
            line.hide()
        self.rows = []
        counts = list(self._model.counts)
        for name, outcome in self._model.outcomes.items():
            earlier_counts = counts[: counts.index(name)]
            line = OutcomeRow(name, outcome, earlier_counts)
            self.rows.append(line)
            self._list.addWidget(line)
            line.show()
        show_text(self.caveat, about_life_left(self._model))


def _with_another(model: Model) -> Model:
    names = (f"outcome_{number}" for number in range(1, 100))
    unused = next(name for name in names if name not in model.counts)
    return model.replace({f"{OUTCOMES}.{unused}": Outcome.of(INFECTIONS, "1")})
