"""Growth and cycles when something repeats, against closed forms and plain runs."""

import math

import numpy as np
import pytest

import epigui
from epigui.analysis.engine.ending import ending
from epigui.analysis.engine.solving import summarize, with_stability
from epigui.analysis.simulation.seasons import with_repeats
from tests.cases import case, changed, plain
from tests.plain_solver.random_models import features_of, random_model


def campaign(repeat, share, year=1, ages=(0, 30)):
    return {"year": year, "from": "S", "to": "R", "share": share, "ages": list(ages), "repeat": repeat}


def halves(first, second, repeat=1):
    return {"years": [0, repeat / 2], "values": [first, second], "interpolation": "step", "repeat": repeat}


def ageless(transmission, recovery):
    """People die at 0.5 a year, so that hardly any reach the oldest age."""
    rates = {"mortality": 0.5, "fertility": 0.5, "recovery": recovery, "infectiousness": transmission / 2}
    return plain("sirs", max_age=30, I=1e-3, **rates)


def end_of(model):
    return ending(model, with_stability(summarize(model)))


def growth_in_a_run(model, series, start, years):
    run = epigui.simulate(changed(model, years=start + years), times=[start, start + years])
    before, after = getattr(run, series)
    return math.log(after / before) / years


@pytest.mark.parametrize(
    ("period", "transmission", "recovery"),
    [(0.3, 20, 5), (0.5, 12, 5), (2, 8, 5), (2.5, 7, 5), (3, 6, 5), (4, 7, 5), (7, 6, 5), (4, 400, 50)],
)
def test_growth_under_pulse_vaccination(period, transmission, recovery):
    # Between pulses the susceptible share returns to 1 at the rate of birth, so its mean has a closed form.
    kept = math.exp(-0.5 * period)
    lacking = 0.6 / (1 - 0.4 * kept)
    susceptible = 1 - lacking * (1 - kept) / (0.5 * period)
    model = ageless(transmission, recovery).replace({"campaigns": [campaign(period, 0.6, year=90)]})
    final = with_repeats(summarize(model))
    assert final.period == period
    assert final.seasonal_growth == pytest.approx(transmission * susceptible - recovery - 0.5, rel=1e-3, abs=2e-3)


@pytest.mark.parametrize(("other", "period"), [(2.5, 5), (math.pi, math.inf)])
def test_growth_with_two_periods_is_that_of_the_mean_rates(other, period):
    timelines = {"timelines.infectiousness": halves(0.5, 1.1), "timelines.recovery": halves(1, 0.6, other)}
    final = with_repeats(summarize(ageless(6, 5).replace(timelines)))
    assert final.period == period
    assert final.seasonal_growth == pytest.approx(6 * 0.8 - 5 * 0.8 - 0.5, abs=2e-3)


def test_growth_is_not_that_of_the_years_in_which_campaigns_fill_the_ages():
    model = case("now-campaigns", I=1e-40).replace({"campaigns": [campaign(3, 0.6, year=31, ages=(0, 3))]})
    growth = with_repeats(summarize(model)).seasonal_growth
    assert growth < 0 < growth_in_a_run(model, "prevalence", 0, 21)
    early = model.replace({"campaigns": [campaign(3, 0.6, year=1, ages=(0, 3))]})
    assert growth == pytest.approx(growth_in_a_run(early, "prevalence", 24, 6), abs=2e-3)


def test_a_season_of_deaths_counts_at_its_mean():
    model = case("now-birth-season", mortality=0.1).replace({"timelines.fertility": None})
    seasonal = model.replace({"timelines.mortality": halves(0.2, 1, repeat=2.5)})
    expected = summarize(model).demography.growth_rate + 0.1 * 0.4
    assert end_of(seasonal).final.growth_rate == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("fertility", "factor", "kind"), [(0.09, 2, "growth"), (0.11, 0.5, "extinction")])
def test_a_season_of_births_overturns_the_constant_model(fertility, factor, kind):
    births = {"curves.fertility": f"{fertility}*(5 <= a < 15)", "timelines.fertility": halves(1, factor)}
    model = case("now-birth-season", I=0).replace(births)
    end = end_of(model)
    assert end.long_run.kind == kind
    assert epigui.analyze(model).to_dict()["long_run_growth_rate"] == end.final.growth_rate
    assert end.final.growth_rate * summarize(model).growth_rate < 0
    assert end.final.growth_rate == pytest.approx(growth_in_a_run(model, "population", 100, 50), abs=5e-5)


def test_a_population_that_only_a_season_lets_grow_can_still_be_held_by_a_disease():
    model = epigui.example("si")
    model = changed(model, fertility=model.curve("curves.fertility").scaled(0.4), births=model.births / 1000)
    assert summarize(model).has_only_extinction
    end = end_of(model.replace({"timelines.fertility": halves(2, 3)}))
    assert (end.long_run.kind, end.final.growth_rate) == ("cycle", None)


def test_a_population_that_outgrows_a_deadly_disease_has_its_rate():
    model = epigui.example("si-outgrown")
    same = end_of(model.replace({"timelines.fertility": halves(0.8, 1.2)}))
    assert same.long_run.kind == "growth"
    assert same.final.growth_rate == pytest.approx(summarize(model).growth_rate, rel=0.02)


@pytest.mark.parametrize("mode", ["stationary", "stable"])
def test_a_disease_is_seen_to_die_out_while_the_population_swings(mode):
    model = case("now-campaigns", mode=mode).replace({"timelines.fertility": halves(0.2, 2, repeat=6)})
    end = epigui.long_run(model)
    assert (end.kind, end.highest) == ("steady", 0)


@pytest.mark.parametrize(("repeats", "period"), [([0.3], 0.3), ([2.5], 2.5), ([7], 7), ([3, 4], 12), ([25], 25)])
def test_a_cycle_has_the_period_of_its_campaigns(repeats, period):
    model = ageless(12, 5).replace({"campaigns": [campaign(repeat, 0.1) for repeat in repeats]})
    end = epigui.long_run(model)
    assert (end.kind, end.period) == ("cycle", pytest.approx(period))
    prevalence = epigui.simulate(changed(model, years=60 + period), 60 + np.linspace(0, period, 2000)).prevalence
    assert [end.lowest, end.highest] == pytest.approx([prevalence.min(), prevalence.max()], rel=0.01)


@pytest.mark.parametrize(("name", "years", "has_waves"), [("hpv", 100, False), ("seir", 100, True), ("seir", 2, False)])
def test_waves_count_only_if_the_plot_shows_them(name, years, has_waves):
    plot = epigui.long_run(changed(epigui.example(name), years=years)).approach.plotted
    assert bool(plot.wave_gaps) == has_waves


def repeating_at_random(seed):
    """With endless campaigns, and nothing that changes only once."""
    passing = ("outside", "dated", "changing", "timeline")
    features = [name for name in features_of(seed) if not name.startswith(passing)]
    period = [2, 2.5, 3, 0.5, 7][seed % 5]
    return epigui.from_dict(random_model(seed, features) | {"campaigns": [campaign(period, 0.3, ages=(0, 3))]})


@pytest.mark.parametrize("seed", [1, 8])
def test_growth_is_that_of_a_plain_run_with_other_features(seed):
    model = repeating_at_random(seed)
    rare = model.replace({f"initial.{name}": 0 for name in model.structure.names[1:]} | {"initial.I": 1e-90})
    in_a_run = growth_in_a_run(rare, "prevalence", 25.1, model.period * math.ceil(10 / model.period))
    assert with_repeats(summarize(model)).seasonal_growth == pytest.approx(in_a_run, abs=0.01)
