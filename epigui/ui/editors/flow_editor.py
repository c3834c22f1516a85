"""One flow, as a line of fields above the diagram."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.analysis.text.wording import in_words
from epigui.model.changing import restructuring
from epigui.model.changing.restructuring import NameKind
from epigui.model.curves.guessing import with_name_replaced
from epigui.model.model import Model
from epigui.model.structure.custom import DEATH
from epigui.model.structure.own import UnknownName
from epigui.support.errors import InputError
from epigui.ui.editors.name_question import about_name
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
        self._unknown: UnknownName | None = None
        """A name in the rate that the model lacks, and that the user is offered to add."""
        self._structure = document.model.structure
        self._build()
        self._lay_out()
        self._connect()
        self.hide()

    def _build(self) -> None:
        self.source = combo("From")
        self.target = combo("To")
        self.rate = TextField("Rate")
        self.name = TextField("Name of the flow")
        self.name.setPlaceholderText("Name, if any")
        self.name.setFixedWidth(6 * em_of(self))
        self.apply = link("Apply", self._accept)
        self.remove = link("Remove", self._remove)
        self.message = label(wrap=True, scale=0.9)
        self.guess = link("", self._take_guess)
        self.offers = {kind: link(text, partial(self._apply, kind)) for kind, text in _KINDS.items()}

    def _lay_out(self) -> None:
        self._offer_row = framed(row(label("Make it"), *self.offers.values(), spacing=2))
        sentence = (self.source, label("→"), self.target, label("at rate"), self.rate, self.name)
        links = (self.apply, self.remove, link("Cancel", self.finish))
        top = WrappingRow(*sentence, *links, grow=self.rate)
        bottom = row(self.message, self.guess, self._offer_row, grow=self.message)
        self.setLayout(column(top, bottom, spacing=2))

    def _connect(self) -> None:
        for field in (self.rate, self.name):
            field.returnPressed.connect(self._accept)
            field.escaped.connect(self.finish)
        self.rate.textEdited.connect(lambda: self._say(_HINT, "muted"))
        self._document.changed.connect(self._follow)

    def edit(self, index: int) -> None:
        flow = self._document.model.structure.flows[index]
        self.start(flow.source, flow.target, index)
        self.rate.setText(flow.rate)
        self.name.setText(flow.name)
        self.rate.selectAll()

    def start(self, source: str, target: str | None, index: int | None = None) -> None:
        self.index = index
        self._structure = self._document.model.structure
        names = [(name, name) for name in self._structure.names]
        set_choices(self.source, names)
        choose(self.source, source)
        set_choices(self.target, [*names, (DEATH, "")])
        choose(self.target, target or "")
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
        """Enter again takes the likeliest answer, and never makes a parameter of what seems a mistake."""
        if self._unknown is None or not self._unknown.seems_mistaken:
            self._apply("parameter" if self._unknown else None)
        elif self._unknown.guess:
            self._take_guess()

    def _take_guess(self) -> None:
        assert self._unknown is not None
        self.rate.setText(with_name_replaced(self.rate.text(), self._unknown.name, self._unknown.guess))
        self._apply(None)

    def _apply(self, new: NameKind | None) -> None:
        """`new` is what a name that the model lacks is to become."""
        model = self._document.model
        try:
            changed = restructuring.with_flow(
                model,
                self.index,
                source=self.source.currentData(),
                target=self.target.currentData() or None,
                rate=self.rate.text(),
                new=new,
                name=self.name.text().strip(),
            )
        except UnknownName as unknown:
            self._say(about_name(unknown), "accent", unknown)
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

    def _say(self, text: str, role: str, unknown: UnknownName | None = None) -> None:
        self._unknown = unknown
        guess = unknown.guess if unknown else ""
        self.guess.setText(f"Use {guess} (Enter)")
        self.guess.setAccessibleName(f"Use {guess}")
        self.guess.setVisible(bool(guess))
        self.message.setText(text)
        restyle(self.message, "role", role)
        restyle(self.rate, "invalid", role == "bad")
        self._offer_row.setVisible(unknown is not None)
