"""A curve as a number or a formula, applied as it is typed."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Signal

from epigui.analysis.text.wording import in_words
from epigui.model.changing.parameter_units import as_duration
from epigui.model.changing.restructuring import with_new_names
from epigui.model.changing.scales import constant_scale
from epigui.model.changing.shares_as_rates import refuse_share_for
from epigui.model.changing.varying import timed
from epigui.model.curves import formula
from epigui.model.curves.checked import checked_peak
from epigui.model.curves.curve import Constant, Curve, Formula, OverYears, as_curve, constant_value
from epigui.model.curves.name_guesses import meant, with_name_replaced
from epigui.model.model import Model
from epigui.model.structure import binding
from epigui.model.structure.own import UnknownName
from epigui.model.with_units import is_duration, number_as_rate, power_of_time, rate_as_typed, typed_rate
from epigui.support.errors import InputError, naming
from epigui.support.numbers import (
    as_percentage,
    exact,
    looks_like_number,
    parse_number,
    parse_percentage,
    parse_share,
    rounded,
    shortened,
)
from epigui.ui.editors.first_values import FirstValues
from epigui.ui.editors.subjects import Subject
from epigui.ui.editors.typed_timeline import timeline_key, with_typed_timeline
from epigui.ui.editors.year_bar import YearBar
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import TextField, restyle
from epigui.ui.widgets.name_question import NameQuestion, about_name

_DECIMAL = re.compile(r"(?<![\w.])\d+\.\d+")
_LEADING_FACTOR = re.compile(r"^\d+\.\d+(e-?\d+)?\*\(")
"""As scaling writes it before a formula."""
_ONE_NUMBER = re.compile(r"-?[\d.]+(e-?\d+)?(\s*%|/(day|week|month))")
"""A constant that is a formula only for the sake of its unit."""
_TYPED_DIGITS = 6
"""Of a constant or of that factor. A fit gives them seven or more."""


class FormulaField(TextField):
    """One spell of typing is one step of undo.

    `apply` makes a model and puts it in the document, or returns why it cannot.
    """

    noted = Signal(str)
    """A remark on what is being typed."""
    left = Signal()
    """Typing has ended, and the field holds nothing that was refused."""
    refused = Signal(str)
    timeline_made = Signal(str, str)
    """Its key, and a note on what became of the formula."""

    def __init__(
        self, document: Document, apply: Callable[[Callable[[], Model]], InputError | None], years: YearBar
    ) -> None:
        super().__init__("Number or formula")
        self._document = document
        self._apply = apply
        self._years = years
        self._subject = Subject()
        self._complaint = ""
        self._before: Model | None = None
        """The model as it was when typing began, or None while nobody types."""
        self._is_held = False
        """What is typed is valid, but waits for the end of typing."""
        self._unknown: UnknownName | None = None
        self._asked_of: tuple[str, Curve] | None = None
        self._entered: tuple[Subject, str, Model] | None = None
        """What was last typed, where, and the model that it left."""
        self.question = NameQuestion()
        """The owner places it."""
        self.first_values = FirstValues()
        self.question.add_beside_message(self.first_values)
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
        self.question.timeline.clicked.connect(self._make_timeline)
        self.first_values.entered.connect(self.question.take_default)
        self.first_values.escaped.connect(self._abandon)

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
        if self._is_held and not take_back:
            self._type(self.text(), is_final=True)
        if take_back or self._complaint:
            self._document.become(self._before, "")
        else:
            self._entered = (self._subject, self.text().strip(), self._document.model)
        self._before = None
        self._document.end_gesture()

    @property
    def refusal(self) -> str:
        """Why the text on show is not the curve, if it is not."""
        return about_name(self._unknown) if self._unknown else self._complaint

    @property
    def was_just_typed(self) -> bool:
        """Whether the last edit of the model was typed here, for this curve."""
        if self._entered is None:
            return False
        subject, _, model = self._entered
        return model is self._document.model and subject.key == self._subject.key

    @property
    def text_to_read_again(self) -> str:
        """The last edit, if it was typed here beside another unit than the present one, and names none itself."""
        if self._entered is None or self._before is not None:
            return ""
        subject, text, model = self._entered
        if model is not self._document.model or subject.key != self._subject.key or subject.unit == self._subject.unit:
            return ""
        has_unit = not looks_like_number(text) and power_of_time(formula.parse(text), model.units)
        return "" if has_unit or not model.peak(subject.key) else text

    def read_again(self, text: str) -> None:
        """What was last typed, in the unit that has since been chosen, and in the same step of undo."""
        if self._document.resume_gesture() is not None:
            self._before = self._document.model  # which has any parameters that the text brought in
            self.setText(text)
            self._type(text)
            self._finish()

    def _type(self, text: str, is_final: bool = False, new_names: Sequence[str] = ()) -> None:
        """Each key starts again from the first model."""
        if self._before is None:
            self._before = self._document.model
            self._document.begin_gesture()
        self._is_held = False
        error = self._apply(partial(self._typed_model, self._before, text, is_final, new_names))
        self._mark(in_words(self._before, str(error)) if error else "")
        if isinstance(error, UnknownName):
            self._unknown = error
            self.noted.emit(f"{about_name(error)} Press Enter for the choices.")
        if self._is_held:
            self.noted.emit("This changes which parameters are used, so it is applied when you press Enter.")
        elif not error and self._subject.unit and is_duration(text, self._before.units):
            self.noted.emit(f"A rate is needed here, so {text.strip()} is taken as the mean time that it takes.")

    def _typed_model(self, before: Model, text: str, is_final: bool, new_names: Sequence[str]) -> Model:
        """Half a formula lacks some of its parameters, whose sliders must not come and go with each key."""
        curve = _as_curve(text, self._subject, before)
        if isinstance(whole := before.values[self._subject.key], OverYears):
            return self._with_years_typed(before, whole, curve)
        changed = with_new_names(before, {self._subject.key: curve}, "parameter" if new_names else None)
        if new_names:
            return self._with_first_values(changed, new_names)
        self._is_held = not is_final and changed.structure != before.structure
        if self._is_held:
            return self._document.model
        return changed

    def _with_years_typed(self, before: Model, whole: OverYears, curve: Curve) -> Model:
        """A year holds only points, so parameters give their present values."""
        key = self._subject.key
        curve = as_curve(curve, whole.is_signed)
        with naming(key):
            if isinstance(curve, Formula):
                _refuse_new_names(curve, before)
                curve = binding.rebound(curve, before.values)
            checked_peak(curve, before.max_age, self._subject.highest)
        return before.replace({key: self._years.edited(whole, curve, is_whole=True)})

    def _with_first_values(self, model: Model, names: Sequence[str]) -> Model:
        """In 1/duration beside per day, the duration is in days. Of several names, any might be the time."""
        model = self.first_values.given_to(model)
        if self._subject.unit and len(names) == 1:
            return as_duration(model, f"parameters.{names[0]}", self._subject.unit.name)
        return model

    def _finish(self) -> None:
        """A refused formula stays on show, with its message or its question."""
        self.stop_typing()
        if self.question.is_open:
            return
        if self._unknown and self.window().focusWidget() is self:
            self.first_values.ask_for(())
            self._ask(self._unknown)
            self.noted.emit("The curve is as it was until you choose. Esc leaves it so.")
        elif self._complaint:
            self.refused.emit(self._complaint)
        else:
            self.left.emit()

    def _ask(self, unknown: UnknownName) -> None:
        self._unknown = unknown
        self._asked_of = (self._subject.key, self._subject.curve)
        self.question.ask(unknown, may_vary_in_time=self._may_vary_in_time())
        self.first_values.ask_for(() if unknown.seems_mistaken else unknown.names)
        self.first_values.begin()

    def _withdraw_if_answered(self) -> None:
        if self.question.is_open:
            self.show_subject(self._subject)

    def _replace_name(self, name: str, by: str) -> None:
        self.setText(with_name_replaced(self.text(), name, by))
        self._type(self.text())
        self._finish()

    def _add_names(self) -> None:
        """If a value is refused, the question stays for it to be mended."""
        unknown = self._unknown
        assert unknown is not None
        self.setFocus()
        self._type(self.text(), new_names=unknown.names)
        self._finish()
        if self._complaint and self.first_values.fields:
            self._ask(unknown)

    def _make_timeline(self) -> None:
        model = self._document.model
        subject = self._subject

        def read(text: str) -> Curve:
            """Within a formula, 0.5 is a half even where shares are shown in percent."""
            return Formula(text) if subject.is_share else _as_curve(text, subject, model)

        try:
            changed, note = with_typed_timeline(model, subject.key, self.text(), read)
        except InputError as error:
            self.refused.emit(in_words(model, str(error)))
            return
        self._abandon()
        self._document.become(changed, "make a timeline")
        self.timeline_made.emit(timeline_key(subject.key), note)

    def _may_vary_in_time(self) -> bool:
        return any(quantity.key == self._subject.key for quantity in timed(self._document.model).values())

    def _abandon(self) -> None:
        self.setFocus()
        self.stop_typing(take_back=True)
        self._mark("")
        self.left.emit()

    def _mark(self, complaint: str) -> None:
        self._complaint = complaint
        self._unknown = None
        self.question.withdraw()
        restyle(self, "invalid", bool(complaint))


def _as_curve(text: str, subject: Subject, model: Model) -> Curve:
    is_percentage = text.strip().endswith("%") and looks_like_number(text.strip()[:-1])
    if is_percentage:
        share = parse_share(text)
        refuse_share_for(model, subject.key, as_percentage(share))
        return Constant(share)
    if looks_like_number(text):
        number = parse_percentage(text) if subject.is_share else parse_number(text)
        return number_as_rate(number, subject.unit, model.units) if subject.unit else Constant(rounded(number, 12))
    refuse_share_for(model, subject.key, text)
    return Formula(typed_rate(text, subject.unit, model.units) if subject.unit else text)


def _as_text(subject: Subject, model: Model) -> str:
    """In the unit that is shown beside it. It is empty for a curve that was drawn."""
    curve = subject.curve
    is_level_year = subject.over_years is not None and constant_value(curve) is not None
    if isinstance(curve, Constant) or is_level_year or (isinstance(curve, Formula) and _is_one_number(curve)):
        return subject.text(shortened(rounded(_level(subject) * subject.factor, 10), _TYPED_DIGITS))
    if not isinstance(curve, Formula):
        return ""
    text = _DECIMAL.sub(_shortened_number, curve.text)
    if text != curve.text and constant_scale(model, model.quantities[subject.key]):  # it was scaled, as by a fit
        return subject.text(shortened(_level(subject) * subject.factor, _TYPED_DIGITS))
    return rate_as_typed(text, subject.unit, model.units) if subject.unit else text


def _refuse_new_names(curve: Formula, model: Model) -> None:
    """A new parameter would be dropped at once, since only its value is kept."""
    known = [*formula.BUILT_IN, *(parameter.name for parameter in model.structure.parameters)]
    names = list(formula.names(curve.tree))
    for name in names:
        if name not in known and name not in formula.UNITS:
            if guess := meant(name, known, names):
                raise InputError(f"{name} is not known. Did you mean {guess}?")
            raise InputError(formula.unknown_name(name, known))


def _level(subject: Subject) -> float:
    """Of a curve that is the same at every age. It may be negative."""
    return constant_value(subject.curve) or 0.0


def _is_one_number(curve: Formula) -> bool:
    return bool(_ONE_NUMBER.fullmatch(curve.text)) and not curve.bindings


def _shortened_number(match: re.Match[str]) -> str:
    number = float(match[0])
    is_factor = _LEADING_FACTOR.match(match.string, match.start())
    short = shortened(number, _TYPED_DIGITS) if is_factor else shortened(number)
    return match[0] if short == number else exact(short)
