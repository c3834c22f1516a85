"""A lockdown's date and size, recovered from seeded case counts."""

import numpy as np
import pytest

import epigui
from epigui.analysis.engine.solving import solved
from epigui.analysis.fitting.date_search import unseen_sizes
from epigui.analysis.fitting.problem import Problem, unknowns_of
from epigui.analysis.solve_request import CHECKED, CountGrid, Keep
from epigui.analysis.text.fit_sentences import estimate_rows
from epigui.model.model import Model

DAY = 1 / 365.25
DATE = "infectiousness.date"
SIZE = "infectiousness.size"


def locked_down(day: float, factor: float) -> Model:
    flows = [{"from": "S", "to": "I", "rate": "force"}, {"from": "I", "to": "R", "rate": "1/5 days"}]
    return epigui.from_dict(
        {
            "format": 3,
            "model": "custom",
            "structure": {"compartments": ["S", "I", "R"], "infected": ["I"], "flows": flows},
            "population": {"mode": "closed", "max_age": 80, "births": 100, "start": 100},
            "curves": {"mortality": 0, "fertility": 0, "susceptibility": 1, "infectiousness": "0.5/day"},
            "mixing": {"frequency_dependent": True},
            "initial": {"I": 1e-3},
            "run": {"years": 100 * DAY},
            "changes": [{"year": day * DAY, "vary": "infectiousness", "factor": factor}],
        }
    )


def cases(model: Model, days: int, folder, seed: int | None = 0):
    """Without a seed they have no noise."""
    grid = CountGrid((0.0,), tuple(np.arange(days + 1) * DAY))
    means = solved(model, Keep(counts=grid), CHECKED).outcomes.counts["infections"].sum(axis=1)
    counts = means.round() if seed is None else np.random.default_rng(seed).poisson(means)
    path = folder / "cases.csv"
    path.write_text("day,cases\n" + "".join(f"{day},{count:.0f}\n" for day, count in enumerate(counts)))
    return epigui.read_table(path, "cases", counts="new")


def test_a_lockdown_is_found_from_a_guess_that_lies_after_the_data(tmp_path):
    fit = epigui.calibrate(locked_down(80, 0.8), cases(locked_down(11.4, 0.3), 24, tmp_path), [DATE, SIZE])
    earliest, latest = (end / DAY for end in fit.intervals[DATE])
    assert 10 < earliest < 11.4 < latest < 13
    assert 0.2 < fit.intervals[SIZE][0] < 0.3 < fit.intervals[SIZE][1] < 0.4
    assert fit.model.changes[0].year == fit.estimates[DATE] and not fit.warnings
    label, estimate, interval = estimate_rows(fit)[1]
    assert label == "Date of the change in infectiousness"
    assert estimate.startswith("day 11") and interval.startswith("day 1")


def test_a_change_after_the_data_is_left_alone_and_said_to_be_unknown(tmp_path):
    model = locked_down(80, 0.3)
    data = cases(model, 12, tmp_path, seed=None)
    of_size = epigui.calibrate(model, data, SIZE)
    assert of_size.model == model
    assert of_size.warnings[0].startswith("The data say nothing about the factor on infectiousness after the change")
    of_date = epigui.calibrate(model, data, DATE)
    assert of_date.estimates[DATE] == pytest.approx(80 * DAY)
    assert of_date.intervals[DATE] == pytest.approx((11.8 * DAY, 100 * DAY), abs=0.3 * DAY)
    assert "is no earlier than day 11" in of_date.warnings[0]
    both = Problem(model, of_date.data, unknowns_of(model, of_date.data, [DATE, SIZE]))
    assert unseen_sizes(both, of_date.intervals) == {SIZE: (0.0, None)}
    assert not unseen_sizes(both, {DATE: (5 * DAY, 10 * DAY)})


def test_a_threshold_after_the_change_follows_its_fitted_size():
    model = epigui.example("sirs").replace({"changes": [{"year": 5, "vary": "infectiousness", "factor": 0.8}]})
    (size,) = unknowns_of(model, (), [SIZE])
    r0 = Problem(model, (), (size,)).threshold(np.array([size.coordinate(0.4)]), "R0")
    assert r0 == pytest.approx(epigui.analyze(model.at(0)).to_dict()["thresholds"]["R0"] * 0.4, rel=1e-4)
