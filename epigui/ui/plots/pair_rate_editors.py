"""The lines in which a WAIFW matrix and a kernel are typed."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from epigui.figures.views.builders.mixing_view import groups_with_people
from epigui.model.curves import formula
from epigui.model.structure.mixing_forms import pair_unit
from epigui.model.structure.pair_rates import Entry, MixingKernel, WaifwMatrix
from epigui.support.numbers import brief, exact
from epigui.ui.plots.group_pair import GroupPair
from epigui.ui.plots.pair_rate_field import PairRateField
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import label
from epigui.ui.widgets.layouts import STRETCH, column, em_of, row
from epigui.ui.widgets.wrapping_row import WrappingRow


class WaifwEditor(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.pair = GroupPair("Age of the person infected", "Age of the infective", self._show_another)
        self.value = PairRateField(document, "The rate", self._with_entry)
        self.value.setToolTip("A number, or a formula in parameters. It is per year unless it says, as 0.5/day does.")
        self.value.setFixedWidth(9 * em_of(self))
        self.unit = label(role="muted")
        words = (self.pair.other, label("infects"), self.pair.person, label("at"), self.value, self.unit)
        sentence = WrappingRow(label("Age"), *words, STRETCH)
        self.setLayout(column(sentence, self.value.note, self.value.question, spacing=2))

    @property
    def _matrix(self) -> WaifwMatrix:
        mixing = self._document.model.mixing
        assert isinstance(mixing, WaifwMatrix)
        return mixing

    def refresh(self) -> None:
        matrix = self._matrix
        self.pair.show_groups(groups_with_people(matrix.ages, self._document.model))
        person, infective = self.pair.cell
        entry = matrix.entries[person][infective]
        self.value.show_entry(entry)
        worth = f"= {brief(matrix.array[person, infective], 4)} " if isinstance(entry, str) else ""
        self.unit.setText(worth + pair_unit(matrix.frequency_dependent))

    def _show_another(self) -> None:
        self.refresh()
        self.value.abandon()

    def _with_entry(self, entry: Entry) -> WaifwMatrix:
        person, infective = self.pair.cell
        rows = [list(cells) for cells in self._matrix.entries]
        rows[person][infective] = entry
        return replace(self._matrix, entries=tuple(map(tuple, rows)))


class KernelEditor(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.value = PairRateField(document, "The kernel", self._with_formula)
        self.value.setToolTip(
            "<qt>A formula in <i>a</i>, the age of the person infected, <i>b</i>, the age of the infective, and "
            "parameters, such as 8*exp(-((a - b)/spread)^2). It is per year unless it says, as 0.5/day does.</qt>"
        )
        self.unit = label(role="muted")
        line = row(label("β(a, b) ="), self.value, self.unit, grow=self.value)
        self.setLayout(column(line, self.value.note, self.value.question, spacing=2))

    @property
    def _kernel(self) -> MixingKernel:
        mixing = self._document.model.mixing
        assert isinstance(mixing, MixingKernel)
        return mixing

    def refresh(self) -> None:
        kernel = self._kernel
        self.value.show_entry(kernel.text)
        names_a_unit = set(formula.units_in(formula.parse(kernel.text))) & formula.UNITS.keys()
        self.unit.setText("" if names_a_unit else pair_unit(kernel.frequency_dependent))

    def _with_formula(self, entry: Entry) -> MixingKernel:
        return replace(self._kernel, text=entry if isinstance(entry, str) else exact(entry))
