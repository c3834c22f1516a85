"""A programme at the steady states: its yearly counts, and the coverage that would be enough."""

from dataclasses import replace

from epigui.analysis.age.counted_flows import yearly_counts
from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.states import SteadyState
from epigui.analysis.steady.summary import Summary
from epigui.analysis.steady.thresholds import next_generation
from epigui.model.model import Model
from epigui.model.programme.doses import ROUTINE
from epigui.support.arrays import spectral_radius
from epigui.support.frozen import FrozenMap
from epigui.support.numbers import exact


def with_programme(summary: Summary) -> Summary:
    model = summary.model
    system = summary.system
    assert system is not None

    def counted(state: SteadyState) -> SteadyState:
        if state.group_forces is None or state.newborns is None:
            return state
        return replace(state, counts=yearly_counts(system, state.group_forces, state.newborns))

    coverages: tuple[float | None, ...] = ()
    if summary.threshold("Rv") is not None:
        coverages = tuple(_critical_coverage(model, index) for index in range(len(model.doses)))
    return replace(
        summary,
        states=tuple(map(counted, summary.states)),
        members=tuple(map(counted, summary.members)),
        critical_coverages=coverages,
    )


def _critical_coverage(model: Model, index: int) -> float | None:
    """With the other doses as they are."""
    from scipy.optimize import brentq

    def excess(share: float) -> float:
        doses = list(model.doses)
        doses[index] = replace(doses[index], share=exact(share))
        changed = Model(model.structure, FrozenMap({**model.values, ROUTINE: tuple(doses)}))
        system = AgeSystem(changed, model_mesh(changed).halved)
        return spectral_radius(next_generation(system).matrix) - 1

    if excess(0.0) <= 0:
        return 0.0
    if excess(1.0) > 0:
        return None
    return float(brentq(excess, 0.0, 1.0, xtol=1e-7))
