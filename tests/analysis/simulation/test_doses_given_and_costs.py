"""Doses given, time in a compartment, terms, discounts and birth cohorts."""

import math

import numpy as np
import pytest

import epigui
from epigui.analysis.engine.solving import solved
from epigui.analysis.solve_request import CountGrid, Keep
from epigui.model.changing.restructuring import with_compartment
from tests.cases import case, plain

DOSE = {"age": 2, "from": "S", "to": "R", "coverage": 0.8, "efficacy": 0.5}
QUIET = plain("sirs", infectiousness=0, years=10, births=100)


def total(model, name, **bands):
    return epigui.outcomes(model, **bands).totals[name].sum()


def test_doses_go_to_the_immune_too_and_are_given_at_a_steady_state():
    model = QUIET.replace({"routine": [DOSE, DOSE | {"age": 4, "coverage": 0.6, "follows": True}], "initial.R": 0.5})
    assert total(model, "doses_given") == pytest.approx(10 * 100 * (0.8 + 0.6))
    (state,) = epigui.analyze(model).equilibria
    assert state.counts["doses_given"] == pytest.approx(100 * (0.8 + 0.6))
    assert state.counts["doses"] == pytest.approx(100 * (0.8 * 0.5 + 0.6 * 0.5 * 0.5))


def test_a_dose_that_moves_nobody_is_still_given():
    model = QUIET.replace({"routine": [DOSE | {"efficacy": 0}]})
    assert total(model, "doses_given") == pytest.approx(800)
    assert epigui.analyze(model).equilibria[0].counts["doses_given"] == pytest.approx(80)


def test_a_move_into_an_infected_compartment_is_no_dose():
    seeding = {"year": 1, "from": "S", "to": "I", "share": 0.01, "ages": [0, 50]}
    model = QUIET.replace({"campaigns": [seeding]})
    assert total(model, "doses") == pytest.approx(50) and total(model, "doses_given") == 0


def test_an_injection_that_is_listed_for_two_compartments_is_given_once():
    model = QUIET.replace({"routine": [DOSE, DOSE | {"from": "I", "efficacy": 0.2}]})
    assert total(model, "doses_given") == pytest.approx(800)


def test_a_roll_out_gives_the_doses_of_its_pace():
    model = case("doses-rollout")
    assert total(model, "doses_given", times=[0.1, 0.3]) == pytest.approx(4000 * 365.25 * 0.2, rel=1e-4)


def test_an_outcome_of_the_users_named_doses_given_keeps_its_meaning():
    model = QUIET.replace(
        {"routine": [DOSE | {"efficacy": 1}], "outcomes.doses_given": {"count": "doses", "weight": 3}}
    )
    assert model.to_dict()["format"] == 2
    assert total(model, "doses_given") == pytest.approx(3 * total(model, "doses"))


def test_discounted_person_years_are_an_annuity():
    alive = {"time_in": ["S", "I", "R"]}
    model = QUIET.replace({"outcomes.plain": alive, "outcomes.own": alive | {"discount": "5%"}})
    model = model.replace({"outcomes.never": alive | {"discount": 0}})
    counts = solved(model, Keep(counts=CountGrid((0.0,), (0.0, 10.0), discount=0.03))).outcomes
    for name, rate in (("plain", 0.03), ("own", 0.05)):
        assert counts.totals[name] == pytest.approx(5000 * (1 - (1 + rate) ** -10) / math.log1p(rate), rel=1e-6)
    assert counts.totals["never"] == pytest.approx(50_000) == counts.person_years.sum()


def test_a_discount_is_no_change_in_time():
    model = case("sis-endemic")
    discounted = model.replace({"outcomes.cost": {"count": "infections", "discount": 0.03}})
    assert not discounted.varies_in_time
    assert epigui.analyze(discounted).verdict == epigui.analyze(model).verdict


def test_cohorts_are_told_apart_within_an_open_group():
    """Under constant mortality, a cohort of ten years has lived on in an exponential way."""
    open_group = {"population.max_age": 5, "population.open_ended": True, "curves.mortality": 0.1}
    model = QUIET.replace(open_group | {"run.years": 30, "outcomes.alive": {"time_in": "S"}})
    born = np.array([-1e6, -12, 0, 10])
    *_, alive_at_start, young, _ = epigui.outcomes(model, born=born).totals["alive"]
    assert young == pytest.approx(1000 * (10 - 10 * (math.exp(-2) - math.exp(-3))), rel=1e-3)
    assert alive_at_start == pytest.approx(1e4 * (1 - math.exp(-1.2)) * (1 - math.exp(-3)), rel=1e-3)


def test_cohorts_add_up_to_the_ages_and_say_what_they_are():
    model = case("costs-discounted")
    by_birth = epigui.outcomes(model, born=[-20, 0, 3], baseline=model.replace({"routine": []}))
    assert by_birth.totals["costs"].sum() == pytest.approx(total(model, "costs"), rel=1e-3)
    assert by_birth.to_dict()["born"] == [-20, 0, 3] and "ages" not in by_birth.to_dict()
    assert list(by_birth.averted["doses_given"] < 0) == [True] * 3


@pytest.mark.parametrize(
    ("bands", "complaint"),
    [
        ({"born": [0, 5], "ages": [0]}, "not both"),
        ({"born": [5, 0]}, "born: give where each cohort starts"),
        ({"born": [2020, 2030]}, "Years count from the start of the run"),
    ],
)
def test_bad_cohorts_are_refused(bands, complaint):
    with pytest.raises(epigui.InputError, match=complaint):
        epigui.outcomes(QUIET, **bands)


@pytest.mark.parametrize(
    ("outcome", "complaint"),
    [
        ({"time_in": ["X"]}, 'outcomes.cost: there is no compartment "X"'),
        ({"time_in": ["I"], "count": "doses"}, "either a count, or time_in"),
        ({"weight": 2}, "either a count, or time_in"),
        ({"terms": []}, "terms is a list"),
        ({"terms": [{"count": "dose"}]}, 'term 1: .*Did you mean "doses"'),
        ({"terms": [{"count": "doses"}], "weight": 2}, "goes inside a term"),
        ({"count": "doses", "discount": 3}, "The discount of cost: it is 3. That is 300%"),
        ({"count": "doses", "discount": -0.1}, "The discount of cost: .*negative"),
        (3, "it needs a count or time_in"),
    ],
)
def test_a_bad_outcome_is_named(outcome, complaint):
    with pytest.raises(epigui.InputError, match=complaint):
        QUIET.replace({"outcomes.cost": outcome})


def test_outcomes_that_double_at_every_step_are_refused_at_once():
    doubling = {f"outcomes.o{step + 1}": {"terms": [{"count": f"o{step}"}] * 2} for step in range(35)}
    with pytest.raises(epigui.InputError, match="at most 200 terms"):
        QUIET.replace({"outcomes.o0": {"count": "infections"}} | doubling)


def test_time_in_a_compartment_follows_its_new_name_and_is_saved(tmp_path):
    model = case("custom-bistable").replace({"outcomes.ill": {"time_in": ["I"], "discount": 0.03}})
    renamed = with_compartment(model, "I", "Ill", infected=True, infectious=True, takes_newborns=False)
    epigui.save(renamed, tmp_path / "model.toml")
    assert epigui.load(tmp_path / "model.toml")["outcomes.ill"] == {"time_in": ["Ill"], "weight": "1", "discount": 0.03}
