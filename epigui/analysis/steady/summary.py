"""Demography, thresholds and steady states together, refined until they hold to the stated accuracy."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, repeat

import numpy as np

from epigui.analysis.age.lowering import fastest_rate, outline
from epigui.analysis.age.mesh import Mesh, base_width, group_edges, model_mesh, most_cells
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.demography import Demography
from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.results.states import Balance, Coverage, Family, SteadyState, SteadyStates
from epigui.analysis.results.threshold import Threshold
from epigui.analysis.steady.equilibria import Effort, steady_states
from epigui.analysis.steady.thresholds import thresholds
from epigui.model.model import Model
from epigui.model.structure.schema import ThresholdName
from epigui.support.errors import LimitError

ACCURACY = 1e-6
_MOST_HALVINGS = 8
# Halving the mesh cuts the error 32-fold as a rule, and 4-fold at worst: so it is at most a third of the change.
_LEAST_GAIN = 3


@dataclass(frozen=True, eq=False)
class Summary:
    model: Model
    demography: Demography | None
    thresholds: dict[ThresholdName, Threshold]
    states: tuple[SteadyState, ...]
    families: tuple[Family, ...]
    balance: Balance | None
    members: tuple[SteadyState, ...]
    """One of each family."""
    coverage: Coverage
    system: AgeSystem | None = None
    error: float = 0.0
    """Estimated, relative, and the largest of any number here."""
    growth_rate: float | None = None
    """In the long run, of a population that has no steady state but extinction."""
    sensitivity: Sensitivity | None = None
    seasonal_growth: float | None = None
    """Of a rare infection, per year, once it has been worked out."""
    critical_coverages: tuple[float | None, ...] = ()
    """For each routine dose, the share that gives Rv = 1, once it has been worked out. None if no share is enough."""

    @property
    def is_preview(self) -> bool:
        return self.error > ACCURACY

    @property
    def disease_free(self) -> SteadyState | None:
        return next((state for state in self.states if state.kind == "disease-free"), None)

    @property
    def can_invade(self) -> bool | None:
        """Whether a rare infection grows. None if that is too near to call, or there is no disease-free state."""
        if self.model.is_periodic:
            return None if self.seasonal_growth is None else self.seasonal_growth > 0
        stable = self.disease_free.stable if self.disease_free else None
        return None if stable is None else not stable

    @property
    def has_only_extinction(self) -> bool:
        return self.model.is_free and len(self.states) == 1 and not self.families

    def threshold(self, name: ThresholdName) -> float | None:
        return self.thresholds[name].value if name in self.thresholds else None


def refined(model: Model, positions: tuple[float, ...], may_preview: bool, last: Summary | None = None) -> Summary:
    def on_mesh(mesh: Mesh, effort: Effort) -> tuple[Summary, SteadyStates]:
        system = AgeSystem(model, mesh)
        found = SteadyStates(()) if model.is_closed else steady_states(system, effort)
        return replace(
            assembled(model, None if model.is_closed else system.demography, thresholds(system), found, positions),
            system=system,
        ), found

    mesh, guide = model_mesh(model), _guide(model, last) if may_preview else None
    coarse, found = on_mesh(mesh, Effort(not may_preview, guide))
    if guide and last and _invasions(coarse) != _invasions(last):
        coarse, found = on_mesh(mesh, Effort(is_thorough=False))
    if may_preview:
        return replace(coarse, error=math.inf)
    force = max((_largest_force(state) for state in (*coarse.states, *coarse.members)), default=0.0)
    if fastest_rate(model, force) > max(2 * fastest_rate(model), 1 / base_width(model.max_age)):
        mesh = model_mesh(model, force)  # graded further, so halving it still refines the first
    for _ in range(_MOST_HALVINGS):
        if 2 * len(mesh) > most_cells(outline(model).size):
            break
        fine, found = on_mesh(mesh := mesh.halved, Effort(guide=found))
        error = _change(coarse, fine) / _LEAST_GAIN
        if error <= ACCURACY and all(state.residual <= ACCURACY for state in fine.states):
            return replace(fine, error=error)
        coarse = fine
    raise LimitError(
        f"The thresholds and steady states did not settle to {ACCURACY:g} on a mesh of {len(mesh)} ages. "
        "Soften the sharpest curve or lower the fastest rate."
    )


def _guide(model: Model, last: Summary | None) -> SteadyStates | None:
    """The last edit's states, to be polished. That finds no new ones, so it needs an endemic state to start from."""
    if last is None or last.system is None or last.system.channel_count == 1 or model.is_free:
        return None
    is_alike = last.model.structure == model.structure and np.array_equal(group_edges(last.model), group_edges(model))
    has_start = any(state.kind == "endemic" for state in last.states)
    return SteadyStates(last.states, coverage=last.coverage) if is_alike and has_start else None


def _invasions(summary: Summary) -> list[bool]:
    """Who can invade whom. Where that changes, a steady state is born or lost."""
    numbers = [each for found in summary.thresholds.values() for each in (found.value or 0.0, *found.strains.values())]
    states = sorted(summary.states, key=lambda state: state.strains)
    return [each > 1 for each in (*numbers, *(each for state in states for each in state.invasion_numbers.values()))]


def _largest_force(state: SteadyState) -> float:
    return 0.0 if state.group_forces is None else float(state.group_forces.max())


def assembled(
    model: Model,
    people: Demography | None,
    limits: dict[ThresholdName, Threshold],
    found: SteadyStates,
    positions: tuple[float, ...],
) -> Summary:
    chosen = zip(found.families, chain(positions, repeat(0.5)), strict=False)
    members = tuple(family.member(family.at(position)) for family, position in chosen)
    return Summary(model, people, limits, found.states, found.families, found.balance, members, found.coverage)


def _change(coarse: Summary, fine: Summary) -> float:
    before, after = list(_figures(coarse)), list(_figures(fine))
    if [each is None for each, _ in before] != [each is None for each, _ in after]:
        return math.inf
    changes = [
        abs((x or 0) - (y or 0)) / (abs(y or 0) + floor) for (x, _), (y, floor) in zip(before, after, strict=True)
    ]
    return max(changes) if all(map(math.isfinite, changes)) else math.inf


def _figures(summary: Summary) -> Iterator[tuple[float | None, float]]:
    """Each reported number, with the size below which its error counts as absolute."""
    if people := summary.demography:
        yield from ((people.life_expectancy, 1e-300), (people.net_reproduction, 1e-4), (people.growth_rate, 1e-3))
    for threshold in summary.thresholds.values():
        yield from ((figure, 1e-4) for figure in (threshold.value, *threshold.strains.values()))
    for state in (*summary.states, *summary.members):
        yield from ((figure, 1e-4) for figure in (state.prevalence, state.newborn_prevalence, state.force))
        yield from ((figure, 1e-4) for figure in state.invasion_numbers.values())
        yield from ((figure, 1e-300) for figure in (state.population, state.mean_age_at_infection))
