"""Series in other spellings and languages, and words that only look like times."""

from datetime import date

import pytest

from epigui import InputError
from epigui.tables.case_series.reading_dates import dates_of
from epigui.tables.reader import interpret
from epigui.tables.request import Question, Request
from epigui.tables.sources.sheets import text_sheets


def read(text, **answers):
    return interpret(text_sheets(text.replace("|", "\n")), Request("cases", **answers))


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("W/E,Cases|07-Jan-24,9|14-Jan-24,4", "2024-01-01", "2024-01-08"),
        ("Semaine se terminant le;Cas|2024-01-06;9|2024-01-13;4", "2023-12-31", "2024-01-07"),
        ("Period,Cases|1-7 Jan 2024,9|8-14 Jan 2024,4", "2024-01-01", "2024-01-08"),
        ("Year,Quarter,Cases|2018,Apr-Jun,9|2018,Jul-Sep,4", "2018-04-01", "2018-07-01"),
        ("Jaar;Maand;Aantal|2022;maart;9|2022;april;4", "2022-03-01", "2022-04-01"),
        ("Год;Месяц;Случаи|2021;май;9|2021;июнь;4", "2021-05-01", "2021-06-01"),
        ("Rok;Tydzień;Liczba|2021;1;9|2021;2;4", "2021-01-04", "2021-01-11"),
    ],
)
def test_the_first_period(text, start, end):
    reading = read(text)
    assert reading.values.tolist() == [9, 4]
    assert dates_of(reading)[0] == (date.fromisoformat(start), date.fromisoformat(end))


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("Year,State,Cases|2015,Maryland,9|2016,Maryland,4", 2015),
        ("Year,ISO3,Cases|2015,MAR,9|2016,MAR,4", 2015),
        ("Year,Cases|2015,9|2016 (provisional),4", 2015),
        ("Year ending June,Cases|2015,9|2016,4", 2014.5),
    ],
)
def test_whole_years(text, start):
    assert read(text).times.tolist() == [[start, start + 1], [start + 1, start + 2]]


def test_a_title_that_ends_in_a_year_is_no_line():
    assert read("Cases by month, 2019||Month,Cases|January,4|February,9|March,2").values.tolist() == [4, 9, 2]


def test_months_under_an_unknown_heading_are_asked_about():
    text = "Év,Hónap,Esetek|2020,10,5|2020,11,3|2020,12,8|2021,1,2|2021,2,6"
    with pytest.raises(Question, match="count within a year"):
        read(text)
    assert dates_of(read(text, time_unit="months"))[-1] == (date(2021, 2, 1), date(2021, 3, 1))


def test_sums_over_days_are_asked_about_only_if_they_overlap():
    daily = "date,cases_last_7_days|2020-03-02,9|2020-03-03,4"
    with pytest.raises(Question, match="sums over 7 days"):
        read(daily)
    assert read(daily, counts="new").values.tolist() == [9, 4]
    assert read(daily.replace("03-03", "03-09")).values.tolist() == [9, 4]


def test_a_huge_count_is_refused():
    with pytest.raises(InputError, match=r"Line 2.*too large"):
        read(f"date,cases|2020-03-02,{'9' * 40}|2020-03-03,4")
