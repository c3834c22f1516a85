"""Curves over the years and projections, where they meet fits, factors in time and a change of country."""

import pytest

import epigui
from epigui.analysis.text.country_sentences import country_line
from epigui.model.changing.stated_year import stated_year
from tests.cases import REFERENCE

PROJECTED = epigui.load(REFERENCE / "projected-transition.toml")
STATIONARY = PROJECTED.at(0).replace({"population.mode": "stationary", "population.start": None})
DOUBLED_MIGRATION = {"changes": [{"year": 2, "vary": "migration", "factor": 2}]}


def over_years(values_by_year: dict[float, float]) -> dict[str, object]:
    return {"years": list(values_by_year), "ages": [0], "values": [[value] for value in values_by_year.values()]}


def with_deaths_at(rate: str, risk: dict[float, float]) -> epigui.Model:
    data = epigui.editable_copy(STATIONARY).to_dict()
    data["structure"]["flows"].append({"from": "S", "rate": rate})
    data["curves"]["risk"] = over_years(risk)
    return epigui.from_dict(data)


def test_a_fit_gives_the_thresholds_of_the_year_that_it_names(tmp_path):
    survey = tmp_path / "survey.csv"
    survey.write_text("age,positive,tested\n1,40,100\n3,60,100\n6,75,100\n")
    model = STATIONARY.replace({"curves.recovery": over_years({0: 4, 6: 8})})
    fit = epigui.calibrate(model, epigui.read_table(survey, "serology"), vary=["infectiousness"])
    assert fit.to_dict()["year"] == 6
    assert fit.thresholds["R0"] == pytest.approx(epigui.analyze(fit.model.at(6)).thresholds["R0"], rel=1e-5)


def test_a_peak_before_the_run_hides_no_later_deaths():
    with_a_past = epigui.simulate(with_deaths_at("2*risk", {-5: 1, 0: 0, 6: 0.5}), times=[12])
    without = epigui.simulate(with_deaths_at("2*risk", {0: 0, 6: 0.5}), times=[12])
    assert with_a_past.prevalence == pytest.approx(without.prevalence, rel=1e-6)


def test_a_rate_that_turns_negative_is_not_blamed_on_a_timeline():
    with pytest.raises(epigui.InputError, match=r"^In year 6: The flow"):
        with_deaths_at("1 - risk", {0: 0, 6: 2})


def test_an_overflow_is_blamed_on_migration():
    with pytest.raises(epigui.InputError, match=r"lower curves\.migration"):
        epigui.simulate(PROJECTED.replace({"curves.migration": 100}))


@pytest.mark.parametrize(
    "edits",
    [
        DOUBLED_MIGRATION,
        {"curves.migration": "-flow*(a > 3)", "parameters.flow": 0.01},
        {"curves.migration": "flow", "parameters.flow": 0.01, "timelines.flow": {"years": [0, 1], "values": [1, 2]}},
    ],
)
def test_a_threshold_can_be_aimed_at_whatever_shapes_migration(edits):
    model = PROJECTED.replace(edits)
    stated = stated_year(model, 3)
    assert stated.year == 3
    scaled = stated.model_behind(epigui.scale_to(stated.constant, "infectiousness", "R0", 2))
    assert epigui.analyze(scaled.at(3)).thresholds["R0"] == pytest.approx(2)
    assert scaled.migration == model.migration


def test_a_new_country_keeps_the_users_factors_on_migration():
    model = PROJECTED.replace({**DOUBLED_MIGRATION, "timelines.migration": {"years": [0, 1], "values": [1, 0]}})
    moved = epigui.with_country(model, "Kenya", 2020, projected=True)
    assert (moved.changes, moved.course.timelines) == (model.changes, model.course.timelines)


def test_a_country_names_the_year_that_its_rates_are_of():
    kenya = epigui.with_country(STATIONARY, "Kenya", 2020, projected=True)
    assert "rates frozen at 2030" in country_line(kenya.at(10))
    assert "UN projection, with the figures from 2020 on" in country_line(kenya.replace({"run.start_year": 2040}))


def test_the_first_year_of_a_country_is_not_called_edited():
    kenya = epigui.with_country(STATIONARY, "Kenya", 2023, projected=True)
    assert country_line(kenya.at(0)).endswith("rates frozen at 2023")
    assert country_line(kenya.at(0).replace({"curves.mortality": 0.01})).endswith("edited")


def test_two_years_of_a_projection_do_not_share_their_values():
    assert stated_year(PROJECTED).has_the_values_of(stated_year(PROJECTED, 0))
    assert not stated_year(PROJECTED).has_the_values_of(stated_year(PROJECTED, 3))
