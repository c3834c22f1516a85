"""What a curve implies, in words. These need no solver, so they can follow the hand at once."""

import numpy as np

from epigui.analysis.age.mesh import Mesh, OpenMesh, curve_mesh, opened
from epigui.analysis.age.system import AgeSystem
from epigui.model.model import Model
from epigui.model.structure.mixing import FrequencyDependence
from epigui.model.structure.published import START
from epigui.model.structure.schema import INFECTIOUSNESS
from epigui.model.with_units import RATE, Unit
from epigui.support.arrays import Array
from epigui.support.numbers import brief, duration, percent

_MORTALITY = "curves.mortality"
_MANY_ALIVE = 0.01
_SPANS = {
    "curves.recovery": ("Infectious for", "Nobody recovers"),
    "curves.waning": ("Immunity lasts", "Immunity lasts for life"),
    "curves.disease_mortality": ("Infection kills in", "The disease kills nobody"),
}
"""For each rate that ends something: the words before its mean length, and those for when it never ends."""
_EVER = {"curves.vaccination": "are ever vaccinated", "curves.external_force": "are ever infected from outside"}


def implication(model: Model, key: str, unit: str = "year") -> str:
    """`unit` is the length of time in which the curve is shown, if it is a rate."""
    keys = [_MORTALITY, key]
    if model.has_start:
        keys.append(START.key)
    mesh = opened(curve_mesh(model, keys), model)
    values = mesh.sample(model, key)
    if model.curve(key).is_signed:
        return _net_arrivals(values)
    return _of_a_curve(model, key, unit, mesh, values)


def _of_a_curve(model: Model, key: str, unit: str, mesh: Mesh, values: Array) -> str:
    if key in _EVER:
        return _share_ever(model, key, mesh, values)
    if key == START.key:
        return f"{brief(np.sum(values * mesh.weights))} people at year 0"
    if key.startswith("initial."):
        return _people_at_start(model, mesh, values)

    survival = np.exp(-np.maximum(mesh.running_integral(mesh.sample(model, _MORTALITY)), 0))
    years_lived = mesh.weights * survival
    life_expectancy = years_lived.sum()
    over_a_life = float(np.sum(values * years_lived))
    if key == _MORTALITY and model.is_closed:
        return f"Nobody dies of it in an outbreak. It shapes the ages, for a life of {brief(life_expectancy)} years"
    if key == _MORTALITY:
        return f"Life expectancy {brief(life_expectancy)} years"
    if key == "curves.fertility":
        is_endless = model.is_open_ended and values[-1].any()  # were it not for deaths
        return _children(model, gross=None if is_endless else np.sum(values * mesh.weights), net=over_a_life)
    if key in _SPANS:
        phrase, never = _SPANS[key]
        qualifier = "" if np.ptp(values) == 0 else ", at the average rate"
        return f"{phrase} {duration(life_expectancy / over_a_life)}{qualifier}" if over_a_life > 1e-200 else never
    if over_a_life == 0:
        return "Zero at every age"
    centre = np.sum(values * years_lived * mesh.mean_ages) / over_a_life
    return _average(model, key, unit, over_a_life / life_expectancy, centre if np.ptp(values) else None)


def _average(model: Model, key: str, unit: str, mean: float, centre: float | None) -> str:
    """A level curve has no `centre`."""
    is_beta = key == INFECTIOUSNESS and isinstance(model.mixing, FrequencyDependence)
    amount = brief(Unit(unit, RATE).shown(mean))
    if is_beta or unit != "year":
        amount += f" a {unit}"
    return f"{amount} at every age" if centre is None else f"Averages {amount}, centred on age {brief(centre, 2)}"


def _net_arrivals(rates: Array) -> str:
    if not rates.any():
        return "As many arrive as leave"
    most = [(rates.max(), "arrive"), (-rates.min(), "leave")]
    changes = [f"{brief(1000 * rate, 2)} {verb}" for rate, verb in most if rate > 0]
    return f"Up to {' or '.join(changes)} per 1,000 a year"


def _children(model: Model, gross: float | None, net: float) -> str:
    if gross is None:
        children = f"{brief(net)} children per person, allowing for deaths"
    else:
        children = f"{brief(gross)} children per person, {brief(net)} allowing for deaths"
    if model.is_free or model.is_stable:
        return children
    if model.is_projected:
        return f"{children}. It only shares the births among mothers"
    return f"{children}; divided by {brief(net)} to be stationary"


def _share_ever(model: Model, key: str, mesh: Mesh, rates: Array) -> str:
    # A high rate acts within a small part of a cell.
    fine = mesh.split(np.clip(np.ceil(mesh.widths * rates.max(axis=1)), 1, 64)).closed
    hazard = fine.running_integral(fine.sample(model, key))[:, -1]
    deaths = fine.running_integral(fine.sample(model, _MORTALITY))[:, -1]
    reached_in_cell = -np.diff(np.exp(-hazard), prepend=1.0)
    alive_in_cell = np.exp(-(deaths + np.append(0, deaths[:-1])) / 2)
    share = reached_in_cell @ alive_in_cell
    if isinstance(mesh, OpenMesh):
        share += np.exp(-hazard[-1] - deaths[-1]) * rates[-1, 0] / (rates[-1, 0] + 1 / mesh.stay)
    return f"{percent(share)} of newborns {_EVER[key]}, if not infected first"


def _people_at_start(model: Model, mesh: Mesh, shares: Array) -> str:
    if model.has_start:
        people = mesh.sample(model, START.key) * mesh.weights
    else:
        people = model.births * AgeSystem(model, mesh).people
    count = float(np.sum(shares * people))
    return f"{brief(count)} people, {percent(count / people.sum())} of all"


def open_group_name(model: Model) -> str:
    return f"{model.max_age:g}+"


def closed_age_warning(model: Model, alive: float) -> str:
    """`alive` is the share of newborns who reach the oldest age."""
    if alive <= _MANY_ALIVE or model.is_open_ended or model.is_closed:
        return ""
    return f"{percent(alive)} of newborns reach the oldest age, {model.max_age:g}, and leave at once"


def open_age_warning(model: Model, alive: float) -> str:
    """An open group keeps one death rate, so it lives too long if the curve of mortality goes on rising steeply."""
    if alive <= _MANY_ALIVE or not model.is_open_ended or model.is_closed:
        return ""
    stay = 1 / model.last_mortality
    with np.errstate(all="ignore"):  # a formula need not hold beyond the oldest age
        (halfway,) = model.curve(_MORTALITY)(np.array([model.max_age + stay / 2]))
    if not halfway > 2 * model.last_mortality:
        return ""
    return (
        f"Those aged {open_group_name(model)} live {duration(stay)} more, "
        f"at the death rate of age {model.max_age:g}. Raise the oldest age"
    )
