"""The controls that make the contact matrix editable."""

from collections.abc import Callable
from itertools import pairwise

from PySide6.QtWidgets import QInputDialog, QWidget

from epigui.analysis.edits.contacts import balanced, imbalance, with_layers, with_mixing
from epigui.figures.views.parts.view import View
from epigui.model.structure.contact_matrix import ContactMatrix, Matrix
from epigui.model.structure.mixing import MIXING
from epigui.support.errors import InputError
from epigui.support.numbers import brief, parse_numbers, percent
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, choose, combo, complain, label, link, set_choices
from epigui.ui.widgets.layouts import STRETCH, column, framed, row
from epigui.ui.widgets.number_fields import NumberField
from epigui.ui.widgets.wrapping_row import WrappingRow

_RECIPROCAL = 1e-3
"""The share of contacts that may be one-sided in a matrix that counts as reciprocal."""
_USUAL_DAILY_CONTACTS = 12.0


class ContactsBar(QWidget):
    def __init__(self, document: Document, hold: Callable[..., None]) -> None:
        super().__init__()
        self._document = document
        self._hold = hold
        self._build()
        self._lay_out()
        self._connect()

    def _build(self) -> None:
        self.new = link("Start a contact matrix…", self._start, "Or import one, from the Data menu")
        self.person = combo("Age of the person")
        self.met = combo("Age of the people met")
        self.layer = combo("Layer")
        self.value = NumberField("Contacts a day", self._set_cell)
        self.remove = link("Remove", self._remove)
        self.reciprocity = OneLine(role="muted")
        self.balance = link("Balance it", self._balance)

    def _lay_out(self) -> None:
        sentence = (label("Someone aged"), self.person, label("meets"), self.value, label("a day aged"), self.met)
        cell = WrappingRow(*sentence, STRETCH, self.layer, self.remove)
        verdict = row(self.reciprocity, self.balance, grow=self.reciprocity)
        self._editing = framed(column(cell, verdict, spacing=2))
        self.setLayout(column(row(self.new, STRETCH), self._editing, spacing=0))

    def _connect(self) -> None:
        self.layer.activated.connect(lambda: self._hold(layer=self.layer.currentData()))
        self.value.complained.connect(self._say)
        self.person.activated.connect(self.refresh)
        self.met.activated.connect(self.refresh)

    def refresh(self) -> None:
        mixing = self._document.model.contact_matrix
        self.new.setVisible(mixing is None)
        self._editing.setVisible(mixing is not None)
        if mixing is None:
            return
        groups = _group_names(mixing.ages)
        for box in (self.person, self.met):
            set_choices(box, [(name, index) for index, name in enumerate(groups)])
        self._show_layers([name for name, _ in mixing.layers])
        # The sum of the layers cannot be edited, but each layer can.
        self.value.setEnabled(not mixing.layers or bool(self.layer.currentData()))
        if not self.value.isModified():
            self.value.show_value(self._shown(mixing)[self.person.currentIndex()][self.met.currentIndex()])
        self._show_reciprocity(groups)

    def _show_layers(self, names: list[str]) -> None:
        set_choices(self.layer, [("All settings", ""), *((name, name) for name in names)])
        held = getattr(self._document.views.panel("contacts").options, "layer", "")
        choose(self.layer, held if held in names else "")
        self.layer.setVisible(bool(names))

    def _show_reciprocity(self, groups: list[str]) -> None:
        try:
            share, first, second = imbalance(self._document.model)
        except InputError:  # the results panel gives the reason
            share = 0.0
        self.balance.setVisible(share > _RECIPROCAL)
        if share > _RECIPROCAL:
            self._say(
                f"Not reciprocal in this population: {percent(share)} of contacts are one-sided, "
                f"most between ages {groups[first]} and {groups[second]}."
            )
        else:
            self._say("Reciprocal in this population: each pair of groups agrees on its contacts.")

    def click(self, view: View, x: float, y: float) -> None:
        for box, position in ((self.met, x), (self.person, y)):
            box.setCurrentIndex(min(max(int(position), 0), box.count() - 1))
        self.refresh()
        self.value.setFocus()
        self.value.selectAll()

    def _say(self, message: str) -> None:
        self.reciprocity.setText(message)

    def _balance(self) -> None:
        self._document.edit({MIXING: balanced(self._document.model)}, "balance contacts")

    def _set_cell(self, value: float) -> None:
        model = self._document.model
        mixing = model.contact_matrix
        assert mixing is not None
        rows = [list(cells) for cells in self._shown(mixing)]
        rows[self.person.currentIndex()][self.met.currentIndex()] = value
        contacts = tuple(map(tuple, rows))
        if layer := self.layer.currentData():
            self._document.become(with_layers(model, mixing.ages, {layer: contacts}), "change contacts")
        else:
            self._document.edit({MIXING: ContactMatrix(mixing.ages, contacts)}, "change contacts")

    def _shown(self, mixing: ContactMatrix) -> Matrix:
        return dict(mixing.layers).get(self.layer.currentData(), mixing.contacts)

    def _remove(self) -> None:
        """The layer that is shown, or else the whole matrix."""
        model = self._document.model
        assert model.contact_matrix is not None
        layer = self.layer.currentData()
        others = {name: contacts for name, contacts in model.contact_matrix.layers if name != layer}
        remaining = ContactMatrix.of_layers(model.contact_matrix.ages, others) if layer and others else None
        self._document.become(with_mixing(model, remaining), "remove contacts")

    def _start(self) -> None:
        text, is_accepted = QInputDialog.getText(
            self, "New contact matrix", "The age groups start at", text="0 5 20 60"
        )
        if not is_accepted:
            return
        model = self._document.model
        try:
            even = _even_mixing(tuple(parse_numbers(text)))
            reciprocal = balanced(model.replace({MIXING: even}))
            self._document.become(with_mixing(model, reciprocal), "add a contact matrix")
        except InputError as error:
            complain(self, f"Contact matrix: {error}")


def _group_names(starts: tuple[float, ...]) -> list[str]:
    closed = [f"{brief(low)} to {brief(high)}" for low, high in pairwise(starts)]
    return [*closed, f"{brief(starts[-1])}+"]


def _even_mixing(ages: tuple[float, ...]) -> ContactMatrix:
    """Everyone has the usual number of contacts, shared equally among the groups."""
    groups = len(ages)
    cells = (round(_USUAL_DAILY_CONTACTS / groups, 3),) * groups
    return ContactMatrix(ages, (cells,) * groups)
