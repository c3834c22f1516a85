"""Reproduction numbers of the age-structured models."""

import numpy as np

from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.threshold import EQUALITY, Threshold, is_one
from epigui.model.structure import FORCE, Flow, ThresholdName


def internal_flows(system: AgeSystem) -> list[Flow]:
    """Those at work while there is no infection from inside or outside."""
    return [flow for flow in system.flows if FORCE not in flow.factors and not system.model.structure.is_external(flow)]


def thresholds(system: AgeSystem) -> dict[ThresholdName, Threshold]:
    structure = system.model.structure
    internal = internal_flows(system)
    uncontrolled = [flow for flow in internal if not set(flow.factors) & set(structure.controls)]
    fates = system.fates(np.zeros(1), system.matrix(internal))
    while_infected, while_not = fates.while_infected[0, 1], fates.while_not[0, 1]
    vertical = system.inheritance * float(while_infected)
    # In a stationary population 1 − V is a sum of positive terms, and is exactly 0 when it should be.
    gap = 1 - vertical if system.model.is_free else 1 - system.inheritance * (1 - float(while_not))
    if not system.model.is_free and gap == 0:
        vertical = 1.0
    found = {"vertical": Threshold(max(vertical, 0.0)), "R_alpha": Threshold(float(while_infected + while_not))}
    if "R0" in structure.thresholds:
        found["R0"] = _reproduction(system, uncontrolled, gap)
    if "Rv" in structure.thresholds:
        found["Rv"] = found["R0"] if uncontrolled == internal else _reproduction(system, internal, gap)
    return {name: found[name] for name in structure.thresholds}


def _reproduction(system: AgeSystem, flows: list[Flow], gap: float) -> Threshold:
    if system.model.is_free and not is_one(system.demography.net_reproduction):
        return Threshold(None, "A free population that grows or shrinks has no disease-free state to invade.")
    if gap <= (EQUALITY if system.model.is_free else 1e-12):
        return Threshold(None, "V = 1: infected births alone sustain the infection, so their chains never end.")
    matrix = system.matrix(flows)
    healthy = system.life_course(matrix, system.model.births * system.newborns(0))
    feedback = system.linearised(matrix, healthy).feedback(np.zeros(1))[0]
    rank = system.rank
    horizontal, vertical = feedback[:rank, :rank], np.outer(feedback[:rank, rank], feedback[rank, :rank]) / gap
    whole, direct = np.abs(np.linalg.eigvals([horizontal + vertical, horizontal])).max(axis=1).tolist()
    return Threshold(whole, through_births=max(whole - direct, 0.0))
