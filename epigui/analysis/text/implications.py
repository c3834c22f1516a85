"""What a curve implies, in words. These need no solver, so they can follow the hand at once."""

import numpy as np

from epigui.analysis.age.mesh import curve_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.model.model import Model
from epigui.model.structure.published import START
from epigui.support.numbers import brief, duration, percent

_MANY_ALIVE = 0.05
_SPANS = {
    "curves.recovery": ("Infectious for", "Nobody recovers"),
    "curves.waning": ("Immunity lasts", "Immunity lasts for life"),
    "curves.disease_mortality": ("Infection kills in", "The disease kills nobody"),
}
_EVER = {"curves.vaccination": "are ever vaccinated", "curves.external_force": "are ever infected from outside"}


def implication(model: Model, key: str) -> str:
    mesh = curve_mesh(model, ["curves.mortality", key, *([START.key] if model.has_start else [])])
    values = mesh.sample(model, key)
    people = mesh.weights * np.exp(-np.maximum(mesh.running_integral(mesh.sample(model, "curves.mortality")), 0))
    weighted = float(np.sum(values * people))
    if key == "curves.mortality":
        return f"Life expectancy {brief(people.sum())} years"
    if key == "curves.fertility":
        children = f"{brief(np.sum(values * mesh.weights))} children per person, {brief(weighted)} allowing for deaths"
        return (
            children
            if model.is_free or model.is_stable
            else f"{children}; divided by {brief(weighted)} to be stationary"
        )
    if key in _SPANS:
        phrase, never = _SPANS[key]
        qualifier = "" if np.ptp(values) == 0 else ", at the average rate"
        return f"{phrase} {duration(people.sum() / weighted)}{qualifier}" if weighted > 1e-200 else never
    if key in _EVER:
        fine = mesh.split(np.clip(np.ceil(mesh.widths * values.max(axis=1)), 1, 64))
        hazard, deaths = (fine.running_integral(fine.sample(model, each))[:, -1] for each in (key, "curves.mortality"))
        alive = np.exp(-(deaths + np.append(0, deaths[:-1])) / 2)
        return (
            f"{percent(-np.diff(np.exp(-hazard), prepend=1.0) @ alive)} of newborns {_EVER[key]}, if not infected first"
        )
    if key == START.key:
        return f"{brief(np.sum(values * mesh.weights))} people at year 0"
    if key.startswith("initial."):
        density = (
            mesh.sample(model, START.key) * mesh.weights
            if model.has_start
            else model.births * AgeSystem(model, mesh).people
        )
        count = float(np.sum(values * density))
        return f"{brief(count)} people, {percent(count / density.sum())} of all"
    if weighted == 0:
        return "Zero at every age"
    centre = np.sum(values * people * mesh.ages) / weighted
    return f"Averages {brief(weighted / people.sum())}, centred on age {brief(centre, 2)}"


def max_age_warning(model: Model, alive: float) -> str:
    if alive < _MANY_ALIVE:
        return ""
    return f"{percent(alive)} of newborns are still alive at the oldest age, {brief(model.max_age)}, and leave at once"
