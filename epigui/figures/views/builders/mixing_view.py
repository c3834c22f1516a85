"""Who infects whom, as a heat map. Those who infect go across, and those who are infected go up."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epigui.figures.views.parts.options import ContactsOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import COOL, Axis, Heat, Plot, Span, View
from epigui.model.model import Model
from epigui.model.structure.contact_matrix import ContactMatrix
from epigui.model.structure.pair_rates import MixingKernel, WaifwMatrix
from epigui.model.structure.schema import INFECTIOUSNESS, SUSCEPTIBILITY
from epigui.support.arrays import Array
from epigui.support.numbers import rounded

_TITLE = "Who infects whom"
_MOST_NAMED_GROUPS = 9
_HEADROOM = 1.35
_SAMPLES = 100
"""Of a formula, along each side. A kernel has twice as many, since its slanting bands would look jagged."""
_INFECTS = Axis("Age of those who infect", "years")
_INFECTED = Axis("Age of those infected", "years")


def who_infects_whom(scenario: Scenario, options: ContactsOptions) -> View:
    model = scenario.model
    mixing = model.mixing
    if isinstance(mixing, ContactMatrix):
        layer = dict(mixing.layers).get(options.layer)
        title = f"Who meets whom: {options.layer}" if layer else "Who meets whom"
        plot = contacts_plot(np.array(mixing.ages), np.array(layer or mixing.contacts))
        return View(title, (_within_life(plot, mixing.ages, model),), is_tall=True)
    if isinstance(mixing, WaifwMatrix):
        plot = _matrix_plot(np.array(mixing.ages), mixing.array, _scale("Rate β", mixing.array, model))
        return View(_TITLE, (_within_life(plot, mixing.ages, model),), is_tall=True)
    return View(_TITLE, (_formula_plot(model),), is_tall=True)


def contacts_plot(ages: Array, contacts: Array) -> Plot:
    plot = _matrix_plot(ages, contacts, Axis("Contacts", "a day", colour_range(contacts)))
    across = replace(plot.x, label="Age of those met, who infect", csv_label="Age of the people met")
    return replace(plot, x=across, y=replace(plot.y, csv_label="Age of the person"))


def waifw_plot(ages: Array, rates: Array) -> Plot:
    return _matrix_plot(ages, rates, Axis("Rate", "per person per year", colour_range(rates)))


def colour_range(rates: Array, top_if_zero: float = 1.0) -> Span:
    """It has room above the highest rate, so that a brush can be seen to raise even that."""
    return 0.0, rounded(_HEADROOM * float(rates.max()), 2) or top_if_zero


def _scale(label: str, rates: Array, model: Model) -> Axis:
    if model.is_frequency_dependent:
        return Axis(label, "per year", colour_range(rates))
    one_infection_a_year = rounded(1 / (model.births * model.max_age or 1.0), 1)
    return Axis(label, "per person per year", colour_range(rates, one_infection_a_year))


def _matrix_plot(ages: Array, rates: Array, scale: Axis) -> Plot:
    """Every group is as wide as every other, so that a narrow one can be seen and chosen."""
    groups = np.arange(len(ages)) + 0.5
    across, upward = (_over_groups(axis, ages.tolist()) for axis in (_INFECTS, _INFECTED))
    return Plot(across, upward, heat=Heat(groups, groups, rates.T, scale, COOL, groups=ages))


def _over_groups(axis: Axis, starts: Sequence[float], is_open: bool = False) -> Axis:
    stride = 1 + (len(starts) - 1) // _MOST_NAMED_GROUPS
    names = [f"{start:g}" for start in starts]
    if is_open:
        names[-1] += "+"
    ticks = tuple((float(index), names[index]) for index in range(0, len(starts), stride))
    return replace(axis, limits=(0.0, float(len(starts))), ticks=ticks)


def _within_life(plot: Plot, starts: Sequence[float], model: Model) -> Plot:
    peopled = groups_with_people(starts, model)
    across, upward = (_over_groups(axis, peopled, model.is_open_ended) for axis in (plot.x, plot.y))
    return replace(plot, x=across, y=upward)


def groups_with_people(starts: Sequence[float], model: Model) -> tuple[float, ...]:
    """A matrix keeps its groups beyond the oldest age, but they do nothing."""
    return tuple(filter(model.has_people_from, starts))


def _formula_plot(model: Model) -> Plot:
    samples = 2 * _SAMPLES if isinstance(model.mixing, MixingKernel) else _SAMPLES
    ages = model.max_age * (np.arange(samples) + 0.5) / samples
    if isinstance(model.mixing, MixingKernel):
        rates = model.mixing(ages[:, None], ages)
        scale = _scale("Kernel β", rates, model)
    else:
        rates = np.outer(model.curve(SUSCEPTIBILITY)(ages), model.curve(INFECTIOUSNESS)(ages))
        scale = _scale("k₁ × k₂", rates, model)
    open_from = model.max_age if model.is_open_ended else None
    across, upward = (replace(axis, limits=(0.0, model.max_age), open_from=open_from) for axis in (_INFECTS, _INFECTED))
    return Plot(across, upward, heat=Heat(ages, ages, rates.T, scale, COOL))
