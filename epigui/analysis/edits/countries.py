"""Gives a model a real country's demography."""

from epigui.analysis.edits.contacts import population_size, with_infectiousness_scaled
from epigui.analysis.edits.programmes import without_copied_life_table
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.model.model import Model, require_model
from epigui.model.structure.mixing import MIXING
from epigui.model.structure.published import BIRTHS, START
from epigui.model.values import MODE
from epigui.support.errors import InputError
from epigui.tables.applying import changes
from epigui.tables.un_countries import country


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
    changed = without_copied_life_table(model).replace(values)
    if not keep_contacts or MIXING in model.values:
        return changed
    return with_infectiousness_scaled(changed, population_size(model) / population_size(changed))
