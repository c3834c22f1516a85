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
    balance = _GainsAndLosses(rates)
    shares = [0.0]
    if rates.vertical_transmission == 1:
        shares.append(1.0)
    if not balance.is_continuum:
        shares += balance.endemic_shares()
    return [balance.composition(share) for share in shares]


def steady_states(rates: TwoSex) -> SteadyStates:
    growing = [_steady(rates, composition) for composition in compositions(rates) if composition.growth_rate > 0]
    order = ("disease-free", "susceptible-free", "endemic")
    growing.sort(key=lambda state: (order.index(state.kind), state.prevalence))
    nobody = SteadyState(kind="trivial", population=0.0, totals=dict.fromkeys(TWO_SEX.names, 0.0))
    states = (nobody, *growing)
    balance = _GainsAndLosses(rates)
    if not (balance.is_continuum and growing):
        return SteadyStates(states, balance=balance.sampled())
    family = Family(
        description="Infection changes nobody's births or deaths and passes to every child, "
        "so any prevalence persists.",
        index="infected share of women",
        span=(0.0, 1.0),
        member=lambda share: _steady(rates, balance.composition(share)),
    )
    return SteadyStates(states, families=(family,))


def stability(rates: TwoSex, state: SteadyState) -> Stability:
    """From the Jacobian. Extinction has none, so its roots are the growth rates of the constant compositions."""
    if state.population == 0:
        return _from_roots(np.array([composition.growth_rate for composition in compositions(rates)], dtype=complex))
    counts = np.array(list(state.totals.values()))
    # A complex step differentiates to rounding.
    step = 1e-30 * state.population
    jacobian = np.transpose([rates.change(counts + 1j * step * unit).imag / step for unit in np.eye(4)])
    roots, modes = np.linalg.eig(jacobian)
    judged = _from_roots(roots)
    if judged.stable is False:
        return replace(judged, wave=growing_wave(judged.roots))
    if not state.prevalence:
        return judged
    # The nudge moves people between the well and the ill of each sex, and prevalence is what is seen.
    nudge = np.append(-counts[2:], counts[2:])
    readout = np.array([0, 0, 1, 1]) - state.prevalence
    nudge_by_mode = np.linalg.lstsq(modes, nudge)[0]
    residues = (readout @ modes) * nudge_by_mode / (readout @ nudge)
    return replace(judged, wave=most_visible(roots, residues))


def _from_roots(roots: Array) -> Stability:
    upper = sorted((complex(root) for root in roots if root.imag >= 0), key=lambda root: -root.real)
    return Stability(tuple(upper), counted_from=-np.inf, count=len(roots))


def _steady(rates: TwoSex, composition: Composition) -> SteadyState:
    population = composition.growth_rate / rates.crowding
    counts = population * composition.shares
    turnover = rates.mortality + composition.growth_rate
    return SteadyState(
        kind=composition.kind,
        population=population,
        prevalence=float(composition.shares[2:].sum()),
        residual=float(np.abs(rates.change(counts)).max() / population / turnover),
        totals=dict(zip(TWO_SEX.names, counts.tolist(), strict=True)),
    )


class _GainsAndLosses:
    """A constant composition as polynomials in x, the infected share of women; counts are per woman."""

    def __init__(self, rates: TwoSex) -> None:
        self.rates = rates
        x = Polynomial([0.0, 1.0])
        girls = rates.female_fraction
        ill_births = rates.vertical_transmission * rates.infected_birth_rate
        self.born_ill = ill_births * x
        self.born_well = rates.birth_rate * (1 - x) + (rates.infected_birth_rate - ill_births) * x
        self.deaths = girls * (self.born_well + self.born_ill) - rates.disease_mortality * x
        well_exit = self.deaths + rates.risk_to_men * x
        ill_exit = self.deaths + rates.disease_mortality
        # Men are in proportion to these two, the second still to be multiplied by x.
        well_men = self.born_well * ill_exit
        ill_men = ill_births * well_exit + rates.risk_to_men * self.born_well
        men = well_men + x * ill_men
        self.gains = girls * ill_births * men + rates.risk_to_women * (1 - x) * ill_men
        self.losses = ill_exit * men
        self.mismatch = self.gains - self.losses
        self.size = float(np.abs(self.losses.coef).max())
        self.is_continuum = bool(np.abs(self.mismatch.coef).max() <= 1e-12 * self.size)
        if rates.vertical_transmission == 1:
            self.mismatch //= 1 - x  # that root is the susceptible-free composition

    def endemic_shares(self) -> list[float]:
        """The possible values of x strictly between 0 and 1 at which gains match losses, in rising order."""
        roots = np.asarray(self.mismatch.trim(1e-14 * self.size).roots(), dtype=complex)
        real = sorted(float(root.real) for root in roots if abs(root.imag) < 1e-9)
        return [x for x in real if 1e-12 < x < 1 - 1e-12 and self.is_possible(x)]

    def is_possible(self, x: Any) -> Any:
        """Whether the numbers of men come out positive."""
        return self.deaths(x) + np.minimum(self.rates.risk_to_men * x, self.rates.disease_mortality) > 0

    def composition(self, x: float) -> Composition:
        rates = self.rates
        boys = 1 - rates.female_fraction
        deaths = float(self.deaths(x))
        growth_rate = deaths - rates.mortality
        if x in (0, 1):
            sexes = np.array([rates.female_fraction, boys])
            shares = np.concatenate([(1 - x) * sexes, x * sexes])
            return Composition("susceptible-free" if x else "disease-free", shares, growth_rate)
        force_on_men = rates.risk_to_men * x
        well_men = boys * self.born_well(x) / (deaths + force_on_men)
        ill_men = (boys * self.born_ill(x) + force_on_men * well_men) / (deaths + rates.disease_mortality)
        counts = np.array([1 - x, well_men, x, ill_men])
        return Composition("endemic", counts / counts.sum(), growth_rate)

    def sampled(self) -> Balance | None:
        """Against the force on men, which is in proportion to x."""
        risk = self.rates.risk_to_men
        x = np.linspace(0.002, 0.998, 250)
        x = x[self.is_possible(x)]
        if risk == 0 or len(x) < 2:
            return None
        crossings = []
        for composition in compositions(self.rates):
            if composition.kind == "endemic" and composition.growth_rate > 0:
                well_women, _, ill_women, _ = composition.shares
                crossings.append(risk * ill_women / (well_women + ill_women))
        return Balance(
            forces=risk * x,
            values=self.gains(x) / self.losses(x),
            label="Infected women gained ÷ lost",
            crossings=tuple(crossings),
            is_logarithmic=False,
        )
