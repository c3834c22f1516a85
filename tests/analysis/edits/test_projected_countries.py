"""with_country(projected=True) against the UN's populations, and what a change of country keeps."""

import numpy as np
import pytest

import epigui
from epigui.analysis.edits.countries import starting_in
from epigui.analysis.edits.population_modes import with_mode
from epigui.analysis.engine.solving import engine_of
from epigui.analysis.steady.endemic_start import endemic_start
from epigui.analysis.steady.start_balance import start_imbalance
from epigui.tables import un_countries
from epigui.tables.country_values import edited_since
from tests.projected_countries import ALLOWED, gaps_from_the_un, healthy

NIGERIA = epigui.with_country(epigui.example("measles-kenya"), "Nigeria", 2025, projected=True)


@pytest.mark.parametrize(
    ("name", "year"), [("Cambodia", 1950), ("Qatar", 1963), ("Nigeria", 2025), ("South Korea", 2020), ("Niger", 2094)]
)
def test_the_run_follows_the_un(name, year):
    """The benchmark `countries` does the same for them all."""
    assert np.all(gaps_from_the_un(name, year) < ALLOWED)


def test_an_open_group_follows_the_un_too():
    assert np.all(gaps_from_the_un("Japan", 2020, healthy().replace({"population.open_ended": True})) < ALLOWED)


def test_it_has_the_uns_births_and_rates_in_a_tenth_year():
    in_2050 = NIGERIA.at(25)
    frozen = epigui.with_country(NIGERIA, "Nigeria", 2050)
    assert in_2050["population.births"] == frozen["population.births"] == pytest.approx(8e6, rel=0.02)
    assert in_2050["curves.mortality"] == frozen["curves.mortality"]
    assert in_2050["curves.fertility"]["values"] == frozen["curves.fertility"]["values"]


def test_a_start_in_2100_holds_that_years_rates():
    last = epigui.with_country(healthy(), "Kenya", 2100, projected=True)
    assert last.at(30) == last.at(0)


@pytest.mark.parametrize("year", [1949, 2101, 2020.5, "2020"])
def test_a_year_without_figures_is_refused(year):
    with pytest.raises(epigui.InputError, match="year: "):
        epigui.with_country(healthy(), "Kenya", year, projected=True)


def test_nothing_is_left_of_the_last_country():
    by_way_of_japan = epigui.with_country(epigui.example("measles-kenya"), "Japan", 1987, projected=True)
    assert epigui.with_country(by_way_of_japan, "Nigeria", 2025, projected=True) == NIGERIA
    assert "Kenya" not in str(NIGERIA.to_dict())
    assert (NIGERIA.country.name, NIGERIA.country.year, NIGERIA.start_year) == ("Nigeria", 2025, 2025)
    assert "United Nations" in NIGERIA["population.country"]["source"]


def test_the_default_call_gives_a_stable_population_whatever_came_before():
    frozen = epigui.with_country(NIGERIA, "Kenya")
    assert (frozen.mode, frozen.migration, frozen.course.over_years, frozen.country.name) == (
        "stable",
        None,
        (),
        "Kenya",
    )
    assert epigui.with_country(epigui.example("measles"), "Kenya").to_dict()["format"] < 3


@pytest.mark.parametrize("name", ["measles", "rubella-own-age-matrix", "family-kernel", "school-contacts"])
def test_a_projection_has_the_thresholds_of_that_years_stable_population(name):
    model = epigui.example(name)
    ours, stable = (epigui.with_country(model, "Kenya", projected=choice) for choice in (True, False))
    assert ours.is_projected
    thresholds = engine_of(model).thresholds
    assert thresholds(ours)["R0"].value == pytest.approx(thresholds(stable)["R0"].value, rel=1e-3)


def test_a_single_outbreak_takes_the_people_of_its_year():
    outbreak = epigui.with_country(epigui.example("influenza-schools"), "Nigeria", 2025, projected=True)
    assert outbreak.is_closed
    assert outbreak["population.start"] == NIGERIA["population.start"]


def test_edits_of_the_demography_are_known():
    assert edited_since(NIGERIA) == ()
    for key in ("curves.mortality", "curves.migration", "population.start"):
        assert edited_since(NIGERIA.replace({key: NIGERIA.curve(key).scaled(1.01)})) == (key,)


def test_a_projection_made_stable_has_its_first_years_figures():
    stable = with_mode(NIGERIA, "stable")
    assert not stable.course.over_years
    assert edited_since(stable) == ()


def test_another_start_year_takes_the_people_of_that_year_unless_they_were_edited():
    assert starting_in(NIGERIA, 2040) == epigui.with_country(NIGERIA, "Nigeria", 2040, projected=True)
    with pytest.raises(epigui.InputError, match="use the country afresh"):
        starting_in(NIGERIA.replace({"curves.migration": 0}), 2040)


def test_a_users_curve_over_the_years_keeps_its_dates():
    model = NIGERIA.replace({"curves.fatality": {"years": [0, 10], "ages": [0], "values": [[0.02], [0.01]]}})
    assert starting_in(model, 2030)["curves.fatality"]["years"] == [-5, 5]


def test_a_name_is_known_with_or_without_its_accents():
    assert un_countries.spelling_of("Cote dIvoire") == un_countries.spelling_of("côte d'ivoire") == "Côte d’Ivoire"


@pytest.mark.parametrize("name", ["Nigeria", "South Korea"])
def test_an_endemic_start_is_in_balance_on_the_real_ages(name):
    model = epigui.with_country(epigui.example("measles-kenya"), name, 2025, projected=True)
    run = epigui.simulate(model, [0, 0.02, 0.04])
    assert run.prevalence == pytest.approx(run.prevalence[0], rel=0.01)
    assert start_imbalance(model) is None


def test_a_start_that_is_not_balanced_has_the_shares_of_the_stable_population():
    model = epigui.with_country(NIGERIA, "South Korea", 2025, projected=True).replace({"run.balanced": None})
    assert endemic_start(model).state.force == pytest.approx(epigui.analyze(model.at(0)).equilibria[-1].force)
    assert start_imbalance(model).cause == "ages"
