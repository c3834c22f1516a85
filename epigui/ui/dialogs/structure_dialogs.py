"""Dialogs for the parts of a model's structure: a compartment, the forces, the births and the controls."""

import re
from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDialogButtonBox,
    QFormLayout,
    QHeaderView,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from epigui.model.changing import restructuring
from epigui.model.curves.name_guesses import with_name_replaced
from epigui.model.model import Model
from epigui.model.structure.custom import MOST_COMPARTMENTS
from epigui.model.structure.naive import entered_by_infection
from epigui.ui.dialogs.formula_dialog import FormulaDialog, FormulaEdit
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import TextField, label, link
from epigui.ui.widgets.layouts import column, em_of, row

_ROWS_IN_SIGHT = 10
_LATENT_NAMES = {"e", "l", "exposed", "latent"}
_INFECTIOUS_NAMES = {"a", "c", "i", "asymptomatic", "carrier", "infected", "infectious"}


class _PartDialog(FormulaDialog):
    def __init__(self, parent: QWidget, document: Document, title: str, verb: str = "Change") -> None:
        super().__init__(parent, title, verb)
        self._document = document

    def _apply(self, edit: FormulaEdit, description: str = "") -> None:
        self.attempt(self._document.model, edit, partial(self._keep, description or self.windowTitle().lower()))

    def _keep(self, description: str, changed: Model) -> None:
        self._document.become(changed, description)
        super().accept()


class CompartmentDialog(_PartDialog):
    def __init__(self, parent: QWidget, document: Document, name: str | None) -> None:
        """Without a `name`, it adds a compartment."""
        title = "Change the compartment" if name else "Add a compartment"
        super().__init__(parent, document, title, verb="Change" if name else "Add")
        self._old_name = name
        self._follows_name = name is None
        """Whether the ticks are still a guess from the name."""
        self._guessed: list[QCheckBox] = []
        """Those that the name ticked. A click that was meant to tick one unticks it, so the dialog then asks."""
        self._has_one_force = len(document.model.structure.forces) == 1
        self._build(name)
        self._lay_out()
        self.name.textEdited.connect(self._guess_ticks)
        self.infected.clicked.connect(self._tick_infected)
        self.infected.toggled.connect(self.naive.setDisabled)
        self.infectious.clicked.connect(self._tick_infectious)

    def _build(self, name: str | None) -> None:
        structure = self._document.model.structure
        now = next((compartment for compartment in structure.compartments if compartment.name == name), None)
        self.remove = self.buttons.addButton("Remove", QDialogButtonBox.ButtonRole.DestructiveRole)
        self.remove.setVisible(now is not None)
        self.remove.clicked.connect(self._remove)
        self.name = QLineEdit(name or "", placeholderText="Such as E, or Carrier")
        self.infected = QCheckBox("Infected: counts as prevalence")
        self.infected.setChecked(bool(now and now.infected))
        self.infectious = QCheckBox("Infectious: adds to the force")
        self.infectious.setChecked(name in dict(structure.forces[0].weights))
        self.newborns = QCheckBox("Uninfected newborns enter here")
        self.newborns.setChecked(name == structure.names[0])
        self.newborns.setEnabled(name != structure.names[0])
        self.naive = QCheckBox("Naive: never yet infected or vaccinated")
        self.naive.setChecked(name in self._document.model.naive)
        self.naive.setToolTip("<qt>R₀ spreads everyone over the naive compartments, as they are at the start.</qt>")
        self.stages = QSpinBox(minimum=1, maximum=MOST_COMPARTMENTS, value=now.stages if now else 1)
        self.stages.setToolTip("<qt>With more stages the stay keeps its mean, and varies less (Erlang).</qt>")
        self.guess_note = label(role="accent", wrap=True)
        self.guess_note.setMinimumHeight(2 * self.fontMetrics().lineSpacing())  # so that nothing moves under the mouse

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.addRow("Name", self.name)
        for box in (self.infected, self.infectious, self.naive, self.newborns):
            form.addRow("", box)
        form.addRow("Stages", self.stages)
        form.addRow(self.guess_note)
        self.set_content(form)
        # The weights of several forces, and a table of births, are set in their own dialogs.
        structure = self._document.model.structure
        form.setRowVisible(self.infectious, self._has_one_force)
        form.setRowVisible(self.guess_note, self._old_name is None)
        form.setRowVisible(self.newborns, not structure.births)
        form.setRowVisible(self.naive, self._old_name in _naive_choices(self._document.model))

    def _guess_ticks(self, name: str) -> None:
        """From the usual names, also where they are numbered or qualified, as in E2 or I_mild."""
        self._guessed = []
        if self._follows_name:
            self._tick_by(name)
        ticked = " and ".join(map(_word_of, self._guessed))
        self.guess_note.setText(f"The name has ticked {ticked} for you." if ticked else "")

    def _tick_by(self, name: str) -> None:
        stem = re.split(r"[\d_]", name.strip().lower())[0]
        self.infected.setChecked(stem in _LATENT_NAMES | _INFECTIOUS_NAMES)
        self.infectious.setChecked(stem in _INFECTIOUS_NAMES and self._has_one_force)
        self._guessed = [box for box in (self.infected, self.infectious) if box.isChecked()]

    def _tick_infected(self, is_on: bool) -> None:
        self._follows_name = False
        self.guess_note.clear()
        if not is_on and self._has_one_force:
            self.infectious.setChecked(False)

    def _tick_infectious(self, is_on: bool) -> None:
        self._follows_name = False
        self.guess_note.clear()
        if is_on:
            self.infected.setChecked(True)

    def accept(self) -> None:
        unticked = " and ".join(_word_of(box) for box in self._guessed if not box.isChecked())
        if unticked:
            self._guessed = []
            self.guess_note.setText(f"You unticked {unticked}.\nIf you meant to, press Add again.")
            return
        self._apply(lambda model, _: self._with_compartment(model))

    def _with_compartment(self, model: Model) -> Model:
        name = self.name.text().strip()
        changed = restructuring.with_compartment(
            model,
            old=self._old_name,
            name=name,
            infected=self.infected.isChecked(),
            infectious=self.infectious.isChecked(),
            takes_newborns=self.newborns.isChecked(),
            stages=self.stages.value(),
        )
        is_naive = self.naive.isChecked()
        if self.infected.isChecked() or is_naive == (self._old_name in model.naive):
            return changed
        return restructuring.with_naive(changed, name, is_naive)

    def _remove(self) -> None:
        name = self._old_name or ""
        self._apply(lambda model, _: restructuring.without_compartment(model, name), "remove a compartment")


def _word_of(box: QCheckBox) -> str:
    return box.text().partition(":")[0]


def _naive_choices(model: Model) -> set[str]:
    """The compartments for which it is worth asking. With births, a survey has its own choice of compartments."""
    if not (model.is_closed or model.structure.naive):
        return set()
    at_risk = {name for name, entered in entered_by_infection(model.structure).items() if entered}
    choices = {*at_risk, *model.naive, *model.usual_naive}
    return choices if len(choices) > 1 else set()


class _FormulaTable(QTableWidget):
    """Formulas, in named rows and with a column for each compartment."""

    def __init__(self, name: str, columns: Sequence[str], rows: Mapping[str, Mapping[str, str]]) -> None:
        super().__init__(0, len(columns))
        self.setAccessibleName(name)
        self._columns = columns
        self._rows: list[str] = []
        self.setHorizontalHeaderLabels(list(columns))
        self.horizontalHeader().setMinimumSectionSize(4 * em_of(self))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setStretchLastSection(True)
        self.setMinimumWidth(min(20 + 4 * len(columns), 56) * em_of(self))
        for row_name, cells in rows.items():
            self.add_row(row_name, cells)
        # With room for the headings and for a scroll bar.
        self.setMinimumHeight((min(len(rows), _ROWS_IN_SIGHT) + 2) * self.verticalHeader().defaultSectionSize())

    def add_row(self, name: str, cells: Mapping[str, str]) -> None:
        self._rows.append(name)
        self.setRowCount(len(self._rows))
        self.setVerticalHeaderLabels(self._rows)
        for place, compartment in enumerate(self._columns):
            self.setItem(len(self._rows) - 1, place, QTableWidgetItem(cells.get(compartment, "")))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            for item in self.selectedItems():
                item.setText("")
        else:
            super().keyPressEvent(event)

    def entries(self) -> dict[str, dict[str, str]]:
        self.setCurrentCell(-1, -1)  # takes what is being typed
        return {name: self._filled_cells(line) for line, name in enumerate(self._rows)}

    def replace_name(self, name: str, by: str) -> None:
        for item in self.findItems(name, Qt.MatchFlag.MatchContains):
            item.setText(with_name_replaced(item.text(), name, by))

    def _filled_cells(self, line: int) -> dict[str, str]:
        cells = {}
        for place, compartment in enumerate(self._columns):
            item = self.item(line, place)
            if item and item.text().strip():
                cells[compartment] = item.text()
        return cells


class ForcesDialog(_PartDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, document, "Change the forces")
        structure = document.model.structure
        weights = {force.name: dict(force.weights) for force in structure.forces}
        self.grid = _FormulaTable("Weights", structure.names, weights)
        self.name = TextField("Name of a further force")
        self.name.setPlaceholderText("Such as from_men, or strain_b")
        self.add = link("Add a force", self._add)
        hint = (
            "Each row is a force that a rate can name. A cell says how infectious that compartment is, as a number "
            "or a formula that multiplies k₂. Empty a row to remove its force."
        )
        self.set_content(column(label(hint, "muted", wrap=True), self.grid, row(self.name, self.add), grow=self.grid))

    def accept(self) -> None:
        if self.name.hasFocus() and self.name.text().strip():  # Enter here means this name, not the whole dialog
            self._add()
            return
        self._apply(lambda model, new_kind: restructuring.with_forces(model, self.grid.entries(), new_kind))

    def replace_name(self, name: str, by: str) -> None:
        self.grid.replace_name(name, by)

    def _add(self) -> None:
        name = self.name.text().strip()
        if name and name not in self.grid.entries():
            self.grid.add_row(name, {})
            self.name.clear()


class BirthsDialog(_PartDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, document, "Change the births")
        structure = document.model.structure
        children = {mother.name: dict(structure.children_of(mother)) for mother in structure.compartments}
        self.grid = _FormulaTable("Shares of children", structure.names, children)
        hint = (
            "Each row is the mother's compartment, and holds the shares of her children that are born into each "
            "column. The shares add up to 1 and may name parameters. An empty row gives no birth, as for men."
        )
        self.set_content(column(label(hint, "muted", wrap=True), self.grid, grow=self.grid))

    def accept(self) -> None:
        self._apply(lambda model, new_kind: restructuring.with_births(model, self.grid.entries(), new_kind))

    def replace_name(self, name: str, by: str) -> None:
        self.grid.replace_name(name, by)


class ControlsDialog(_PartDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, document, "Change the controls")
        structure = document.model.structure
        self._own = [quantity for quantity in (*structure.curves, *structure.parameters) if quantity.is_own]
        self.list = QListWidget()
        self.list.setAccessibleName("Controls")
        for quantity in self._own:
            state = Qt.CheckState.Checked if quantity.name in structure.controls else Qt.CheckState.Unchecked
            QListWidgetItem(quantity.label, self.list).setCheckState(state)
        hint = "Tick the control measures, such as vaccination or treatment. R₀ sets them to zero, and Rᵥ keeps them."
        self.set_content(column(label(hint, "muted", wrap=True), self.list, grow=self.list))

    def accept(self) -> None:
        ticked = [
            quantity.name
            for line, quantity in enumerate(self._own)
            if self.list.item(line).checkState() == Qt.CheckState.Checked
        ]
        self._apply(lambda model, _: restructuring.restructured(model, {"controls": ticked}))
