"""An edit of a programme changes what was meant, and leaves the rest as it was."""

from dataclasses import replace

import pytest

import epigui
from epigui.analysis.edits.countries import moved_to_country
from epigui.analysis.edits.dose_timing import with_start_year, with_yearly_coverage, yearly_coverage
from epigui.analysis.edits.new_doses import with_new_campaign, with_new_dose
from epigui.analysis.edits.programmes import injection_numbers, with_injection_changed, with_share
from epigui.analysis.edits.typed_programme import (
    with_typed_ages,
    with_typed_dates,
    with_typed_first_year,
    with_typed_phase_in,
)
from epigui.analysis.engine.solving import engine_of, summarize
from epigui.analysis.text.coverage_sentences import coverage_remarks
from epigui.figures.views.builders.data_views import reading_plot
from epigui.figures.views.parts.view import Line
from epigui.tables.kinds.coverage import pasted_coverage
from tests.cases import plain

TWO_DOSES = with_new_dose(with_new_dose(plain("sirs").replace({"run.start_year": 2020})))
ENDS = [{"from": "S", "to": "V", "efficacy": 0.9}, {"from": "A", "to": "V", "efficacy": 0.7}]
LISTED_TWICE = epigui.example("hepatitis-b-birth-dose").replace(
    {
        "run.start_year": 2020,
        "routine": [ends | {"age": age, "coverage": 0.8, "follows": age > 1} for age in (1, 2) for ends in ENDS],
        "campaigns": [ends | {"year": 3, "ages": [1, 5], "coverage": 0.5} for ends in ENDS],
    }
)


@pytest.mark.parametrize("place", range(4))
def test_an_injection_that_is_listed_for_two_compartments_stays_one(place):
    model = LISTED_TWICE
    dose = model.routine[place]
    campaign = model.campaigns[place % 2]
    for changed in (
        with_injection_changed(model, dose, replace(dose, age=0.5)),
        with_injection_changed(model, dose, replace(dose, age=3)),
        with_typed_first_year(model, dose, "2025"),
        with_typed_phase_in(model, dose, "4"),
        with_yearly_coverage(model, dose, [2021, 2022], [0.4, 0.6]),
        with_typed_ages(model, campaign, "2", "9"),
        with_typed_dates(model, campaign, "2030", "3", ""),
    ):
        assert changed != model
        assert injection_numbers(changed.routine + changed.campaigns) == [1, 1, 2, 2, 3, 3]
        assert [dose.follows for dose in changed.routine] == [False, False, True, True]
        assert [entry.efficacy for entry in changed.routine + changed.campaigns] == ["0.9", "0.7"] * 3


def test_a_new_parameter_is_named_after_its_dose():
    model = with_new_campaign(with_new_dose(TWO_DOSES))
    model = with_share(model, model.campaigns[0], "efficacy", 0.6)
    model = with_share(model, model.routine[2], "efficacy", 0.7)
    model = with_share(model, model.routine[0], "efficacy", 0.8)
    names = [entry.efficacy for entry in model.routine + model.campaigns]
    assert names == ["efficacy_1", "efficacy", "efficacy_3", "campaign_efficacy"]
    assert list(map(model.share, names)) == [0.8, 0.9, 0.7, 0.6]


def test_yearly_coverage_keeps_its_calendar_years_when_the_start_moves():
    given = {2021: 0.5, 2024: 0.9, 2027: 0.7}
    model = with_yearly_coverage(TWO_DOSES, TWO_DOSES.routine[0], list(given), list(given.values()))
    earlier = moved_to_country(model, "Nigeria", 2000, real_start=False, keep_contacts=True)
    assert earlier.start_year == 2000 and yearly_coverage(earlier, earlier.routine[0]) == given
    later = with_start_year(model, 2025)
    assert yearly_coverage(later, later.routine[0]) == {2025: 0.9, 2027: 0.7}


def test_the_preview_of_yearly_coverage_is_what_the_dose_gets():
    (line,) = [mark for mark in reading_plot(pasted_coverage("2020 50\n2023 80")).marks if type(mark) is Line][-1:]
    assert list(zip(line.x, line.y, strict=True)) == [(2020, 50), (2023, 50), (2023, 80), (2024, 80)]


@pytest.mark.parametrize("typed", ["14", "14 days", "2 weeks", "day 14"])
def test_a_day_may_be_typed_with_its_unit(typed):
    model = with_new_campaign(epigui.example("influenza-schools"))
    (campaign,) = with_typed_dates(model, model.campaigns[0], typed, "", "").campaigns
    assert campaign.year == pytest.approx(14 / 365.25)


def test_a_critical_coverage_names_its_dose_unless_the_parameter_does_more():
    def remarks(model):
        return coverage_remarks(engine_of(model).with_programme(summarize(model)))

    first, second = remarks(TWO_DOSES)
    assert "coverage at 9 months" in first and "coverage at 18 months" in second
    first, second = remarks(TWO_DOSES.replace({"curves.vaccination": "0.01*coverage_2"}))
    assert "coverage at 9 months" in first and "coverage_2" in second
