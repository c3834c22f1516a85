"""Reproduction numbers of the age-structured models (Diekmann, Heesterbeek and Metz 1990)."""

from typing import NamedTuple

import numpy as np

from epigui.analysis.age.linearisation import linearised
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.threshold import EQUALITY, Threshold, is_one
from epigui.model.structure import ThresholdName
from epigui.support.arrays import Array

_NEVER_LOST = 1e-12
"""In a population that replaces itself exactly, 1 − V is a sum of positive terms, so only rounding is this small."""


class NextGeneration(NamedTuple):
    """The blocks of K(0) at the disease-free state, between the forces (f) and the births of infected states (b)."""

    healthy: Array
    """The disease-free life course."""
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
    model, names = system.model, system.model.structure.thresholds
    children = system.lifetimes(np.zeros(1), system.internal_transfer).children[0]
    gap = float(children[0, 1] if system.births_replace_exactly else 1 - children[1, 1])
    found: dict[ThresholdName, Threshold] = {
        "vertical": Threshold(max(float(children[1, 1]), 0.0) if gap else 1.0),
        "R_alpha": Threshold(float(children[:, 1].sum())),
    }
    if "R0" in names:
        found["R0"] = found["Rv"] = _reproduction(system, gap)
        if controls := [name for name in model.structure.controls if model.peak(model.structure.key_of(name))]:
            found["R0"] = _reproduction(AgeSystem(model.with_factors(dict.fromkeys(controls, 0.0)), system.mesh), gap)
    return {name: found[name] for name in names}


def next_generation(system: AgeSystem) -> NextGeneration:
    matrix, forces = system.internal_transfer, system.channel_count
    healthy = system.life_course(matrix, system.model.births * np.eye(len(system.lowered.newborns))[0])
    feedback = linearised(system, matrix, healthy).feedback(np.zeros(1))[0]
    born = slice(forces, forces + 1)
    chains = np.linalg.inv(np.eye(1) - feedback[born, born])
    return NextGeneration(
        healthy, feedback[:forces, :forces], chains @ feedback[born, :forces], feedback[:forces, born], chains
    )


def _reproduction(system: AgeSystem, gap: float) -> Threshold:
    """The spectral radius of the next-generation matrix. `gap` is 1 − V."""
    if system.model.is_free and not is_one(system.demography.net_reproduction):
        return Threshold(None, "A free population that grows or shrinks has no disease-free state to invade.")
    if gap <= (_NEVER_LOST if system.births_replace_exactly else EQUALITY):
        return Threshold(None, "V = 1: infected births alone sustain the infection, so their chains never end.")
    generation = next_generation(system)
    whole, direct = np.abs(np.linalg.eigvals([generation.matrix, generation.horizontal])).max(axis=1).tolist()
    return Threshold(whole, through_births=max(whole - direct, 0.0))
