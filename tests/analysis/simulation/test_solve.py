"""One solve gives a run, its counts or both, at any resolution."""

import numpy as np
import pytest

import epigui
from epigui.analysis.engine import counting
from epigui.analysis.engine.comparing import compared, count_ahead
from epigui.analysis.engine.comparison import (
    NO_PROGRAMME,
    Comparison,
)
from epigui.analysis.engine.solving import solve, solved
from epigui.analysis.simulation import ladder
from epigui.analysis.simulation.cohort_pass import Pass
from epigui.analysis.solve_request import CHECKED, QUICK, CountGrid, Keep, KeptRun, Resolution
from epigui.support import threads
from tests.cases import MIXING, case, changed, plain

TIMES = np.linspace(0, 12, 25)
GRID = CountGrid((0.0, 2.3, 15.0), (0.0, 0.4, 5.0, 12.0))
PROGRAMME = {
    "routine": [{"age": 1.2, "from": "S", "to": "R", "share": 0.5}],
    "campaigns": [{"year": 3, "from": "S", "to": "R", "share": 0.4, "ages": [0, 9], "repeat": 4}],
    "timelines.recovery": {"years": [2, 8], "values": [1, 1.5]},
    "season.amplitude": 0.2,
}
ENDEMIC = plain("sirs", recovery=0.5, waning=0.1, infectiousness=0.03, I=0.05, years=12)
MODELS = {
    "plain": ENDEMIC,
    "programme": ENDEMIC.replace(PROGRAMME),
    "matrix": ENDEMIC.replace({"mixing": MIXING, "curves.infectiousness": 3e-4}),
    "outbreak": ENDEMIC.replace({"population.mode": "closed"}),
}


@pytest.fixture
def passes(monkeypatch):
    """The width of every pass that is made, on one core so that none is made on a guess."""
    widths = []

    def noted(setup, width, *rest, **options):
        widths.append(width)
        return Pass(setup, width, *rest, **options)

    monkeypatch.setattr(ladder, "Pass", noted)
    monkeypatch.setattr(threads, "cores", lambda: 1)
    return widths


@pytest.mark.parametrize("resolution", [CHECKED, QUICK, Resolution.fixed()], ids=lambda resolution: resolution.kind)
@pytest.mark.parametrize("name", MODELS)
def test_a_run_and_its_counts_are_the_same_together_as_apart(name, resolution):
    model = MODELS[name]
    together = solved(model, Keep(KeptRun(TIMES), GRID), resolution)
    run = solved(model, Keep(KeptRun(TIMES)), resolution).run
    outcomes = solved(model, Keep(counts=GRID), resolution).outcomes
    assert together.run.prevalence == pytest.approx(run.prevalence, rel=1e-8)
    assert together.run.profiles["I"] == pytest.approx(run.profiles["I"], rel=1e-8)
    for count, by_period in outcomes.counts.items():
        assert together.outcomes.counts[count] == pytest.approx(by_period, rel=1e-12)


@pytest.mark.parametrize("name", MODELS)
def test_the_second_core_changes_nothing(name, monkeypatch):
    model = changed(MODELS[name], tolerance=2e-5)
    solutions = []
    for cores in (1, 2):
        monkeypatch.setattr(threads, "cores", lambda cores=cores: cores)
        solutions.append(solved(model, Keep(KeptRun(TIMES), GRID)))
    alone, shared = solutions
    assert np.array_equal(alone.run.force, shared.run.force)
    assert np.array_equal(alone.outcomes.counts["infections"], shared.outcomes.counts["infections"])


def test_periods_far_shorter_than_a_step_have_their_own_counts():
    model = plain("sis", recovery=0.1, infectiousness=0, I=1, years=2, tolerance=1e-5)
    model = epigui.editable_copy(model.replace({"population.mode": "closed"}))
    table = model.to_dict()
    table["structure"]["flows"][1]["name"] = "cures"
    edges = np.linspace(0.5, 2, 301)
    cures = epigui.outcomes(epigui.from_dict(table), ages=[10, 30], times=edges).counts["cures"]
    assert cures == pytest.approx(np.outer(-np.diff(np.exp(-0.1 * edges)), [20, 20]), rel=1e-5)


def test_a_run_is_given_as_soon_as_it_is_good_while_its_counts_go_on(passes):
    model = epigui.example("sirs")
    first, last = solve(model, Keep(KeptRun(), counting.fine_grid(model)))
    assert first.progress.is_trusted and first.counts is None
    assert last.progress is first.progress and last.counts.error <= model.tolerance
    assert passes == sorted(set(passes), reverse=True)


def test_a_comparison_after_a_counted_run_solves_only_its_baseline(passes):
    model = changed(MODELS["programme"], years=11)
    count_ahead(Comparison(model))
    *_, last = counting.run_with_counts(model, previews=True)
    passes.clear()
    comparison = compared(Comparison(model))
    assert last.is_trusted and passes == []
    assert comparison.outcomes.totals["doses"].sum() == pytest.approx(
        epigui.outcomes(model).totals["doses"].sum(), rel=model.tolerance
    )
    assert comparison.others[NO_PROGRAMME].totals["doses"].sum() == 0


def test_a_draw_solves_its_run_and_its_counts_once(passes):
    model = changed(ENDEMIC, years=3).replace({"outcomes.cases": {"count": "infections", "weight": 0.5}})
    draws = epigui.uncertainty(model, {"recovery": (0.8, 1.2)}, draws=20)
    assert "prevalence" in draws.bands and "cases" in draws.totals
    assert passes.count(max(passes)) == 20


def test_a_chaotic_run_stands_while_its_counts_are_refused_with_the_year_they_hold_to():
    model = case("cycle-biennial", amplitude=0.2, years=100)
    solutions = []
    with pytest.raises(epigui.InputError, match="too irregular to count") as refusal:
        solutions.extend(solve(model, Keep(KeptRun(), CountGrid((0.0,), tuple(np.arange(model.years + 1))))))
    horizon = solutions[-1].run.trusted_until
    assert 0 < horizon < model.years
    assert f"more than {horizon:.3g} years" in str(refusal.value)


def test_neither_a_stroke_nor_a_new_title_has_a_pin_counted_again(passes):
    model = changed(ENDEMIC, years=2)
    pins = (("Pin", changed(model, recovery=0.7)),)
    compared(Comparison(model, pins))
    for move in range(30):
        compared(Comparison(changed(model, recovery=1 + move / 100), pins), Resolution.sketch())
    passes.clear()
    assert list(compared(Comparison(model.replace({"title": "Another"}), pins)).others) == ["Pin"]
    assert passes == []
