"""A kernel, or one entry of a WAIFW matrix, as a number or a formula."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from epigui.analysis.text.wording import in_words
from epigui.model.changing.restructuring import with_new_names
from epigui.model.curves import formula
from epigui.model.curves.name_guesses import with_name_replaced
from epigui.model.model import Model
from epigui.model.structure.mixing import MIXING, Mixing
from epigui.model.structure.own import UnknownName
from epigui.model.structure.pair_rates import Entry
from epigui.model.with_units import is_duration
from epigui.support.errors import InputError, quoted
from epigui.support.numbers import exact, looks_like_number, parse_number
from epigui.ui.editors.first_values import FirstValues
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import TextField, restyle
from epigui.ui.widgets.name_question import NameQuestion
from epigui.ui.widgets.typing_note import TypingNote


class PairRateField(TextField):
    """Applied when typing ends, since half a formula lacks parameters. The owner places `question` and `note`."""

    def __init__(self, document: Document, name: str, mixing_with: Callable[[Entry], Mixing]) -> None:
        super().__init__(name)
        self._document = document
        self._mixing_with = mixing_with
        self._shown = ""
        self._unknown: UnknownName | None = None
        self.question = NameQuestion()
        self.first_values = FirstValues()
        self.question.add_beside_message(self.first_values)
        self.note = TypingNote()
        self.editingFinished.connect(self._finish)
        self.textEdited.connect(self._withdraw)
        self.escaped.connect(self.abandon)
        self.question.answer_from(self)
        self.question.replaced.connect(self._replace_name)
        self.question.parameter.clicked.connect(self._add_names)
        self.first_values.entered.connect(self.question.take_default)
        self.first_values.escaped.connect(self.abandon)
        document.opened.connect(self.abandon)

    def show_entry(self, entry: Entry) -> None:
        """What is being typed stays, for as long as the entry does."""
        text = entry if isinstance(entry, str) else exact(entry)
        if text != self._shown:
            self._shown = text
            self.abandon()

    def abandon(self) -> None:
        self.setText(self._shown)
        self.setCursorPosition(0)
        self._withdraw()

    def _withdraw(self) -> None:
        self.question.withdraw()
        self.note.withdraw()
        restyle(self, "invalid", False)

    def _finish(self) -> None:
        if self.text() != self._shown and not self.question.is_open:
            self._apply()

    def _apply(self, new_names: Sequence[str] = ()) -> None:
        model = self._document.model
        try:
            entry = _as_entry(self.text(), model)
            changed = with_new_names(model, {MIXING: self._mixing_with(entry)}, "parameter" if new_names else None)
            if new_names:
                changed = self.first_values.given_to(changed)
        except UnknownName as unknown:
            self._ask(unknown)
        except InputError as error:
            reason = in_words(model, str(error)).removeprefix(f"{MIXING.capitalize()}: ")
            name = self.accessibleName()
            names_the_field = reason.startswith(name.lower())
            self.note.tell(name + reason[len(name) :] if names_the_field else f"{name}: {reason}")
            restyle(self, "invalid", True)
        else:
            self._document.become(changed, "change who infects whom")
            self.show_entry(entry)
            self.abandon()

    def _ask(self, unknown: UnknownName) -> None:
        self._unknown = unknown
        self.question.ask(unknown, may_vary_in_time=False)
        self.first_values.ask_for(() if unknown.seems_mistaken else unknown.names)
        if self.window().focusWidget() is self:
            self.first_values.begin()

    def _replace_name(self, name: str, by: str) -> None:
        self.setText(with_name_replaced(self.text(), name, by))
        self._withdraw()
        self._apply()

    def _add_names(self) -> None:
        assert self._unknown is not None
        self.setFocus()
        self._apply(self._unknown.names)


def _as_entry(text: str, model: Model) -> Entry:
    if looks_like_number(text):
        return parse_number(text)
    formula.parse(text)
    is_a_time = False
    with suppress(InputError):  # a plain number may be added to a rate
        is_a_time = is_duration(text, model.units)
    if is_a_time:
        raise InputError(f"a rate is needed, such as 0.5/day, and {quoted(text)} is a length of time.")
    return text.strip()
