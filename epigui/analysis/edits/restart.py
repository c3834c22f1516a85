"""Models that start at a steady state, or just beside it."""

from collections.abc import Mapping

import numpy as np

from epigui.analysis.age.mesh import curve_mesh, opened
from epigui.analysis.age.starts import with_last_instant
from epigui.analysis.edits.contacts import with_infectiousness_scaled
from epigui.analysis.engine.solving import engine_of
from epigui.analysis.results.states import SteadyState
from epigui.analysis.steady.endemic_start import endemic_start
from epigui.analysis.steady.summary import Summary
from epigui.model.changing.stated_year import StatedYear
from epigui.model.curves.curve import Points
from epigui.model.curves.editing import points
from epigui.model.model import Model
from epigui.model.structure.published import BIRTHS, START, initial_quantities
from epigui.model.values import BALANCED, ENDEMIC, RUN_START
from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.numbers import rounded

_MOST_POINTS = 100
_CLOSE_ENOUGH = 1e-4
"""Of each curve's peak."""
_SEED = 1e-4
_SAME_SHAPE = 0.02
_LOWEST_NUDGE = 0.75


def starting_at(model: Model, state: SteadyState, nudged: bool = False) -> Model:
    """By its starting curves. A nudge cures a fifth of the infected, or infects one in 10,000 if there are none."""
    if state.kind == "trivial":  # it only makes the people few, so they need their shares
        model = without_endemic_start(model)
    return engine_of(model).started_at(model, state, nudged)


def restarted(model: Model, shown: Summary, state: SteadyState, nudged: bool = False) -> Model:
    """As `starting_at`, but the highest endemic state needs no curves, and follows later edits.

    Whichever year it is `shown` for, it stands for that of the run's first year, where another would be out of balance.
    """
    if not _is_highest_endemic(shown, state):
        return starting_at(model, state, nudged)
    if nudged:
        first = endemic_start(model).state if starts_in_another_year(shown, state) else None
        return starting_at(model, first or state, nudged)
    # The size of a free population is part of its state, so that must be set too.
    return with_endemic_start(model.replace({START.key: None}) if model.is_free else model)


def starts_in_another_year(shown: Summary, state: SteadyState) -> bool:
    """Whether `restarted` takes the state of the run's first year in place of this one."""
    stated = shown.stated or StatedYear(shown.model, shown.model)
    course = shown.model.course
    is_another = stated.factors != course.at(0.0) or bool(course.over_years and stated.year)
    return _is_highest_endemic(shown, state) and is_another


def _is_highest_endemic(shown: Summary, state: SteadyState) -> bool:
    """A member of a continuum is the user's own choice."""
    if not shown.model.structure.has_ages or shown.families:
        return False
    endemic = [other for other in shown.states if other.kind == "endemic"]
    return state is max(endemic, key=lambda other: other.prevalence or 0.0, default=None)


def with_balanced_start(model: Model) -> Model:
    """An endemic start on the state's own people if births are free, or else on as many people in the stable shape."""
    if model.is_projected:  # its people are the point of it
        return with_endemic_start(model.replace({BALANCED: True}))
    plain = model.replace({START.key: None})
    if model.is_free or not model.has_start:
        return with_endemic_start(plain)
    mesh = opened(curve_mesh(model, [START.key], []), model, endemic_start(model).system.growth_rate)
    people = float(np.sum(mesh.sample(model, START.key) * mesh.weights))
    births = rounded(people / float(endemic_start(model).system.people.sum()), 6)
    resized = plain.replace({BIRTHS.key: births})
    return resized if model.is_frequency_dependent else with_infectiousness_scaled(resized, model.births / births)


def with_endemic_start(model: Model) -> Model:
    """The starting curves are kept, unused. A free population with no start of its own takes the state's people."""
    started = model.replace({RUN_START: ENDEMIC})
    if not model.is_free or model.has_start or endemic_start(started).state is None:
        return started
    ages, density = _by_age(started)
    everyone = density.sum(axis=0)
    kept = _telling_places(ages, everyone[None])
    sizes = [rounded(model.births * value, 6) for value in everyone[kept]]
    return started.replace({START.key: points(ages[kept], sizes, "linear")})


def without_endemic_start(model: Model) -> Model:
    """The model's own starting curves come back. If those infect nobody, the present start is drawn in their place."""
    if not model.starts_endemic:
        return model
    names = model.structure.names
    infected = [f"initial.{names[index]}" for index in model.structure.infected if index]
    if any(model.peak(key) for key in infected):
        return model.replace({RUN_START: None})
    try:
        curves = _drawn_start(model)
    except InputError:  # a model whose states cannot be found must still be able to leave
        curves = dict.fromkeys(infected[:1], _SEED)
    return model.replace({RUN_START: None, **curves})


def drawn_at_endemic_state(model: Model) -> dict[str, float] | None:
    """If the starting curves have the shapes of the endemic state, the height of each over the state's own.

    The heights are 1 but for a nudge. None if the curves are anything else, and so the user's own.
    """
    if not model.structure.has_ages or model.is_closed:
        return None
    keys = [quantity.key for quantity in initial_quantities(model.structure)]
    if not any(isinstance(model.curve(key), Points) for key in keys):
        return None
    try:
        if endemic_start(model).state is None:
            return None
        ages, density = _by_age(model)
    except InputError:
        return None
    heights = {}
    for key, of_state in zip(keys, density[1:], strict=True):
        drawn = model.curve(key)(ages) * density.sum(axis=0)
        height = drawn.sum() / of_state.sum() if of_state.any() else 1.0
        is_same_shape = np.abs(drawn - height * of_state).sum() <= _SAME_SHAPE * drawn.sum()
        if not is_same_shape or not _LOWEST_NUDGE <= height <= 1 + _SAME_SHAPE:
            return None
        heights[key] = 1.0 if height > 1 - _SAME_SHAPE else rounded(height, 2)
    return heights


def with_endemic_state_drawn(model: Model, heights: Mapping[str, float]) -> Model:
    """As starting curves, with the `heights` of `drawn_at_endemic_state`."""
    peopled = with_endemic_start(model).replace({RUN_START: model.values.get(RUN_START)})
    drawn = peopled.replace(_drawn_start(peopled))
    return drawn.replace({key: drawn.curve(key).scaled(height) for key, height in heights.items() if height < 1})


def _by_age(model: Model) -> tuple[Array, Array]:
    """Ages, and the people of the endemic start as [compartment, age], for each birth a year."""
    start = endemic_start(model)
    mesh = start.system.mesh.split(4)
    people, _ = start.people_on(mesh)
    density = np.maximum(start.system.lowered.by_compartment(people), 0.0) / mesh.weights
    # The ends of the cells, where the solution has its full order, and a node that stands for birth.
    ages = with_last_instant(mesh.closed.edges) if model.is_open_ended else mesh.edges
    return ages, np.hstack([density[:, :1, 0], density[:, :, -1]])


def _drawn_start(model: Model) -> dict[str, object]:
    """With few enough points to edit."""
    ages, density = _by_age(model)
    shares = density[1:] / np.maximum(density.sum(axis=0), 1e-300)
    kept = _telling_places(ages, shares)
    curves: dict[str, object] = {}
    for quantity, share in zip(initial_quantities(model.structure), shares, strict=True):
        # Just under, so that rounding cannot take the sum past 1.
        values = [rounded(0.99999 * value, 6) if value > 1e-12 else 0.0 for value in share[kept]]
        curves[quantity.key] = points(ages[kept], values, "linear") if any(values) else 0.0
    return curves


def _telling_places(ages: Array, shares: Array) -> list[int]:
    """Few of the ages, between which straight lines follow the shares closely."""
    peaks = np.maximum(shares.max(axis=1, keepdims=True), 1e-300)
    kept = [0, len(ages) - 1]
    while len(kept) < _MOST_POINTS:
        lines = np.array([np.interp(ages, ages[kept], share[kept]) for share in shares])
        errors = (np.abs(lines - shares) / peaks).max(axis=0)
        if errors.max() < _CLOSE_ENOUGH:
            break
        kept = sorted([*kept, int(errors.argmax())])
    return kept
