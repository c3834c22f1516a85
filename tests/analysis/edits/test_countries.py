import pytest

import epigui
from epigui.model.file.examples import example
from epigui.tables import un_countries


@pytest.mark.parametrize(("name", "expectancy", "fertility"), [("Kenya", 61.6, 3.40), ("Japan", 84.7, 1.29)])
def test_a_country(name, expectancy, fertility):
    country = un_countries.country(name, 2020)
    model = epigui.with_country(example("sirs"), name)
    analysis = epigui.analyze(model)
    demography = analysis.to_dict()["demography"]
    assert demography["life_expectancy"] == pytest.approx(expectancy, abs=0.5)
    assert country.fertility.implied["total_fertility"] == pytest.approx(fertility, abs=0.01)
    assert model.curve("curves.fertility").scale == country.female_share == pytest.approx(0.49, abs=0.01)
    assert (demography["growth_rate"] > 0) == (name == "Kenya")
    assert 1.5 < analysis.thresholds["R0"] < 4
    assert epigui.simulate(model, [0]).population[0] == pytest.approx(country.population.values.sum())


def test_every_country_and_year_is_plausible():
    for name in un_countries.names():
        for year in un_countries.years():
            country = un_countries.country(name, year)
            assert 10 < country.mortality.implied["life_expectancy"] < 100, (name, year)
            assert 0.38 < country.female_share < 0.55, (name, year)
