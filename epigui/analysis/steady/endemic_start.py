"""What a run with `run.start = "endemic"` starts from."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from epigui.analysis.age.mesh import Mesh, model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.nudge import nudge
from epigui.analysis.results.states import SteadyState
from epigui.analysis.solve_request import CHECKED, Resolution
from epigui.analysis.steady.equilibria import Effort, steady_states
from epigui.analysis.steady.force_map import leading_shares
from epigui.analysis.steady.summary import Summary, assembled, refined
from epigui.model.model import Model
from epigui.model.programme.counts import OUTCOMES
from epigui.model.structure.box_places import LAYOUT
from epigui.model.structure.published import START
from epigui.model.structure.schema import Structure
from epigui.model.values import BALANCED, MODE, TEXT_KEYS
from epigui.support.arrays import Array
from epigui.support.frozen import FrozenMap
from epigui.support.recent import Recent

_NO_BEARING = (*TEXT_KEYS, LAYOUT, START.key, "initial.", "run.", f"{OUTCOMES}.")
"""On the steady states."""


@dataclass(frozen=True, eq=False)
class EndemicStart:
    """The highest endemic state. Where there is none, the people without the disease, and a few cases."""

    system: AgeSystem
    state: SteadyState | None

    def people_on(self, mesh: Mesh) -> tuple[Array, Array]:
        """On a mesh that has this one's edges: the people as [state, cell, node], and the same without the disease.

        Both have the weights of the nodes, and are for each birth a year of the model's own.
        """
        system = AgeSystem(self.system.model, mesh)
        if self.state is None:
            return nudge(_healthy_people(system), system.lowered.cures), system.people
        forces = self.state.group_forces
        newborns = self.state.newborns
        assert forces is not None and newborns is not None
        return _people(system, system.under(forces), newborns / system.model.births), system.people


def _people(system: AgeSystem, flows: Array, newborns: Array) -> Array:
    return np.moveaxis(system.life_course(flows, newborns), -1, 0) * system.people


def _healthy_people(system: AgeSystem) -> Array:
    """A free population may have no steady state at all, so these are of the model's own births."""
    flows = system.internal_transfer
    newborns = leading_shares(system.lifetimes(np.zeros(1), flows).children)[0]
    return _people(system, flows, newborns)


# Sketches are kept apart, or one stroke would push the rest out.
_recent_starts = Recent[Model, EndemicStart](most=12)
_recent_sketches = Recent[Model, EndemicStart](most=4)
_last_summaries = Recent[Structure, Summary](most=2)
"""A sketch polishes their states, which is far quicker than a search among several forces or groups."""


def endemic_start(model: Model, resolution: Resolution = CHECKED) -> EndemicStart:
    """A sketch takes it from the coarsest mesh, unless it is known already. A coarse draw always does."""
    constant = _model_of_the_start(model)
    if resolution.kind == "coarse":
        return _on_the_coarsest_mesh(constant)
    is_sketch = resolution.kind == "sketch"
    recent = _recent_sketches if is_sketch else _recent_starts
    start = _recent_starts.get(constant) or recent.get(constant)
    if start is None:
        summary = refined(constant, (), may_preview=is_sketch, last=_last_summaries.get(model.structure))
        _last_summaries.put(model.structure, summary)
        start = _chosen(summary)
        recent.put(constant, start)
    return start


@lru_cache(maxsize=8)
def _on_the_coarsest_mesh(constant: Model) -> EndemicStart:
    """It owes nothing to earlier solves, so a draw is the same in whatever order the draws are made."""
    system = AgeSystem(constant, model_mesh(constant))
    found = steady_states(system, Effort(is_thorough=False))
    return _chosen(replace(assembled(constant, system.demography, {}, found, positions=()), system=system))


def _model_of_the_start(model: Model) -> Model:
    """For a balanced start, its state is the one in which no share changes, with the ages of the starting people."""
    first = model.first_moment
    constant = first.without(*(key for key in first.values if key.startswith(_NO_BEARING)))
    if BALANCED not in first.values:
        return constant
    values = {**constant.values, MODE: "stationary"}  # a projection with no start of its own has those ages
    if first.has_start:
        values[START.key] = first.curve(START.key)
    return replace(constant, values=FrozenMap(values), keeps_its_starting_ages=True)


def lacks_endemic_start(model: Model) -> bool:
    """Whether its run was to start from an endemic state, and has none."""
    return model.starts_endemic and endemic_start(model).state is None


def _chosen(summary: Summary) -> EndemicStart:
    assert summary.system is not None
    endemic = [state for state in (*summary.states, *summary.members) if state.kind == "endemic"]
    return EndemicStart(summary.system, max(endemic, key=lambda state: state.prevalence or 0.0, default=None))
