"""Gives a model a real country's demography."""

from epigui.analysis.edits.contacts import population_size, with_infectiousness_scaled
from epigui.analysis.edits.dose_timing import with_start_year
from epigui.analysis.edits.last_group import with_oldest_gathered
from epigui.analysis.edits.projections import as_projection, with_force_divided, with_years_moved, without_projection
from epigui.analysis.edits.ready_outcomes import without_copied_life_table
from epigui.analysis.edits.restart import drawn_at_endemic_state, with_endemic_start, with_endemic_state_drawn
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.model.file.origins import with_country_named
from epigui.model.model import Model, require_model
from epigui.model.programme.timelines import CHANGES, TIMELINES
from epigui.model.projection import COUNTRY, NamedCountry
from epigui.model.structure.published import MIGRATION, SIZE
from epigui.model.values import MODE
from epigui.support.errors import InputError
from epigui.tables import un_countries
from epigui.tables.country_values import edited_since, in_one_year, over_the_years
from epigui.tables.un_countries import Country
from epigui.tables.un_projections import MIGRATION_CREDIT, projection

_USUAL_YEAR = 2020


def with_country(
    model: Model,
    name: str,
    year: int = 2020,
    *,
    real_start: bool = True,
    keep_contacts: bool = True,
    graduate: bool = False,
    projected: bool = False,
) -> Model:
    """The model with a country's mortality, fertility and births. The disease and the programme stay.

    By default those are one year's, and hold for the whole run. A stationary population then becomes stable.

    Args:
        model: Any model with ages.
        name: The country's, in English.
        year: A calendar year from 1950 to 2100. Unless the country is projected, it is a tenth year.
        real_start: Starts from the country's own population.
        keep_contacts: Rescales infectiousness, so that more people do not by themselves mean more contacts each.
        graduate: Smooths the steps out of the starting population, and keeps each age group's total.
        projected: Follows the UN's figures from that year on, with migration derived from them. The run starts in
            that year, from a smoothed population, and the force of infection is divided by the number of people.
            A single outbreak takes that year's people and stays a single outbreak.

    Example:
        >>> epigui.with_country(model, "Kenya", 2025, projected=True)
    """
    require_model(model)
    if not offers(model, Feature.TABLES):
        raise InputError(f"The {model.kind} model has no ages, so it cannot take a country's.")
    if projected:
        return moved_to_country(model, name, year, real_start=real_start, keep_contacts=keep_contacts, projected=True)
    country = un_countries.country(name, year)
    changed = _in_one_year(model, country, real_start, keep_contacts, graduate)
    return _named(changed, country) if model.country else changed  # a model that names none keeps its file format


def moved_to_country(
    model: Model, name: str, year: int, *, real_start: bool, keep_contacts: bool, projected: bool = False
) -> Model:
    """As `with_country`, and with all else that followed from the last one: the start, the calendar and the words."""
    figures = projection(name, year)
    is_projected = projected and not model.is_closed
    divided = with_force_divided(model) if is_projected and keep_contacts else model
    moved = _in_one_year(divided, figures.start, real_start, keep_contacts, graduate=True)
    moved = _with_calendar(moved, figures.start.year)
    if is_projected:
        moved = as_projection(moved)
        if moved.migration is None:
            raise InputError(f"The model has its own {MIGRATION.name}, which hides the country's. Rename it first.")
        moved = moved.replace(over_the_years(model, figures) | _factors_on_migration(model))
    if heights := drawn_at_endemic_state(model):
        moved = with_endemic_state_drawn(moved, heights)
    if moved.starts_endemic:
        moved = with_endemic_start(moved)
    return _named(moved, figures.start)


def starting_in(model: Model, year: float | None) -> Model:
    """With another start year. The UN's projection follows it, and other values over the years keep their dates."""
    country = model.country
    if not (country and model.is_projected) or year == model.start_year:
        return _with_calendar(model, year)
    if edited_since(model):
        raise InputError(
            f"The people at the start are those of {country.name} in {country.year}, and its figures have been "
            "edited. To start in another year, use the country afresh."
        )
    if not year:
        raise InputError(f"{country.name}'s projection needs a start year.")
    start = projection(country.name, year).start.year
    return moved_to_country(model, country.name, start, real_start=model.has_start, keep_contacts=True, projected=True)


def stable_size(model: Model, name: str, year: int) -> float | None:
    """The people at the start, without the real ones. None unless the population would be stable."""
    try:
        there = _in_one_year(model, projection(name, year).start, real_start=False, keep_contacts=False, graduate=False)
        return population_size(there) if there.is_stable else None
    except InputError:
        return None


def usual_year(model: Model) -> int:
    """The model's own, if the UN has figures for it."""
    first, *_, last = un_countries.years()
    return round(model.start_year) if first <= model.start_year <= last else _USUAL_YEAR


def _in_one_year(model: Model, country: Country, real_start: bool, keep_contacts: bool, graduate: bool) -> Model:
    model = without_projection(without_copied_life_table(model))
    values = in_one_year(model, country, real_start, graduate)
    values[MODE] = "stable" if model.mode == "stationary" else model.mode
    changed = with_oldest_gathered(model.replace(values))
    if model.is_closed and not real_start:
        changed = changed.replace({SIZE.key: round(population_size(changed))})
    if not keep_contacts or model.is_frequency_dependent:
        return changed
    return with_infectiousness_scaled(changed, population_size(model) / population_size(changed))


def _factors_on_migration(model: Model) -> dict[str, object]:
    """They are the user's own, and go with the last country's migration unless they are put back."""
    timeline = f"{TIMELINES}.{MIGRATION.name}"
    if not (model.migration and MIGRATION.name in model.course.names):
        return {}
    return {key: model.values[key] for key in (CHANGES, timeline) if key in model.values}


def _with_calendar(model: Model, year: float | None) -> Model:
    moved = with_start_year(model, year)
    return with_years_moved(moved, model.start_year - year) if year and model.start_year else moved


def _named(model: Model, country: Country) -> Model:
    source = f"{un_countries.CREDIT} {MIGRATION_CREDIT}" if model.is_projected else un_countries.CREDIT
    named = model.replace({COUNTRY: NamedCountry(country.name, country.year, source)})
    return with_country_named(named, country.name, country.year)
