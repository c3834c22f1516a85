"""Under the formula of infectiousness: the equation that it enters, so that a book's β is not misread."""

from PySide6.QtWidgets import QWidget

from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.mixing import MIXING, FrequencyDependence
from epigui.model.structure.mixing_forms import PROPORTIONATE, form_of
from epigui.model.structure.schema import INFECTIOUSNESS
from epigui.ui.dialogs.mixing_dialog import MixingDialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, link
from epigui.ui.widgets.layouts import row


class ForceLine(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.equation = OneLine(role="muted")
        self.as_beta = link("Read it as the β of βI/N", self._read_as_beta, "Divide by N, and rescale nothing")
        self.change = link("Who infects whom…", lambda: MixingDialog(self, document).open())
        self.setLayout(row(self.equation, self.as_beta, self.change, grow=self.equation, spacing=2))
        self.hide()

    def refresh(self, key: str, was_typed: bool) -> None:
        """A published model has its paper's form, which needs no saying until a value is typed."""
        model = self._document.model
        form = form_of(model.mixing)
        is_wanted = key == INFECTIOUSNESS and (was_typed or model.kind == CUSTOM or form != PROPORTIONATE)
        # To hide it during a stroke would move the plot under the hand.
        self.setVisible(is_wanted or (self._document.is_in_gesture and not self.isHidden()))
        self.as_beta.setVisible(was_typed and form == PROPORTIONATE)
        remark = ", not divided by N" if form == PROPORTIONATE else ""
        self.equation.setText(form.equation(model.is_frequency_dependent) + remark)

    def _read_as_beta(self) -> None:
        self._document.edit({MIXING: FrequencyDependence()}, "divide the force by N")
