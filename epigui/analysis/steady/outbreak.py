"""The thresholds of a single outbreak, in which nobody ages, is born or dies of other causes."""

import numpy as np

from epigui.analysis.age.jumps import TimeJump, jumps_of
from epigui.analysis.age.mesh import Mesh, model_mesh
from epigui.analysis.age.rates_in_time import RatesInTime
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.threshold import Threshold
from epigui.analysis.steady.leading_mode import LeadingMode, leading_vectors
from epigui.model.model import Model
from epigui.model.structure.published import initial_quantities
from epigui.support.arrays import Array, spectral_radius

_ENDLESS = 1e9
"""Years of infection."""
_NOBODY = 1e-12
"""A share of an age that may be only rounding."""
_CLEARLY_ABOVE = 1.02
"""R(t) is plotted to 2%."""


class Invasion:
    """K(z) = ∫ w·(z − A₀)⁻¹·A₁·u da, between the forces, where u are the shares of each age that can be infected."""

    def __init__(self, system: AgeSystem, shares: Array) -> None:
        ill = np.flatnonzero(system.lowered.carriers)
        present = system.people > 0
        self._flows = system.internal_transfer[present][:, ill[:, None], ill]
        self._emission = system.emission[present][..., ill]
        seeded = np.einsum("fcnpq,cnq->cnpf", system.infection, shares * ~system.lowered.carriers)[..., ill, :]
        by_age = system.model.births * system.membership.dense @ system.contacts
        felt = seeded[..., None] * by_age[:, :, None, None]
        self._seeded = felt[present].reshape(len(self._flows), len(ill), -1)

    def stays(self, rate: float) -> Array:
        """The discounted time in each infected state, for each unit of each force."""
        return np.linalg.solve(rate * np.eye(self._flows.shape[-1]) - self._flows, self._seeded)

    def matrix(self, rate: float) -> Array:
        return np.einsum("xkp,xpm->km", self._emission, self.stays(rate), optimize=True)

    def leading(self) -> tuple[Array, Array]:
        """[node, infected state], where there are people: the leading mode, and what each adds to it, weighted."""
        rate = 1 / _ENDLESS
        stays = self.stays(rate)
        left, right = leading_vectors(np.einsum("xkp,xpm->km", self._emission, stays, optimize=True))
        leaving = rate * np.eye(self._flows.shape[-1]) - self._flows.swapaxes(1, 2)
        return stays @ right, np.linalg.solve(leaving, (left @ self._emission)[..., None])[..., 0]

    @property
    def is_endless(self) -> bool:
        """Whether some infections go on adding to a force for ever."""
        over_a_long_time = np.abs(self.matrix(1 / _ENDLESS)).sum()
        over_half_of_it = np.abs(self.matrix(2 / _ENDLESS)).sum()
        return bool(over_a_long_time > 1.5 * over_half_of_it)

    def growth_rate(self, factor: float = 1.0) -> float | None:
        """With transmission multiplied by `factor`. None if it lies left of the slowest recovery."""
        from scipy.optimize import brentq

        def excess(rate: float) -> float:
            return factor * spectral_radius(self.matrix(rate)) - 1

        slowest = min(float(np.linalg.eigvals(self._flows).real.max()), 0.0)
        low = slowest * (1 - 1e-9) + 1 / _ENDLESS
        high = 1.0
        if excess(0.0 if slowest else low) >= 0:
            low = max(low, 0.0)
        elif excess(low) < 0:
            return None
        while excess(high) > 0:
            high *= 4
        return float(brentq(excess, low, high, rtol=1e-10))


def reproduction(system: AgeSystem) -> Threshold:
    """With everyone in the naive compartments."""
    return _reproduction_among(system, _naive_shares(system))


def leading_mode(system: AgeSystem) -> LeadingMode:
    """Of `reproduction`."""
    shares = _naive_shares(system)
    carriers = system.lowered.carriers
    places = (system.people > 0)[..., None] & carriers
    ill, value = np.zeros_like(shares), np.zeros_like(shares)
    ill[places], value[places] = (part.ravel() for part in Invasion(system, shares).leading())
    return LeadingMode(system.model.births * shares * ~carriers, ill, value / system.mesh.weights[..., None])


def _reproduction_among(system: AgeSystem, shares: Array) -> Threshold:
    invasion = Invasion(system, shares)
    if invasion.is_endless:
        return Threshold(None, "Some infections never end, and in a single outbreak nobody dies of anything else.")
    # Two small discounts, extrapolated to none, since a state that nobody leaves would make A₀ singular.
    matrix = 2 * invasion.matrix(1 / _ENDLESS) - invasion.matrix(2 / _ENDLESS)
    strains = {name: spectral_radius(matrix[channels][:, channels]) for name, channels in system.strains.items()}
    return Threshold(spectral_radius(matrix), strains=strains)


def early_growth(model: Model) -> float | None:
    """Of a rare infection, among the people and at the rates of the start."""
    return Invasion(*_at_the_start(model)).growth_rate(RatesInTime(model).season_at(0.0))


def start_above_naive(model: Model) -> float | None:
    """R(t) at the start, if the people then make it higher than the naive alone would."""
    system, shares = _at_the_start(model)
    actual = _reproduction_among(system, shares).value
    naive = reproduction(system).value
    if actual is None or naive is None or actual <= _CLEARLY_ABOVE * naive:
        return None
    return actual * RatesInTime(model).season_at(0.0)


def _at_the_start(model: Model) -> tuple[AgeSystem, Array]:
    """The rates and the shares of each age, once any campaigns of that moment are over."""
    at_start = model.frozen_at(0.0)
    campaigns = jumps_of(model).due(0.0)
    edges = np.array([age for campaign in campaigns for age in campaign.ages if age < model.max_age])
    system = AgeSystem(at_start, model_mesh(at_start).including(edges).halved)
    shares = _starting_shares(system)
    for campaign in campaigns:
        shares = _after(campaign, shares, system.mesh)
    return system, shares


def _after(campaign: TimeJump, shares: Array, mesh: Mesh) -> Array:
    is_source = np.isin(np.arange(shares.shape[-1]), campaign.sources)
    moved = campaign.share(0.0) * shares * campaign.within(mesh.ages)[..., None] * is_source
    after = shares - moved
    after[..., campaign.target] += moved.sum(axis=-1)
    return after


def _naive_shares(system: AgeSystem) -> Array:
    """[cell, node, state], in proportion to the start. An age with no naive people takes the proportions of all."""
    model = system.model
    is_naive = np.isin(model.structure.names, model.naive)
    shares = _starting_shares(system) * is_naive[system.lowered.compartments]
    overall = np.einsum("cn,cnp->p", system.people, shares)
    if not overall.any():
        overall = system.lowered.by_state(is_naive.astype(float))
    shares = np.where(shares.sum(axis=-1, keepdims=True) > _NOBODY, shares, overall / overall.sum())
    return shares / shares.sum(axis=-1, keepdims=True)


def _starting_shares(system: AgeSystem) -> Array:
    """[cell, node, state]"""
    model = system.model
    shares = np.array([system.mesh.sample(model, quantity.key) for quantity in initial_quantities(model.structure)])
    rest = np.maximum(1 - shares.sum(axis=0), 0.0)
    everyone = np.concatenate([rest[None], shares])
    return np.moveaxis(system.lowered.by_state(everyone), 0, -1)
