"""Reproduction numbers of the age-structured models (Diekmann, Heesterbeek and Metz 1990)."""

from typing import NamedTuple

import numpy as np

from epigui.analysis.age.linearisation import linearised
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.threshold import EQUALITY, Threshold, is_one
from epigui.analysis.steady import outbreak
from epigui.analysis.steady.force_map import NEVER_LOST, leading_shares
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array, spectral_radius


class NextGeneration(NamedTuple):
    """The blocks of K(0) at the disease-free state, between the forces (f) and the births of carriers (b)."""

    newborns: Array
    """The shares of each kind, without the disease."""
    healthy: Array
    """The disease-free life course."""
    feedback: Array
    """All of K(0)."""
    horizontal: Array
    """K_ff"""
    to_births: Array
    """(I − K_bb)⁻¹·K_bf"""
    from_births: Array
    """K_fb"""
    chains: Array
    """(I − K_bb)⁻¹"""

    @property
    def matrix(self) -> Array:
        """G = K_ff + K_fb·(I − K_bb)⁻¹·K_bf: horizontal infections from one, with chains of births in between."""
        return self.horizontal + self.from_births @ self.to_births


def thresholds(system: AgeSystem) -> dict[ThresholdName, Threshold]:
    if system.model.is_closed:
        bare = AgeSystem(system.model.without_controls(), system.mesh)
        return {name: outbreak.reproduction(bare if name == "R0" else system) for name in system.model.thresholds}
    model, children = system.model, _children(system)
    born_ill = system.lowered.carriers[system.lowered.newborns]
    found: dict[ThresholdName, Threshold] = {
        "vertical": Threshold(_vertical(system, children)[0]),
        "R_alpha": Threshold(None, "Nobody is born infected."),
    }
    if born_ill.any():
        found["R_alpha"] = Threshold(float(children[:, born_ill.argmax()].sum()))
    if "R0" in model.thresholds:
        found["R0"] = found["Rv"] = _reproduction(system, children)
        if (plain := model.without_controls()) is not model:
            uncontrolled = AgeSystem(plain, system.mesh)
            found["R0"] = _reproduction(uncontrolled, _children(uncontrolled))
    return {name: found[name] for name in model.thresholds}


def next_generation(system: AgeSystem, children: Array | None = None) -> NextGeneration:
    matrix, forces, lowered = system.internal_transfer, system.channel_count, system.lowered
    shares = _healthy_shares(system, _children(system) if children is None else children)
    healthy = system.life_course(matrix, system.model.births * shares)
    feedback = linearised(system, matrix, healthy).feedback(np.zeros(1))[0]
    born = forces + np.flatnonzero(lowered.carriers[lowered.newborns[1:]])
    chains = np.linalg.inv(np.eye(len(born)) - feedback[born][:, born])
    blocks = feedback[:forces, :forces], chains @ feedback[born, :forces], feedback[:forces, born], chains
    return NextGeneration(shares, healthy, feedback, *blocks)


def _children(system: AgeSystem) -> Array:
    """M(0), without any outside source."""
    return system.lifetimes(np.zeros(1), system.internal_transfer).children[0]


def _healthy_shares(system: AgeSystem, children: Array) -> Array:
    healthy = ~system.lowered.carriers[system.lowered.newborns]
    return leading_shares((children * healthy[:, None])[None])[0] if healthy.sum() > 1 else 1.0 * healthy


def _vertical(system: AgeSystem, children: Array) -> tuple[float, bool]:
    """V = ρ(K_bb), and whether it is 1 or more."""
    if system.births_replace_exactly and system.lowered.has_two_kinds_of_newborn:
        return max(float(children[1, 1]), 0.0) if children[0, 1] else 1.0, bool(children[0, 1] <= NEVER_LOST)
    born_ill = system.lowered.carriers[system.lowered.newborns]
    value = spectral_radius(children[born_ill][:, born_ill])
    value /= 1.0 if system.model.is_free else float(children.sum(axis=0) @ _healthy_shares(system, children)) or 1.0
    return value, value >= 1 - EQUALITY


def _reproduction(system: AgeSystem, children: Array) -> Threshold:
    """The spectral radius of the next-generation matrix, and of each strain's part of it."""
    if system.model.is_free and not is_one(system.demography.net_reproduction):
        return Threshold(None, "A free population that grows or shrinks has no disease-free state to invade.")
    if _vertical(system, children)[1]:
        return Threshold(None, "V = 1: infected births alone sustain the infection, so their chains never end.")
    generation = next_generation(system, children)
    matrix = generation.matrix
    whole, direct = spectral_radius(matrix), spectral_radius(generation.horizontal)
    strains = {name: spectral_radius(matrix[channels][:, channels]) for name, channels in system.strains.items()}
    return Threshold(whole, through_births=max(whole - direct, 0.0), strains=strains)
