"""R(t) of a run with ages, from its censuses."""

from collections.abc import Iterator

import numpy as np

from epigui.analysis.age.frozen_moment import FrozenRates, Moments, fastest_reinfection, longest_carried
from epigui.analysis.age.jumps import jumps_of
from epigui.analysis.age.lowering import outline
from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.rates_in_time import RatesInTime, with_constant_doses
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.run import Run
from epigui.model.curves import formula
from epigui.model.curves.curve import OverYears
from epigui.model.head_count import MORTALITY
from epigui.model.model import Model
from epigui.model.structure.own import uses
from epigui.model.structure.published import MIGRATION
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint

# Moments share one adjoint if their rates differ by less than these shares. R(t) is promised to 2%.
_ALIKE_FACTORS = 0.004
_ALIKE_FORCES = 0.01
_COARSER_IN_A_PREVIEW = 10
_MOMENTS_AT_ONCE = 256
_PROBES = 201
_SMALL = 0.01
"""Of a curve's peak."""
_MOST_SHRINKING = 400
"""In e-folds, as in the run's own totals."""


def reproduction_in_time(model: Model, run: Run) -> Array:
    edges = run.censuses[-1].edges
    usual = AgeSystem(model, model_mesh(model), is_for_a_run=True)
    growth_rate = usual.growth_rate
    usual_people = np.diff(np.interp(edges, usual.mesh.edges, np.append(0.0, usual.people.sum(axis=1).cumsum())))
    model = model if _do_doses_move_carriers(model) else with_constant_doses(model)
    usual_children = FrozenRates(model, edges, growth_rate).children(usual_people)
    reproduction = np.empty(len(run.time))
    for places in _alike_moments(model, run):
        checkpoint()
        middle = places[[len(places) // 2]]
        rates = FrozenRates(model.frozen_at(float(run.time[middle[0]])), edges, growth_rate)
        values = rates.case_values(rates.forces(_moments(model, growth_rate, run, middle))[0])
        fertility_change = 1.0 if model.is_projected else float(rates.children(usual_people) / (usual_children or 1.0))
        for some in np.array_split(places, 1 + len(places) // _MOMENTS_AT_ONCE):
            checkpoint()
            reproduction[some] = rates.reproduction(_moments(model, growth_rate, run, some), values, fertility_change)
    return reproduction


def _do_doses_move_carriers(model: Model) -> bool:
    carriers = outline(model).carriers
    return any(carriers[jump.sources[0]] for jump in jumps_of(model).by_age)


def _alike_moments(model: Model, run: Run) -> Iterator[Array]:
    """The places in the run of each set of moments whose cases fare alike."""
    is_preview = run.error > model.tolerance and run.trusted_until is None
    coarseness = _COARSER_IN_A_PREVIEW if is_preview else 1
    marks = [np.zeros(len(run.time))]
    for name in model.course.names:
        factors = model.course.factor(name, run.time)
        marks.append(np.log(np.maximum(factors, 1e-300)) / _ALIKE_FACTORS)
    marks += [drift / _ALIKE_FACTORS for drift in _drifts(model, run.time)]
    rates = RatesInTime(model)
    if reinfection := max(map(fastest_reinfection, (model, *rates.extremes))):
        longest = model.years if model.is_closed else model.max_age
        for force in run.forces.values():
            marks.append(np.log1p(force * rates.season_at(run.time) * reinfection * longest) / _ALIKE_FORCES)
    _, kinds = np.unique(np.round(np.array(marks) / coarseness), axis=1, return_inverse=True)
    order = np.argsort(kinds.ravel(), kind="stable")
    return iter(np.split(order, np.flatnonzero(np.diff(kinds.ravel()[order])) + 1))


def _drifts(model: Model, times: Array) -> Iterator[Array]:
    """For each curve over the years, about how far it has moved what a case does, relatively, by each time."""
    curves = {name: curve for name, curve in model.course.over_years if isinstance(curve, OverYears)}
    if model.migration:  # it changes the people whom a case meets, and not the case
        curves.pop(MIGRATION.name, None)
    if not curves:
        return
    ages, step = np.linspace(0, model.max_age, _PROBES, retstep=True)
    survival = np.exp(-step * np.cumsum(model.curve(MORTALITY)(ages)))
    in_formulas = {name for use in uses(model.structure) for name in formula.names_in(use.text)}
    lowered = outline(model)
    longest = longest_carried(model)
    for name, curve in curves.items():
        rows = np.array([curve.row(place)(ages) for place in range(len(curve.years))])
        changes = np.abs(np.diff(rows, axis=0))
        if name in in_formulas or name not in ("mortality", "fertility"):
            sizes = np.minimum(rows[1:], rows[:-1]) + _SMALL * rows.max()
            moved = (changes / np.maximum(sizes, 1e-300)).max(axis=1)
        elif name != "fertility" or lowered.carriers[lowered.newborns].any():  # they act while the infection lasts
            felt = changes * survival
            moved = np.minimum(longest * felt.max(axis=1), step * felt.sum(axis=1))
        else:
            continue
        yield np.interp(times, curve.years, np.append(0.0, moved.cumsum()))


def _moments(model: Model, growth_rate: float, run: Run, places: Array) -> Moments:
    times = run.time[places]
    census = run.censuses[-1]
    totals = np.array([total[places] for total in run.totals.values()])
    growth = np.exp(np.maximum(growth_rate * times, -_MOST_SHRINKING))
    return Moments(
        people=totals.T[..., None] * census.at(times),
        season=RatesInTime(model).season_at(times),
        relative_size=growth * np.interp(times, census.times, census.sizes),
        usual_births=growth * np.interp(times, model.births_over_years.years, model.births_over_years.values),
    )
