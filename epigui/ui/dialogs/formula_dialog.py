"""What the dialogs that hold formulas share: they ask before a new name joins the model."""

from collections.abc import Callable

from PySide6.QtWidgets import QLayout, QWidget

from epigui.analysis.text.wording import in_words
from epigui.model.changing.restructuring import NameKind
from epigui.model.curves import formula, name_guesses
from epigui.model.model import Model
from epigui.model.structure.own import UnknownName
from epigui.support.errors import InputError
from epigui.ui.dialogs.base import Dialog
from epigui.ui.widgets.layouts import column
from epigui.ui.widgets.name_question import NameQuestion

FormulaEdit = Callable[[Model, NameKind | None], Model]
"""Takes the model, and what any new name in a formula is to become. With None it refuses a new name."""


class FormulaDialog(Dialog):
    new_kind: NameKind = "parameter"

    def __init__(self, parent: QWidget, title: str, verb: str) -> None:
        super().__init__(parent, title, verb)
        self._asked: tuple[str, ...] = ()
        self._wanted: set[str] = set()
        """The new names that the user has agreed to."""
        self._try_again: Callable[[], None] = self.accept
        self.question = NameQuestion()
        self.question.replaced.connect(self._take_guess)
        self.question.parameter.clicked.connect(self._agree)

    def set_content(self, content: QLayout) -> None:
        super().set_content(column(content, self.question, grow=content))

    def replace_name(self, name: str, by: str) -> None:
        """In every formula that is typed."""
        raise NotImplementedError

    def attempt(self, model: Model, edit: FormulaEdit, then: Callable[[Model], None]) -> None:
        """Passes the edited model on, or complains, or asks. A second try at one question takes its first choice."""
        try:
            changed = self._edited(model, edit)
        except UnknownName as unknown:
            self.complain("")
            self._try_again = lambda: self.attempt(model, edit, then)
            self._ask(unknown)
        except InputError as error:
            self.question.withdraw()
            self.refuse(in_words(model, str(error)))
        else:
            self.question.withdraw()
            self.complain("")
            then(changed)

    def _edited(self, model: Model, edit: FormulaEdit) -> Model:
        try:
            return edit(model, None)
        except UnknownName as unknown:
            if not self._wanted.issuperset(unknown.names):
                raise
        changed = edit(model, self.new_kind)
        known = [*model.structure.keys, *self._wanted, *formula.BUILT_IN]
        for name, key in changed.structure.keys.items():
            if name not in known:  # it is in another formula than those that were asked about
                guess = name_guesses.meant(name, known, beside=())
                raise UnknownName(name, name, may_be_curve=key.startswith("curves."), guess=guess)
        return changed

    def _ask(self, unknown: UnknownName) -> None:
        if self.question.is_open and unknown.names == self._asked:
            self.question.take_default()
        else:
            self._asked = unknown.names
            is_time = name_guesses.is_time(unknown.name)  # no choice here gives what was meant by that
            kind = "parameter" if self.new_kind == "curve" and not unknown.may_be_curve else self.new_kind
            self.question.ask(unknown, may_vary_in_time=False, kind=kind, has_default=not is_time)

    def _take_guess(self, name: str, by: str) -> None:
        self.replace_name(name, by)
        self.question.withdraw()
        self._try_again()

    def _agree(self) -> None:
        self._wanted.update(self._asked)
        self.question.withdraw()
        self._try_again()
