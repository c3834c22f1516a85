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


class _Vertical(NamedTuple):
    value: float
    """V = ρ(K_bb)"""
    is_endless: bool
    """Whether it is 1 or more."""


def thresholds(system: AgeSystem) -> dict[ThresholdName, Threshold]:
    model = system.model
    if model.is_closed:
        uncontrolled = AgeSystem(model.without_controls(), system.mesh)
        return {name: outbreak.reproduction(uncontrolled if name == "R0" else system) for name in model.thresholds}
    children = _children(system)
    by_name: dict[ThresholdName, Threshold] = {
        "vertical": Threshold(_vertical(system, children).value),
        "R_alpha": _children_of_the_born_ill(system, children),
    }
    if "R0" in model.thresholds:
        by_name["Rv"] = _reproduction(system, children)
        by_name["R0"] = by_name["Rv"]
        without_controls = model.without_controls()
        if without_controls is not model:
            uncontrolled = AgeSystem(without_controls, system.mesh)
            by_name["R0"] = _reproduction(uncontrolled, _children(uncontrolled))
    return {name: by_name[name] for name in model.thresholds}


def with_controls(system: AgeSystem) -> Threshold:
    """Rv alone, of a population that is not closed."""
    return _reproduction(system, _children(system))


def next_generation(system: AgeSystem, children: Array | None = None) -> NextGeneration:
    """`children` is M(0), if it is known."""
    if children is None:
        children = _children(system)
    shares = _healthy_shares(system, children)
    healthy = system.life_course(system.internal_transfer, system.model.births * shares)
    feedback = linearised(system, system.internal_transfer, healthy).feedback(np.zeros(1))[0]
    # The channels of K are the forces, and then the births of each kind but the first.
    forces = slice(system.channel_count)
    born = system.channel_count + np.flatnonzero(_is_born_ill(system)[1:])
    chains = np.linalg.inv(np.eye(len(born)) - feedback[born][:, born])
    return NextGeneration(
        newborns=shares,
        healthy=healthy,
        feedback=feedback,
        horizontal=feedback[forces, forces],
        to_births=chains @ feedback[born, forces],
        from_births=feedback[forces, born],
        chains=chains,
    )


def _children(system: AgeSystem) -> Array:
    """M(0), without any outside source."""
    return system.lifetimes(np.zeros(1), system.internal_transfer).children[0]


def _is_born_ill(system: AgeSystem) -> Array:
    """For each kind of newborn."""
    return system.lowered.carriers[system.lowered.newborns]


def _healthy_shares(system: AgeSystem, children: Array) -> Array:
    is_healthy = ~_is_born_ill(system)
    if is_healthy.sum() <= 1:
        return is_healthy.astype(float)
    healthy_children = children * is_healthy[:, None]
    return leading_shares(healthy_children[None])[0]


def _children_of_the_born_ill(system: AgeSystem, children: Array) -> Threshold:
    born_ill = _is_born_ill(system)
    if not born_ill.any():
        return Threshold(None, "Nobody is born infected.")
    return Threshold(float(children[:, born_ill.argmax()].sum()))


def _vertical(system: AgeSystem, children: Array) -> _Vertical:
    if system.births_replace_exactly and system.lowered.has_two_kinds_of_newborn:
        lost = children[0, 1]  # 1 − V, without a subtraction
        value = max(float(children[1, 1]), 0.0) if lost else 1.0
        return _Vertical(value, is_endless=bool(lost <= NEVER_LOST))
    born_ill = _is_born_ill(system)
    value = spectral_radius(children[born_ill][:, born_ill])
    if not system.model.is_free:
        children_of_the_healthy = float(children.sum(axis=0) @ _healthy_shares(system, children))
        value /= children_of_the_healthy or 1.0
    return _Vertical(value, is_endless=value >= 1 - EQUALITY)


def _reproduction(system: AgeSystem, children: Array) -> Threshold:
    """The spectral radius of the next-generation matrix, and of each strain's part of it."""
    if system.model.is_free and not is_one(system.demography.net_reproduction):
        return Threshold(None, "A free population that grows or shrinks has no disease-free state to invade.")
    if _vertical(system, children).is_endless:
        return Threshold(None, "V = 1: infected births alone sustain the infection, so their chains never end.")
    generation = next_generation(system, children)
    matrix = generation.matrix
    whole = spectral_radius(matrix)
    direct = spectral_radius(generation.horizontal)
    strains = {name: spectral_radius(matrix[channels][:, channels]) for name, channels in system.strains.items()}
    return Threshold(whole, through_births=max(whole - direct, 0.0), strains=strains)
