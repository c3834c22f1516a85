"""New models: a blank one, and the textbook ones from their durations, R0 and a population."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from epigui.analysis.edits.contacts import population_size
from epigui.analysis.edits.targets import factor_for
from epigui.analysis.engine.solving import summarize
from epigui.analysis.results.states import SteadyState
from epigui.model.head_count import FERTILITY, MORTALITY
from epigui.model.model import Model, build
from epigui.model.programme.clock import UNIT
from epigui.model.structure.box_places import LAYOUT
from epigui.model.structure.custom import Table, structure_from
from epigui.model.structure.mixing import MIXING, FrequencyDependence
from epigui.model.structure.published import BIRTHS, MAX_AGE, SIZE, TOLERANCE, YEARS
from epigui.model.structure.schema import FORCE, INFECTIOUSNESS, OTHERS, Structure
from epigui.model.values import ENDEMIC, MODE, RUN_START
from epigui.model.with_units import DURATION, Unit, WithUnit, read_with_unit, typed_value
from epigui.support.errors import InputError, naming
from epigui.support.numbers import nice_step, rounded
from epigui.support.units import DAYS_PER_YEAR


@dataclass(frozen=True)
class Stay:
    """The mean time spent in a compartment."""

    parameter: str
    label: str
    usual: float
    """In its unit."""
    unit: Unit


@dataclass(frozen=True)
class Starter:
    name: str
    """Its letters are the compartments, in the order in which people pass through them."""
    about: str

    @property
    def stays(self) -> list[Stay]:
        return [STAYS[source] for source, _ in pairwise(self.name) if source != "S"]


STAYS = {
    "M": Stay("maternal_immunity", "Maternal immunity", 6, Unit("month", DURATION)),
    "E": Stay("latency", "Latency", 3, Unit("day", DURATION)),
    "I": Stay("infectious_period", "Infectious period", 7, Unit("day", DURATION)),
    "R": Stay("immunity", "Immunity", 2, Unit("year", DURATION)),
}
STARTERS = {
    starter.name: starter
    for starter in (
        Starter("SIS", "Recovery gives no immunity."),
        Starter("SIR", "Recovery gives immunity for life."),
        Starter("SEIR", "The infected are latent before they are infectious, and then immune for life."),
        Starter("SIRS", "Recovery gives immunity, which wanes."),
        Starter("MSEIR", "As SEIR, and the children of immune mothers are protected at first."),
    )
}
USUAL_R0 = 3.0
USUAL_POPULATION = 1e6
FEWEST_PEOPLE = 10
MOST_PEOPLE = 1e11
BLANK_INFECTIOUSNESS = 1.6e-4
"""It gives about the usual R0 once infection lasts the usual time."""

_OLDEST = 100
_SHORTEST_STAY = 1 / 24 / DAYS_PER_YEAR
_SEED = 1e-4
_WAVES = 6
_COMMON: dict[str, object] = {
    MAX_AGE.key: _OLDEST,
    BIRTHS.key: 1,
    "curves.mortality": "0.001 + 0.02*exp(-a) + 3e-5*exp(0.1*a)",
    "curves.fertility": {"ages": [15, 27, 45], "values": [0, 0.07044, 0]},
    "curves.susceptibility": 1,
    INFECTIOUSNESS: 1,
    "initial.I": _SEED,
    TOLERANCE.key: 0.01,
}


def blank_model() -> Model:
    """Two compartments and no flows."""
    structure = structure_from({"compartments": ["S", "I"], "infected": ["I"], "flows": []})
    model = build(structure, _COMMON | {INFECTIOUSNESS: BLANK_INFECTIOUSNESS, YEARS.key: 2})
    return _with_population(model, USUAL_POPULATION)


def starter_model(
    starter: Starter,
    durations: Mapping[str, str],
    r0: float = USUAL_R0,
    population: float = USUAL_POPULATION,
    is_outbreak: bool = False,
) -> Model:
    """`durations` are as typed beside their units, by parameter. Any that is left out takes its usual value."""
    stays = {stay.parameter: _duration(stay, durations.get(stay.parameter, str(stay.usual))) for stay in starter.stays}
    require_within("R₀", r0, 0.01, 100)
    require_within("Population", population, FEWEST_PEOPLE, MOST_PEOPLE)
    values = _COMMON | {f"parameters.{name}": stay.text for name, stay in stays.items()}
    values |= layout_of(starter)
    structure = structure_of(starter, {source: f"1/{stay.parameter}" for source, stay in STAYS.items()})
    values[INFECTIOUSNESS] = r0 / stays["infectious_period"]
    if is_outbreak:
        model = build(structure, _of_an_outbreak(values, population))
    else:
        values[INFECTIOUSNESS] = r0 / stays["infectious_period"] / population
        model = _with_population(build(structure, values), population)
    infectiousness = model.peak(INFECTIOUSNESS) * factor_for(model, "infectiousness", "R0", r0)
    model = with_start(model.replace({INFECTIOUSNESS: rounded(infectiousness, 6)}), stays, r0, population)
    if "M" in starter.name:
        return with_protected_infants(model, "a/maternal_immunity")
    return model


def with_start(model: Model, stays: Mapping[str, float], r0: float, population: float) -> Model:
    """And with a length of run to suit it. `stays` are in years, by parameter."""
    # Without immunity there are no waves, and the rise from a few cases is all that there is to see.
    has_waves = not model.is_closed and "R" in model.structure.names and r0 > 1
    states = summarize(model).states if has_waves else ()
    endemic = next((state for state in states if state.kind == "endemic"), None)
    if endemic:
        return model.replace(_at_the_endemic_state(endemic, stays))
    return model.replace(_from_a_few_cases(stays, r0, population))


def with_protected_infants(model: Model, lost_by_age: str) -> Model:
    """`lost_by_age` is a formula for the e-folds of maternal immunity that have gone. An endemic start needs none."""
    if model.values.get(RUN_START) == ENDEMIC:
        return model
    return model.replace({"initial.M": f"{1 - model.peak('initial.I'):.6g}*exp(-{lost_by_age})"})


def _of_an_outbreak(values: Mapping[str, object], population: float) -> dict[str, object]:
    """With βI/N, so that the number of people can be changed without changing R0."""
    kept = {key: value for key, value in values.items() if not key.startswith(("population.", MORTALITY, FERTILITY))}
    return kept | {MODE: "closed", SIZE.key: population, MIXING: FrequencyDependence()}


def _duration(stay: Stay, text: str) -> WithUnit:
    with naming(stay.label):
        years = read_with_unit(str(typed_value(text, stay.unit)))
        assert isinstance(years, WithUnit)
        if not _SHORTEST_STAY <= years <= _OLDEST:
            raise InputError(f"give a time from an hour to {_OLDEST} years.")
    return years


def require_within(name: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise InputError(f"{name}: give a number from {lowest:g} to {highest:,.0f}.")


def layout_of(starter: Starter) -> dict[str, object]:
    if not starter.name.startswith("M"):
        return {}
    # It is not the first compartment, so it would be drawn after S.
    return {LAYOUT: {name: (column, 0) for column, name in enumerate(starter.name)}}


def structure_of(starter: Starter, rates_out: Mapping[str, str]) -> Structure:
    """`rates_out` has a formula for each compartment but S."""
    flows = [
        {"from": source, "to": target, "rate": FORCE if source == "S" else rates_out[source]}
        for source, target in pairwise(starter.name)
    ]
    table: Table = {
        "compartments": list(dict.fromkeys(f"S{starter.name}")),  # R0 is reckoned with everyone in the first
        "infected": [name for name in "EI" if name in starter.name],
        "infectious": ["I"],
        "flows": flows,
    }
    if "M" in starter.name:
        table["births"] = {OTHERS: {"S": 1}, "R": {"M": 1}}
    return structure_from(table)


def _with_population(model: Model, population: float) -> Model:
    """The births keep more digits than anyone types, so that their field shows them rounded."""
    return model.replace({BIRTHS.key: rounded(model.births * population / population_size(model), 12)})


def _from_a_few_cases(stays: Mapping[str, float], r0: float, population: float) -> dict[str, object]:
    """The start, and a run long enough for the rise and the fall."""
    is_in_shares = population < FEWEST_PEOPLE  # as with a textbook's N = 1
    seed = _SEED if is_in_shares else rounded(max(_SEED, 1 / population), 3)
    latency = stays.get("latency", 0.0)
    infectious = stays["infectious_period"]
    generation = latency + infectious
    years = max(4 * generation, 8 * max(latency, infectious))  # for the last cases to end
    if r0 > 1:
        # The positive root of (1 + r·latency)(1 + r·infectious) = R0.
        growth = 2 * (r0 - 1) / (generation + math.sqrt(generation**2 + 4 * latency * infectious * (r0 - 1)))
        years += min(1.5 * math.log(1 / seed) / growth, 300 * generation)
    return {"initial.I": seed} | _run_of(years)


def _at_the_endemic_state(state: SteadyState, stays: Mapping[str, float]) -> dict[str, object]:
    """The start, and a run long enough for some waves once it is disturbed.

    With nobody immune, the first wave would dwarf the rest, and leave less than one case for decades.
    """
    assert state.force
    generation = stays.get("latency", 0.0) + stays["infectious_period"]
    period = 2 * math.pi * math.sqrt(generation / state.force)
    return {RUN_START: ENDEMIC, "initial.I": None} | _run_of(min(_WAVES * period, 2 * _OLDEST))


def _run_of(years: float) -> dict[str, object]:
    """A round length, in the unit that suits it."""
    if years > 2:
        return {YEARS.key: rounded_up(min(years, 10 * _OLDEST)), UNIT: "years"}
    return {YEARS.key: rounded_up(years * DAYS_PER_YEAR) / DAYS_PER_YEAR, UNIT: "days"}


def rounded_up(length: float) -> float:
    step = nice_step(length / 10)
    return step * math.ceil(length / step)
