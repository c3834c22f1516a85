"""A first year, a phasing in and yearly coverage are read back as they were given."""

import numpy as np
import pytest

import epigui
from epigui.analysis.edits.dose_timing import (
    Timing,
    coverage_in,
    reached_in,
    timing_of,
    with_timing,
    with_yearly_coverage,
)

DOSE = {"age": 1, "from": "S", "to": "R"}
MEASLES = epigui.example("measles")


def with_doses(*doses, **parameters):
    return MEASLES.replace(
        {"routine": list(doses)} | {f"parameters.{name}": value for name, value in parameters.items()}
    )


@pytest.mark.parametrize("timing", [Timing(), Timing(4), Timing(0, 3), Timing(2.5, 6)])
@pytest.mark.parametrize("coverage", ["0.8", "reach", "0.9*reach"])
def test_a_timing_is_read_back(coverage, timing):
    model = with_doses(DOSE | {"coverage": coverage}, **({"reach": 0.8} if "reach" in coverage else {}))
    full = model.share(coverage)
    model = with_timing(model, model.routine[0], Timing(7, 1))
    model = with_timing(model, model.routine[0], timing)
    assert timing_of(model, model.routine[0]) == timing
    halfway = timing.first_year + timing.phase_in / 2
    expected = [full / 2 if timing.phase_in else full, full]
    assert coverage_in(model, model.routine[0], np.array([halfway, 20])) == pytest.approx(expected)


def test_doses_that_shared_a_coverage_can_start_apart():
    model = with_doses(DOSE | {"coverage": "reach"}, DOSE | {"age": 4, "coverage": "reach"}, reach=0.8)
    model = with_timing(model, model.routine[1], Timing(5))
    assert [timing_of(model, dose) for dose in model.routine] == [Timing(), Timing(5)]


@pytest.mark.parametrize(
    ("start", "expected"), [(None, [0.4, 0.7, 0.6, 0.6]), (1998, [0, 0, 0.4, 0.7]), (2001, [0.7, 0.6, 0.6, 0.6])]
)
def test_yearly_coverage_is_placed_by_the_calendar(start, expected):
    model = with_doses(DOSE | {"share": "0.85*coverage"}, coverage=0.9).replace({"run.start_year": start})
    model = with_yearly_coverage(model, model.routine[0], [2000, 2001, 2002], [0.4, 0.7, 0.6])
    (dose,) = model.routine
    assert coverage_in(model, dose, np.arange(4) + 0.5) == pytest.approx(expected)
    assert dose.efficacy == "0.85" and timing_of(model, dose) is None
    assert model.start_year == (start or 2000)


def test_a_second_dose_reaches_no_more_than_had_the_first():
    model = with_doses(DOSE | {"coverage": 0.8}, DOSE | {"age": 3, "coverage": 0.6, "follows": True})
    model = with_timing(model, model.routine[0], Timing(0, 8))
    assert reached_in(model, model.routine[1], np.array([1.0, 6.0, 12.0])) == pytest.approx([0, 0.4, 0.6])
