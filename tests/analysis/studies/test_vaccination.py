import itertools

import pytest

import epigui
from epigui.analysis.studies.schedules import assess
from epigui.analysis.studies.vaccination_plan import impact
from epigui.model.changing.restructuring import restructured, with_flow
from epigui.model.file.examples import example
from tests.cases import MIXING, case, changed, random_model


def test_the_critical_factor_or_that_there_is_none():
    assert epigui.plan_vaccination(case("sirs-eliminated")).critical_factor == pytest.approx(0.574481, abs=1e-6)
    plan = epigui.plan_vaccination(case("sirs-vaccinated"), ages=(1, 6))
    assert (plan.critical_factor, plan.eliminates) == (None, False)
    assert 1 < plan.lowest_drawn_rv < plan.rv < plan.drawn_rv


def windows(model, spans, rate):
    inside = " + ".join(f"({start} <= a < {end})" for start, end in spans)
    return assess(changed(model, vaccination=f"{rate}*({inside})"))


@pytest.mark.parametrize("seed", range(3))
def test_no_one_or_two_window_schedule_beats_the_optimiser(seed):
    model = epigui.scale_to(random_model("sirs", seed), "infectiousness", "R0", 1.4)
    fewest = epigui.plan_vaccination(model, highest_rate=1)
    budget = epigui.plan_vaccination(model, doses=0.6, highest_rate=1)
    for plan in (fewest, budget):
        assert epigui.analyze(plan.model).thresholds["Rv"] == pytest.approx(plan.rv, rel=1e-6)
        assert plan.model.peak("curves.vaccination") <= 1
    assert fewest.rv == pytest.approx(1, abs=2e-6) and budget.doses <= 0.6 * (1 + 1e-6)
    singles = [(start, start + length) for start in (0, 3, 10, 20, 32) for length in (0.3, 0.9, 2.5)]
    pairs = [pair for pair in itertools.combinations(singles, 2) if pair[0][1] <= pair[1][0]]
    rivals = [windows(model, [span], rate=1) for span in singles]
    rivals += [windows(model, pair, rate=1) for pair in pairs]
    assert fewest.doses <= min(rival.doses for rival in rivals if rival.rv <= 1)
    assert budget.rv <= min(rival.rv for rival in rivals if rival.doses <= 0.6)


def test_without_waning_the_cheapest_schedule_is_the_known_one():
    # When infection is brief and all ages alike, a share 1 − 1/R0 must be vaccinated at birth.
    model = epigui.scale_to(case("sirs-measles", susceptibility=1, mortality=0), "infectiousness", "R0", 4)
    plan = epigui.plan_vaccination(model, highest_rate=100)
    assert plan.doses == pytest.approx(750, rel=2e-3)


def test_a_plan_with_a_contact_matrix():
    model = epigui.scale_to(case("sirs-vaccinated").replace({"mixing": MIXING}), "infectiousness", "R0", 1.5)
    plan = epigui.plan_vaccination(model, highest_rate=1)
    assert epigui.analyze(plan.model).thresholds["Rv"] == pytest.approx(1, abs=1e-4)


def test_the_rubella_paradox():
    *_, curves = impact(example("rubella"), (15, 45), 1.0)
    assert curves.cases[-1] < curves.cases[0] and curves.mean_age[-1] > curves.mean_age[0]
    assert curves.cases_in_band[-1] > 1.5 * curves.cases_in_band[0]


def test_a_latent_period_changes_nothing_when_nobody_dies_in_it():
    model = changed(example("seir"), mortality=0, infectiousness=12 * 4 / 1e5)
    plan = epigui.plan_vaccination(model, highest_rate=100)
    assert plan.is_global and plan.doses == pytest.approx(750, rel=3e-3)


def test_a_control_that_is_a_number_is_planned_as_a_curve():
    model = with_flow(example("seir"), 3, "S", "R", "0.9*uptake", "parameter")
    plan = epigui.plan_vaccination(restructured(model, {"controls": ["uptake"]}))
    assert "curves.uptake" in plan.model.values and plan.rv == pytest.approx(1, abs=1e-5)


def test_with_two_sexes_the_optimum_is_called_local():
    plan = epigui.plan_vaccination(example("hpv"))
    assert not plan.is_global and plan.rv == pytest.approx(1, abs=1e-4)
    assert plan.doses <= windows(example("hpv"), [(12, 13)], 0.5 * plan.critical_factor).doses * 1.001
