"""The controls that make the contact matrix editable."""

from collections.abc import Callable

from PySide6.QtWidgets import QInputDialog, QWidget

from epigui.analysis.edits.contacts import balanced, imbalance, with_layers, with_mixing
from epigui.figures.views.parts.view import View
from epigui.model.structure.mixing import MIXING, Matrix, Mixing
from epigui.support.errors import InputError
from epigui.support.numbers import brief, parse_numbers, percent
from epigui.ui.editors.number_fields import NumberField
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, choose, combo, complain, label, link, set_choices
from epigui.ui.widgets.layouts import STRETCH, column, framed, row
from epigui.ui.widgets.wrapping_row import WrappingRow

_RECIPROCAL = 1e-3
_USUAL_DAILY_CONTACTS = 12.0


class ContactsBar(QWidget):
    def __init__(self, document: Document, hold: Callable[..., None]) -> None:
        super().__init__()
        self._document = document
        self.new = link("Start a contact matrix…", self._start, "Or import one, from the Data menu")
        self.person, self.met = combo("Age of the person"), combo("Age of the people met")
        self.layer = combo("Layer")
        self.layer.activated.connect(lambda: hold(layer=self.layer.currentData()))
        self.value = NumberField("Contacts a day", self._set_cell)
        self.value.complained.connect(self._say)
        for box in (self.person, self.met):
            box.activated.connect(self.refresh)
        self.remove = link("Remove", self._remove)
        self.reciprocity = OneLine(role="muted")
        self.balance = link("Balance it", lambda: document.edit({MIXING: balanced(document.model)}, "balance contacts"))
        sentence = (label("Someone aged"), self.person, label("meets"), self.value, label("a day aged"), self.met)
        self._editing = framed(
            column(
                WrappingRow(*sentence, STRETCH, self.layer, self.remove),
                row(self.reciprocity, self.balance, grow=self.reciprocity),
                spacing=2,
            )
        )
        self.setLayout(column(row(self.new, STRETCH), self._editing, spacing=0))

    def refresh(self) -> None:
        mixing = self._document.model.mixing
        self.new.setVisible(mixing is None)
        self._editing.setVisible(mixing is not None)
        if mixing is None:
            return
        names = [f"{brief(low)} to {brief(high)}" for low, high in zip(mixing.ages, mixing.ages[1:], strict=False)] + [
            f"{brief(mixing.ages[-1])}+"
        ]
        for box in (self.person, self.met):
            set_choices(box, [(name, index) for index, name in enumerate(names)])
        set_choices(self.layer, [("All settings", ""), *((name, name) for name, _ in mixing.layers)])
        held = getattr(self._document.views.panel("contacts").options, "layer", "")
        choose(self.layer, held if held in dict(mixing.layers) else "")
        self.layer.setVisible(bool(mixing.layers))
        self.value.setEnabled(not mixing.layers or bool(self.layer.currentData()))
        if not self.value.isModified():
            self.value.show_value(self._shown(mixing)[self.person.currentIndex()][self.met.currentIndex()])
        try:
            share, first, second = imbalance(self._document.model)
        except InputError:  # the results panel gives the reason
            share, first, second = 0.0, 0, 0
        self.balance.setVisible(share > _RECIPROCAL)
        warning = f"Not reciprocal in this population: {percent(share)} of contacts are one-sided, "
        warning += f"most between ages {names[first]} and {names[second]}."
        self._say(
            warning
            if share > _RECIPROCAL
            else "Reciprocal in this population: each pair of groups agrees on its contacts."
        )

    def click(self, view: View, x: float, y: float) -> None:
        for box, position in ((self.met, x), (self.person, y)):
            box.setCurrentIndex(min(max(int(position), 0), box.count() - 1))
        self.refresh()
        self.value.setFocus()
        self.value.selectAll()

    def _say(self, message: str) -> None:
        self.reciprocity.setText(message)

    def _set_cell(self, value: float) -> None:
        mixing = self._document.model.mixing
        assert mixing is not None
        rows = [list(each) for each in self._shown(mixing)]
        rows[self.person.currentIndex()][self.met.currentIndex()] = value
        contacts, model = tuple(map(tuple, rows)), self._document.model
        if layer := self.layer.currentData():
            self._document.become(with_layers(model, mixing.ages, {layer: contacts}), "change contacts")
        else:
            self._document.edit({MIXING: Mixing(mixing.ages, contacts)}, "change contacts")

    def _shown(self, mixing: Mixing) -> Matrix:
        return dict(mixing.layers).get(self.layer.currentData(), mixing.contacts)

    def _remove(self) -> None:
        """The layer that is shown, or else the whole matrix."""
        model, layer = self._document.model, self.layer.currentData()
        assert model.mixing is not None
        others = {name: each for name, each in model.mixing.layers if layer and name != layer}
        left = Mixing.of_layers(model.mixing.ages, others) if others else None
        self._document.become(with_mixing(model, left), "remove contacts")

    def _start(self) -> None:
        text, is_accepted = QInputDialog.getText(
            self, "New contact matrix", "The age groups start at", text="0 5 20 60"
        )
        try:
            if is_accepted:
                ages = tuple(parse_numbers(text))
                even = Mixing(ages, ((round(_USUAL_DAILY_CONTACTS / len(ages), 3),) * len(ages),) * len(ages))
                model = self._document.model
                self._document.become(
                    with_mixing(model, balanced(model.replace({MIXING: even}))), "add a contact matrix"
                )
        except InputError as error:
            complain(self, f"Contact matrix: {error}")
