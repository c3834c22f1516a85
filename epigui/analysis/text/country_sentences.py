"""Which country and years a model is of, and where its figures came from, in words."""

from epigui.analysis.conclusions.cautions import rates_held
from epigui.analysis.edits.projections import without_projection
from epigui.analysis.text.projection_sentences import year_of
from epigui.analysis.text.verdict import listed
from epigui.model.changing.stated_year import PROJECTED_NAMES
from epigui.model.model import Model
from epigui.model.projection import BirthsOverYears
from epigui.support.text import clean
from epigui.tables.country_values import edited_since
from epigui.tables.un_projections import MIGRATION_CREDIT

_UN_SOURCE = "World Population Prospects"


def country_line(model: Model) -> str:
    """Such as "Nigeria, 2025 to 2050 · UN projection". Empty unless the model names a country."""
    country = model.country
    if country is None:
        return ""
    years = f", {year_of(model, 0.0)} to {year_of(model, model.years)}" if model.clock.origin else ""
    if model.is_closed:
        years = ""
        basis = f"people of {country.year}"
    elif _is_frozen(model):
        basis = f"rates frozen at {country.year}"
    else:
        basis = "UN projection" if _UN_SOURCE in country.source else "projection"
        if model.clock.origin and model.start_year != country.year:
            basis += f", with the figures from {country.year} on"
        if held := rates_held(model):
            basis += f", held from {year_of(model, held.year)}"
    return f"{clean(country.name)}{years} · {basis}{', edited' if _edited(model) else ''}"


def about_the_country(model: Model) -> str:
    """What goes with the line: what is frozen, what has been edited, and the credit."""
    country = model.country
    if country is None:
        return ""
    sentences = []
    if _is_frozen(model) and not model.is_closed:
        sentences.append(frozen_rates(country.year))
    if edited := _edited(model):
        sentences.append(f"Edited since, and no longer the source’s: {listed(edited)}.")
    credit = country.source.removesuffix(MIGRATION_CREDIT) if _is_frozen(model) else country.source
    if source := clean(credit).strip():
        sentences.append(f"Source: {source}")
    return " ".join(sentences)


def frozen_rates(year: int) -> str:
    return (
        f"The rates of {year} stay frozen while the calendar runs on, "
        "so the population drifts away from the UN’s figures."
    )


def country_and_year(model: Model) -> str:
    """Of a model that names one."""
    assert model.country is not None
    return f"{clean(model.country.name)} {'in' if _is_frozen(model) else 'from'} {model.country.year}"


def _is_frozen(model: Model) -> bool:
    """A change of mode alone brings no figures for other years."""
    over_years = dict(model.course.only(PROJECTED_NAMES).over_years)
    only_births = all(isinstance(value, BirthsOverYears) and len(value.years) == 1 for value in over_years.values())
    return not model.is_projected or only_births


def _edited(model: Model) -> list[str]:
    """Only the UN's figures are at hand to compare with."""
    if model.country is None or _UN_SOURCE not in model.country.source:
        return []
    compared = without_projection(model) if _is_frozen(model) else model
    return [model.quantities[key].label.lower() for key in edited_since(compared)]
