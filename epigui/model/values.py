"""Reads and checks each of a model's values on its own. `checks` holds them against each other."""

from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any, get_args

from epigui.model.curves import formula
from epigui.model.curves.curve import Curve, Formula, as_curve, as_number
from epigui.model.curves.value_limits import above_whole
from epigui.model.head_count import with_people_settled
from epigui.model.programme.campaigns import CAMPAIGNS, Campaign, as_campaigns
from epigui.model.programme.clock import START_YEAR, UNIT, UNITS, Clock
from epigui.model.programme.counts import OUTCOMES, Outcome, as_outcomes
from epigui.model.programme.doses import ROUTINE, Dose, as_routine
from epigui.model.programme.formula_uses import campaign_uses, dose_uses, outcome_uses
from epigui.model.programme.timelines import CHANGES, TIMELINES, Change, Timeline, as_changes, as_timeline, variable
from epigui.model.projection import COUNTRY, BirthsOverYears, NamedCountry, as_births_over_years, as_named_country
from epigui.model.quantity import Quantity
from epigui.model.structure import published
from epigui.model.structure.box_places import LAYOUT, Layout, as_layout
from epigui.model.structure.contact_matrix import ContactMatrix
from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.mixing import MIXING, Mixing, as_mixing, mixing_uses
from epigui.model.structure.own import Use, with_own
from epigui.model.structure.published import OPEN_ENDED
from epigui.model.structure.schema import PER_YEAR, VERTICAL, Mode, Structure
from epigui.model.with_units import DURATION, RATE, WithUnit, read_with_unit
from epigui.support.errors import InputError, naming, only_known, quoted, suggestion
from epigui.support.numbers import exact

MODE = "population.mode"
MODES: tuple[Mode, ...] = get_args(Mode)
PROJECTED = "projected"
RUN_START = "run.start"
ENDEMIC = "endemic"
BALANCED = "run.balanced"
TEXT_KEYS = ("title", "notes")
SECTIONS = ("population", "parameters", "curves", "initial", "season", TIMELINES, OUTCOMES, "run")
LONGEST_TEXT = 100_000
_OfTheProgramme = tuple[Change | Campaign | Dose, ...] | Timeline | Outcome
Value = float | str | Curve | Mixing | _OfTheProgramme | Layout | BirthsOverYears | NamedCountry


def read_values(
    structure: Structure, given: Mapping[str, object], spare: Collection[str]
) -> tuple[Structure, dict[str, Value]]:
    """With the structure completed by the curves and parameters that the formulas name."""
    sections: dict[str, Value] = {}
    optional = {published.START.key, published.SIZE.key}
    if structure.has_ages:
        mode = _as_mode(given.get(MODE, structure.default_mode))
        is_closed = mode == "closed"
        if is_closed:
            optional.add(published.BIRTHS.key)
        _refuse_misspelt_people(structure, given)
        given = with_people_settled(given, spare, mode)
        programme, uses = _programme(structure, given, Clock.of(_time_labels(given), is_closed))
        with naming(MIXING):
            mixing = as_mixing(given.get(MIXING))
        structure, given = _with_own(structure, given, spare, (*uses, *mixing_uses(mixing)))
        sections = programme | _other_sections(structure, given, spare, mixing)
    _refuse_unknown_keys(structure, given)
    values: dict[str, Value] = {}
    for key in TEXT_KEYS:
        with naming(key):
            values[key] = _as_text(given.get(key, ""))
    if structure.has_ages:
        values[MODE] = _as_mode(given.get(MODE, structure.default_mode))
        if _as_flag(given.get(OPEN_ENDED, False), OPEN_ENDED):
            values[OPEN_ENDED] = True
        if COUNTRY in given:
            with naming(COUNTRY):
                values[COUNTRY] = as_named_country(given[COUNTRY])
    values |= _curves_and_numbers(structure, given, optional)
    values |= _time_labels(given)
    if RUN_START in given:
        with naming(RUN_START):
            values[RUN_START] = _as_run_start(given[RUN_START], structure, values.get(MODE))
    if _as_flag(given.get(BALANCED, False), BALANCED):
        values |= _balanced(values.get(MODE), spare)
    values |= {key: section for key, section in sections.items() if section}
    return structure, values


@lru_cache(maxsize=32)
def quantities_by_key(structure: Structure) -> dict[str, Quantity]:
    return {quantity.key: quantity for quantity in published.quantities(structure)}


def _curves_and_numbers(structure: Structure, given: Mapping[str, object], optional: set[str]) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for key, quantity in quantities_by_key(structure).items():
        value = given.get(key, quantity.default)
        if value is not None:
            with naming(key):
                values[key] = _as_value(value, quantity, given.get(MODE))
        elif key not in optional:
            raise InputError(f"{key} is missing.")
    return values


def _as_value(value: object, quantity: Quantity, mode: object) -> Value:
    if quantity.is_curve:
        return as_curve(value, quantity.is_signed)
    if quantity == published.BIRTHS and isinstance(value, Mapping | BirthsOverYears):
        if mode != PROJECTED:
            raise InputError(f'they can change over the years only if {MODE} is "{PROJECTED}". Give one number.')
        return as_births_over_years(value)
    return _in_range(_as_parameter(value, quantity), quantity)


def _programme(
    structure: Structure, given: Mapping[str, object], clock: Clock
) -> tuple[dict[str, Value], tuple[Use, ...]]:
    """The routine doses, the campaigns and the outcomes, and their formulas."""
    with naming(ROUTINE):
        routine = as_routine(given.get(ROUTINE, ()), structure.names)
    with naming(CAMPAIGNS):
        campaigns = as_campaigns(given.get(CAMPAIGNS, ()), structure.names, clock)
    outcomes = as_outcomes(_section(given, OUTCOMES), structure)
    values: dict[str, Value] = {f"{OUTCOMES}.{name}": outcome for name, outcome in outcomes.items()}
    uses = (*dose_uses(routine), *campaign_uses(campaigns, clock), *outcome_uses(outcomes))
    return values | {ROUTINE: routine, CAMPAIGNS: campaigns}, uses


def _other_sections(
    structure: Structure, given: Mapping[str, object], spare: Collection[str], mixing: Mixing | None
) -> dict[str, Value]:
    """Mixing, timelines, changes and layout. A spare change or timeline goes with what it varies."""
    values: dict[str, Value] = {}
    names = list(structure.keys)
    if mixing:
        values[MIXING] = mixing
    for layer, _ in mixing.layers if isinstance(mixing, ContactMatrix) else ():
        if layer in names:
            raise InputError(f"{MIXING}: the layer {layer} has the name of a curve or a parameter.")
        names.append(layer)
    for name, timeline in _section(given, TIMELINES).items():
        key = f"{TIMELINES}.{name}"
        if name in names or key not in spare:
            with naming(key):
                values[f"{TIMELINES}.{variable(name, names)}"] = as_timeline(timeline)
    changes: Any = given.get(CHANGES, ())
    if CHANGES in spare:
        changes = [change for change in changes if change.name in names]
    with naming(CHANGES):
        values[CHANGES] = as_changes(changes, names)
    with naming(LAYOUT):
        values[LAYOUT] = as_layout(given.get(LAYOUT, {}), structure)
    return values


def _time_labels(given: Mapping[str, object]) -> dict[str, Value]:
    labels: dict[str, Value] = {}
    if UNIT in given:
        only_known(f"{UNIT}:", [given[UNIT]], list(UNITS))
        labels[UNIT] = str(given[UNIT])
    with naming(START_YEAR):
        if year := as_number(given.get(START_YEAR, 0)):
            labels[START_YEAR] = _in_range(year, published.START_YEAR)
    return labels


def _section(given: Mapping[str, object], section: str) -> dict[str, object]:
    return {key.partition(".")[2]: value for key, value in given.items() if key.startswith(f"{section}.")}


def _with_own(
    structure: Structure, given: Mapping[str, object], spare: Collection[str], further: tuple[Use, ...]
) -> tuple[Structure, Mapping[str, object]]:
    """The structure with what its formulas name, and the values without the spare ones that none names."""
    formulas = []
    for key, value in given.items():
        if key.startswith(published.CURVE_KEYS) and isinstance(value, str | Formula):
            with naming(key):
                curve = Formula(value) if isinstance(value, str) else value
            formulas.append((key, curve.text))
    spare_controls = tuple(name for name in structure.controls if f"parameters.{name}" in spare)
    is_projected = given.get(MODE) == PROJECTED
    structure = with_own(structure, tuple(given), tuple(formulas), further, spare_controls, is_projected)
    unused = {key for key in spare if key.startswith(("curves.", "parameters."))}
    if structure.births and given.get(VERTICAL) == 0:  # the table of births stands in its place
        unused.add(VERTICAL)
    unused -= quantities_by_key(structure).keys()
    return structure, {key: value for key, value in given.items() if key not in unused}


def _refuse_misspelt_people(structure: Structure, given: Mapping[str, object]) -> None:
    """Or else the key that was meant would be called missing."""
    _refuse_unknown_keys(structure, {key: value for key, value in given.items() if key.startswith("population.")})


def _refuse_unknown_keys(structure: Structure, given: Mapping[str, object]) -> None:
    with_ages = [MODE, OPEN_ENDED, COUNTRY, MIXING, ROUTINE, CHANGES, CAMPAIGNS, LAYOUT] if structure.has_ages else []
    known = [*TEXT_KEYS, *with_ages, UNIT, START_YEAR, RUN_START, BALANCED, *quantities_by_key(structure)]
    for key in given:
        is_named_by_user = structure.has_ages and key.startswith((f"{TIMELINES}.", f"{OUTCOMES}."))
        if key not in known and not is_named_by_user:
            raise InputError(_unknown_key(key, known, structure))


def _unknown_key(key: str, known: list[str], structure: Structure) -> str:
    section, _, name = key.rpartition(".")
    if structure.has_ages and key == f"initial.{structure.names[0]}":
        return f"{key} cannot be set: {name} takes whoever is in no other compartment."
    if key == VERTICAL and structure.births:
        return f"{key} cannot be set, since structure.births says who is born infected."
    if structure.has_ages and key == published.MIGRATION.key:
        return f'{key} is for a projected population. Set {MODE} to "{PROJECTED}", or leave it out.'
    if misplaced := [other for other in known if other.rpartition(".")[2] == name]:
        return f'The key {quoted(key)} is unknown. Did you mean "{misplaced[0]}"?'
    if structure.name == CUSTOM and section in ("curves", "parameters"):
        return f"{key} is in the rate of no flow, and in no other formula. {suggestion(name, structure.keys)}"
    if owners := [other.name for other in published.STRUCTURES.values() if key in quantities_by_key(other)]:
        return f"{key} is not part of the {structure.name} model. It belongs to: {', '.join(owners)}."
    siblings = [other.partition(".")[2] for other in known if other.startswith(f"{section}.")]
    advice = suggestion(name, siblings) if siblings else suggestion(key, [*known, "format", "model"])
    if section == "parameters" and structure.has_ages:
        advice += " A parameter of your own must be named in a formula."
    return f"The key {quoted(key)} is unknown. {advice}"


def _as_parameter(value: object, quantity: Quantity) -> float:
    """A number, or a text with a unit. Only parameters remember the unit."""
    if isinstance(value, str) and _names_a_unit(value):
        value = read_with_unit(value)
    if not isinstance(value, WithUnit):
        return as_number(value)
    power = {PER_YEAR: RATE, "years": DURATION}.get(quantity.unit)
    if not (power == value.unit.power or (quantity.is_own and quantity.highest != 1)):
        needed = {RATE: 'a rate, such as "0.2/day",', DURATION: 'a duration, such as "3 days",', None: "a plain number"}
        raise InputError(f"{needed[power]} is needed, not {quoted(value.text)}.")
    return value if quantity.key.startswith("parameters.") else float(value)


def _names_a_unit(text: str) -> bool:
    return formula.PERCENT in text or any(unit in text for unit in formula.UNITS)


def _as_text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError("text in quotes is needed.")
    if len(value) > LONGEST_TEXT:
        raise InputError(f"the text is longer than the limit of {LONGEST_TEXT} characters.")
    return value.encode(errors="replace").decode()


def _as_flag(value: object, key: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key}: it is true or false, not {quoted(value)}.")
    return value


def _as_mode(value: object) -> str:
    if value not in MODES:
        raise InputError(f"{MODE}: {quoted(value)} is not available. Choose from: {', '.join(MODES)}.")
    return str(value)


def _as_run_start(value: object, structure: Structure, mode: object) -> str:
    if not structure.has_ages:
        raise InputError(f"the {structure.name} model starts from its counts in initial. Leave this key out.")
    if not isinstance(value, str) or value != ENDEMIC:
        raise InputError(f'it can only be "{ENDEMIC}", not {quoted(value)}. Leave it out to start from initial.')
    if mode == "closed":
        raise InputError(f"a single outbreak has no endemic state. Leave this key out, or choose another {MODE}.")
    return ENDEMIC


def _balanced(mode: object, spare: Collection[str]) -> dict[str, Value]:
    if mode == PROJECTED:
        return {BALANCED: True}
    if BALANCED in spare:
        return {}
    raise InputError(f"{BALANCED} is for a projected population. Leave it out.")


def _in_range(value: float, quantity: Quantity) -> float:
    low = quantity.lowest
    high = quantity.highest
    if quantity.exclusive and not low < value < high:
        raise InputError(f"it must be above {exact(low)} and below {high:g}, not {value:.12g}.")
    if value > high == 1 and quantity.is_share:
        raise InputError(f"it must be from {exact(low)} to 1, not {value:.12g}. {above_whole(value)}")
    if not low <= value <= high:
        raise InputError(f"it must be from {exact(low)} to {high:g}, not {value:.12g}.")
    return value
