"""Demography, thresholds and steady states together, refined until they hold to the stated accuracy."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from epigui.analysis import two_sex
from epigui.analysis.demography import Demography, demography
from epigui.analysis.engine import AgeSystem, fastest_rate, model_mesh
from epigui.analysis.equilibria import steady_states
from epigui.analysis.mesh import MOST_CELLS, base_width
from epigui.analysis.states import Balance, Family, SteadyState
from epigui.analysis.thresholds import Threshold, thresholds
from epigui.model.model import Model
from epigui.support.errors import LimitError

ACCURACY = 1e-6
_MOST_HALVINGS = 8


@dataclass(frozen=True, eq=False)
class Summary:
    model: Model
    demography: Demography | None
    thresholds: dict[str, Threshold]
    states: tuple[SteadyState, ...]
    families: tuple[Family, ...]
    balance: Balance | None
    error: float = 0.0
    """The largest relative change when the mesh was last halved."""
    system: AgeSystem | None = None

    def threshold(self, name: str) -> float | None:
        return self.thresholds[name].value if name in self.thresholds else None


def summarize(model: Model) -> Summary:
    if not model.structure.has_ages:
        rates = two_sex.TwoSex.of(model)
        found = two_sex.steady_states(rates)
        return Summary(model, None, two_sex.thresholds(rates), found.states, found.families, found.balance)
    system = AgeSystem(model, model_mesh(model))
    coarse = _on_mesh(system)
    force = max((state.force or 0.0 for state in coarse.states), default=0.0)
    if fastest_rate(model, force) > max(2 * fastest_rate(model), 1 / base_width(model.max_age)):
        system = AgeSystem(model, model_mesh(model, force))
        coarse = _on_mesh(system)
    for _ in range(_MOST_HALVINGS):
        if 2 * len(system.mesh) > MOST_CELLS:
            break
        system = AgeSystem(model, system.mesh.split(2))
        fine = _on_mesh(system, coarse)
        if fine.error <= ACCURACY / 2:
            return fine
        coarse = fine
    raise LimitError(
        f"The thresholds and steady states did not settle to {ACCURACY:g} on a mesh of {len(system.mesh)} ages. "
        "Soften the sharpest curve or lower the fastest rate."
    )


def _on_mesh(system: AgeSystem, coarser: Summary | None = None) -> Summary:
    found = steady_states(system)
    parts = (system.model, demography(system), thresholds(system), found.states, found.families, found.balance)
    return Summary(*parts, _change(coarser, Summary(*parts)) if coarser else math.inf, system)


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
    assert summary.demography is not None
    yield summary.demography.life_expectancy, 1e-300
    yield summary.demography.net_reproduction, 1e-4
    yield summary.demography.growth_rate, 1e-3
    for threshold in summary.thresholds.values():
        yield threshold.value, 1e-4
    for state in (*summary.states, *(family.member(family.typical) for family in summary.families)):
        yield from ((figure, 1e-4) for figure in (state.prevalence, state.newborn_prevalence, state.force))
        yield from ((figure, 1e-300) for figure in (state.population, state.mean_age_at_infection))
