"""The roles that columns are given, what is asked about a series, and that each question has an answer."""

import json

import numpy as np
import pytest

import epigui
from epigui.cli import main


@pytest.fixture
def path(tmp_path):
    def written(text):
        (tmp_path / "t.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return tmp_path / "t.csv"

    return written


@pytest.fixture
def read(path):
    return lambda text, *picks, **answers: epigui.read_table(path(text), "cases", picks, **answers)


def days(reading):
    """From the New Year before its first period."""
    return np.round(365.25 * (reading.times - int(reading.times.min())), 6).tolist()


@pytest.mark.parametrize(
    ("text", "picks", "roles"),
    [
        (
            "dateRep,day,month,year,cases,land,pop|14/12/2020,14,12,2020,7,A,90|13/12/2020,13,12,2020,4,A,90",
            [],
            "tnnncln",
        ),
        ("Current MMWR Year,MMWR WEEK,Current week,Previous 52 week Max|2022,1,4,9|2022,2,7,9", [], "ttcn"),
        ("week,indicator,inc,inc_low|202401,3,4,1|202402,3,7,2", [], "tncn"),
        ("state,year,weeks_reporting,count|A,1931,49,4|A,1932,52,7", ["count"], "ltcc"),
        ("Date,Weekday,Source,Cases|2024-01-01,Monday,WHO,4|2024-01-02,Tuesday,WHO,7", [], "tnnc"),
        ("Week number,Week ending,Cases|1,2024-01-07,4|2,2024-01-14,7", [], "nec"),
        ("from,to,cases|01/02/2024,07/02/2024,4|08/02/2024,14/02/2024,7", [], "tec"),
        ("date,district,cases|2020-01-01,1,4|2020-01-01,2,6|2020-01-02,1,7|2020-01-02,2,1", ["district=1"], "tlc"),
        ("Land,Lat,1/22/20,1/23/20|A,13.7563,4,7|B,35.6762,1,2", ["A"], "lncc"),
        ("Year,AGE 0-4,AGE 5+,ILITOTAL|2019,1,3,4|2020,2,5,7", ["ILITOTAL"], "tnnc"),
        ("Jahr;Altersgruppe;Fälle|2020;A00..04;4|2020;A05+;7|2020;unbekannt;1", [], "tac"),
        ("2024-01-01,4|2024-01-02,7", [], "tc"),
        ("Date,Cases|2020年1月3日,4|2020年1月4日,7", [], "tc"),
        ("Year,Males,,Females,|,0-4,5+,0-4,5+|2019,1,2,4,7", ["Females"], "tcccc"),
    ],
)
def test_the_roles_that_are_guessed(read, text, picks, roles):
    reading = read(text, *picks)
    assert "".join(role[0] for role in reading.roles.values()) == roles
    assert reading.values.tolist() == [4, 7]


TOTALS = "Date,Cases|" + "|".join(f"2024-01-0{day},{total}" for day, total in enumerate([2, 5, 5, 11, 19, 20], 1))
UNEVEN = "Date,Cases|2024-01-03,4|2024-01-08,7|2024-01-10,2|2024-01-17,1"


@pytest.mark.parametrize(
    ("text", "asked", "answers", "values", "periods"),
    [
        (TOTALS, "--counts", {"counts": "cumulative"}, [2, 3, 0, 6, 8, 1], [[0, 1], [1, 2]]),
        (TOTALS, "never fall", {"counts": "new"}, [2, 5, 5, 11, 19, 20], [[0, 1], [1, 2]]),
        ("Day,Cases|1,5|2,6|3,-2|4,1", "negative", {"counts": "corrected"}, [5, 4, 0, 1], [[0, 1]]),
        (UNEVEN, "uneven", {"period": "single"}, [4, 7, 2, 1], [[2, 3], [7, 8]]),
        (UNEVEN, "--period", {"period": "since-last"}, [4, 7, 2, 1], [[-2, 3], [3, 8], [8, 10]]),
        (UNEVEN, "--period", {"period": "until-next"}, [4, 7, 2, 1], [[2, 7], [7, 9]]),
        ("Year,Week,Cases|2015,2,4|2015,3,7", "by ISO.*by MMWR", {"weeks": "mmwr"}, [4, 7], [[10, 17]]),
        ("Year,Week,Cases|2018,52,4|2018,53,7", "neither", {"weeks": "january"}, [4, 7], [[357, 364], [364, 365]]),
        ("Date,Cases|31-Dec,4|1-Jan,7", "no year", {"first_year": 2019}, [4, 7], [[364, 365], [365, 366]]),
        ("Date,Cases|2567-01-02,4|2567-01-03,7", "future", {"first_year": 2024}, [4, 7], [[1, 2]]),
        ("Date,Cases|21-01-14,4|21-01-15,7", "year come first", {"dates": "year-first"}, [4, 7], [[13, 14]]),
        ("Time,Cases|202402,4|202403,7", "week or a month", {"time_unit": "months"}, [4, 7], [[31, 60]]),
        ("1,4|2,7|3,1", "--role", {"roles": {"A": "time", "B": "count"}, "time_unit": "days"}, [4, 7, 1], [[0, 1]]),
        ("Date,ID|2024-01-01,15|2024-01-03,17", "identifiers", {"counts": "lines"}, [1, 0, 1], [[0, 1]]),
        ("Date,No|2024-01-01,15|2024-01-02,17", "identifiers", {"roles": {"No": "count"}}, [15, 17], [[0, 1]]),
        (
            "id,onset,kg|7,2024-01-01,71|9,2024-01-01,65|3,2024-01-02,80",
            "one case",
            {"counts": "lines"},
            [2, 1],
            [[0, 1]],
        ),
        ("Day,Cases|1,4|1,3|2,1", "--pool", {"pool": True}, [7, 1], [[0, 1]]),
    ],
)
def test_each_question_has_an_answer(read, text, asked, answers, values, periods):
    with pytest.raises(epigui.InputError, match=asked):
        read(text)
    reading = read(text, **answers)
    assert reading.values.tolist() == values
    found = np.array(days(reading)[: len(periods)])
    assert (found - 365 * (periods[0][0] < 0)).tolist() == periods


def test_running_totals_that_are_corrected_keep_their_last(read):
    totals = [3, 9, 14, 13, 20, 31, 40, 44, 47, 49, 50, 51]
    text = "Day,Cases|" + "|".join(f"{day},{total}" for day, total in enumerate(totals, 1))
    with pytest.raises(epigui.InputError, match="running totals"):
        read(text)
    assert read(text, counts="cumulative").values.tolist() == [3, 6, 4, 0, 7, 11, 9, 4, 3, 2, 1, 1]


def test_totals_that_start_afresh_each_year(read):
    text = "Month,Cases|2019-09,10|2019-10,30|2019-11,45|2019-12,50|2020-01,4|2020-02,9|2020-03,20"
    with pytest.raises(epigui.InputError, match="running totals"):
        read(text)
    assert read(text, counts="cumulative").values.tolist() == [10, 20, 15, 5, 4, 5, 11]


def test_a_first_total_from_before_the_table_is_left_out_and_a_missing_one_is_bridged(read):
    reading = read("Date,Total|2024-01-01,600|2024-01-02,|2024-01-03,610|2024-01-04,615", counts="cumulative")
    assert (reading.values.tolist(), days(reading)) == ([10, 5], [[1, 3], [3, 4]])
    assert "600" in " ".join(reading.notes)


@pytest.mark.parametrize("gap", ["2024-01-02,", "Phase two", "Date,Cases"])
def test_lines_before_a_break_are_not_taken_for_titles(read, gap):
    later = "|".join(f"2024-01-0{day},{day % 3}" for day in range(3, 9))
    assert read(f"Year,2024|Date,Cases|2023-12-31,|2024-01-01,5|{gap}|{later}").values.tolist() == [5, 0, 1, 2, 0, 1, 2]


def test_several_reports_in_a_day(read):
    text = "Time,Cases|2024-01-01 09:00,2|2024-01-01 18:00,3|2024-01-02 09:00,5"
    assert read(text).values.tolist() == [5, 5]
    assert read(text, counts="cumulative").values.tolist() == [3, 2]


def test_a_list_of_cases_is_counted_with_its_days_without_any(read):
    text = "case_id,report_date,onset_date,age,sex|1,2024-01-05,2024-01-01,7,f|2,2024-01-06,2024-01-03,31,m|"
    text += "3,2024-01-06,2024-01-03,4,f|4,2024-01-07,,9,f"
    assert read(text).values.tolist() == [1, 0, 2]
    assert "1 with no time" in " ".join(read(text).notes)
    assert read(text, "sex=f").values.tolist() == [1, 0, 1]
    assert read(text, roles={"report_date": "time"}).values.tolist() == [1, 2, 1]


def test_a_label_that_is_empty_can_be_picked(read):
    text = "Province,Country,2019,2020|,Canada,4,7|Ontario,Canada,1,2"
    with pytest.raises(epigui.InputError) as asked:
        read(text)
    assert [read(text, name).values.tolist() for name in asked.value.choices] == [[4, 7], [1, 2]]


def test_groups_that_add_up_others_are_left_out(read):
    assert read("Age,Cases|0-4,1|5-14,2|0-14,3|15+,9").values.tolist() == [1, 2, 9]


@pytest.mark.parametrize(
    ("text", "first_days"),
    [
        ("Year,Week,Cases|2019,51,4|2019,52,7|2019,1,3|2019,2,1", [349, 356, 363, 370]),
        ("Year,Week,Cases|2021,53,4|2021,1,7|2021,2,3", [362, 369, 376]),
        ("Season,Month,Cases|2018/19,Dec,4|2018/19,Jan,7", [334, 365]),
        ("Year,Quarter,Cases|2020,Q1,4|,Q2,7|,Q3,3", [0, 91, 182]),
        ("Week,2018,2019|1,4,5|2,7,8", [0, 7, 364, 371]),
        ("Period,Cases|2024-01-01 to 2024-01-07,4|2024-01-08 to 2024-01-14,7", [0, 7]),
        ("Date,Cases|30/12/99,4|31/12/99,7|01/01/00,1", [363, 364, 365]),
    ],
)
def test_times_across_new_year(read, text, first_days):
    assert [start for start, _ in days(read(text))] == first_days


def test_the_command_takes_the_same_answers(path, capsys):
    file = str(path("a,b,c|2024-01-07,3,5|2024-01-14,9,8"))
    assert main(["table", file, "--as", "cases", "--json", "--role", "a=end", "--role", "C=count"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["roles"], found["values"]) == ({"a": "end", "b": "note", "c": "count"}, [5, 8])
    assert found["times"][0] == 2024
    for wrong, words in (("d2=count", "no column"), ("a=cases", "role"), ("count", "Cases=count")):
        assert main(["table", file, "--as", "cases", "--role", wrong]) == 2
        assert words in capsys.readouterr().err


def test_two_dates_cannot_both_be_the_time(read):
    with pytest.raises(epigui.InputError, match="disagree"):
        read("a,b,cases|2024-01-01,2024-01-04,4|2024-01-02,2024-01-05,7", roles={"a": "time", "b": "time"})
