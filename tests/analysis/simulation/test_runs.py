import numpy as np
import pytest

import epigui
from epigui.analysis.engine.solving import progress, solved
from epigui.analysis.simulation import cohort_pass
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.analysis.solve_request import Keep, KeptRun, Resolution
from epigui.support.cancellation import Cancelled, cancel_when
from tests.cases import AGE_KINDS, case, changed, near_threshold, plain, random_model


@pytest.mark.parametrize(
    ("name", "years"),
    [
        ("sis-endemic", 150),
        ("sirs-vaccinated", 300),
        ("si-regulated", 1600),
        ("sir-external", 400),
        ("two-sex-endemic", 6000),
    ],
)
def test_long_runs_arrive_at_the_computed_steady_state(name, years):
    model = case(name, years=years, tolerance=1e-4)
    run, state = epigui.simulate(model), epigui.analyze(model).equilibria[-1]
    assert run.prevalence[-1] == pytest.approx(state.prevalence, rel=1e-4)
    assert run.population[-1] == pytest.approx(state.population, rel=1e-4)
    for compartment, frames in run.profiles.items():
        profile = np.interp(state.ages, run.ages, frames[-1])
        assert np.median(np.abs(profile - state.profiles[compartment])) < 1e-3 * state.profiles[compartment].max()


@pytest.mark.parametrize("kind", AGE_KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_the_error_estimate_bounds_the_error(kind, seed):
    model, times = random_model(kind, seed), np.linspace(0, 60, 187)
    run, exact = epigui.simulate(model, times), epigui.simulate(changed(model, tolerance=2e-5), times)
    for series in ("prevalence", "population", "force"):
        error = np.abs(getattr(run, series) - getattr(exact, series)).max() / getattr(exact, series).max()
        assert error <= run.error + exact.error <= 1.02e-3


def test_passes_that_agree_by_chance_over_jumps_inside_cells_are_not_believed():
    def steps(ages, values):
        return {"ages": ages, "values": values, "interpolation": "step"}

    susceptibility = steps([0, 0.42, 18.02, 24.01, 62.05, 69.88], [1.475, 0.949, 0.685, 0.645, 0.608, 0.912])
    infectiousness = steps([0, 44.28, 49.77, 63.41, 79.12], [0.001283, 0.003318, 0.00076, 0.000723, 0.00275])
    changes = {"susceptibility": susceptibility, "infectiousness": infectiousness, "recovery": 21.74, "waning": 0.02}
    model, times = case("sirs-measles", years=30, max_age=83.3, **changes), np.linspace(0, 30, 998)
    run, exact = (epigui.simulate(changed(model, tolerance=each), times) for each in (3e-3, 2e-4))
    assert np.abs(run.prevalence - exact.prevalence).max() / exact.prevalence.max() <= run.error


STIFF = {
    "ordinary": {},
    "instant vaccination": {"vaccination": "1e6*(1 <= a < 6)"},
    "instant recovery": {"recovery": 1e6},
    "instant infection": {"infectiousness": 10, "immune_susceptibility": 1},
    "instant both ways": {"vaccination": 1e7, "waning": 1e7},
    "uneven last cell": {"max_age": 87.3},
}


@pytest.mark.parametrize("changes", STIFF.values(), ids=STIFF)
def test_a_stationary_population_stays_so(changes):
    run = epigui.simulate(case("sirs-vaccinated", years=30, tolerance=1e-2, **changes))
    assert np.ptp(run.population) < 1e-11 * run.population[0]


@pytest.mark.parametrize("changes", STIFF.values(), ids=STIFF)
def test_the_solvers_own_state_never_goes_negative(changes, monkeypatch):
    # A run's results are clamped, so this looks at the cohorts themselves, after every step.
    monkeypatch.setattr(cohort_pass, "_WORK_PER_CALL", 1)
    one = cohort_pass.Pass(Setup(case("sirs-vaccinated", **changes)), 0.5, 8.0, 2e-3)
    assert min(one.state.min() for _ in one.solve()) >= 0


def test_stiff_flows_settle_to_their_balance():
    model = plain("sirs", vaccination=3e6, waning=1e6, recovery=0.1, I=0.01, years=400, tolerance=1e-4)
    assert epigui.simulate(model).prevalence[-1] == pytest.approx(
        epigui.analyze(model).equilibria[1].prevalence, rel=2e-4
    )


def test_pure_ageing_keeps_a_sharp_front_sharp():
    run = epigui.simulate(plain("sis", infectiousness=0, I="a < 10"), times=[0, 20, 45, 60])
    assert run.prevalence == pytest.approx([0.2, 0.2, 0.1, 0], abs=1e-12)
    assert np.interp([19.5, 20.5, 29.5, 30.5], run.ages, run.profiles["I"][1]) == pytest.approx([0, 1, 1, 0])


def test_a_free_population_in_its_stable_shape_grows_exponentially():
    model = plain("si", mortality=0.05, fertility=0.09, max_age=400, start="exp(-0.09*a)", years=20, tolerance=1e-6)
    run = epigui.simulate(model)
    assert np.abs(run.population / (np.exp(0.04 * run.time) / 0.09) - 1).max() < 1e-6


def test_a_start_in_a_stationary_population_is_replaced_within_one_life():
    run = epigui.simulate(plain("sis", start=3), times=[0, 25, 50, 70])
    assert run.population == pytest.approx([150, 100, 50, 50])


def test_infection_returns_on_time_from_below_floating_point_range():
    # With nobody susceptible at first, log I follows −γt + βt²/2: back at its start in year 2γ/β = 20.
    model = plain("sirs", recovery=200, infectiousness=20, I=1e-30, R=1, years=20.2, tolerance=1e-2)
    run = epigui.simulate(model, times=[10, 20])
    assert run.prevalence[0] == 0
    assert np.log(run.prevalence[1] / 1e-30) == pytest.approx(0, abs=0.1)


def test_a_population_without_births_dies_out():
    run = epigui.simulate(plain("si", fertility=0, I=0.1, years=70, tolerance=1e-2), times=[25, 60])
    assert run.population == pytest.approx([25, 0])
    assert run.prevalence[1] == 0


def test_times_may_come_in_any_order_and_past_the_end():
    model = case("sis-endemic", years=10)
    assert epigui.simulate(model, [20, 0, 20]).prevalence == pytest.approx([0.19797, 0.00232996, 0.19797], rel=1e-4)


@pytest.mark.parametrize("times", [[], [-1], [float("nan")], [1e15], "soon", [[1, 2]]])
def test_bad_times_are_refused(times):
    with pytest.raises(epigui.InputError, match="times"):
        epigui.simulate(case("sis-endemic"), times)


def test_overflow_says_what_to_change():
    with pytest.raises(epigui.InputError, match=r"overflows in year \d+.*run\.years.*fertility"):
        epigui.simulate(plain("si", fertility=2, years=1000))


@pytest.mark.parametrize(
    "changes", [{"tolerance": 1e-8}, {"years": 1e5}, {"max_age": 0.1, "fertility": 1, "years": 1e4}]
)
def test_the_work_limit_says_what_to_change(monkeypatch, changes):
    monkeypatch.setattr(cohort_pass, "MOST_STEPS", 20_000)
    with pytest.raises(epigui.InputError, match=r"work limit.*run\.years|run\.years.*work limit"):
        epigui.simulate(case("sirs-measles", **changes))


@pytest.mark.parametrize("name", ["sirs-measles", "two-sex-endemic"])
def test_runs_can_be_cancelled(name):
    with pytest.raises(Cancelled), cancel_when(lambda: True):
        epigui.simulate(case(name))


@pytest.mark.parametrize("q", [0, 0.5])
def test_the_profile_starts_from_the_newborns(q):
    model = case("sirs-school", vertical_transmission=q, years=3)
    run = epigui.simulate(model, [0, 1, 1.3, 2.01])
    fertility = model.curve("curves.fertility")(run.ages)
    mothers = run.profiles["I"] @ fertility / (sum(run.profiles.values()) @ fertility)
    assert run.profiles["I"][1:, 0] == pytest.approx(q * model.births * mothers[1:], rel=0.01, abs=0)
    assert run.profiles["I"][0, 0] > 0


def test_a_model_near_its_threshold_settles_where_the_analysis_says():
    model = near_threshold()
    endemic = epigui.analyze(model).equilibria[-1].prevalence
    *_, last = progress(changed(model, years=1500), [1500], previews=False)
    assert last.run.prevalence[0] == pytest.approx(endemic, rel=1e-3)


@pytest.mark.parametrize("name", ["sirs", "si", "rubella", "school-contacts", "influenza-schools"])
def test_a_sketch_is_within_a_twentieth_of_the_peak_and_claims_no_accuracy(name):
    model = epigui.example(name)
    sketch = solved(model, Keep(KeptRun()), Resolution.sketch()).progress
    exact = epigui.simulate(model, sketch.run.time).prevalence
    assert np.abs(sketch.run.prevalence - exact).max() < 0.05 * exact.max()
    assert not sketch.is_trusted and sketch.run.error == np.inf
