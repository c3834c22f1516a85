"""Sweeps and maps over the date and the size of a change."""

import pytest

import epigui
from tests.analysis.fitting.test_date_search import DATE, DAY, SIZE, locked_down


def test_a_later_or_milder_lockdown_gives_a_larger_outbreak():
    grid = epigui.parameter_map(locked_down(10, 0.2), (DATE, 5 * DAY, 15 * DAY), (SIZE, 0, 0.3), levels=1).values
    assert (grid[1:] > grid[:-1]).all() and (grid[:, 1:] > grid[:, :-1]).all()
    swept = epigui.sweep(locked_down(10, 0.3), DATE, 5 * DAY, 15 * DAY, values=2).to_dict()["values"]
    assert [value["final_size"] for value in swept] == pytest.approx(grid[::2, 2])


def test_what_a_date_cannot_move_is_refused_and_not_drawn_flat():
    with pytest.raises(epigui.InputError, match="R0 is for the start of the outbreak"):
        epigui.parameter_map(locked_down(10, 0.2), (DATE, 0, 15 * DAY), (SIZE, 0, 1), "R0")
    endemic = epigui.example("sirs").replace({"changes": [{"year": 5, "vary": "infectiousness", "factor": 0.8}]})
    with pytest.raises(epigui.InputError, match="cannot be mapped over a date or a size"):
        epigui.parameter_map(endemic, (DATE, 0, 10), (SIZE, 0, 1), "prevalence")
