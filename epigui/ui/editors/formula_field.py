"""A curve as a number or a formula, applied as it is typed."""

import re
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal

from epigui.analysis.text.wording import in_words
from epigui.model.changing.scales import constant_scale
from epigui.model.changing.shares_as_rates import refuse_share_for
from epigui.model.changing.varying import timed
from epigui.model.curves.curve import Constant, Curve, Formula
from epigui.model.curves.name_guesses import with_name_replaced
from epigui.model.model import Model
from epigui.model.structure.own import UnknownName
from epigui.model.with_units import is_duration, rate_as_typed, typed_rate
from epigui.support.errors import InputError
from epigui.support.numbers import exact, looks_like_number, parse_number, rounded, shortened
from epigui.ui.editors.subjects import Subject
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import TextField, restyle
from epigui.ui.widgets.name_question import NameQuestion, about_name

_DECIMAL = re.compile(r"(?<![\w.])\d+\.\d+")
_LEADING_FACTOR = re.compile(r"^\d+\.\d+(e-?\d+)?\*\(")
"""As scaling writes it before a formula."""
_TYPED_DIGITS = 6
"""Of a constant or of that factor. A fit gives them seven or more."""


class FormulaField(TextField):
    """One spell of typing is one step of undo.

    `apply` puts the curve in the given model, with its new names as parameters if asked, or returns why it cannot.
    """

    noted = Signal(str)
    """A remark on what is being typed."""
    left = Signal()
    """Typing has ended, and the field holds nothing that was refused."""
    refused = Signal(str)
    timeline_wanted = Signal()

    def __init__(
        self, document: Document, apply: Callable[[Callable[[], Curve], Model, bool], InputError | None]
    ) -> None:
        super().__init__("Number or formula")
        self._document = document
        self._apply = apply
        self._subject = Subject()
        self._complaint = ""
        self._before: Model | None = None
        """The model as it was when typing began, or None while nobody types."""
        self._unknown: UnknownName | None = None
        self._asked_of: tuple[str, Curve] | None = None
        self.question = NameQuestion()
        """The owner places it."""
        self.setPlaceholderText("Draw below, or type a number or a formula in the age a")
        self.setToolTip(
            "<qt>A number, or a formula in the age <i>a</i> and parameters, such as height*exp(-a/10) or "
            "2*(5 &lt;= a &lt; 18). Functions: exp log sqrt sin cos tanh abs min max. "
            "A rate is in the unit beside it, unless it names its own, as 1/7 days or 0.2/day do. "
            "The age is always in years.</qt>"
        )
        self.textEdited.connect(self._type)
        self.editingFinished.connect(self._finish)
        self.escaped.connect(self._abandon)
        document.gesture_ended.connect(self._withdraw_if_answered)
        self.question.answer_from(self)
        self.question.replaced.connect(self._replace_name)
        self.question.parameter.clicked.connect(self._add_names)
        self.question.timeline.clicked.connect(self._ask_for_timeline)

    def show_subject(self, subject: Subject) -> None:
        is_same = (subject.key, subject.curve) == self._asked_of
        self._subject = subject
        # To withdraw the question during a stroke would move the plot under the hand.
        is_asking = self.question.is_open and (is_same or self._document.is_in_gesture)
        if self._before is not None or is_asking:
            return
        self.setText(_as_text(subject, self._document.model))
        self.setCursorPosition(0)
        self._mark("")

    def stop_typing(self, take_back: bool = False) -> None:
        """The valid start of a refused formula is always taken back."""
        if self._before is None:
            return
        if take_back or self._complaint:
            self._document.become(self._before, "")
        self._before = None
        self._document.end_gesture()

    def _type(self, text: str, adds_names: bool = False) -> None:
        """Each key starts again from the first model, which still has the parameters that half a formula lacks."""
        if self._before is None:
            self._before = self._document.model
            self._document.begin_gesture()
        error = self._apply(partial(_as_curve, text, self._subject, self._before), self._before, adds_names)
        self._mark(in_words(self._before, str(error)) if error else "")
        if isinstance(error, UnknownName):
            self._unknown = error
            self.noted.emit(f"{about_name(error)} Press Enter for the choices.")
        if not error and self._subject.unit and is_duration(text, self._before.units):
            self.noted.emit(f"A rate is needed here, so {text.strip()} is taken as the mean time that it takes.")

    def _finish(self) -> None:
        """A refused formula stays on show, with its message or its question."""
        self.stop_typing()
        if self._unknown and self.window().focusWidget() is self:
            self._asked_of = (self._subject.key, self._subject.curve)
            self.question.ask(self._unknown, may_vary_in_time=self._may_vary_in_time())
            self.noted.emit("The curve is as it was until you choose. Esc leaves it so.")
        elif self._complaint:
            self.refused.emit(self._complaint)
        else:
            self.left.emit()

    def _withdraw_if_answered(self) -> None:
        if self.question.is_open:
            self.show_subject(self._subject)

    def _replace_name(self, name: str, by: str) -> None:
        self.setText(with_name_replaced(self.text(), name, by))
        self._type(self.text())
        self._finish()

    def _add_names(self) -> None:
        self._type(self.text(), adds_names=True)
        self._finish()

    def _ask_for_timeline(self) -> None:
        self._abandon()
        self.timeline_wanted.emit()

    def _may_vary_in_time(self) -> bool:
        return any(quantity.key == self._subject.key for quantity in timed(self._document.model).values())

    def _abandon(self) -> None:
        self.stop_typing(take_back=True)
        self._mark("")
        self.left.emit()

    def _mark(self, complaint: str) -> None:
        self._complaint = complaint
        self._unknown = None
        self.question.withdraw()
        restyle(self, "invalid", bool(complaint))


def _as_curve(text: str, subject: Subject, model: Model) -> Curve:
    if looks_like_number(text):
        return Constant(rounded(parse_number(text) / subject.factor, 12))
    refuse_share_for(model, subject.key, text)
    return Formula(typed_rate(text, subject.unit, model.units) if subject.unit else text)


def _as_text(subject: Subject, model: Model) -> str:
    """In the unit that is shown beside it. It is empty for a curve that was drawn."""
    curve = subject.curve
    if isinstance(curve, Constant):
        return exact(shortened(rounded(curve.value * subject.factor, 10), _TYPED_DIGITS))
    if not isinstance(curve, Formula):
        return ""
    text = _DECIMAL.sub(_shortened_number, curve.text)
    if text != curve.text and constant_scale(model, model.quantities[subject.key]):  # it was scaled, as by a fit
        return exact(shortened(model.peak(subject.key) * subject.factor, _TYPED_DIGITS))
    return rate_as_typed(text, subject.unit, model.units) if subject.unit else text


def _shortened_number(match: re.Match[str]) -> str:
    number = float(match[0])
    is_factor = _LEADING_FACTOR.match(match.string, match.start())
    short = shortened(number, _TYPED_DIGITS) if is_factor else shortened(number)
    return match[0] if short == number else exact(short)
