"""The options of each view, and how they are read from a user's dictionary."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from epigui.analysis.engine.counting import checked_bands
from epigui.analysis.fitting.survey import Survey, survey_of
from epigui.analysis.studies.vaccination_plan import USUAL_HIGHEST_RATE
from epigui.figures.views.parts.typed_ages import end_of_ages, typed_bands
from epigui.figures.views.parts.variables import (
    MOST_AGE_BANDS,
    QUANTITIES,
    REPRODUCTION,
    counts_of,
    require_countable,
    usual_quantities,
)
from epigui.figures.views.parts.view import Span
from epigui.model.curves.curve import as_number
from epigui.model.model import Model
from epigui.support.errors import InputError, naming, only_known, quoted, suggestion
from epigui.tables.reading import Reading

Reader = Callable[[Any, Model], Any]


def _option(default: Any, read: Reader) -> Any:
    return field(default=default, metadata={"read": read})


def _flag(value: object, _model: Model) -> bool:
    if isinstance(value, str):
        raise InputError("true or false is needed, without quotes.")
    return bool(value)


def _whole(value: object, _model: Model) -> int:
    number = as_number(value)
    if number % 1:
        raise InputError("a whole number is needed.")
    return int(number)


def _number(value: object, _model: Model) -> float:
    return as_number(value)


def _numbers(value: object, _model: Model) -> tuple[float, ...]:
    if not isinstance(value, tuple | list):
        raise InputError("a list of numbers is needed.")
    return tuple(map(as_number, value))


def _text(value: object, _model: Model) -> str:
    if not isinstance(value, str):
        raise InputError("a name is needed.")
    return value


def _pair(value: object, model: Model) -> tuple[float, ...]:
    ends = _numbers(value, model)
    if len(ends) != 2:
        raise InputError("two numbers are needed.")
    return ends


def as_age_range(value: object, model: Model) -> Span:
    if not model.structure.has_ages:
        raise InputError("this model has no ages.")
    if isinstance(value, str) and value == "all":
        return 0.0, model.max_age
    low, high = _pair(value, model)
    high = min(high, model.max_age)
    if not 0 <= low < high:
        raise InputError(f'give "all", or two rising ages from 0 to {model.max_age:g}.')
    return low, high


def _year(value: object, model: Model, earliest: float = 0.0) -> float:
    year = as_number(value)
    if not earliest <= year <= model.years:
        raise InputError(f"it must be a year from {earliest:g} to {model.years:g}.")
    return year


def _year_of_birth(value: object, model: Model) -> float:
    return _year(value, model, earliest=-model.max_age)


def _compartment(value: object, model: Model) -> object:
    if value not in ("", *model.structure.names):
        raise InputError(f"{quoted(value)} is unknown. {suggestion(str(value), model.structure.names)}")
    return value


def _count(value: object, model: Model) -> object:
    only_known("the count", [value], ("", *model.counts))
    return value


def _layer(value: object, model: Model) -> object:
    only_known("the layer", [value], ("", *model.layers))
    return value


def _bands(value: object, model: Model) -> tuple[float, ...]:
    return tuple(checked_bands(value, model).tolist())


def _names(value: object, what: str, known: tuple[str, ...]) -> tuple[str, ...]:
    """One name, a list of them, or "all". They come back in the model's order."""
    if isinstance(value, str):
        value = known if value == "all" and value not in known else [value]
    if not isinstance(value, tuple | list) or not all(isinstance(name, str) for name in value):
        raise InputError('a list of names is needed, or "all".')
    only_known(what, value, known)
    return tuple(name for name in known if name in value)


def _quantities(value: object, _model: Model) -> tuple[str, ...]:
    return _names(value, "the quantity", tuple(QUANTITIES))


def _compartments(value: object, model: Model) -> tuple[str, ...]:
    return _names(value, "the compartment", tuple(model.structure.names))


def _counts(value: object, model: Model) -> tuple[str, ...]:
    if value and not counts_of(model):
        raise InputError("this model has no counts.")
    return _names(value, "the count", counts_of(model))


def _ordered_counts(value: object, model: Model) -> tuple[str, ...]:
    """In the order given, since the first is the main one."""
    known = _counts(value, model)
    return tuple(dict.fromkeys(value)) if isinstance(value, tuple | list) else known


def _band(value: object, model: Model) -> Span:
    """One that ends past the oldest age takes in all of an open group, as a campaign does."""
    low, high = _pair(value, model)
    if not model.is_open_ended or high <= model.max_age or low < 0:
        return as_age_range(value, model)
    if low > model.max_age:
        raise InputError(f"ages {model.max_age:g}+ are one group, so a band cannot start at {low:g}.")
    return low, end_of_ages(model)


def as_age_bands(value: object, model: Model) -> tuple[Span, ...]:
    if value and not model.structure.has_ages:
        raise InputError("this model has no ages.")
    listed = typed_bands(value, end_of_ages(model)) if isinstance(value, str) else value
    if not isinstance(listed, tuple | list) or not all(isinstance(band, tuple | list) for band in listed):
        raise InputError("a list of pairs of ages is needed, such as [(0, 5), (5, 15)].")
    if len(listed) > MOST_AGE_BANDS:
        raise InputError(f"at most {MOST_AGE_BANDS} bands can be shown.")
    bands = tuple(dict.fromkeys(_band(band, model) for band in listed))
    for band in bands:
        require_countable(band, model)
    return bands


def _survey(rows: Any, _model: Model) -> Survey:
    if isinstance(rows, Reading):
        return survey_of(rows)
    with suppress(TypeError, ValueError):
        survey = tuple((as_number(age), as_number(positive), as_number(tested)) for age, positive, tested in rows)
        if all(age >= 0 and tested > 0 and 0 <= positive <= tested for age, positive, tested in survey):
            return survey
    raise InputError("give a table read as serology, or rows of (age, positive, tested).")


@dataclass(frozen=True)
class Options:
    """A view that has options adds them as fields."""

    @classmethod
    def names(cls) -> tuple[str, ...]:
        return tuple(option.name for option in fields(cls))

    @classmethod
    def read(cls, given: Mapping[str, object], model: Model) -> Self:
        """None stands for an option's default."""
        values = {}
        for option in fields(cls):
            if given.get(option.name) is not None:
                read = option.metadata["read"]
                with naming(option.name):
                    values[option.name] = read(given[option.name], model)
        return cls(**values)

    def taking(self, **values: Any) -> Self:
        """With those of these values that are options of this view."""
        return replace(self, **{name: values[name] for name in self.names() if name in values})

    def to_data(self) -> dict[str, Any]:
        """Without what is at its default."""
        data = {}
        for option in fields(self):
            value = getattr(self, option.name)
            if value != option.default:
                data[option.name] = value
        return data


@dataclass(frozen=True)
class MomentOptions(Options):
    time: float | None = _option(None, _year)
    """The year that is shown; None for the end of the run."""


@dataclass(frozen=True)
class AgeOptions(Options):
    age_range: Span | None = _option(None, as_age_range)
    """None leaves it to the data."""
    stretch_infancy: bool = _option(False, _flag)


@dataclass(frozen=True)
class AgeMomentOptions(MomentOptions, AgeOptions):
    pass


@dataclass(frozen=True)
class ProfileOptions(AgeMomentOptions):
    shares: bool = _option(False, _flag)


@dataclass(frozen=True)
class SeriesOptions(Options):
    log: bool = _option(False, _flag)
    quantities: tuple[str, ...] = _option((), _quantities)
    compartments: tuple[str, ...] = _option((), _compartments)
    counts: tuple[str, ...] = _option((), _counts)
    """With none of these three, the view shows the model's usual quantities."""
    shares: bool = _option(False, _flag)
    """Compartments as percentages, and counts for each 100,000 people."""
    age_bands: tuple[Span, ...] = _option((), as_age_bands)
    """Empty for all ages together."""

    @property
    def needs_census(self) -> bool:
        return bool(self.age_bands) or REPRODUCTION in self.quantities

    def suited_to(self, model: Model) -> "SeriesOptions":
        """A name can outlive what it named, and a pin may never have had it."""
        return replace(
            self,
            compartments=tuple(name for name in self.compartments if name in model.structure.names),
            counts=tuple(name for name in self.counts if name in counts_of(model)),
            age_bands=self.age_bands if model.structure.has_ages else (),
        )

    def carried_over(self, before: Model, after: Model) -> "SeriesOptions":
        """A band such as 65+ stays so when the last group is opened or closed."""
        if before.is_open_ended == after.is_open_ended:
            return self
        end = end_of_ages(after)
        bands = [(low, end if high >= end_of_ages(before) else min(high, end)) for low, high in self.age_bands]
        return replace(self, age_bands=tuple(dict.fromkeys(band for band in bands if band[0] < band[1])))

    def filled_in(self, model: Model) -> "SeriesOptions":
        """What is shown of this model."""
        known = self.suited_to(model)
        if known.quantities or known.compartments or known.counts:
            return known
        return replace(known, quantities=usual_quantities(model))


@dataclass(frozen=True)
class CompartmentOptions(Options):
    compartment: str = _option("", _compartment)
    """Empty for all that the view usually shows."""
    shares: bool = _option(False, _flag)
    log: bool = _option(False, _flag)


@dataclass(frozen=True)
class LexisOptions(CompartmentOptions, AgeOptions):
    pass


@dataclass(frozen=True)
class CohortOptions(LexisOptions):
    cohort: float = _option(0.0, _year_of_birth)


@dataclass(frozen=True)
class SerologyOptions(AgeOptions):
    survey: Survey = _option((), _survey)
    fit: str = _option("", _text)
    """The shape of force fitted to the survey, if any."""
    breaks: tuple[float, ...] = _option((), _numbers)
    youngest: float | None = _option(None, _number)


@dataclass(frozen=True)
class SweepOptions(Options):
    vary: str = _option("", _text)
    span: Span | None = _option(None, _pair)


@dataclass(frozen=True)
class MapOptions(SweepOptions):
    vary_y: str = _option("", _text)
    span_y: Span | None = _option(None, _pair)
    quantity: str = _option("", _text)
    levels: int = _option(5, _whole)


@dataclass(frozen=True)
class PlanOptions(Options):
    ages: Span | None = _option(None, _pair)
    highest_rate: float = _option(USUAL_HIGHEST_RATE, _number)
    doses: float | None = _option(None, _number)


@dataclass(frozen=True)
class ImpactOptions(Options):
    band: Span | None = _option(None, _pair)
    highest_factor: float = _option(3.0, _number)


@dataclass(frozen=True)
class OutcomeOptions(Options):
    count: str = _option("", _count)
    """Empty for the model's first outcome, or else its deaths or infections."""
    against: str = _option("", _text)
    """A program may name another baseline for this view alone. Saved work has it in its comparison."""
    bands: tuple[float, ...] = _option((), _bands)
    per_100k: bool = _option(False, _flag)


@dataclass(frozen=True)
class ScenarioOptions(Options):
    counts: tuple[str, ...] = _option((), _ordered_counts)
    """The first is plotted, and is what the doses and the cost are spent on. Empty for the model's main count."""
    cost: str = _option("", _count)
    """Empty for the model's whole cost, if it has one."""
    plots: bool = _option(True, _flag)


@dataclass(frozen=True)
class ContactsOptions(Options):
    layer: str = _option("", _layer)


@dataclass(frozen=True)
class FitOptions(Options):
    log: bool = _option(False, _flag)
    residuals: bool = _option(True, _flag)
