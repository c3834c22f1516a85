"""The two-sex model: its equations, thresholds and steady states."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from epigui.analysis.states import Balance, Family, Stability, SteadyState, SteadyStates
from epigui.analysis.thresholds import Threshold
from epigui.model.catalogue import TWO_SEX
from epigui.model.model import Model
from epigui.support.arrays import Array


@dataclass(frozen=True)
class TwoSex:
    female_fraction: float
    birth_rate: float
    infected_birth_rate: float
    vertical_transmission: float
    contacts: float
    unprotected_fraction: float
    mortality: float
    disease_mortality: float
    crowding: float

    @classmethod
    def of(cls, model: Model) -> "TwoSex":
        return cls(**{quantity.name: model.number(quantity.key) for quantity in model.structure.parameters})

    @property
    def risk_to_women(self) -> float:
        return self.contacts * self.female_fraction * self.unprotected_fraction

    @property
    def risk_to_men(self) -> float:
        return self.contacts * (1 - self.female_fraction) * self.unprotected_fraction

    def change_before_deaths(self, state: Array) -> Array:
        """The right-hand side less the death rate d that all classes share. It is homogeneous of degree one."""
        well_women, well_men, ill_women, ill_men = state
        women, men = well_women + ill_women, well_men + ill_men
        born_ill = self.vertical_transmission * self.infected_birth_rate * ill_women
        born_well = (
            self.birth_rate * well_women + (1 - self.vertical_transmission) * self.infected_birth_rate * ill_women
        )
        women_infected = self.risk_to_women * well_women * ill_men / men if men else 0.0
        men_infected = self.risk_to_men * well_men * ill_women / women if women else 0.0
        girls, boys = self.female_fraction, 1 - self.female_fraction
        return np.array(
            [
                girls * born_well - women_infected,
                boys * born_well - men_infected,
                girls * born_ill + women_infected - self.disease_mortality * ill_women,
                boys * born_ill + men_infected - self.disease_mortality * ill_men,
            ]
        )

    def change(self, state: Array) -> Array:
        return self.change_before_deaths(state) - (self.mortality + self.crowding * state.sum()) * state


@dataclass(frozen=True, eq=False)
class Composition:
    """Shares of the four classes that stay constant, and the rate at which they grow without crowding."""

    kind: str
    shares: Array
    growth_rate: float


def thresholds(rates: TwoSex) -> dict[str, Threshold]:
    girls, born_ill = rates.female_fraction, rates.vertical_transmission * rates.infected_birth_rate
    exit_rate = rates.mortality + rates.disease_mortality
    daughters = girls * rates.birth_rate / rates.mortality
    reproduction = Threshold(None, "R1 ≤ 1: the population dies out even without the disease.")
    if daughters > 1:
        stay = 1 / (girls * rates.birth_rate + rates.disease_mortality)
        contact_loop = stay**2 * rates.risk_to_women * rates.risk_to_men
        ill_daughters, sons_loop = stay * girls * born_ill, stay**2 * rates.risk_to_women * girls * born_ill
        value = ill_daughters / 2 + float(np.sqrt(ill_daughters**2 / 4 + contact_loop + sons_loop))
        reproduction = Threshold(value, through_births=value - float(np.sqrt(contact_loop)))
    return {
        "R0": reproduction,
        "R1": Threshold(daughters),
        "R2": Threshold(girls * born_ill / exit_rate),
        "R3": Threshold(rates.risk_to_men / exit_rate),
    }


def compositions(rates: TwoSex) -> list[Composition]:
    """Every constant composition in which there are women. Those that grow are the steady states."""
    balance = _Balance(rates)
    found = [balance.composition(0.0)]
    if rates.vertical_transmission == 1:
        found.append(balance.composition(1.0))
    if not balance.is_continuum:
        roots = np.asarray(balance.mismatch.trim(1e-14 * balance.size).roots(), dtype=complex)
        shares = sorted(float(root.real) for root in roots if abs(root.imag) < 1e-9 and 1e-12 < root.real < 1 - 1e-12)
        found += [balance.composition(share) for share in shares if balance.is_possible(share)]
    return found


def steady_states(rates: TwoSex) -> SteadyStates:
    growing = [_steady(rates, each) for each in compositions(rates) if each.growth_rate > 0]
    order = ("disease-free", "susceptible-free", "endemic")
    growing.sort(key=lambda state: (order.index(state.kind), state.prevalence))
    states = (SteadyState("trivial", 0.0, totals=dict.fromkeys(TWO_SEX.names, 0.0)), *growing)
    balance = _Balance(rates)
    if not (balance.is_continuum and growing):
        return SteadyStates(states, (), balance.sampled())
    family = Family(
        "Infection changes nobody's births or deaths and passes to every child, so any prevalence persists.",
        "infected share of women",
        (0.0, 1.0),
        lambda share: _steady(rates, balance.composition(share)),
    )
    return SteadyStates(states, (family,))


def stability(rates: TwoSex, state: SteadyState) -> Stability:
    """From the Jacobian. Extinction has none, so its roots are the growth rates of the constant compositions."""
    if state.population == 0:
        roots = np.array([each.growth_rate for each in compositions(rates)], dtype=complex)
    else:
        counts, step = np.array(list(state.totals.values())), 1e-30 * state.population
        # A complex step differentiates to rounding.
        roots = np.linalg.eigvals([rates.change(counts + 1j * step * unit).imag / step for unit in np.eye(4)])
    upper = sorted((complex(root) for root in roots if root.imag >= 0), key=lambda root: -root.real)
    return Stability(tuple(upper), -np.inf, len(roots))


def _steady(rates: TwoSex, composition: Composition) -> SteadyState:
    population = composition.growth_rate / rates.crowding
    state = population * composition.shares
    return SteadyState(
        composition.kind,
        population,
        float(composition.shares[2:].sum()),
        residual=float(np.abs(rates.change(state)).max() / population / (rates.mortality + composition.growth_rate)),
        totals=dict(zip(TWO_SEX.names, state.tolist(), strict=True)),
    )


class _Balance:
    """A constant composition as polynomials in x, the infected share of women; counts are per woman."""

    def __init__(self, rates: TwoSex) -> None:
        self.rates = rates
        x, girls = Polynomial([0.0, 1.0]), rates.female_fraction
        ill_births = rates.vertical_transmission * rates.infected_birth_rate
        self.born_ill = ill_births * x
        self.born_well = rates.birth_rate * (1 - x) + (rates.infected_birth_rate - ill_births) * x
        self.deaths = girls * (self.born_well + self.born_ill) - rates.disease_mortality * x
        well_exit, ill_exit = self.deaths + rates.risk_to_men * x, self.deaths + rates.disease_mortality
        # Men are in proportion to these two, the second still to be multiplied by x.
        well_men, ill_men = self.born_well * ill_exit, ill_births * well_exit + rates.risk_to_men * self.born_well
        men = well_men + x * ill_men
        self.gains = girls * ill_births * men + rates.risk_to_women * (1 - x) * ill_men
        self.losses = ill_exit * men
        self.mismatch = self.gains - self.losses
        self.size = float(np.abs(self.losses.coef).max())
        self.is_continuum = bool(np.abs(self.mismatch.coef).max() <= 1e-12 * self.size)
        if rates.vertical_transmission == 1:
            self.mismatch //= 1 - x

    def is_possible(self, x: Any) -> Any:
        """Whether the numbers of men come out positive."""
        return self.deaths(x) + np.minimum(self.rates.risk_to_men * x, self.rates.disease_mortality) > 0

    def composition(self, x: float) -> Composition:
        rates, girls = self.rates, self.rates.female_fraction
        deaths = float(self.deaths(x))
        if x in (0, 1):
            shares = np.array([girls, 1 - girls])
            return Composition(
                "susceptible-free" if x else "disease-free",
                np.concatenate([(1 - x) * shares, x * shares]),
                deaths - rates.mortality,
            )
        well_men = (1 - girls) * self.born_well(x) / (deaths + rates.risk_to_men * x)
        ill_men = ((1 - girls) * self.born_ill(x) + rates.risk_to_men * x * well_men) / (
            deaths + rates.disease_mortality
        )
        counts = np.array([1 - x, well_men, x, ill_men])
        return Composition("endemic", counts / counts.sum(), deaths - rates.mortality)

    def sampled(self) -> Balance | None:
        """Against the force on men, which is in proportion to x."""
        shares = np.linspace(0.002, 0.998, 250)
        shares = shares[self.is_possible(shares)]
        if self.rates.risk_to_men == 0 or len(shares) < 2:
            return None
        endemic = [each.shares for each in compositions(self.rates) if each.kind == "endemic" and each.growth_rate > 0]
        crossings = tuple(self.rates.risk_to_men * each[2] / (each[0] + each[2]) for each in endemic)
        ratios = self.gains(shares) / self.losses(shares)
        return Balance(self.rates.risk_to_men * shares, ratios, "Infected women gained ÷ lost", crossings, False)
