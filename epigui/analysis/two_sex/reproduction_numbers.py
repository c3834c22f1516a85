"""The two-sex model's thresholds, which have closed forms."""

from dataclasses import replace

import numpy as np

from epigui.analysis.results.run import Run
from epigui.analysis.results.sensitivity import Sensitivity, largest_first
from epigui.analysis.results.threshold import Threshold
from epigui.analysis.two_sex.dynamics import TwoSex
from epigui.model.model import Model
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array
from epigui.support.errors import InputError

_STEP = 1e-6


def thresholds(rates: TwoSex) -> dict[ThresholdName, Threshold]:
    girls = rates.female_fraction
    born_ill = rates.vertical_transmission * rates.infected_birth_rate
    exit_rate = rates.mortality + rates.disease_mortality
    daughters = girls * rates.birth_rate / rates.mortality
    reproduction = Threshold(None, "R1 ≤ 1: the population dies out even without the disease.")
    if daughters > 1:
        stay = 1 / (girls * rates.birth_rate + rates.disease_mortality)
        ill_daughters = stay * girls * born_ill
        contact_loop = stay**2 * rates.risk_to_women * rates.risk_to_men
        sons_loop = stay**2 * rates.risk_to_women * girls * born_ill
        value = ill_daughters / 2 + float(np.sqrt(ill_daughters**2 / 4 + contact_loop + sons_loop))
        reproduction = Threshold(value, through_births=value - float(np.sqrt(contact_loop)))
    return {
        "R0": reproduction,
        "R1": Threshold(daughters),
        "R2": Threshold(girls * born_ill / exit_rate),
        "R3": Threshold(rates.risk_to_men / exit_rate),
    }


def at_each_moment(rates: TwoSex, run: Run) -> Array:
    """R(t): the same as R0, but with the people and the crowding of each moment."""
    well_women, well_men, ill_women, ill_men = run.totals.values()
    women = np.maximum(well_women + ill_women, 1e-300)
    men = np.maximum(well_men + ill_men, 1e-300)
    stay = 1 / (rates.mortality + rates.crowding * run.population + rates.disease_mortality)
    born_ill = stay * rates.vertical_transmission * rates.infected_birth_rate
    ill_daughters = rates.female_fraction * born_ill
    men_from_a_woman = (1 - rates.female_fraction) * born_ill + stay * rates.risk_to_men * well_men / women
    women_from_a_man = stay * rates.risk_to_women * well_women / men
    return ill_daughters / 2 + np.sqrt(ill_daughters**2 / 4 + men_from_a_woman * women_from_a_man)


def sensitivity(model: Model) -> Sensitivity:
    """R0 has a closed form, so differences cost nothing."""
    rates = TwoSex.of(model)
    value = thresholds(rates)["R0"].value
    if value is None:
        raise InputError("R0 is undefined, since R1 ≤ 1.")

    def moved(name: str, factor: float) -> float:
        changed = replace(rates, **{name: factor * getattr(rates, name)})
        return thresholds(changed)["R0"].value or value

    def elasticity(name: str) -> float:
        slope = (moved(name, 1 + _STEP) - moved(name, 1 - _STEP)) / (2 * _STEP)
        return slope / (value or 1.0)

    elasticities = {parameter.key: elasticity(parameter.name) for parameter in model.structure.parameters}
    return Sensitivity("R0", value, largest_first(elasticities), ages=np.empty(0), by_age={}, exposure=np.empty((0, 4)))
