"""How far an endemic start is from balance, since it puts the state's shares on people who need not be the state's."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from epigui.analysis.age.frozen_moment import FrozenRates, Moments
from epigui.analysis.age.mesh import curve_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.steady.endemic_start import EndemicStart, endemic_start
from epigui.model.model import Model
from epigui.model.structure.published import START
from epigui.support.arrays import Array

_CLEARLY = 0.03
"""R(t) itself is promised to 2%."""
_BANDS = 100

Cause = Literal["ages", "free population", "deaths"]


@dataclass(frozen=True)
class Imbalance:
    factor: float
    """R(t) at the start over the state's own. Seasons, campaigns and outside sources have no part in it."""
    cause: Cause


def start_imbalance(model: Model) -> Imbalance | None:
    """None unless the run starts at an endemic state, and is clearly out of balance there."""
    if not model.starts_endemic:
        return None
    start = endemic_start(model)
    if start.state is None or (start.system.conserves_people and not (model.has_start or model.is_projected)):
        return None
    of_state, without_disease, of_run = _reproduction_numbers(model, start)
    if not _differ(of_run, of_state):
        return None
    factor = of_run / of_state
    if model.is_free:
        return Imbalance(factor, "free population")
    is_from_ages = start.system.conserves_people or _differ(of_run, without_disease)
    return Imbalance(factor, "ages" if is_from_ages else "deaths")


def _differ(number: float, usual: float) -> bool:
    """Not if either is undefined."""
    return usual > 0 and abs(number / usual - 1) > _CLEARLY


def _reproduction_numbers(model: Model, start: EndemicStart) -> list[float]:
    """With the state's shares on its own people, on those whom the births would give, and on the run's."""
    system = start.system
    edges = np.union1d(model.max_age * np.linspace(0, 1, _BANDS + 1) ** 2, system.groups.jumps)
    if model.is_open_ended:
        edges = np.append(edges, system.mesh.edges[-1])
    mesh = system.mesh.including(edges[:-1])
    if model.has_start:
        mesh = mesh.including(curve_mesh(model, [START.key], []).edges[:-1])
    of_state, born = start.people_on(mesh)
    of_state = model.births * np.maximum(system.lowered.by_compartment(of_state), 0.0)
    born = model.births * born
    real = born
    if model.has_start:
        real = mesh.sample(model, START.key) * mesh.weights
    elif model.is_projected:  # it starts with no growth behind it
        real = model.births * AgeSystem(model, mesh, is_for_a_run=True).people
    shares = of_state / np.maximum(of_state.sum(axis=0), 1e-300)
    bands = np.searchsorted(edges[1:-1], mesh.ages[:, 1], side="right")

    def in_bands(people: Array) -> Array:
        return np.array([np.bincount(bands, some.sum(axis=1), len(edges) - 1) for some in people])

    moments = Moments(
        people=np.array([in_bands(people) for people in (of_state, shares * born, shares * real)]),
        season=np.ones(3),
        relative_size=np.array([1.0, 1.0, real.sum() / born.sum() if model.is_stable else 1.0]),
        usual_births=np.full(3, model.births),
    )
    rates = FrozenRates(system.model, edges, system.growth_rate)
    values = rates.case_values(rates.forces(moments)[0])
    return [float(number) for number in rates.reproduction(moments, values, fertility_change=1.0)]
