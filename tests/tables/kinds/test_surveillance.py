import numpy as np
import pytest

import epigui
from epigui.tables.kinds.guessing import guess_kind
from epigui.tables.sources.sheets import text_sheets


@pytest.fixture
def read(tmp_path):
    def reading(text, kind="cases", *picks, **answers):
        (tmp_path / "t.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return epigui.read_table(tmp_path / "t.csv", kind, picks, **answers)

    return reading


@pytest.mark.parametrize(
    ("text", "days", "origin"),
    [
        ("Day,Cases|1,5|2,7", [(0, 1), (1, 2)], 0),
        ("Day,Cases|0,5|1,7", [(0, 1), (1, 2)], 0),
        ("An outbreak||week;cases|1;5|3;7|4;NA|Total;12", [(0, 7), (14, 21)], 0),
        ("Year,Notifications|1990,5|1991,7", [(0, 365.25), (365.25, 730.5)], 1990),
        ("date,n|2024-01-08,5|2024-01-15,7", [(7, 14), (14, 21)], 2024),
        ("Week ending,Cases|14/01/2024,5|21/01/2024,7", [(7, 14), (14, 21)], 2024),
        ("onset,Cases|1/30/24,5|1/31/24,7", [(29, 30), (30, 31)], 2024),
        ("Date,Cases|2 Jan 2024,5|3 Jan 2024,7", [(1, 2), (2, 3)], 2024),
        ("Date,Cases|45293,5|45294,7", [(1, 2), (2, 3)], 2024),
        ("Week ending,Cases|45305,5|45312,7", [(7, 14), (14, 21)], 2024),
        ("Month,Cases|2024-01,5|2024-02,7", [(0, 31), (31, 60)], 2024),
        ("Month,Cases|Jan 2024,5|Feb 2024,7", [(0, 31), (31, 60)], 2024),
        ("Week,Cases|2024-W02,5|2024-W03,7", [(7, 14), (14, 21)], 2024),
        ("year,week,cases,cumulative|2024,2,5,5|2024,3,7,12", [(7, 14), (14, 21)], 2024),
    ],
)
def test_every_spelling_of_time(read, text, days, origin):
    table = read(text)
    assert table.values.tolist() == [5, 7]
    assert (table.times - origin) * 365.25 == pytest.approx(np.array(days), abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        'Year,Age group,Cases|2001,0-4,1|2001,5+,2|2002,0-4,3|2002,5+,"4,000"',
        "Year,0-4,5+,Total|2001,1,2,3|2002,3,4000,4003",
        "Age,2001,2002|0-4,1,3|5+,2,4000|All ages,3,4003",
    ],
)
def test_every_layout_of_periods_and_ages(read, text):
    table = read(text)
    assert table.values.tolist() == [1, 2, 3, 4000]
    assert (table.ages.tolist(), table.age_ends.tolist()) == ([0, 5, 0, 5], [5, np.inf, 5, np.inf])
    assert table.times[:, 0].tolist() == [2001, 2001, 2002, 2002]


def test_ages_alone_numbers_ill_and_series(read):
    assert read("Age,Cases|0-4,9|5-14,3").times is None
    assert read("day,in bed|1,3|2,8", "prevalence").times * 365.25 == pytest.approx(np.array([[1, 1], [2, 2]]))
    text = "Region,Week,Cases|North,1,2|North,2,3|South,1,10|South,2,20"
    assert read(text, "cases", "south").values.tolist() == [10, 20]
    assert read(text, pool=True).values.tolist() == [12, 23]
    assert guess_kind(text_sheets("day,in bed\n1,3")) == "prevalence"
    assert guess_kind(text_sheets("Week,Cases\n1,3")) == "cases"
    assert guess_kind(text_sheets("age,n,x,prevalence\n0-9,20,3,12\n10-19,20,8,40\n20-29,20,13,66")) == "serology"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Time,Cases|1,5|2,7", "--time-unit"),
        ("Date,Cases|01/02/2024,5|02/02/2024,7", "--dates"),
        ("Date,Cases|2024-02-30,5|2024-03-01,7", "Line 2.*not a date"),
        ("Day,Cases|1,5|2,7.5", "Line 3.*not a whole number"),
        ("Day,Cases|1,5|1,7", "Line 3.*come before"),
        ("Day,Cases|1,5|2,-7|3,1", "Line 3.*negative"),
        ("Day,Cases,Deaths|1,5,0|2,7,1", "--pick"),
        ("Age,Cases|0-9,5|5-14,7", "overlap"),
        ("a,b|1,2", "No counts were found"),
    ],
)
def test_what_is_unclear_is_asked(read, text, complaint):
    with pytest.raises(epigui.InputError, match=complaint):
        read(text)


@pytest.mark.parametrize("heading", ["Calendar week", "Week ending", "Attendance week"])
def test_a_numbered_week_starts_on_its_monday_whatever_its_heading(read, heading):
    assert np.array_equal(
        read(f"{heading},Cases|2024-W10,5|2024-W11,7").times, read("Week,Cases|2024-W10,5|2024-W11,7").times
    )


def test_only_the_word_ending_makes_dates_end_their_periods(read):
    plain, inside, ending = (
        read(f"{heading},Cases|2024-01-08,5|2024-01-15,7").times for heading in ("Date", "Attendance date", "week_end")
    )
    assert np.array_equal(inside, plain) and (plain - ending) * 365.25 == pytest.approx(np.full((2, 2), 6))


@pytest.mark.parametrize("first", ["≤4", "<=4", "4 and under", "4 or younger", "<5"])
def test_a_first_group_that_is_open_below_starts_at_birth(read, first):
    cases = read(f"Age,Cases|{first},5|5-9,7|10-14,1")
    assert (cases.ages.tolist(), cases.age_ends.tolist()) == ([0, 5, 10], [5, 10, 15])
    assert read(f"Age,Positive,Tested|{first},5,20|5-9,7,20|10-14,9,20", "serology").ages.tolist() == [2.5, 7.5, 12.5]
    assert read(f"Age,Population|{first},50000|5-9,70000|10-14,10000", "population").ages.tolist() == [0, 5, 10]


@pytest.mark.parametrize("first", ["≤14", "Under 15"])
def test_fertility_below_an_age_is_that_of_the_band_just_below(read, first):
    table = read(f"Age,Fertility rate|{first},0.002|15-19,0.05|20-24,0.2|25-29,0.2", "fertility")
    assert table.ages.tolist() == [10, 15, 20, 25]


def test_exclusive_upper_ages_hold_for_the_last_group_too(read):
    assert read("Age,Cases|0-5,5|5-10,7|10-15,1").age_ends.tolist() == [5, 10, 15]


def test_cases_in_thousands_keep_their_decimal_point(read):
    assert read("Day,Cases|1,0.5|2,1.250|3,2.5", per=1000).values.tolist() == [500, 1250, 2500]


@pytest.mark.parametrize("heading", ["Non-reactive", "Not immune", "Nonimmune"])
def test_a_denied_positive_is_a_negative(read, heading):
    table = read(f"Age,Reactive,{heading}|2,20,80|10,60,40", "serology")
    assert table.values.tolist() == [0.2, 0.6]


def test_pointing_at_cells_chooses_the_counts(read):
    text = "Day,North,No|1,5,50|2,7,70|3,9,90"
    assert read(text, value_cells="B2:B3").values.tolist() == [5, 7]
    assert read(text, value_cells="C2:C4").values.tolist() == [50, 70, 90]
    assert read("Day,Band,Cases|1,0-4,5|1,5+,7", age_cells="B2:B3").ages.tolist() == [0, 5]
    with pytest.raises(epigui.InputError, match="pointed at"):
        read(text, value_cells="H2:H4")


def test_sexes_that_share_no_age_cannot_be_added(read):
    with pytest.raises(epigui.InputError):
        read("Age,Female,Male|0,5000,|1,,6000|2,7000,|3,,8000", "population", "Both sexes")
