"""The user's own outcomes: each is a count, weighted by age."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QLineEdit, QWidget

from epigui.analysis.edits import programmes
from epigui.analysis.text.wording import in_words
from epigui.model.changing.restructuring import with_new_names
from epigui.model.model import Model
from epigui.model.programme.doses import INFECTIONS, OUTCOMES, Outcome
from epigui.support.errors import InputError
from epigui.ui.dialogs.base import Dialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import button, choose, combo, label, link
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row, scrolling

_READY: dict[str, Callable[[Model], Model]] = {
    "Deaths by a fatality curve": programmes.with_fatality,
    "Congenital cases": programmes.with_congenital_cases,
    "Years of life lost": programmes.with_years_lost,
}
_HINT = (
    "An outcome counts events, each with a weight at the age of the event. A new name in a weight becomes a curve "
    "on the left. The fatality starts at 1% at every age: draw or paste your own."
)


class OutcomeRow(QWidget):
    def __init__(self, name: str, outcome: Outcome, counts: list[str]) -> None:
        super().__init__()
        self.name, self.weight = QLineEdit(name), QLineEdit(outcome.weight)
        self.name.setAccessibleName("Name of the outcome")
        self.weight.setAccessibleName("Weight")
        self.count = combo("Count", [(each, each) for each in counts])
        choose(self.count, outcome.count)
        self.remove = button("Remove", self.hide, icon="close")
        self.setLayout(
            row(self.name, label("is"), self.count, label("times"), self.weight, self.remove, grow=self.weight)
        )


class OutcomesDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Outcomes", "Keep")
        self._document, self._model = document, document.model
        self.rows: list[OutcomeRow] = []
        self._list = column()
        self.ready = {text: link(text, partial(self._add, edit)) for text, edit in _READY.items()}
        self.other = link("Another", partial(self._add, _with_another))
        listing = framed(column(scrolling(framed(column(self._list, STRETCH, margin=10)))), "card")
        adding = row(label("Add"), *self.ready.values(), self.other, STRETCH)
        self.set_content(column(label(_HINT, "muted", wrap=True), listing, adding, grow=listing))
        self._show()
        self.resize(46 * em_of(self), 300)

    def accept(self) -> None:
        if self._add(lambda model: model):
            self._document.become(self._model, "change the outcomes")
            super().accept()

    def _add(self, edit: Callable[[Model], Model]) -> bool:
        kept = [each for each in self.rows if not each.isHidden()]
        typed = {f"{OUTCOMES}.{e.name.text().strip()}": Outcome(e.count.currentData(), e.weight.text()) for e in kept}
        try:
            if len(typed) < len(kept):
                raise InputError("Two outcomes have the same name.")
            bare = self._model.without(*(f"{OUTCOMES}.{name}" for name in self._model.outcomes))
            self._model = edit(with_new_names(bare, typed, "curve"))
        except InputError as error:
            self.refuse(in_words(self._model, str(error)))
            return False
        self.complain("")
        self._show()
        return True

    def _show(self) -> None:
        for each in self.rows:
            each.hide()
        counts = list(self._model.counts)
        self.rows = [
            OutcomeRow(name, each, counts[: counts.index(name)]) for name, each in self._model.outcomes.items()
        ]
        for each in self.rows:
            self._list.addWidget(each)
            each.show()


def _with_another(model: Model) -> Model:
    name = next(each for k in range(1, 100) if (each := f"outcome_{k}") not in model.counts)
    return model.replace({f"{OUTCOMES}.{name}": Outcome(INFECTIONS, "1")})
