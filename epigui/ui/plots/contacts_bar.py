"""Above the map of who infects whom: its form, and the fields in which that form is typed."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from epigui.figures.views.parts.view import View
from epigui.model.curves.curve import constant_value
from epigui.model.model import Model
from epigui.model.structure.mixing_forms import CONTACTS, FORMS, KERNEL, WAIFW, MixingForm, form_of
from epigui.model.structure.schema import INFECTIOUSNESS, SUSCEPTIBILITY
from epigui.support.numbers import brief
from epigui.ui.dialogs.mixing_dialog import MixingDialog
from epigui.ui.plots.contact_editor import ContactEditor
from epigui.ui.plots.pair_rate_editors import KernelEditor, WaifwEditor
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, combo, label, link
from epigui.ui.widgets.layouts import column, row


class ContactsBar(QWidget):
    def __init__(self, document: Document, hold: Callable[..., None]) -> None:
        super().__init__()
        self._document = document
        self.form = combo("Who infects whom", [(form.label, form.label) for form in FORMS])
        self.form.activated.connect(lambda index: self._offer(FORMS[index]))
        self.equation = OneLine(role="muted")
        self.patterns = link("Patterns…", self._offer, "The usual patterns, the age groups, and the division by N")
        self.contacts = ContactEditor(document, hold)
        self.waifw = WaifwEditor(document)
        self.kernel = KernelEditor(document)
        self._editors: dict[MixingForm, ContactEditor | WaifwEditor | KernelEditor] = {
            CONTACTS: self.contacts,
            WAIFW: self.waifw,
            KERNEL: self.kernel,
        }
        choice = row(label("Form"), self.form, self.equation, self.patterns, grow=self.equation)
        self.setLayout(column(choice, *self._editors.values(), spacing=2))

    def refresh(self) -> None:
        model = self._document.model
        form = form_of(model.mixing)
        self.form.setCurrentIndex(FORMS.index(form))
        factors = _other_factors(model) if form.has_pair_rates else ""
        self.equation.setText(form.equation(model.is_frequency_dependent) + factors)
        self.patterns.setVisible(form.has_pair_rates)
        for edited, editor in self._editors.items():
            editor.setVisible(edited == form)
        if form in self._editors:
            self._editors[form].refresh()

    def click(self, view: View, x: float, y: float) -> None:
        editor = self._editors.get(form_of(self._document.model.mixing))
        if isinstance(editor, ContactEditor | WaifwEditor):
            editor.pair.choose(int(y), int(x))
            editor.value.setFocus()
            editor.value.selectAll()

    def _offer(self, form: MixingForm | None = None) -> None:
        """The list shows the model's own form until the change is accepted."""
        self.refresh()
        MixingDialog(self, self._document, form).open()


def _other_factors(model: Model) -> str:
    """Rates that are typed from a book hold as printed only while both of these curves are 1."""
    remarks = ""
    for key in (INFECTIOUSNESS, SUSCEPTIBILITY):
        level = constant_value(model.curve(key))
        if level != 1:
            remarks += f", {model.quantities[key].symbol} {'varies with age' if level is None else f'= {brief(level)}'}"
    return remarks
