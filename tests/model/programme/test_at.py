"""`model.at(year)`: what holds in a year."""

import numpy as np
import pytest

import epigui
from epigui.analysis.age.formulas_in_time import formula_in
from tests.cases import MIXING, case, changed, plain

RAMP = {"years": [0, 10], "values": [0, 1]}
CAMPAIGN = {"year": 2, "from": "S", "to": "R", "share": 0.5, "ages": [0, 5], "repeat": 3}
DOSE = {"age": 1, "from": "S", "to": "R", "share": "0.9*coverage"}


def in_time():
    return plain("sirs", recovery=2, vaccination=0.1).replace(
        {
            "changes": [{"year": 4, "vary": "recovery", "factor": 3}, {"year": 8, "vary": "coverage", "factor": 0.5}],
            "timelines.coverage": RAMP,
            "timelines.vaccination": {"years": [0, 0.5], "values": [2, 0], "interpolation": "step", "repeat": 1},
            "parameters.coverage": 0.8,
            "routine": [DOSE],
            "campaigns": [CAMPAIGN],
            "season.amplitude": 0.3,
            "season.peak": 0.2,
        }
    )


@pytest.mark.parametrize(
    ("year", "recovery", "vaccination", "coverage"),
    [(0, 2, 0.2, 0), (3.75, 2, 0, 0.3), (4, 6, 0.2, 0.32), (9.25, 6, 0.2, 0.37), (500, 6, 0.2, 0.4)],
)
def test_it_is_the_constant_model_with_that_years_values(year, recovery, vaccination, coverage):
    then = in_time().at(year)
    assert then["parameters.coverage"] == pytest.approx(coverage)
    programme = {"parameters.coverage": then["parameters.coverage"], "routine": [DOSE]}
    assert then == plain("sirs", recovery=recovery, vaccination=vaccination).replace(programme)
    assert epigui.from_dict(then.to_dict()) == then


def test_the_threshold_of_a_year_is_that_of_its_rates():
    model = plain("sis", recovery=2).replace({"timelines.infectiousness": {"years": [0, 10], "values": [1, 3]}})
    constant = epigui.analyze(model).thresholds["R0"]
    assert epigui.analyze(model.at(5)).thresholds["R0"] == pytest.approx(2 * constant, rel=1e-9)


def test_a_layer_of_contacts_takes_its_factor():
    contacts = np.array(MIXING["contacts"])
    mixing = {"ages": MIXING["ages"], "layers": {"home": contacts, "school": 2 * contacts}}
    model = plain("sis").replace({"mixing": mixing, "timelines.school": RAMP})
    np.testing.assert_allclose(model.at(2.5).mixing.array, 1.5 * contacts)


@pytest.mark.parametrize("name", ["sirs-measles", "two-sex-endemic"])
def test_a_constant_model_is_the_same_in_every_year(name):
    assert case(name).at(7) == case(name)


def test_the_shares_of_many_years_are_those_of_each():
    model = in_time()
    years = np.linspace(0, 12, 25)
    one_by_one = [model.at(year).share(DOSE["share"]) for year in years]
    np.testing.assert_allclose(formula_in(model, DOSE["share"], years), one_by_one)


@pytest.mark.parametrize("year", [-1, "2030", float("nan"), None])
def test_a_year_outside_time_is_refused(year):
    with pytest.raises(epigui.InputError, match=r"^year: "):
        in_time().at(year)


def test_a_year_in_which_two_timelines_meet_above_a_limit_is_refused():
    dose = DOSE | {"share": "3*first*second"}
    rising_and_falling = {"timelines.first": RAMP, "timelines.second": {"years": [0, 10], "values": [6, 0]}}
    values = {"routine": [dose], "parameters.first": 0.5, "parameters.second": 0.5}
    model = changed(plain("sirs"), years=10).replace(values | rising_and_falling)
    with pytest.raises(epigui.InputError, match=r"In year 5: The coverage of the dose.*1\.125"):
        model.at(5)
