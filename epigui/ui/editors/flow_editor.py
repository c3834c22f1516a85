"""One flow, as a line of fields above the diagram."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.analysis.text.wording import in_words
from epigui.model.changing import restructuring
from epigui.model.changing.restructuring import NameKind
from epigui.model.model import Model
from epigui.model.structure.custom import DEATH
from epigui.model.structure.own import UnknownName
from epigui.support.errors import InputError
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import TextField, choose, combo, label, link, restyle, set_choices
from epigui.ui.widgets.layouts import column, em_of, framed, row
from epigui.ui.widgets.wrapping_row import WrappingRow

_HINT = "A rate is a formula, such as 1/duration or (1 - p)*force. Press Enter to apply it."
_KINDS: dict[NameKind, str] = {"parameter": "a parameter", "curve": "a curve by age", "force": "a force"}


class FlowEditor(QWidget):
    closed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.index: int | None = None
        """Among the model's flows, or None for a new one."""
        self._offered = ""
        self.source, self.target = combo("From"), combo("To")
        self.rate, self.name = TextField("Rate"), TextField("Name of the flow")
        self.name.setPlaceholderText("Name, if any")
        self.name.setFixedWidth(6 * em_of(self))
        for field in (self.rate, self.name):
            field.returnPressed.connect(self._accept)
            field.escaped.connect(self.finish)
        self.rate.textEdited.connect(lambda: self._say(_HINT, "muted"))
        self.apply, self.remove = link("Apply", self._accept), link("Remove", self._remove)
        self.message = label(wrap=True, scale=0.9)
        self.offers = {kind: link(text, partial(self._apply, kind)) for kind, text in _KINDS.items()}
        self._offer_row = framed(row(label("Make it"), *self.offers.values(), spacing=2))
        ends = (self.source, label("→"), self.target, label("at rate"))
        fields = WrappingRow(
            *ends, self.rate, self.name, self.apply, self.remove, link("Cancel", self.finish), grow=self.rate
        )
        self.setLayout(column(fields, row(self.message, self._offer_row, grow=self.message), spacing=2))
        self.hide()
        self._structure = document.model.structure
        document.changed.connect(self._follow)

    def edit(self, index: int) -> None:
        flow = self._document.model.structure.flows[index]
        self.start(flow.source, flow.target, index)
        self.rate.setText(flow.rate)
        self.name.setText(flow.name)
        self.rate.selectAll()

    def start(self, source: str, target: str | None, index: int | None = None) -> None:
        self.index, self._structure = index, self._document.model.structure
        names = [(name, name) for name in self._structure.names]
        for box, choices, chosen in ((self.source, names, source), (self.target, [*names, (DEATH, "")], target or "")):
            set_choices(box, choices)
            choose(box, chosen)
        self.rate.clear()
        self.name.clear()
        self.remove.setVisible(index is not None)
        self._say(_HINT, "muted")
        self.show()
        self.rate.setFocus()

    def finish(self) -> None:
        if not self.isHidden():
            self.hide()
            self.closed.emit()

    def _follow(self) -> None:
        if self._document.model.structure != self._structure:
            self.finish()

    def _accept(self) -> None:
        self._apply("parameter" if self._offered else None)

    def _apply(self, new: NameKind | None) -> None:
        model, ends = self._document.model, (self.source.currentData(), self.target.currentData() or None)
        try:
            changed = restructuring.with_flow(model, self.index, *ends, self.rate.text(), new, self.name.text().strip())
        except UnknownName as unknown:
            _, asks, guess = str(unknown).partition(" Did you mean")
            self._say(f"{unknown.name} is a new name.{asks}{guess}", "accent", unknown.name)
        except InputError as error:
            self._say(in_words(model, str(error)), "bad")
        else:
            self._become(changed, "add a flow" if self.index is None else "change a flow")

    def _remove(self) -> None:
        try:
            self._become(restructuring.without_flow(self._document.model, self.index or 0), "remove a flow")
        except InputError as error:
            self._say(in_words(self._document.model, str(error)), "bad")

    def _become(self, model: Model, description: str) -> None:
        self._document.become(model, description)
        self.finish()

    def _say(self, text: str, role: str, offered: str = "") -> None:
        self._offered = offered
        self.message.setText(text)
        restyle(self.message, "role", role)
        restyle(self.rate, "invalid", role == "bad")
        self._offer_row.setVisible(bool(offered))
