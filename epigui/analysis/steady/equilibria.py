"""Every steady state of an age-structured model.

At fixed forces the model is linear in age. That fixes the shares of newborns, and leaves λ = Φ(λ). With one force
that equation is scanned for all its roots; with several, `several_forces` searches for them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.states import Balance, Family, SteadyState, SteadyStates
from epigui.analysis.results.threshold import EQUALITY, is_one
from epigui.analysis.steady.force_map import Settled, settled
from epigui.analysis.steady.growth import OVERWHELMING
from epigui.analysis.steady.scan import all_roots
from epigui.analysis.steady.several_forces import FixedPoints, Search, invasion_number
from epigui.analysis.steady.state import steady_state
from epigui.model.curves.pchip import Pchip
from epigui.support.arrays import Array

# As shares of the highest possible force, and in a free population as infections in a life.
_SCAN = np.concatenate([np.geomspace(1e-14, 1e-5, 15, endpoint=False), np.geomspace(1e-5, 1.0, 49)])
_FREE_SCAN = np.geomspace(1 / OVERWHELMING, OVERWHELMING, 96)
_BY_SIZE = "number of births"
_BY_SHARE = "infected share of newborns"
_FORCE_BALANCE = "Force produced ÷ force assumed"
_BIRTH_BALANCE = "Children per newborn"


@dataclass(frozen=True)
class Effort:
    """How to search when there are several channels."""

    is_thorough: bool = True
    guide: SteadyStates | None = None
    """What a coarser mesh gave, which then only needs polishing."""
    needs_only_highest: bool = False
    """Then the others may be left out, which is many times quicker."""


_THOROUGH = Effort()


@dataclass(frozen=True)
class _FixedBirths:
    """The map Φ, and the state at a fixed point of it, in a population with this many births a year."""

    system: AgeSystem
    births: float
    infected_share: float | None
    """Of the newborns. It picks one of a continuum."""

    def settle(self, forces: Array) -> Settled:
        return settled(self.system, forces, fixed_births=True, infected_share=self.infected_share)

    def produce(self, forces: Array) -> tuple[Array, Array]:
        population = self.settle(forces)
        return self.births * population.forces, population.children

    def state_at(self, forces: Array) -> SteadyState:
        return steady_state(self.system, forces, self.settle(forces[None]).newborns[0], self.births)


@dataclass(frozen=True)
class _FreeBirths:
    """The same in a free population. Its Φ is for one birth a year, and the births are what makes the forces fit."""

    system: AgeSystem

    def settle(self, forces: Array) -> Settled:
        return settled(self.system, forces, fixed_births=False)

    def produce(self, forces: Array) -> tuple[Array, Array]:
        population = self.settle(forces)
        return population.forces, population.children

    def state_at(self, forces: Array) -> SteadyState:
        population = self.settle(forces[None])
        births = float(forces.sum() / population.forces.sum())
        return steady_state(self.system, forces, population.newborns[0], births)


def steady_states(system: AgeSystem, effort: Effort = _THOROUGH) -> SteadyStates:
    model = system.model
    if not model.is_free:
        return _at_fixed_births(system, model.births, effort=effort)
    living = _of_any_size(system) if model.is_frequency_dependent else _in_free_population(system, effort)
    nobody = SteadyState(
        kind="trivial",
        population=0.0,
        ages=np.array([0.0, model.max_age]),
        profiles=dict.fromkeys(model.structure.names, np.zeros(2)),
        totals=dict.fromkeys(model.structure.names, 0.0),
    )
    return replace(living, states=(nobody, *living.states))


def force_produced(system: AgeSystem, force: float) -> float:
    """By a population of fixed births that has settled under this force."""
    return system.model.births * float(settled(system, np.array([[force]]), fixed_births=True).forces[0, 0])


def _at_fixed_births(
    system: AgeSystem, births: float, share: float | None = None, effort: Effort = _THOROUGH
) -> SteadyStates:
    problem = _FixedBirths(system, births, share)
    ceiling = births * system.highest_forces
    has_one_channel = system.channel_count == 1
    scan = _SCAN if has_one_channel else _SCAN[-1:]
    assumed = np.append(0.0, (ceiling.max() or 1.0) * scan)
    scanned = problem.settle(assumed)

    unforced = []
    if not scanned.forces[0].any():
        unforced.append(steady_state(system, 0.0, scanned.newborns[0], births))
    has_any_share = scanned.any_share[0] and (scanned.any_share.all() or not ceiling.any())
    if share is None and has_any_share:
        disease_free = tuple(state for state in unforced if state.kind == "disease-free")
        return SteadyStates(disease_free, families=(_by_share(system, births),))
    if not ceiling.any():
        return SteadyStates(tuple(unforced))
    if has_one_channel:
        return _from_the_scan(problem, assumed, scanned, unforced)
    return _searched(problem, ceiling, unforced, effort)


def _from_the_scan(
    problem: _FixedBirths, assumed: Array, scanned: Settled, unforced: list[SteadyState]
) -> SteadyStates:
    """With one channel. The first of the forces `assumed` is zero."""

    def ratio(forces: Array) -> Array:
        produced, _ = problem.produce(forces)
        return produced[:, 0] / forces

    produced = problem.births * scanned.forces[:, 0]
    forces = assumed[1:]
    ratios = produced[1:] / forces
    # A source that is too weak to show at the first force of the scan puts a root below it.
    has_source = produced[0] > 0 or scanned.any_share[0]
    if has_source and 0 < ratios[0] < 1:
        lowest = np.array([produced[0] or produced[1]]) / 4
        forces = np.append(lowest, forces)
        ratios = np.append(ratio(lowest), ratios)
    crossings = all_roots(lambda at: ratio(at) - 1, forces, ratios - 1)
    endemic = [problem.state_at(np.array([force])) for force in crossings]
    balance = Balance(forces, ratios, _FORCE_BALANCE, tuple(crossings))
    return SteadyStates(_in_order(unforced + endemic), balance=balance)


def _searched(
    problem: _FixedBirths | _FreeBirths, ceiling: Array, unforced: list[SteadyState], effort: Effort
) -> SteadyStates:
    """With several channels."""
    system = problem.system
    is_free = isinstance(problem, _FreeBirths)
    cost = len(system.mesh) * max(system.lowered.size // 3, 1)

    def new_search() -> Search:
        return Search(problem.produce, ceiling, system.once_a_life, cost, is_free)

    def all_states(fixed_points: list[Array]) -> tuple[SteadyState, ...]:
        return _in_order(unforced + [_with_invasion_numbers(problem, forces) for forces in fixed_points])

    if guide := effort.guide:
        guesses = [state.group_forces for state in guide.states if state.force and state.group_forces is not None]
        polished = new_search().polished(guesses)
        if polished is not None:
            return replace(guide, states=all_states(polished))
    has_one_highest = not (is_free or system.strains)
    if effort.needs_only_highest and has_one_highest and (highest := new_search().highest()):
        return SteadyStates(all_states(highest), coverage="incomplete")
    fixed_points = new_search().run(effort.is_thorough)
    return SteadyStates(
        states=all_states(fixed_points.forces),
        balance=_along_the_main_branch(system, fixed_points, _BIRTH_BALANCE if is_free else _FORCE_BALANCE),
        coverage="searched" if fixed_points.indices_add_up else "incomplete",
    )


def _with_invasion_numbers(problem: _FixedBirths | _FreeBirths, forces: Array) -> SteadyState:
    system = problem.system
    state = problem.state_at(forces)
    scale = 1.0
    if isinstance(problem, _FreeBirths):
        scale = state.births or 1.0
    numbers = {
        strain: scale * invasion_number(problem.produce, forces, channels, system.once_a_life)
        for strain, channels in system.strains.items()
        if strain not in state.strains
    }
    return replace(state, invasion_numbers=numbers)


def _along_the_main_branch(system: AgeSystem, fixed_points: FixedPoints, label: str) -> Balance | None:
    if len(fixed_points.curve) <= 2:
        return None
    forces = fixed_points.curve[:, :-1]
    balances = fixed_points.curve[:, -1]
    on_it = [point for point in fixed_points.forces if np.array_equal(point > 0, forces[0] > 0)]
    crossings = sorted(float(system.mean(point)) for point in on_it)
    return Balance(_filled_in(system.mean(forces)), _filled_in(balances), label, tuple(crossings))


def _filled_in(values: Array) -> Array:
    """The points of a branch are far apart, so the plot is drawn through them in logarithms."""
    through_logs = Pchip(np.arange(len(values), dtype=float), np.log(values))
    return np.exp(through_logs(np.linspace(0, len(values) - 1, 200)))


def _in_order(states: list[SteadyState]) -> tuple[SteadyState, ...]:
    return tuple(sorted(states, key=lambda state: (state.kind == "endemic", state.prevalence or 0.0)))


def _in_free_population(system: AgeSystem, effort: Effort) -> SteadyStates:
    problem = _FreeBirths(system)
    forces = np.append(0.0, _FREE_SCAN * system.once_a_life)
    scanned = problem.settle(forces)
    children = scanned.children
    self_replacing = False
    only_infected = False
    if system.lowered.has_two_kinds_of_newborn:
        # The children of one who is born infected.
        born_healthy, born_infected = system.lifetimes(np.zeros(1)).children[0, :, 1].tolist()
        self_replacing = is_one(born_infected)
        only_infected = is_one(born_healthy + born_infected)
    if is_one(system.demography.net_reproduction) and np.abs(children - 1).max() <= EQUALITY:
        return _when_the_disease_spares_births(system, self_replacing)

    families = []
    if is_one(children[0]) and not scanned.forces[0].any():
        families.append(_without_force(system, scanned.newborns[0]))
    if self_replacing and only_infected:
        families.append(_all_born_infected(system))
    states = [family.member(system.model.births) for family in families]
    if system.channel_count > 1:
        if families or not scanned.forces.any():
            return SteadyStates(_in_order(states), tuple(families))
        return _searched(problem, np.full(system.channel_count, forces[-1]), states, effort)

    # Values within rounding of balance belong to those families, not to separate crossings.
    unbalanced = np.abs(children - 1) > (EQUALITY if families else 0.0)
    crossings = all_roots(lambda at: problem.settle(at).children - 1, forces[unbalanced], children[unbalanced] - 1)
    states += _at_crossings(problem, crossings)
    balance = Balance(forces[1:], children[1:], _BIRTH_BALANCE, tuple(crossings))
    return SteadyStates(_in_order(states), tuple(families), balance)


def _at_crossings(problem: _FreeBirths, crossings: list[float]) -> list[SteadyState]:
    """A force at which people replace themselves gives a state only if they also produce a force."""
    forces = [np.array([crossing]) for crossing in crossings if crossing > 0]
    return [problem.state_at(force) for force in forces if problem.settle(force).forces.any()]


def _of_any_size(system: AgeSystem) -> SteadyStates:
    """The force depends on shares and not on numbers, so nothing singles out one size of a free population."""
    if not is_one(system.demography.net_reproduction):
        return SteadyStates(())
    candidates = _at_fixed_births(system, system.model.births).states
    states = tuple(state for state in candidates if state.residual <= 10 * EQUALITY)
    if not states:
        return SteadyStates(())

    def member(births: float) -> SteadyState:
        resized = AgeSystem(system.model.replace({"population.births": births}), system.mesh)
        forces = states[-1].group_forces
        newborns = states[-1].newborns
        assert forces is not None and newborns is not None
        return steady_state(resized, forces, newborns / newborns.sum(), births)

    family = _by_size(system, "Net reproduction is 1, so a steady state can have any size.", member)
    return SteadyStates(states, families=(family,))


def _when_the_disease_spares_births(system: AgeSystem, any_share: bool) -> SteadyStates:
    at_one_size = _at_fixed_births(system, system.model.births)
    share = 0.5 if any_share and at_one_size.families else None
    family = _by_size(
        system,
        "Net reproduction is 1 and the disease does not change it, so there is a steady state of every size.",
        lambda births: _at_fixed_births(system, births, share).states[-1],
    )
    return replace(at_one_size, families=(*at_one_size.families, family))


def _by_share(system: AgeSystem, births: float) -> Family:
    return Family(
        description="Infected mothers replace themselves exactly and nobody else is infected before fertility ends, "
        "so any infected share of newborns persists.",
        index=_BY_SHARE,
        span=(0.0, 1.0),
        member=lambda share: _at_fixed_births(system, births, share).states[-1],
    )


def _without_force(system: AgeSystem, shares: Array) -> Family:
    return _by_size(
        system,
        "Net reproduction is 1, so a population of any size stays as it is while the force is zero.",
        lambda births: steady_state(system, 0.0, shares, births),
    )


def _all_born_infected(system: AgeSystem) -> Family:
    return _by_size(
        system,
        "Infected mothers replace themselves exactly, so a population born infected can have any size.",
        lambda births: _at_fixed_births(system, births, share=1.0).states[-1],
    )


def _by_size(system: AgeSystem, description: str, member: Callable[[float], SteadyState]) -> Family:
    births = system.model.births
    return Family(description, _BY_SIZE, span=(births / 100, births * 100), member=member)
