"""Every steady state of an age-structured model.

At a fixed force the model is linear in age. That fixes the infected share of newborns, and leaves one equation
in the force, which is scanned for all its roots. With a contact matrix the scan follows one pattern of forces
over the groups, so states with another pattern could be missed.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.states import Balance, Family, SteadyState, SteadyStates
from epigui.analysis.results.threshold import EQUALITY, is_one
from epigui.analysis.steady.scan import all_roots
from epigui.model.structure import FORCE
from epigui.support.arrays import Array

_SCAN = np.concatenate([np.geomspace(1e-14, 1e-5, 15, endpoint=False), np.geomspace(1e-5, 1.0, 49)])
_FREE_SCAN = np.geomspace(1e-9, 1e9, 96)
_ROUNDS_IN_THE_SCAN, _MOST_ROUNDS = 40, 1500
_BY_SIZE = "number of births"
_BY_SHARE = "infected share of newborns"


def steady_states(system: AgeSystem) -> SteadyStates:
    if not system.model.is_free:
        return _at_fixed_births(system, system.model.births)
    found = _with_contacts_in_free_population(system) if system.model.mixing else _in_free_population(system)
    ages = np.array([0.0, system.model.max_age])
    names = system.model.structure.names
    nobody = SteadyState(
        "trivial", 0.0, ages=ages, profiles=dict.fromkeys(names, np.zeros(2)), totals=dict.fromkeys(names, 0.0)
    )
    return replace(found, states=(nobody, *found.states))


def steady_state(system: AgeSystem, forces: Array | float, newborn_share: float, births: float) -> SteadyState:
    lowered, structure = system.lowered, system.model.structure
    forces, newborns = forces * np.ones(system.channel_count), births * np.array([1 - newborn_share, newborn_share])
    state = np.maximum(system.life_course(system.under(forces), newborns), 0.0)
    totals = np.einsum("cn,cnp->p", system.people, state)
    incidence = system.incidence(state, forces)
    children = lowered.births @ np.einsum("cn,cnp->p", system.fertility, state)
    produced = system.forces_from(np.einsum("cnkp,cnp->k", system.emission, state))
    residual = max(np.abs(produced - forces).max() / (forces.max() or 1.0), np.abs(children - newborns).max() / births)
    # The ends of cells are where the solution has its full order.
    at_birth = np.bincount(lowered.newborns, newborns, lowered.size)
    profiles = np.vstack([at_birth, state[:, -1] * system.survival[:, -1:]])
    prevalence = float(totals @ lowered.infected / totals.sum())
    return SteadyState(
        "endemic" if prevalence > 0 else "disease-free",
        float(totals.sum()),
        prevalence,
        float(newborn_share),
        float(np.sum(incidence * system.mesh.ages) / incidence.sum()) if incidence.any() else None,
        float(system.mean(forces)),
        float(births),
        float(residual),
        system.mesh.edges,
        dict(zip(structure.names, lowered.by_compartment(profiles.T), strict=True)),
        dict(zip(structure.names, lowered.by_compartment(totals).tolist(), strict=True)),
        {FORCE: float(system.mean(forces))},
        forces,
        newborns,
    )


def force_produced(system: AgeSystem, force: float) -> float:
    """By a population of fixed births that has settled under this force."""
    return float(_settle(system, np.array([[force]]), system.model.births)[0][0, 0])


def _newborn_share(children: Array, neutral: bool) -> tuple[Array, Array]:
    """Solves b = M₁₀·(1 − b) + M₁₁·b for the infected share b of newborns, at each force.

    Also returns where every b solves it. `neutral` says that everyone has exactly one child.
    """
    gained = np.maximum(children[:, 1, 0], 0.0)
    lost = np.maximum(children[:, 0, 1], 0.0) if neutral else 1 - children[:, 1, 1]
    lost = np.where(np.abs(lost) <= (1e-12 if neutral else EQUALITY), 0.0, lost)
    # Where infected births outgrow themselves no share fits; 1 keeps the function continuous, and is above balance.
    return gained / np.where(gained > 0, gained + np.maximum(lost, 0.0), 1.0), (gained == 0) & (lost == 0)


def _per_newborn(totals: Array, share: Array) -> Array:
    return (1 - share) * totals[..., 0] + share * totals[..., 1]


def _settle(
    system: AgeSystem, forces: Array, births: float, fixed_share: float | None = None
) -> tuple[Array, Array, Array]:
    """Under each row of `forces`: the forces produced, the infected share of newborns, and whether any would do."""
    lifetimes = system.lifetimes(forces)
    share, open_share = _newborn_share(lifetimes.children, neutral=True)
    share = share if fixed_share is None else np.full_like(share, fixed_share)
    emitted = births * np.maximum(_per_newborn(lifetimes.emitted, share[:, None]), 0.0)
    return system.forces_from(emitted), share, open_share


def _at_fixed_births(system: AgeSystem, births: float, fixed_share: float | None = None) -> SteadyStates:
    pattern = np.ones(system.channel_count)

    def settled(means: Array, rounds: int) -> tuple[Array, Array, Array, Array]:
        """With several groups, each mean force is spread over them in the pattern that it reproduces."""
        patterns = pattern * np.ones((len(means), 1))
        for _ in range(rounds):
            produced, share, open_share = _settle(system, means[:, None] * patterns, births, fixed_share)
            emitted = system.mean(produced)
            if system.channel_count == 1:
                break
            change = np.where(emitted[:, None] > 0, produced / np.maximum(emitted, 1e-300)[:, None] - patterns, 0.0)
            if np.abs(change).max() < 1e-11:
                break
            patterns += 0.85 * change  # a full step could cycle between two groups for ever
        return emitted, share, open_share, patterns

    def evaluate(means: Array) -> Array:
        emitted, _, _, patterns = settled(means, _MOST_ROUNDS)
        pattern[:] = 0.999999 * patterns[0] + 1e-6 if system.channel_count > 1 else 1.0
        return emitted

    def state_at(mean: float) -> SteadyState:
        _, share, _, patterns = settled(np.array([mean]), _MOST_ROUNDS)
        return steady_state(system, mean * patterns[0], float(share[0]), births)

    # Nothing exceeds the force of a population that is all infectious.
    all_emitted = system.emission.max(axis=3).sum(axis=(0, 1))
    ceiling = 1.001 * births * float(system.mean(system.forces_from(all_emitted)))
    forces = np.append(0.0, (ceiling or 1.0) * (_SCAN if system.channel_count == 1 else _SCAN[1::2]))
    emitted, shares, open_share, _ = settled(forces, _ROUNDS_IN_THE_SCAN)
    states = [steady_state(system, 0.0, float(shares[0]), births)] if emitted[0] <= 0 else []
    if fixed_share is None and open_share[0] and (open_share.all() or ceiling == 0):
        family = Family(
            "Infected mothers replace themselves exactly and nobody else is infected before fertility ends, "
            "so any infected share of newborns persists.",
            _BY_SHARE,
            (0.0, 1.0),
            lambda share: _at_fixed_births(system, births, share).states[-1],
        )
        return SteadyStates(tuple(state for state in states if state.kind == "disease-free"), (family,))

    forces, ratios = forces[1:], emitted[1:] / forces[1:]
    # A source that is too weak to show at the first force of the scan puts a root below it.
    if (emitted[0] > 0 or open_share[0]) and 0 < ratios[0] < 1:
        lowest = np.array([emitted[0] or emitted[1]]) / 4
        forces, ratios = np.append(lowest, forces), np.append(evaluate(lowest) / lowest, ratios)
    crossings = all_roots(lambda at: evaluate(at) / at - 1, forces, ratios - 1)
    states += map(state_at, crossings)
    balance = Balance(forces, ratios, "Force produced ÷ force assumed", tuple(crossings)) if ceiling else None
    return SteadyStates(tuple(sorted(states, key=lambda state: state.prevalence or 0.0)), (), balance)


def _in_free_population(system: AgeSystem) -> SteadyStates:
    def evaluate(forces: Array) -> tuple[Array, Array, Array]:
        emitted, children, _ = system.lifetimes(forces)
        share, _ = _newborn_share(children, neutral=False)
        return _per_newborn(children.sum(axis=1), share), _per_newborn(emitted[:, 0], share), share

    model = system.model
    exposure = float(np.abs(system.infection).max()) * model.max_age
    forces = np.append(0.0, _FREE_SCAN / (exposure or 1.0))
    children, emitted, shares = evaluate(forces)
    born_healthy, born_infected = system.lifetimes(np.zeros(1)).children[0, :, 1].tolist()
    if is_one(system.demography.net_reproduction) and np.abs(children - 1).max() <= EQUALITY:
        return _when_the_disease_spares_births(system, bool(is_one(born_infected)))

    states: list[SteadyState] = []
    families: list[Family] = []
    if is_one(children[0]) and emitted[0] <= 0:
        states.append(steady_state(system, 0.0, float(shares[0]), model.births))
        description = "Net reproduction is 1, so a population of any size stays as it is while the force is zero."
        families.append(_by_size(system, description, lambda births: steady_state(system, 0, shares[0], births)))
    if is_one(born_infected) and is_one(born_healthy + born_infected):
        family = _by_size(
            system,
            "Infected mothers replace themselves exactly, so a population born infected can have any size.",
            lambda births: _at_fixed_births(system, births, 1.0).states[-1],
        )
        states.append(family.member(model.births))
        families.append(family)
    # Values within rounding of balance belong to those families, not to separate crossings.
    unbalanced = np.abs(children - 1) > (EQUALITY if families else 0.0)
    crossings = all_roots(lambda at: evaluate(at)[0] - 1, forces[unbalanced], children[unbalanced] - 1)
    for force in crossings:
        _, emitted_each, share = evaluate(np.array([force]))
        if emitted_each[0] > 0 and force > 0:
            states.append(steady_state(system, force, float(share[0]), force / float(emitted_each[0])))
    states.sort(key=lambda state: state.prevalence or 0.0)
    return SteadyStates(
        tuple(states), tuple(families), Balance(forces[1:], children[1:], "Children per newborn", tuple(crossings))
    )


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
        forces = states[-1].group_forces
        return steady_state(resized, 0.0 if forces is None else forces, states[-1].newborn_prevalence or 0.0, births)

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
