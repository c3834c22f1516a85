"""Every steady state of an age-structured model.

At fixed forces the model is linear in age. That fixes the shares of newborns, and leaves λ = Φ(λ). With one force
that equation is scanned for all its roots; with several, `several_forces` searches for them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.states import Balance, Family, SteadyState, SteadyStates
from epigui.analysis.results.threshold import EQUALITY, is_one
from epigui.analysis.steady.force_map import settled
from epigui.analysis.steady.growth import OVERWHELMING
from epigui.analysis.steady.scan import all_roots
from epigui.analysis.steady.several_forces import ForceMap, Search, invasion_number
from epigui.analysis.steady.state import steady_state
from epigui.model.curves.pchip import Pchip
from epigui.support.arrays import Array

# As shares of the highest possible force, and in a free population as infections in a life.
_SCAN = np.concatenate([np.geomspace(1e-14, 1e-5, 15, endpoint=False), np.geomspace(1e-5, 1.0, 49)])
_FREE_SCAN = np.geomspace(1 / OVERWHELMING, OVERWHELMING, 96)
_BY_SIZE = "number of births"
_BY_SHARE = "infected share of newborns"
_FORCE_BALANCE, _BIRTH_BALANCE = "Force produced ÷ force assumed", "Children per newborn"


@dataclass(frozen=True)
class Effort:
    """How to search when there are several channels."""

    is_thorough: bool = True
    guide: SteadyStates | None = None
    """What a coarser mesh gave, which then only needs polishing."""


_THOROUGH = Effort()


def steady_states(system: AgeSystem, effort: Effort = _THOROUGH) -> SteadyStates:
    if not system.model.is_free:
        return _at_fixed_births(system, system.model.births, None, effort)
    found = _with_contacts_in_free_population(system) if system.model.mixing else _in_free_population(system, effort)
    ages = np.array([0.0, system.model.max_age])
    names = system.model.structure.names
    nobody = SteadyState(
        "trivial", 0.0, ages=ages, profiles=dict.fromkeys(names, np.zeros(2)), totals=dict.fromkeys(names, 0.0)
    )
    return replace(found, states=(nobody, *found.states))


def force_produced(system: AgeSystem, force: float) -> float:
    """By a population of fixed births that has settled under this force."""
    return system.model.births * float(settled(system, np.array([[force]]), fixed_births=True).forces[0, 0])


def _at_fixed_births(
    system: AgeSystem, births: float, share: float | None = None, effort: Effort = _THOROUGH
) -> SteadyStates:
    def produce(forces: Array) -> tuple[Array, Array]:
        found = settled(system, forces, fixed_births=True, infected_share=share)
        return births * found.forces, found.children

    def state_at(forces: Array) -> SteadyState:
        return steady_state(
            system, forces, settled(system, forces[None], fixed_births=True, infected_share=share).newborns[0], births
        )

    ceiling, is_scanned = births * system.highest_forces, system.channel_count == 1
    assumed = np.append(0.0, (ceiling.max() or 1.0) * (_SCAN if is_scanned else _SCAN[-1:]))
    first = settled(system, assumed, fixed_births=True, infected_share=share)
    states = [] if first.forces[0].any() else [steady_state(system, 0.0, first.newborns[0], births)]
    if share is None and first.any_share[0] and (first.any_share.all() or not ceiling.any()):
        family = Family(
            "Infected mothers replace themselves exactly and nobody else is infected before fertility ends, "
            "so any infected share of newborns persists.",
            _BY_SHARE,
            (0.0, 1.0),
            lambda share: _at_fixed_births(system, births, share).states[-1],
        )
        return SteadyStates(tuple(state for state in states if state.kind == "disease-free"), (family,))
    if not ceiling.any():
        return SteadyStates(tuple(states))
    if not is_scanned:
        return _searched(system, produce, ceiling, state_at, states, effort, is_free=False)

    def ratio(forces: Array) -> Array:
        return produce(forces)[0][:, 0] / forces

    produced = births * first.forces[:, 0]
    forces, ratios = assumed[1:], produced[1:] / assumed[1:]
    # A source that is too weak to show at the first force of the scan puts a root below it.
    if (produced[0] > 0 or first.any_share[0]) and 0 < ratios[0] < 1:
        lowest = np.array([produced[0] or produced[1]]) / 4
        forces, ratios = np.append(lowest, forces), np.append(ratio(lowest), ratios)
    crossings = all_roots(lambda at: ratio(at) - 1, forces, ratios - 1)
    states += [state_at(np.array([force])) for force in crossings]
    return SteadyStates(_in_order(states), (), Balance(forces, ratios, _FORCE_BALANCE, tuple(crossings)))


def _searched(
    system: AgeSystem,
    produce: ForceMap,
    ceiling: Array,
    state_at: Callable[[Array], SteadyState],
    states: list[SteadyState],
    effort: Effort,
    is_free: bool,
) -> SteadyStates:
    """`states` are those without any force."""
    cost = len(system.mesh) * max(system.lowered.size // 3, 1)
    search = partial(Search, produce, ceiling, system.once_a_life, cost, is_free)

    def with_invasion_numbers(forces: Array) -> SteadyState:
        state = state_at(forces)
        scale = (state.births or 1.0) if is_free else 1.0  # a free population's Φ is for one birth a year
        absent = {name: channels for name, channels in system.strains.items() if name not in state.strains}
        numbers = {
            name: scale * invasion_number(produce, forces, each, system.once_a_life) for name, each in absent.items()
        }
        return replace(state, invasion_numbers=numbers)

    if guide := effort.guide:
        guesses = [each.group_forces for each in guide.states if each.force and each.group_forces is not None]
        if (polished := search().polished(guesses)) is not None:
            return replace(guide, states=_in_order([*states, *map(with_invasion_numbers, polished)]))
    found = search().run(effort.is_thorough)
    endemic, balance = list(map(with_invasion_numbers, found.forces)), None
    if len(found.curve) > 2:
        # Its points are far apart, so the plot is drawn through them in logarithms.
        places, fine = np.arange(len(found.curve), dtype=float), np.linspace(0, len(found.curve) - 1, 200)
        columns = (system.mean(found.curve[:, :-1]), found.curve[:, -1])
        forces, values = (np.exp(Pchip(places, np.log(each))(fine)) for each in columns)
        on_it = [each for each in found.forces if np.array_equal(each > 0, found.curve[0, :-1] > 0)]
        label = _BIRTH_BALANCE if is_free else _FORCE_BALANCE
        balance = Balance(forces, values, label, tuple(sorted(float(system.mean(each)) for each in on_it)))
    return SteadyStates(_in_order(states + endemic), (), balance, "searched" if found.indices_add_up else "incomplete")


def _in_order(states: list[SteadyState]) -> tuple[SteadyState, ...]:
    return tuple(sorted(states, key=lambda state: (state.kind == "endemic", state.prevalence or 0.0)))


def _in_free_population(system: AgeSystem, effort: Effort) -> SteadyStates:
    def produce(forces: Array) -> tuple[Array, Array]:
        found = settled(system, forces, fixed_births=False)
        return found.forces, found.children

    def state_at(forces: Array) -> SteadyState:
        found = settled(system, forces[None], fixed_births=False)
        return steady_state(system, forces, found.newborns[0], float(forces.sum() / found.forces.sum()))

    model = system.model
    forces = np.append(0.0, _FREE_SCAN * system.once_a_life)
    emitted, shares, children, _ = settled(system, forces, fixed_births=False)
    self_replacing = only_infected = False
    if system.lowered.has_two_kinds_of_newborn:
        born_healthy, born_infected = system.lifetimes(np.zeros(1)).children[0, :, 1].tolist()
        self_replacing, only_infected = is_one(born_infected), is_one(born_healthy + born_infected)
    if is_one(system.demography.net_reproduction) and np.abs(children - 1).max() <= EQUALITY:
        return _when_the_disease_spares_births(system, self_replacing)

    states: list[SteadyState] = []
    families: list[Family] = []
    if is_one(children[0]) and not emitted[0].any():
        states.append(steady_state(system, 0.0, shares[0], model.births))
        description = "Net reproduction is 1, so a population of any size stays as it is while the force is zero."
        families.append(_by_size(system, description, lambda births: steady_state(system, 0, shares[0], births)))
    if self_replacing and only_infected:
        family = _by_size(
            system,
            "Infected mothers replace themselves exactly, so a population born infected can have any size.",
            lambda births: _at_fixed_births(system, births, 1.0).states[-1],
        )
        states.append(family.member(model.births))
        families.append(family)
    if system.channel_count > 1:
        if families or not emitted.any():
            return SteadyStates(_in_order(states), tuple(families))
        ceiling = np.full(system.channel_count, forces[-1])
        return _searched(system, produce, ceiling, state_at, states, effort, is_free=True)
    # Values within rounding of balance belong to those families, not to separate crossings.
    unbalanced = np.abs(children - 1) > (EQUALITY if families else 0.0)
    crossings = all_roots(lambda at: produce(at)[1] - 1, forces[unbalanced], children[unbalanced] - 1)
    at_crossings = [np.array([force]) for force in crossings if force > 0]
    states += [state_at(each) for each in at_crossings if produce(each)[0].any()]
    balance = Balance(forces[1:], children[1:], _BIRTH_BALANCE, tuple(crossings))
    return SteadyStates(_in_order(states), tuple(families), balance)


def _with_contacts_in_free_population(system: AgeSystem) -> SteadyStates:
    """Contacts depend on shares and not on numbers, so nothing singles out one size of population."""
    if not is_one(system.demography.net_reproduction):
        return SteadyStates(())
    found = _at_fixed_births(system, system.model.births)
    states = tuple(state for state in found.states if state.residual <= 10 * EQUALITY)
    if not states:
        return SteadyStates(())

    def member(births: float) -> SteadyState:
        resized = AgeSystem(system.model.replace({"population.births": births}), system.mesh)
        forces, newborns = states[-1].group_forces, states[-1].newborns
        assert forces is not None and newborns is not None
        return steady_state(resized, forces, newborns / newborns.sum(), births)

    return SteadyStates(
        states, (_by_size(system, "Net reproduction is 1, so a steady state can have any size.", member),)
    )


def _when_the_disease_spares_births(system: AgeSystem, any_share: bool) -> SteadyStates:
    found = _at_fixed_births(system, system.model.births)
    share = 0.5 if any_share and found.families else None
    family = _by_size(
        system,
        "Net reproduction is 1 and the disease does not change it, so there is a steady state of every size.",
        lambda births: _at_fixed_births(system, births, share).states[-1],
    )
    return replace(found, families=(*found.families, family))


def _by_size(system: AgeSystem, description: str, member: Callable[[float], SteadyState]) -> Family:
    births = system.model.births
    return Family(description, _BY_SIZE, (births / 100, births * 100), member)
