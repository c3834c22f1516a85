"""The controls that make the contact matrix editable."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from epigui.analysis.edits.contacts import balanced, imbalance, with_layers
from epigui.figures.views.builders.mixing_view import groups_with_people
from epigui.model.structure.contact_matrix import ContactMatrix, Matrix
from epigui.model.structure.mixing import MIXING
from epigui.support.errors import InputError
from epigui.support.numbers import percent
from epigui.ui.plots.group_pair import GroupPair
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, choose, combo, label, link, set_choices
from epigui.ui.widgets.layouts import STRETCH, column, row
from epigui.ui.widgets.number_fields import NumberField
from epigui.ui.widgets.wrapping_row import WrappingRow

_RECIPROCAL = 1e-3
"""The share of contacts that may be one-sided in a matrix that counts as reciprocal."""


class ContactEditor(QWidget):
    def __init__(self, document: Document, hold: Callable[..., None]) -> None:
        super().__init__()
        self._document = document
        self._hold = hold
        self._build()
        self._lay_out()
        self._connect()

    def _build(self) -> None:
        self.pair = GroupPair("Age of the person", "Age of the people met", self.refresh)
        self.layer = combo("Layer")
        self.value = NumberField("Contacts a day", self._set_cell)
        self.remove = link("Remove the layer", self._remove)
        self.reciprocity = OneLine(role="muted")
        self.balance = link("Balance it", self._balance)

    def _lay_out(self) -> None:
        sentence = (
            label("Someone aged"),
            self.pair.person,
            label("meets"),
            self.value,
            label("a day aged"),
            self.pair.other,
        )
        cell = WrappingRow(*sentence, STRETCH, self.layer, self.remove)
        verdict = row(self.reciprocity, self.balance, grow=self.reciprocity)
        self.setLayout(column(cell, verdict, spacing=2))

    def _connect(self) -> None:
        self.layer.activated.connect(lambda: self._hold(layer=self.layer.currentData()))
        self.value.complained.connect(self._say)

    def refresh(self) -> None:
        mixing = self._document.model.contact_matrix
        assert mixing is not None
        self.pair.show_groups(groups_with_people(mixing.ages, self._document.model))
        self._show_layers([name for name, _ in mixing.layers])
        # The sum of the layers cannot be edited, but each layer can.
        self.value.setEnabled(not mixing.layers or bool(self.layer.currentData()))
        if not self.value.isModified():
            person, met = self.pair.cell
            self.value.show_value(self._shown(mixing)[person][met])
        self._show_reciprocity(self.pair.names)

    def _show_layers(self, names: list[str]) -> None:
        set_choices(self.layer, [("All settings", ""), *((name, name) for name in names)])
        held = getattr(self._document.views.panel("contacts").options, "layer", "")
        choose(self.layer, held if held in names else "")
        self.layer.setVisible(bool(names))
        self.remove.setVisible(held in names and len(names) > 1)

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

    def _say(self, message: str) -> None:
        self.reciprocity.setText(message)

    def _balance(self) -> None:
        self._document.edit({MIXING: balanced(self._document.model)}, "balance contacts")

    def _set_cell(self, value: float) -> None:
        model = self._document.model
        mixing = model.contact_matrix
        assert mixing is not None
        rows = [list(cells) for cells in self._shown(mixing)]
        person, met = self.pair.cell
        rows[person][met] = value
        contacts = tuple(map(tuple, rows))
        if layer := self.layer.currentData():
            self._document.become(with_layers(model, mixing.ages, {layer: contacts}), "change contacts")
        else:
            self._document.edit({MIXING: ContactMatrix(mixing.ages, contacts)}, "change contacts")

    def _shown(self, mixing: ContactMatrix) -> Matrix:
        return dict(mixing.layers).get(self.layer.currentData(), mixing.contacts)

    def _remove(self) -> None:
        mixing = self._document.model.contact_matrix
        assert mixing is not None
        others = {name: contacts for name, contacts in mixing.layers if name != self.layer.currentData()}
        self._document.edit({MIXING: ContactMatrix.of_layers(mixing.ages, others)}, "remove contacts")
