"""Gives a model a real country's demography."""

from epigui.analysis.edits.contacts import population_size, with_infectiousness_scaled
from epigui.analysis.edits.dose_timing import with_start_year
from epigui.analysis.edits.last_group import with_oldest_gathered
from epigui.analysis.edits.ready_outcomes import without_copied_life_table
from epigui.analysis.edits.restart import drawn_at_endemic_state, with_endemic_start, with_endemic_state_drawn
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.model.file.origins import with_country_named
from epigui.model.model import Model, require_model
from epigui.model.structure.published import BIRTHS, SIZE, START
from epigui.model.values import MODE
from epigui.support.errors import InputError
from epigui.tables.applying import changes
from epigui.tables.un_countries import country, years

_USUAL_YEAR = 2020
_HALF_A_DECADE = 5


def with_country(
    model: Model,
    name: str,
    year: int = 2020,
    *,
    real_start: bool = True,
    keep_contacts: bool = True,
    graduate: bool = False,
) -> Model:
    """The model with a country's mortality, fertility and births. A stationary population becomes stable.

    Args:
        model: Any model with ages.
        name: The country's, in English.
        year: A calendar year.
        real_start: Starts from the country's own population.
        keep_contacts: Rescales infectiousness, so that more people do not by themselves mean more contacts each.
        graduate: Smooths the steps out of the starting population, and keeps each age group's total.

    Example:
        >>> epigui.with_country(model, "Kenya", 2020, graduate=True)
    """
    require_model(model)
    if not offers(model, Feature.TABLES):
        raise InputError(f"The {model.kind} model has no ages, so it cannot take a country's.")
    demography = country(name, year)
    values: dict[str, object] = {
        BIRTHS.key: demography.births,
        START.key: None,
        MODE: "stable" if model.mode == "stationary" else model.mode,
    }
    readings = [demography.mortality, demography.fertility]
    if real_start:
        readings.append(demography.population)
    for reading in readings:
        values |= changes(model, reading, demography.female_share, graduate)
    changed = with_oldest_gathered(without_copied_life_table(model).replace(values))
    if model.is_closed and not real_start:
        changed = changed.replace({SIZE.key: round(population_size(changed))})
    if not keep_contacts or model.is_frequency_dependent:
        return changed
    return with_infectiousness_scaled(changed, population_size(model) / population_size(changed))


def moved_to_country(model: Model, name: str, year: int, *, real_start: bool, keep_contacts: bool) -> Model:
    """As `with_country`, and with all else that followed from the last one: the start, the calendar and the words."""
    moved = with_country(model, name, year, real_start=real_start, keep_contacts=keep_contacts, graduate=True)
    if heights := drawn_at_endemic_state(model):
        moved = with_endemic_state_drawn(moved, heights)
    if moved.starts_endemic:
        moved = with_endemic_start(moved)
    if year != _year_near_start(model):  # or else the programme keeps its dates
        moved = with_start_year(moved, year)
    return with_country_named(moved, name, year)


def stable_size(model: Model, name: str, year: int) -> float | None:
    """The people at the start, without the real ones. None unless the population would be stable."""
    try:
        there = with_country(model, name, year, real_start=False, keep_contacts=False)
        return population_size(there) if there.is_stable else None
    except InputError:
        return None


def usual_year(model: Model) -> int:
    return _year_near_start(model) or _USUAL_YEAR


def _year_near_start(model: Model) -> int | None:
    """Of those in the table."""
    return next((year for year in years() if abs(year - (model.start_year or 0)) <= _HALF_A_DECADE), None)
