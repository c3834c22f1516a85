import numpy as np
import pytest

from epigui.analysis.text.terminal import reading_text
from epigui.analysis.text.wording import reading_facts
from epigui.figures.views.builders.series_preview import series_plot
from epigui.tables.kinds.guessing import guess_kind
from epigui.tables.reader import interpret
from epigui.tables.request import Request
from epigui.tables.sources.sheets import text_sheets


def cases(text):
    return interpret(text_sheets(text), Request("cases"))


@pytest.mark.parametrize(
    ("text", "tick", "facts"),
    [
        (
            "date,cases\n2024-04-03,5\n2024-04-04,9\n2024-04-05,2",
            "3 Apr",
            {"Dates": "3 Apr 2024 to 5 Apr 2024", "Periods": "3 of 1 day"},
        ),
        (
            "month,cases\nJan 2024,5\nFeb 2024,9\nMar 2024,1\nJun 2024,1",
            "Jan 2024",
            {"Dates": "1 Jan 2024 to 30 Jun 2024", "Periods": "4 of 1 month"},
        ),
        (
            "month,cases\nJan 2024,5\nFeb 2024,9\nMar 2024,2",
            "Jan 2024",
            {"Dates": "1 Jan 2024 to 31 Mar 2024", "Periods": "3 of 1 month"},
        ),
        ("year,cases\n2019,5\n2020,9\n2021,2", "2019", {"Years": "2019 to 2021", "Periods": "3 of 1 year"}),
        ("week,cases\n1,5\n2,9\n3,2", None, {"Times": "0 to 3 weeks", "Periods": "3 of 1 week"}),
    ],
)
def test_a_series_is_shown_in_its_own_calendar(text, tick, facts):
    reading = cases(text)
    assert next((name for _, name in series_plot(reading).x.ticks), None) == tick
    assert dict(reading_facts(reading)) == {**facts, "Total cases": "16"}


def test_ages_are_added_up_and_a_missing_period_is_no_zero():
    _, line = series_plot(cases("week,0-9,10+\n1,2,3\n2,4,5\n3,1,1\n5,1,0")).marks
    np.testing.assert_array_equal(line.y, [5, 5, 9, 9, 2, 2, np.nan, 1, 1])


def test_the_terminal_has_dates_and_roles():
    text = " ".join(reading_text(cases("date,n\n2024-04-01,5\n2024-04-08,2")).split())
    assert "Role: time date Role: count n" in text and text.endswith("2024-04-08 2024-04-14 2")


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("fecha,casos\n2024-04-01,5\n2024-04-02,2", "cases"),
        ("Jahr;Altersgruppe;Anzahl\n2016;0-9;48\n2016;10-29;22", "cases"),
        ("Year,Measles\n1950,4512\n1951,310", "cases"),
        ("id,date,sex\n1,2024-04-01,F\n2,2024-04-01,F\n3,2024-04-02,M\n4,2024-04-03,F", "cases"),
        ("Year,Measles\n2010,85\n2011,91", "coverage"),
        ("Year,Age,Deaths,Population\n2010,0,12,900\n2010,1,3,950", "mortality"),
    ],
)
def test_cases_are_known_by_their_shape(text, kind):
    assert guess_kind(text_sheets(text)) == kind
