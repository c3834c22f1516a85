"""Adds, changes and removes one compartment or one flow."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from epigui.model import restructuring
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.ui.dialogs.base import Dialog
from epigui.ui.document import Document
from epigui.ui.widgets import choose, combo, label


class _PartDialog(Dialog):
    def __init__(
        self, parent: QWidget, document: Document, part: str, is_new: bool, without: Callable[[Model], Model]
    ) -> None:
        super().__init__(parent, f"{'Add a' if is_new else 'Change the'} {part}", "Add" if is_new else "Change")
        self._document, self._part = document, part
        self.remove = self.buttons.addButton("Remove", QDialogButtonBox.ButtonRole.DestructiveRole)
        self.remove.setVisible(not is_new)
        self.remove.clicked.connect(lambda: self._apply(without, "remove"))
        self.form = QFormLayout()
        self.set_content(self.form)

    def _apply(self, change: Callable[[Model], Model], verb: str) -> None:
        try:
            self._document.become(change(self._document.model), f"{verb} a {self._part}")
        except InputError as error:
            self.complain(str(error))
            self.ok.setEnabled(True)  # to try again
        else:
            super().accept()


class CompartmentDialog(_PartDialog):
    def __init__(self, parent: QWidget, document: Document, name: str | None) -> None:
        super().__init__(
            parent,
            document,
            "compartment",
            name is None,
            lambda model: restructuring.without_compartment(model, name or ""),
        )
        self._old, structure = name, document.model.structure
        now = next((each for each in structure.compartments if each.name == name), None)
        self.name = QLineEdit(name or "", placeholderText="Such as E, or Carrier")
        self.infected, self.infectious = (
            QCheckBox("Infected: counts as prevalence"),
            QCheckBox("Infectious: adds to the force"),
        )
        self.newborns = QCheckBox("Uninfected newborns enter here")
        self.infected.toggled.connect(self.infectious.setEnabled)
        self.infectious.setEnabled(False)
        self.infected.setChecked(bool(now and now.infected))
        self.infectious.setChecked(bool(now and now.infectious))
        self.newborns.setChecked(name == structure.names[0])
        self.newborns.setEnabled(name != structure.names[0])
        for caption, widget in (("Name", self.name), ("", self.infected), ("", self.infectious), ("", self.newborns)):
            self.form.addRow(caption, widget)

    def accept(self) -> None:
        roles = (self.infected.isChecked(), self.infectious.isChecked(), self.newborns.isChecked())
        name, verb = self.name.text().strip(), self.ok.text().lower()
        self._apply(lambda model: restructuring.with_compartment(model, self._old, name, *roles), verb)


class FlowDialog(_PartDialog):
    def __init__(self, parent: QWidget, document: Document, index: int | None) -> None:
        super().__init__(
            parent, document, "flow", index is None, lambda model: restructuring.without_flow(model, index or 0)
        )
        self._index, structure = index, document.model.structure
        names = [(name, name) for name in structure.names]
        self.source, self.target = combo("From", names), combo("To", [*names, ("death", "")])
        self.rate = QLineEdit(placeholderText="Such as onset, or leak * force")
        self.kind = combo("New names are", [("Curves by age", True), ("Single numbers", False)])
        choose(self.target, structure.names[-1])
        if index is not None:
            choose(self.source, structure.flows[index].source)
            choose(self.target, structure.flows[index].target or "")
            self.rate.setText(" * ".join(structure.flows[index].factors))
        hint = label(
            "A rate is names joined by *. The name force means k₁(a)·λ. A new name appears on the left.",
            "muted",
            wrap=True,
        )
        for caption, widget in (
            ("From", self.source),
            ("To", self.target),
            ("Rate", self.rate),
            ("New names are", self.kind),
        ):
            self.form.addRow(caption, widget)
        self.form.addRow(hint)

    def accept(self) -> None:
        flow = (self.source.currentData(), self.target.currentData() or None, self.rate.text(), self.kind.currentData())
        self._apply(lambda model: restructuring.with_flow(model, self._index, *flow), self.ok.text().lower())
