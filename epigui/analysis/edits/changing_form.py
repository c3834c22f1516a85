"""Turns one form of who infects whom into another, with the same R0 and as much of the pattern as it can hold."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from epigui.analysis.edits.contacts import with_level_of_infectiousness
from epigui.analysis.edits.kinds import factor_for_r0, r0_of
from epigui.analysis.edits.pairs_of_ages import PairGrid, group_starts
from epigui.model.changing.pair_levels import DIGITS, PairRates, names_used_elsewhere, with_pair_rates_scaled
from epigui.model.curves import formula
from epigui.model.curves.curve import Curve, Points, constant_value
from epigui.model.model import Model
from epigui.model.structure.contact_matrix import ContactMatrix, Matrix, check_shape
from epigui.model.structure.mixing import MIXING, FrequencyDependence
from epigui.model.structure.mixing_forms import CONTACTS, FREQUENCY, KERNEL, WAIFW, MixingForm, form_of
from epigui.model.structure.mixing_patterns import FAMILIES, Pattern
from epigui.model.structure.pair_rates import INFECTIVE, PERSON, Entry, MixingKernel, WaifwMatrix
from epigui.model.structure.schema import INFECTIOUSNESS, SUSCEPTIBILITY
from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.numbers import brief, exact, rounded
from epigui.support.units import DAYS_PER_YEAR

_USUAL_DAILY_CONTACTS = 12.0
_MOST_GROUPS_IN_A_FORMULA = 6
_FLAT = 1e-4
_SMOOTH_POINTS = 41
_SPREADS = (2, 3, 4, 6, 8, 12, 16)
"""In years, to choose from."""


@dataclass(frozen=True)
class WantedForm:
    form: MixingForm
    ages: tuple[float, ...] = ()
    """Where each group of a matrix starts."""
    is_divided: bool = False
    """By N, for a WAIFW matrix or a kernel."""
    pattern: Pattern | None = None
    """In place of the model's own."""


def with_form(model: Model, wanted: WantedForm) -> Model:
    """Where R0 is zero or undefined, it keeps the mean force that there would be if everyone were infectious."""
    if _has_already(model, wanted):
        return model
    if wanted.form.has_groups:
        _check_ages(wanted.ages, model)
    grid = PairGrid(model, wanted.ages)
    shaped = _shaped(model, wanted, grid)
    if wanted.form.has_pair_rates and model.peak(INFECTIOUSNESS):  # the rates then mean what they say
        shaped = with_level_of_infectiousness(shaped, 1.0)
    before, after = (float(grid.transmission(each).sum()) for each in (model, shaped))
    factor = before / after if before and after else 1.0
    if r0 := r0_of(model):
        factor = _factor_for(shaped, r0, factor)
    if isinstance(shaped.mixing, PairRates):
        return with_pair_rates_scaled(shaped, factor)
    return with_level_of_infectiousness(shaped, factor * shaped.peak(INFECTIOUSNESS))


def with_printed_beta(model: Model, beta: Curve) -> Model:
    """βI/N as a book has it: nothing is rescaled, and everyone is equally susceptible."""
    return model.replace({MIXING: FrequencyDependence(), INFECTIOUSNESS: beta, SUSCEPTIBILITY: 1.0})


def share_moved(before: Model, after: Model) -> float:
    """Of all transmission, to other pairs of ages. It is 0 if the pattern is the same."""
    grid = PairGrid(before, group_starts(after))
    old, new = grid.transmission(before), grid.transmission(after)
    return float(np.abs(old / old.sum() - new / new.sum()).sum() / 2) if old.any() and new.any() else 0.0


def _factor_for(model: Model, r0: float, guess: float) -> float:
    """R0 is proportional to infectiousness unless some are born infected, so one step usually leaves no search."""

    def scaled(factor: float) -> Model:
        return model.replace({INFECTIOUSNESS: model.curve(INFECTIOUSNESS).scaled(factor)})

    factor = guess * r0 / (r0_of(scaled(guess)) or r0)
    return factor * (factor_for_r0(scaled(factor), r0) or 1.0)


def _has_already(model: Model, wanted: WantedForm) -> bool:
    form = wanted.form
    if wanted.pattern or form != form_of(model.mixing):
        return False
    has_other_groups = form.has_groups and wanted.ages != group_starts(model)
    has_other_divisor = form.has_pair_rates and wanted.is_divided != model.is_frequency_dependent
    return not (has_other_groups or has_other_divisor)


def _check_ages(ages: tuple[float, ...], model: Model) -> None:
    check_shape(ages, [ages] * len(ages), "the matrix")
    if not model.has_people_from(ages[-1]) and ages != group_starts(model):
        where = "at or below" if model.is_open_ended else "below"
        raise InputError(f"every group must start {where} the oldest age, {brief(model.max_age)}.")


def _shaped(model: Model, wanted: WantedForm, grid: PairGrid) -> Model:
    """In the new form, at any level."""
    mixing = model.mixing
    if wanted.pattern:
        return model.replace(wanted.pattern.values(wanted.ages, wanted.is_divided, names_used_elsewhere(model)))
    if wanted.form == form_of(mixing) and isinstance(mixing, PairRates) and wanted.ages == group_starts(model):
        return model.replace({MIXING: replace(mixing, frequency_dependent=wanted.is_divided)})
    rates = grid.rates(model)
    if wanted.form == CONTACTS:
        return model.replace({MIXING: _contact_matrix(model, wanted.ages, grid)})
    if wanted.form == WAIFW:
        entries = _rounded(grid.means(_relative(rates), wanted.ages))
        return model.replace({MIXING: WaifwMatrix(wanted.ages, entries, frequency_dependent=wanted.is_divided)})
    if wanted.form == KERNEL:
        return model.replace(_kernel_values(model, wanted.is_divided, grid))
    separable = {
        SUSCEPTIBILITY: _times(model, SUSCEPTIBILITY, rates @ grid.shares, grid),
        INFECTIOUSNESS: _times(model, INFECTIOUSNESS, grid.shares @ rates, grid),
    }
    return model.replace({**separable, MIXING: FrequencyDependence() if wanted.form == FREQUENCY else None})


def _contact_matrix(model: Model, ages: tuple[float, ...], grid: PairGrid) -> ContactMatrix:
    """With the contacts that people had, or else the usual number, or as many as keep k₂ a probability."""
    sizes = grid.shares @ grid.groups(ages)
    contacts = grid.means(grid.rates(model), ages) * sizes / DAYS_PER_YEAR
    daily = float(sizes @ contacts.sum(axis=1))
    if daily and not model.contact_matrix:
        contacts *= max(_USUAL_DAILY_CONTACTS / daily, 2 * model.peak(INFECTIOUSNESS))
    return ContactMatrix(ages, _rounded(contacts))


def _kernel_values(model: Model, is_divided: bool, grid: PairGrid) -> dict[str, object]:
    """A small matrix is written out in steps. A large one gives way to the nearest smooth pattern."""
    mixing = model.mixing
    ages = group_starts(model)
    rates = _relative(grid.rates(model))
    if np.ptp(rates) < _FLAT:
        return {MIXING: MixingKernel("1", frequency_dependent=is_divided)}
    entries = mixing.entries if isinstance(mixing, WaifwMatrix) else _rounded(grid.means(rates, ages))
    text = _in_steps(ages, entries)
    if len(ages) <= _MOST_GROUPS_IN_A_FORMULA and len(text) < 0.9 * formula.LONGEST:
        return {MIXING: MixingKernel(text, frequency_dependent=is_divided)}
    return _nearest_smooth(model, rates, is_divided, grid)


def _in_steps(ages: tuple[float, ...], entries: tuple[tuple[Entry, ...], ...]) -> str:
    def within(age: str) -> list[str]:
        middle = [f"({exact(low)} <= {age} < {exact(high)})" for low, high in pairwise(ages[1:])]
        return [f"({age} < {exact(ages[1])})", *middle, f"({age} >= {exact(ages[-1])})"]

    def factor(entry: Entry) -> str:
        if not isinstance(entry, str):
            return exact(entry)
        return entry if entry.isidentifier() else f"({entry})"

    rows = []
    for person, row in zip(within(PERSON), entries, strict=True):
        terms = [f"{factor(entry)}*{infective}" for entry, infective in zip(row, within(INFECTIVE), strict=True)]
        rows.append(f"{person}*({' + '.join(terms)})")
    return " + ".join(rows)


def _nearest_smooth(model: Model, rates: Array, is_divided: bool, grid: PairGrid) -> dict[str, object]:
    """By least squares over the pairs of people."""
    from scipy.optimize import nnls

    values = FAMILIES.values((), is_divided, names_used_elsewhere(model))
    *rate_keys, spread_key, generation_key, _ = values
    generation = model.replace(values).number(generation_key)
    gaps = np.abs(grid.ages[:, None] - grid.ages).ravel()
    weights = np.sqrt(np.outer(grid.shares, grid.shares)).ravel()

    def fitted(spread: float) -> tuple[Array, float]:
        bands = [np.exp(-(((gaps - centre) / spread) ** 2)) for centre in (0, generation)]
        return nnls((weights * np.array([np.ones_like(gaps), *bands])).T, weights * rates.ravel())

    spread = min(_SPREADS, key=lambda spread: fitted(spread)[1])
    levels = {key: f"{rounded(level, DIGITS)}/year" for key, level in zip(rate_keys, fitted(spread)[0], strict=True)}
    return {**values, **levels, spread_key: f"{spread} years"}


def _times(model: Model, key: str, factors: Array, grid: PairGrid) -> Curve:
    """A curve times the shape of these factors, which are by band."""
    curve = model.curve(key)
    shape = _relative(factors)
    if np.ptp(shape) < _FLAT:
        return curve
    starts = [start for start in group_starts(model) if model.has_people_from(start)]
    level = constant_value(curve)
    if starts and level is not None:
        steps = shape[np.searchsorted(grid.ages, starts)]
        return Points(tuple(starts), tuple(rounded(step, 4) for step in steps), "step", scale=level)
    if starts:
        ages = np.union1d(np.arange(np.ceil(model.max_age)), starts)
        places = (ages + np.append(ages[1:], model.max_age)) / 2
    else:
        ages = places = np.round(np.linspace(0, model.max_age, _SMOOTH_POINTS), 3)
    values = curve(places) * shape[np.minimum(np.searchsorted(grid.ages, places), len(shape) - 1)]
    return Points(tuple(ages.tolist()), tuple(rounded(value, 4) for value in values), "step" if starts else "linear")


def _relative(values: Array) -> Array:
    return values / (values.max() or 1.0)


def _rounded(values: Array) -> Matrix:
    return tuple(tuple(rounded(value, DIGITS) for value in row) for row in values.tolist())
