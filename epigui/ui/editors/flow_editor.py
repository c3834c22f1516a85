"""One flow, as a line of fields above the diagram."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from epigui.analysis.age.lowering import is_infection
from epigui.analysis.text.durations import flow_sentence
from epigui.analysis.text.wording import in_words
from epigui.model.changing import restructuring
from epigui.model.changing.mass_action import MassAction, as_mass_action
from epigui.model.changing.naming_rates import named_rate, with_rate_named
from epigui.model.changing.restructuring import NameKind
from epigui.model.changing.scales import as_rate
from epigui.model.changing.shares_as_rates import refuse_share_as_flow
from epigui.model.curves.name_guesses import is_time, with_name_replaced
from epigui.model.model import Model
from epigui.model.structure.custom import DEATH
from epigui.model.structure.mixing_forms import FREQUENCY
from epigui.model.structure.own import UnknownName
from epigui.model.structure.schema import FORCE, Structure
from epigui.support.errors import InputError
from epigui.ui.dialogs.mixing_dialog import MixingDialog
from epigui.ui.editors.first_values import FirstValues
from epigui.ui.editors.typed_timeline import with_flow_timeline
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import TextField, choose, combo, label, link, restyle, set_choices
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row
from epigui.ui.widgets.name_question import about_name
from epigui.ui.widgets.wrapping_row import WrappingRow

_HINT = "A rate is a formula, such as 1/7 days, 1/duration or (1 - p)*force. Press Enter to apply it."
_MASS_ACTION_HINT = "A rate cannot name a compartment. For βI, type force here, and give β as Infectiousness."
_VALUES_HINT = "A value can have a unit, as in 3 days or 0.2/day. A bare time is in years."
_TIMELINE_TIP = "Keep the rest as the rate, and multiply it by a factor that changes in time"
_INFECTION_TIP = "<qt>It then adds to incidence, to the count of infections and to the mean age at infection.</qt>"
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
        self._overruled: bool | None = None
        """Whether the flow counts as an infection, where the user differs from the usual rule."""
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
        self.message.setContentsMargins(0, 3, 0, 3)  # or the fields above and below seem to cut it
        self.guess = link("", self._take_guess)
        self.slider = link("", self._name_number, tip="It gets a slider, and can be swept, given a range or fitted")
        self.timeline = link("Make a timeline (Enter)", self._vary_in_time, tip=_TIMELINE_TIP)
        self.infection = QCheckBox("Counts as an infection")
        self.infection.setAccessibleName(self.infection.text())
        self.infection.setToolTip(_INFECTION_TIP)
        self.first_values = FirstValues()
        self.offers = {kind: link(text, partial(self._apply, kind)) for kind, text in _KINDS.items()}

    def _lay_out(self) -> None:
        self._offer_row = WrappingRow(
            self.first_values, STRETCH, framed(row(label("Make it"), *self.offers.values(), spacing=2))
        )
        sentence = (self.source, label("→"), self.target, label("at rate"), self.rate, self.name)
        links = (self.apply, self.remove, link("Cancel", self.finish))
        top = WrappingRow(*sentence, *links, grow=self.rate)
        remark = row(self.message, self.guess, self.timeline, self.slider, grow=self.message)
        self.setLayout(column(top, remark, row(self.infection, STRETCH), self._offer_row, spacing=2))

    def _connect(self) -> None:
        for field in (self.rate, self.name):
            field.returnPressed.connect(self._accept)
            field.escaped.connect(self.finish)
        self.rate.textEdited.connect(self._rate_edited)
        for box in (self.source, self.target):
            box.activated.connect(self._preview)
        self.infection.clicked.connect(self._overrule)
        self.first_values.edited.connect(self._preview)
        self.first_values.entered.connect(self._accept)
        self.first_values.escaped.connect(self.finish)
        self._document.changed.connect(self._follow)

    def edit(self, index: int) -> None:
        flow = self._document.model.structure.flows[index]
        self.start(flow.source, flow.target, index)
        self.rate.setText(flow.rate)
        self.name.setText(flow.name)
        self._overruled = flow.infection
        self.rate.selectAll()
        self._preview()

    def start(self, source: str, target: str | None, index: int | None = None) -> None:
        self.index = index
        self._structure = self._document.model.structure
        names = [(name, name) for name in self._structure.names]
        set_choices(self.source, names)
        choose(self.source, source)
        set_choices(self.target, [*names, (DEATH, "")])
        choose(self.target, target or "")
        self.rate.setText(_likely_rate(self._structure, source, target))
        self.rate.selectAll()
        self.name.clear()
        self._overruled = None
        self.remove.setVisible(index is not None)
        self.first_values.ask_for(())
        self._rate_edited()
        self.show()
        self.rate.setFocus()

    def finish(self) -> None:
        if not self.isHidden():
            self.hide()
            self.closed.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.finish()
        else:
            super().keyPressEvent(event)

    def _follow(self) -> None:
        if self._document.model.structure != self._structure:
            self.finish()

    def _accept(self) -> None:
        """Enter again takes the likeliest answer, and never makes a parameter of what seems a mistake."""
        if self._unknown is None or not self._unknown.seems_mistaken or self.first_values.is_filled:
            self._apply("parameter" if self._unknown else None)
        elif self._unknown.guess:
            self._take_guess()
        elif not self.timeline.isHidden():
            self._vary_in_time()

    def _take_guess(self) -> None:
        assert self._unknown is not None
        self.rate.setText(with_name_replaced(self.rate.text(), self._unknown.name, self._unknown.guess))
        self._ask_about(None)
        self._apply(None)

    def _changed(self, new: NameKind | None, rate: str = "") -> Model:
        """With the flow as it is typed. `new` is what a name that the model lacks is to become."""
        model = self._document.model
        rate = rate or self.rate.text()
        target = self.target.currentData() or None
        changed = restructuring.with_flow(
            model,
            self.index,
            source=self.source.currentData(),
            target=target,
            rate=as_rate(model, rate),
            new=new,
            name=self.name.text().strip(),
            infection=self._overruled if target else None,
        )
        refuse_share_as_flow(model, rate)
        return self.first_values.given_to(changed) if new else changed

    def _place_in(self, changed: Model) -> int:
        return len(changed.rates) - 1 if self.index is None else self.index

    def _overrule(self, is_ticked: bool) -> None:
        """Ticking it back leaves the flow to the usual rule again."""
        self._overruled = None
        self._preview()
        if self.infection.isChecked() != is_ticked:
            self._overruled = is_ticked
            self._preview()
        self.rate.setFocus()

    def _show_infection(self, changed: Model, index: int) -> None:
        """Only for a flow that anyone might take for one."""
        structure = changed.structure
        flow = structure.flows[index]
        ill = {structure.names[place] for place in structure.infected} | structure.infectious
        counts = is_infection(changed, index)
        falls_ill = flow.target in ill and flow.source not in ill
        self.infection.setChecked(counts)
        self.infection.setVisible(bool(flow.force) or falls_ill or counts or flow.infection is not None)

    def _name_number(self) -> None:
        try:
            changed = self._changed(None)
            index = self._place_in(changed)
            if named := named_rate(changed, index):
                self._become(with_rate_named(changed, index, named), "make a rate a parameter")
        except InputError as error:
            self._say(in_words(self._document.model, str(error)), "bad")

    def _vary_in_time(self) -> None:
        """The editor stays open, to show the new rate and say what became of the rest."""
        assert self.index is not None
        model = self._document.model
        try:
            changed, note = with_flow_timeline(model, self.index, self.rate.text(), partial(self._changed, "parameter"))
        except InputError as error:
            self._say(in_words(model, str(error)), "bad")
            return
        self._structure = changed.structure
        self._document.become(changed, "make a timeline")
        self.edit(self.index)
        self._say(note, "")

    def _rate_edited(self) -> None:
        self._ask_about(None)
        self._preview()

    def _preview(self) -> None:
        """Says what the rate means. What is half typed is no mistake yet."""
        has_values = self._unknown is not None and self.first_values.is_filled
        if has_values:  # Enter now makes a parameter
            self.guess.hide()
            self.timeline.hide()
        try:
            changed = self._changed("parameter" if has_values else None)
        except InputError:
            self._say(_VALUES_HINT if self._unknown else _HINT, "muted")
        else:
            index = self._place_in(changed)
            self._say(flow_sentence(changed, index), "")
            self._show_infection(changed, index)
            if not has_values and (named := named_rate(changed, index)):
                self.slider.setText(f"Make it the parameter {named.name}")
                self.slider.setAccessibleName(self.slider.text())
                self.slider.show()

    def _offer(self, unknown: UnknownName) -> None:
        names = restructuring.new_names(self._document.model.structure, self.rate.text())
        are_all_new = len(names) > 1 and not unknown.seems_mistaken and not unknown.guess
        message = f"{' and '.join(names)} are new names." if are_all_new else about_name(unknown)
        if is_time(unknown.name) and self.index is None:
            message += " Apply a rate without it, and then add a timeline from the Programme menu."
        self._say(message, "accent")
        self.first_values.ask_for(names)
        self._ask_about(unknown)
        if not unknown.seems_mistaken:
            self.first_values.begin()

    def _ask_about(self, unknown: UnknownName | None) -> None:
        self._unknown = unknown
        guess = unknown.guess if unknown else ""
        self.guess.setText(f"Use {guess} (Enter)")
        self.guess.setAccessibleName(f"Use {guess}")
        self.guess.setVisible(bool(guess))
        self.timeline.setVisible(unknown is not None and is_time(unknown.name) and self.index is not None)
        self._offer_row.setVisible(unknown is not None)

    def _apply(self, new: NameKind | None) -> None:
        model = self._document.model
        try:
            changed = self._changed(new)
        except UnknownName as unknown:
            printed = as_mass_action(model.structure, self.rate.text(), self.source.currentData())
            if printed:
                self._use_force(printed)
            else:
                self._offer(unknown)
        except InputError as error:
            self._say(in_words(model, str(error)), "bad")
        else:
            self._become(changed, "add a flow" if self.index is None else "change a flow")

    def _use_force(self, printed: MassAction) -> None:
        """A book's βI is the force, whose β is infectiousness."""
        if not printed.is_divided:
            self._say(_MASS_ACTION_HINT, "bad")
            return
        self.rate.setText(FORCE)
        self._apply(None)
        if self.isHidden():
            dialog = MixingDialog(self.window(), self._document, FREQUENCY)
            dialog.propose_beta(printed.beta)
            dialog.open()

    def _remove(self) -> None:
        try:
            self._become(restructuring.without_flow(self._document.model, self.index or 0), "remove a flow")
        except InputError as error:
            self._say(in_words(self._document.model, str(error)), "bad")

    def _become(self, model: Model, description: str) -> None:
        self._document.become(model, description)
        self.finish()

    def _say(self, text: str, role: str) -> None:
        self.slider.hide()
        self.infection.hide()
        self.message.setText(text)
        restyle(self.message, "role", role)
        restyle(self.rate, "invalid", role == "bad")


def _likely_rate(structure: Structure, source: str, target: str | None) -> str:
    """A model that nobody can yet be infected in needs the force, which a newcomer would not know by name."""
    infected = [structure.names[index] for index in structure.infected]
    is_first_infection = (
        source not in infected and target in infected and not any(flow.force for flow in structure.flows)
    )
    return FORCE if is_first_infection else ""
