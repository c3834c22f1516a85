import pytest

import epigui
from epigui.analysis.edits.new_doses import with_new_dose
from epigui.analysis.edits.restart import restarted, starting_at, with_endemic_start, without_endemic_start
from epigui.analysis.engine.solving import summarize, summarize_in
from epigui.analysis.steady.endemic_start import endemic_start
from epigui.model.changing.stated_year import stated_year
from tests.cases import case


@pytest.mark.parametrize("name", ["sirs-vaccinated", "si-regulated", "two-sex-endemic"])
def test_starting_at_a_steady_state_stays_and_a_nudge_does_not(name):
    model = case(name, years=30)
    state = epigui.analyze(model).equilibria[-1]
    stays = epigui.simulate(starting_at(model, state)).prevalence
    nudged = epigui.simulate(starting_at(model, state, nudged=True)).prevalence
    assert stays == pytest.approx(state.prevalence, rel=1e-3)
    assert nudged[0] == pytest.approx(0.8 * state.prevalence, rel=1e-3)


def test_only_the_highest_endemic_state_needs_no_curves():
    model = case("custom-bistable").replace({"population.start": "100 - a"})
    shown = summarize(model)
    *others, highest = shown.states
    there = restarted(model, shown, highest)
    assert there == model.replace({"run.start": "endemic"})
    for state in others:
        assert restarted(there, shown, state) == starting_at(model, state)
    assert restarted(there, shown, highest, nudged=True) == starting_at(model, highest, nudged=True)


def test_the_highest_state_of_another_year_stands_for_that_of_the_first():
    model = epigui.example("measles-kenya")
    shown = summarize_in(stated_year(model))
    vaccinated = shown.states[-1]
    assert restarted(without_endemic_start(model), shown, vaccinated).starts_endemic
    first = endemic_start(model).state
    run = epigui.simulate(restarted(model, shown, vaccinated, nudged=True), [0, 0.1])
    assert run.prevalence[0] == pytest.approx(0.8 * first.prevalence, rel=0.01)


def test_switching_the_endemic_start_off_brings_back_the_curves():
    model = case("sirs-vaccinated")
    assert without_endemic_start(with_endemic_start(model)) == model


@pytest.mark.parametrize("name", ["si", "hpv", "hepatitis-b-birth-dose"])
def test_or_else_draws_the_state(name, tmp_path):
    model = with_endemic_start(epigui.example(name).replace({"run.years": 5}))
    if model.routine:  # a dose that has always been given, and leaves the disease endemic
        model = model.replace({"timelines.coverage": None, "parameters.coverage": 0.3})
    model = model.replace(dict.fromkeys(model.unused))
    epigui.save(without_endemic_start(model), tmp_path / "drawn.toml")
    drawn = epigui.load(tmp_path / "drawn.toml")
    assert not drawn.starts_endemic
    assert epigui.simulate(drawn).prevalence == pytest.approx(epigui.analyze(model).equilibria[-1].prevalence, rel=0.01)


def test_a_new_dose_is_no_part_of_the_endemic_start():
    before = with_endemic_start(epigui.example("measles"))
    level = epigui.analyze(before).equilibria[-1].prevalence
    run = epigui.simulate(with_new_dose(with_new_dose(before)), [0, 0.9, 6])
    assert run.prevalence[:2] == pytest.approx(level, rel=before.tolerance)
    assert run.prevalence[-1] < level / 2
    second = with_new_dose(epigui.example("measles-kenya"))
    assert second["timelines.coverage_2"] == second["timelines.coverage"]
