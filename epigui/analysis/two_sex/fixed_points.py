"""The two-sex model's steady states, which are the roots of a polynomial, and their stability."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from epigui.analysis.results.roots import Stability
from epigui.analysis.results.states import Balance, Family, StateKind, SteadyState, SteadyStates
from epigui.analysis.results.waves import growing_wave, most_visible
from epigui.analysis.two_sex.dynamics import TwoSex
from epigui.model.structure.published import TWO_SEX
from epigui.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Composition:
    """Shares of the four classes that stay constant, and the rate at which they grow without crowding."""

    kind: StateKind
    shares: Array
    growth_rate: float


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
        return _from_roots(np.array([each.growth_rate for each in compositions(rates)], dtype=complex))
    counts, step = np.array(list(state.totals.values())), 1e-30 * state.population
    # A complex step differentiates to rounding.
    jacobian = np.transpose([rates.change(counts + 1j * step * unit).imag / step for unit in np.eye(4)])
    roots, modes = np.linalg.eig(jacobian)
    found = _from_roots(roots)
    if found.stable is False:
        return replace(found, wave=growing_wave(found.roots))
    if not state.prevalence:
        return found
    cured, counted = np.append(-counts[2:], counts[2:]), np.array([0, 0, 1, 1]) - state.prevalence
    residues = (counted @ modes) * np.linalg.lstsq(modes, cured)[0] / (counted @ cured)
    return replace(found, wave=most_visible(roots, residues))


def _from_roots(roots: Array) -> Stability:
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
