"""Demography, thresholds and steady states together, refined until they hold to the stated accuracy."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, repeat
from typing import NamedTuple

from epigui.analysis.age.age_groups import AgeGroups, SmoothGroups, memberships
from epigui.analysis.age.kernel_groups import MOST_SMOOTH_GROUPS
from epigui.analysis.age.lowering import fastest_rate, outline
from epigui.analysis.age.mesh import Mesh, base_width, model_mesh, most_cells
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.age.transmission import groups_of, with_finer_kernel
from epigui.analysis.results.critical import Critical
from epigui.analysis.results.demography import Demography
from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.results.states import Balance, Coverage, Family, SteadyState, SteadyStates
from epigui.analysis.results.threshold import Threshold
from epigui.analysis.steady.equilibria import Effort, steady_states
from epigui.analysis.steady.thresholds import thresholds
from epigui.model.changing.stated_year import StatedYear
from epigui.model.model import Model
from epigui.model.structure.pair_rates import MixingKernel
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array
from epigui.support.errors import LimitError

ACCURACY = 1e-6
KERNEL_ACCURACY = 1e-4
_MOST_HALVINGS = 8
# Halving the mesh cuts the error 32-fold as a rule, and 4-fold at worst: so it is at most a third of the change.
_LEAST_GAIN = 3
_SHARE_FOR_THE_GROUPS = 0.5
"""Of a kernel's accuracy. It leaves room for the error of the finer groups that stand in for the truth."""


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
    """In the long run, of a free population that the disease cannot hold: it grows, or dies out, from any start.

    In an `Ending`, it allows for all that repeats. None if there is no such rate, or it takes a run to tell.
    """
    sensitivity: Sensitivity | None = None
    pair_slopes: Array | None = None
    """How a rise in the rate between two ages moves the reproduction number."""
    seasonal_growth: float | None = None
    """Of a rare infection, per year, with all that repeats, in an `Ending`. It is ±inf where only its sign is known."""
    critical: tuple[Critical, ...] = ()
    """What the routine doses would need for Rv = 1, once it has been worked out."""
    stated: StatedYear | None = None
    """The year that the numbers are for. Without one, every factor in time is 1."""

    @property
    def constant(self) -> Model:
        """The model whose values give these numbers."""
        return self.stated.constant if self.stated else self.model

    @property
    def is_of_another_year(self) -> bool:
        """Whether its year has other values than the model's own."""
        return bool(self.stated and self.stated.has_own_values)

    @property
    def accuracy(self) -> float:
        """That is promised, relatively."""
        return KERNEL_ACCURACY if isinstance(self.model.mixing, MixingKernel) else ACCURACY

    @property
    def is_preview(self) -> bool:
        return self.error > self.accuracy

    @property
    def period(self) -> float | None:
        """In years, of all that repeats for ever. None if nothing does, and infinite if they have no short one."""
        return self.model.period

    @property
    def disease_free(self) -> SteadyState | None:
        return next((state for state in self.states if state.kind == "disease-free"), None)

    @property
    def can_invade(self) -> bool | None:
        """Whether a rare infection grows. None if that is too near to call, or there is no disease-free state."""
        if self.model.is_periodic:
            return None if self.seasonal_growth is None else self.seasonal_growth > 0
        state = self.disease_free
        if state is None or state.stable is None:
            return None
        return not state.stable

    @property
    def has_only_extinction(self) -> bool:
        """Of the constant model, so it proves nothing where something repeats."""
        return self.model.is_free and len(self.states) == 1 and not self.families

    def threshold(self, name: ThresholdName) -> float | None:
        return self.thresholds[name].value if name in self.thresholds else None


class _ReportedNumber(NamedTuple):
    value: float | None
    floor: float
    """The size below which its error counts as absolute."""


def refined(model: Model, positions: tuple[float, ...], may_preview: bool, last: Summary | None = None) -> Summary:
    """`positions` pick a member of each family. A preview takes one mesh, and starts from the `last` edit's states."""
    if may_preview:
        return replace(_preview(model, positions, last), error=math.inf)
    summary = _on_a_fine_mesh(model, positions, Effort())
    if isinstance(model.mixing, MixingKernel):
        return replace(_with_enough_groups(summary, positions), model=model)
    return summary


def _with_enough_groups(coarse: Summary, positions: tuple[float, ...]) -> Summary:
    """Doubles a kernel's groups until that changes too little to matter, and keeps the fewest that are then enough."""
    allowed = _SHARE_FOR_THE_GROUPS * KERNEL_ACCURACY
    while True:
        assert coarse.system is not None
        finer = with_finer_kernel(coarse.model, 2)
        groups = groups_of(finer)
        if groups.count > MOST_SMOOTH_GROUPS:
            raise LimitError(
                f"mixing.kernel changes too sharply with age to be solved to {KERNEL_ACCURACY:g}. "
                "Make it wider or smoother, or give it as a matrix."
            )
        effort = Effort(guide=_regrouped(coarse, groups))
        change = _change(coarse, _on_mesh(finer, coarse.system.mesh.including(groups.edges), positions, effort))
        if change <= allowed:
            return replace(coarse, error=coarse.error + change)
        coarse = _on_a_fine_mesh(finer, positions, effort)
        if change / _LEAST_GAIN <= allowed:
            return replace(coarse, error=coarse.error + change / _LEAST_GAIN)


def _regrouped(summary: Summary, groups: AgeGroups) -> SteadyStates:
    """Its states, with forces for other smooth groups that are near enough to start from."""
    system = summary.system
    assert system is not None and isinstance(groups, SmoothGroups)
    shares = memberships(system.groups, groups.middles)
    states = list(summary.states)
    for index, state in enumerate(states):
        if state.group_forces is not None:
            states[index] = replace(state, group_forces=(system.by_force(state.group_forces) @ shares.T).ravel())
    return SteadyStates(tuple(states), summary.families, summary.balance, summary.coverage)


def _on_a_fine_mesh(model: Model, positions: tuple[float, ...], effort: Effort) -> Summary:
    mesh = model_mesh(model)
    coarse = _on_mesh(model, mesh, positions, effort)
    force = max((_largest_force(state) for state in (*coarse.states, *coarse.members)), default=0.0)
    if fastest_rate(model, force) > max(2 * fastest_rate(model), 1 / base_width(model.max_age)):
        mesh = model_mesh(model, force)  # graded further, so halving it still refines the first
    for _ in range(_MOST_HALVINGS):
        if 2 * len(mesh) > most_cells(outline(model).size):
            break
        mesh = mesh.halved
        guide = SteadyStates(coarse.states, coarse.families, coarse.balance, coarse.coverage)
        fine = _on_mesh(model, mesh, positions, Effort(guide=guide))
        error = _change(coarse, fine) / _LEAST_GAIN
        if error <= ACCURACY and all(state.residual <= ACCURACY for state in fine.states):
            return replace(fine, error=error)
        coarse = fine
    raise LimitError(
        f"The thresholds and steady states did not settle to {ACCURACY:g} on a mesh of {len(mesh)} ages. "
        "Soften the sharpest curve or lower the fastest rate."
    )


def _on_mesh(model: Model, mesh: Mesh, positions: tuple[float, ...], effort: Effort) -> Summary:
    system = AgeSystem(model, mesh)
    if model.is_closed:
        people = None
        states = SteadyStates(())
    else:
        people = system.demography
        states = steady_states(system, effort)
    return replace(assembled(model, people, thresholds(system), states, positions), system=system)


def _preview(model: Model, positions: tuple[float, ...], last: Summary | None) -> Summary:
    mesh = model_mesh(model)
    if last is not None and _can_guide(last, model):
        guide = SteadyStates(last.states, coverage=last.coverage)
        polished = _on_mesh(model, mesh, positions, Effort(is_thorough=False, guide=guide))
        if _invasions(polished) == _invasions(last):
            return polished
    return _on_mesh(model, mesh, positions, Effort(is_thorough=False))


def _can_guide(last: Summary, model: Model) -> bool:
    """Whether the last edit's states can be polished. That finds no new ones, so it needs an endemic one."""
    if last.system is None or last.system.channel_count == 1 or model.is_free:
        return False
    is_alike = last.model.structure == model.structure and last.system.groups == groups_of(model)
    return is_alike and any(state.kind == "endemic" for state in last.states)


def _invasions(summary: Summary) -> list[bool]:
    """Who can invade whom. Where that changes, a steady state is born or lost."""
    numbers = []
    for threshold in summary.thresholds.values():
        numbers.append(threshold.value or 0.0)
        numbers.extend(threshold.strains.values())
    for state in sorted(summary.states, key=lambda state: state.strains):
        numbers.extend(state.invasion_numbers.values())
    return [number > 1 for number in numbers]


def _largest_force(state: SteadyState) -> float:
    return 0.0 if state.group_forces is None else float(state.group_forces.max())


def assembled(
    model: Model,
    people: Demography | None,
    limits: dict[ThresholdName, Threshold],
    found: SteadyStates,
    positions: tuple[float, ...],
) -> Summary:
    """A family that has no position gives its middle member."""
    chosen = zip(found.families, chain(positions, repeat(0.5)), strict=False)
    return Summary(
        model=model,
        demography=people,
        thresholds=limits,
        states=found.states,
        families=found.families,
        balance=found.balance,
        members=tuple(family.member(family.at(position)) for family, position in chosen),
        coverage=found.coverage,
    )


def _change(coarse: Summary, fine: Summary) -> float:
    """The largest in any reported number, relatively. It is infinite if the two do not report the same things."""
    before = list(_reported_numbers(coarse))
    after = list(_reported_numbers(fine))
    if len(before) != len(after):
        return math.inf
    changes = [_change_in_one(old, new) for old, new in zip(before, after, strict=True)]
    return max(changes) if all(map(math.isfinite, changes)) else math.inf


def _change_in_one(old: _ReportedNumber, new: _ReportedNumber) -> float:
    if old.value is None and new.value is None:
        return 0.0
    if old.value is None or new.value is None:
        return math.inf
    return abs(old.value - new.value) / (abs(new.value) + new.floor)


def _reported_numbers(summary: Summary) -> Iterator[_ReportedNumber]:
    if people := summary.demography:
        yield _ReportedNumber(people.life_expectancy, 1e-300)
        yield _ReportedNumber(people.net_reproduction, 1e-4)
        yield _ReportedNumber(people.growth_rate, 1e-3)
    for threshold in summary.thresholds.values():
        for value in (threshold.value, *threshold.strains.values()):
            yield _ReportedNumber(value, 1e-4)
    for state in (*summary.states, *summary.members):
        for value in (state.prevalence, state.newborn_prevalence, state.force, *state.invasion_numbers.values()):
            yield _ReportedNumber(value, 1e-4)
        yield _ReportedNumber(state.population, 1e-300)
        yield _ReportedNumber(state.mean_age_at_infection, 1e-300)
