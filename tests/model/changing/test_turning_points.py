"""The dates and sizes of changes, as things to vary."""

import numpy as np
import pytest

import epigui
from epigui.analysis.studies.ranges import Range, drawn, read_ranges, sampled
from epigui.model.changing.scales import scale_of
from epigui.model.changing.varying import (
    adjustable_named,
    ceiling,
    dates_and_sizes,
    listed,
    variation,
    varied,
    varied_together,
)
from epigui.model.model import Model
from epigui.work.parts import Work
from epigui.work.work_file import read_work, save_work
from tests.plain_solver.random_models import MODES, random_model

DAY = 1 / 365.25
CLOSES = "timelines.school.date1"
OPENS = "timelines.school.date2"


@pytest.fixture(scope="module")
def schools() -> Model:
    """They are closed from day 50 to day 92, in a run of 300 days."""
    return epigui.example("influenza-schools")


@pytest.fixture(scope="module")
def cut() -> Model:
    change = {"year": 10, "vary": "infectiousness", "factor": 0.5}
    return epigui.example("sirs").replace({"changes": [change], "run.start_year": 2020, "run.years": 40})


def test_names_are_numbered_only_where_there_are_several(schools, cut):
    names = [point.name for point in listed(dates_and_sizes(schools))]
    assert names == ["school.date1", "school.size1", "school.date2", "school.size2"]
    assert [point.name for point in dates_and_sizes(cut)] == ["infectiousness.date", "infectiousness.size"]
    for name in ("infectiousness.date1", "infectiousness.year", "changes.infectiousness.date1"):
        assert adjustable_named(cut, name).name == variation(cut, name).name == "infectiousness.date"


def test_a_wrong_name_is_told_the_right_ones(schools):
    with pytest.raises(epigui.InputError, match=r"school\.date1, school\.size1, school\.date2"):
        variation(schools, "school.date")
    with pytest.raises(epigui.InputError, match="Give work a dated change or a timeline first"):
        adjustable_named(schools, "work.date")


def test_a_wrong_size_is_not_taken_for_the_populations(schools):
    counted = schools.replace({"population.start": None, "population.size": 1000})
    assert variation(counted, "size").quantity == variation(counted, "population.size").quantity
    for name in ("school.size", "infectiousness.size", "shcool.size"):
        with pytest.raises(epigui.InputError, match="cannot be varied"):
            variation(counted, name)


def test_a_long_timeline_lists_its_sharpest_turn_and_what_was_chosen(schools):
    values = np.where(np.arange(50) < 20, 1.0, 0.3) + 0.001 * np.arange(50)
    model = schools.replace({"timelines.school": {"years": np.arange(50) * 5 * DAY, "values": values}})
    names = [point.name for point in listed(dates_and_sizes(model), chosen=["school.size7"])]
    assert names == ["school.size7", "school.date20", "school.size20"]


def test_dates_are_shown_and_typed_in_the_models_clock(schools, cut):
    days = scale_of(adjustable_named(schools, CLOSES))
    assert days.text(50 * DAY) == "day 50"
    assert days.read("42") == pytest.approx(days.read("6 weeks")) == pytest.approx(42 * DAY)
    years = scale_of(adjustable_named(cut, "infectiousness.date"))
    assert years.text(10.25) == "year 2030.25"
    assert years.read("2025") == 5


def test_a_date_stays_between_its_neighbours_and_keeps_its_number(schools):
    assert variation(schools, "school.date2").span == pytest.approx((50 * DAY, 300 * DAY))
    for date in (0.0, 92 * DAY):
        assert varied(schools, CLOSES, date)["timelines.school"]["years"] == pytest.approx(
            [0, date, 92 * DAY], abs=1e-5
        )
    with pytest.raises(epigui.InputError, match="from day 0 to day 92"):
        variation(schools, "school.date1", (10, 60))
    with pytest.raises(epigui.InputError, match="their order"):
        varied_together(schools, {CLOSES: 80 * DAY, OPENS: 70 * DAY})


def test_two_dates_can_move_past_where_each_other_was(schools):
    moved = varied_together(schools, {CLOSES: 100 * DAY, OPENS: 120 * DAY, "timelines.school.size1": 0.2})
    assert moved.course.at(110 * DAY) == {"school": 0.2}
    assert moved.course.at(60 * DAY) == moved.course.at(130 * DAY) == {}


def test_a_size_keeps_a_share_within_the_whole():
    change = {"year": 5, "vary": "vertical_transmission", "factor": 0.5}
    model = epigui.example("sis").replace({"parameters.vertical_transmission": 0.25, "changes": [change]})
    assert ceiling(model, adjustable_named(model, "vertical_transmission.size")) == 4


def test_ranges_cover_95_percent_and_survive_in_the_file(schools, tmp_path):
    ranges = read_ranges(schools, {"school.date1": (40 * DAY, 60 * DAY), "school.size1": (0, 0.3)})
    dates = sampled(schools, ranges)[:, 0] / DAY
    assert np.quantile(dates, [0.025, 0.5, 0.975]) == pytest.approx([40, 50, 60], abs=0.1)
    save_work(Work(model=schools, ranges=ranges, fitted=("school.date1",)), tmp_path / "work.toml")
    work = read_work(tmp_path / "work.toml")
    assert (work.ranges, work.fitted) == (ranges, ("school.date1",))


def test_a_range_gives_way_to_a_neighbour_that_is_moved_into_it(schools):
    ranges = read_ranges(schools, {"school.date1": (40 * DAY, 60 * DAY)})
    assert ranges.suited_to(varied(schools, OPENS, 55 * DAY)).spans == (Range(CLOSES, 40 * DAY, 55 * DAY),)


def test_a_pin_with_another_date_moves_by_as_many_days(schools):
    pin = drawn(varied(schools, CLOSES, 30 * DAY), [CLOSES], [55 * DAY], like=schools)
    assert pin["timelines.school"]["years"][1] == pytest.approx(35 * DAY)


def test_dates_and_sizes_of_random_models_go_to_both_ends_of_their_usual_spans():
    tried = 0
    for seed in range(4):
        model = epigui.from_dict(random_model(seed, [MODES[seed % 4], "timeline", "repeating", "dated_changes"]))
        points = dates_and_sizes(model)
        for point in points:
            over = variation(model, point.name)
            assert over.quantity == point
            for end in over.span:
                moved = over.applied(model, end)
                assert over.place_of(moved) == pytest.approx(end, abs=2e-6)
                assert [other.name for other in dates_and_sizes(moved)] == [other.name for other in points]
            assert over.applied(model, over.place_of(model)) == model
            tried += 1
    assert tried >= 8
