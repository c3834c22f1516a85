"""Series in other spellings and languages, and words that only look like times."""

from dataclasses import replace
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
        ("Datum;Počet|13. 3. 2020;9|14. 3. 2020;4", "2020-03-13", "2020-03-14"),
        ("Date;Cas|lundi 2 mars 2020;9|mardi 3 mars 2020;4", "2020-03-02", "2020-03-03"),
        ("Month,cases|2020.09,9|2020.10,4", "2020-09-01", "2020-10-01"),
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


@pytest.mark.parametrize("heading", ["Lower Saxony", "Long Beach", "Popayán", "Cumbria", "Cases per day"])
def test_a_heading_that_only_looks_like_a_bound_a_rate_or_a_total(heading):
    assert read(f"date,{heading}|2020-03-02,9|2020-03-03,4").values.tolist() == [9, 4]


def test_a_month_that_may_have_lost_its_zero_is_refused():
    with pytest.raises(InputError, match=r"Line 3.*lost a zero"):
        read("Month,cases|2020.09,9|2020.1,4")


def test_a_second_table_below_is_not_more_of_the_first():
    text = "Year,Cases|2019,12|2020,28||Year,Deaths|2021,5|2022,2"
    with pytest.raises(InputError, match="Line 5: another table"):
        read(text)
    assert read(text, value_cells="B2:B3").values.tolist() == [12, 28]


def test_a_second_table_alongside_has_its_own_times():
    text = "Year,Cases,Year,Cases|2001,4,2004,8|2002,9,2005,3"
    with pytest.raises(Question, match="other times"):
        read(text, picks=("Cases (D)",))
    assert read(text, picks=("Cases (D)",), roles=(("C", "time"),)).times[0, 0] == 2004


def test_columns_past_the_limit_are_not_dropped_in_silence(monkeypatch):
    monkeypatch.setattr("epigui.tables.case_series.headings.MOST_COLUMNS", 3)
    with pytest.raises(InputError, match="more than"):
        read("place,2001,2002,2003|A,4,9,2")


def test_a_few_rising_totals_are_asked_about_in_german_too():
    with pytest.raises(Question, match="running totals"):
        read("Datum;Gesamt|13.03.2020;5|14.03.2020;8|15.03.2020;17")


def test_two_tables_on_one_sheet_do_not_bar_another_sheet():
    (mixed,) = text_sheets("Year,Cases\n2019,12\nYear,Deaths\n2021,5")
    (plain,) = text_sheets("Year,Cases\n2019,9\n2020,4")
    sheets = [replace(mixed, name="Mixed"), replace(plain, name="Plain")]
    assert interpret(sheets, Request("cases", ("Plain",))).values.tolist() == [9, 4]
