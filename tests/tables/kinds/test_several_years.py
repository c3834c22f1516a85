import json

import numpy as np
import pytest

import epigui
from epigui.analysis.text.table_notices import remarks_on_years
from epigui.cli import main
from epigui.model.curves.curve import Points
from epigui.tables.request import Question

AGES = (0, 20, 40, 60, 80)
RATES = np.array([0.02, 0.004, 0.008, 0.03, 0.2])


def long(years, skipped=(), title="Utopia, Death rates (period 1x1)"):
    """As the Human Mortality Database lays it out. Rates halve every ten years from 2000."""
    lines = [title, "", "  Year   Age   Female   Male"]
    for year in years:
        for age, rate in zip(AGES, RATES * 0.5 ** ((year - 2000) / 10), strict=True):
            female = "." if (year, age) in skipped else f"{rate:.6f}"
            lines.append(f"  {year}   {age:>3}   {female}   {2 * rate:.6f}")
    return "\n".join(lines)


@pytest.fixture
def read(tmp_path):
    def reading(text, kind="mortality", picks=(), **answers):
        (tmp_path / "t.txt").write_text(text)
        return epigui.read_table(tmp_path / "t.txt", kind, picks, **{"all_years": True, **answers})

    return reading


def test_each_row_is_what_a_pick_of_that_year_gives(read):
    text = long([2010, 2000, 2020])
    table = read(text, picks=["Male"])
    assert table.years.tolist() == [2000, 2010, 2020]
    for year, row in zip(("2000", "2010", "2020"), table.values, strict=True):
        assert row.tolist() == read(text, picks=["Male", year], all_years=False).values.tolist()
    with pytest.raises(Question, match="3 series"):
        read(text, picks=["Male"], all_years=False)
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.choices == ["Female", "Male"]


@pytest.mark.parametrize(
    ("headings", "years"),
    [
        ("2010-2015,2015-2020", [2012.5, 2017.5]),
        ("1997–99,1999/01", [1998, 2000]),
        ("X2010.2015,2015 2020", [2012.5, 2017.5]),
        ("mx_2000,mx_2010", [2000, 2010]),
        ("2000 [YR2000],2010 [YR2010]", [2000, 2010]),
    ],
)
def test_years_and_periods_in_headings(read, headings, years):
    table = read(f"age,{headings}\n0,0.02,0.01\n5,0.004,0.002\n60+,0.08,0.06\n")
    assert table.years.tolist() == years
    assert table.values.tolist() == [[0.02, 0.004, 0.08], [0.01, 0.002, 0.06]]


def test_the_numbers_of_lines_are_not_years_and_estimates_run_on_into_the_main_projection(read):
    text = """Index,Variant,Country,Code,Year,15-24,25-34,35-44
2000,Estimates,Utopia,1830,2010,0.2,0.2,0.1
2001,Medium,Utopia,1830,2030,0.1,0.2,0.1
2002,High,Utopia,1830,2030,0.3,0.2,0.1
2003,Estimates,Erewhon,1831,2010,0.1,0.1,0.1
2004,Medium,Erewhon,1831,2030,0.1,0.1,0.0"""
    with pytest.raises(Question) as asked:
        read(text, "fertility")
    table = read(text, "fertility", asked.value.choices[:1])
    assert table.years.tolist() == [2010, 2030]
    assert list(table.implied.values()) == pytest.approx([5, 4])


def test_columns_that_only_go_with_the_year_do_not_part_the_years(read):
    lines = [
        f"Utopia,{year - 1949},{year},{year}.5,{age},{rate}"
        for year in (2020, 2021)
        for age, rate in zip(AGES, RATES, strict=True)
    ]
    assert read("\n".join(["Location,TimeId,TimeLabel,TimeMid,Age,mx", *lines])).years.tolist() == [2020, 2021]


@pytest.mark.parametrize(
    ("ages", "why"), [([40], "Line 11: the value for age 40 is missing"), ([60, 80], "ages 0 to 40"), ([0], "ages 20")]
)
def test_a_year_with_a_gap_is_left_out_and_named(read, ages, why):
    table = read(long([2000, 2010, 2020], [(2010, age) for age in ages]), picks=["Female"])
    assert table.years.tolist() == [2000, 2020]
    assert table.notes[-1].startswith("2010 was left out") and why in table.notes[-1]


def test_each_year_keeps_its_own_ages(read):
    text = "year,age,asfr\n2000,15-29,0.2\n2000,30-44,0.1\n"
    text += "2010,10-14,0.01\n2010,15-29,0.05\n2010,30-39,0.04\n2010,40-49,0.02"
    table = read(text, "fertility")
    assert table.ages.tolist() == [10, 15, 30, 40, 45]
    assert table.notes[-1].startswith("In 2010: The ages differ")
    assert table.values @ table.widths == pytest.approx([4.5, 1.4])
    curve = table.applied_to(epigui.example("sirs")).curve("curves.fertility")
    assert curve.at(5)(np.array([12, 17, 47, 52])) == pytest.approx(0.488 * np.array([0.005, 0.125, 0.01, 0]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (long([2000]), "only 2000"),
        (long([2000, 2010], [(2010, 40)]), "In 2010: Line 11"),
        (long([2000, 2010], title="Utopia, Death rates (cohort 1x1)"), "year of birth"),
        (long([1920, 2000]), "In 1920: .*Per how many"),
        ("Female\nage,2000,2010,2010\n0,.02,.01,.03\n60+,.08,.06,.07", "2010 comes twice"),
        ("Female\nage,2000,2010\n0,.02,.01\n50,.1,.1\n90+,.8,1", "2000 and 2010 seem to hold different measures"),
    ],
)
def test_what_cannot_be_joined_is_refused(read, text, message):
    with pytest.raises(epigui.InputError, match=message):
        read(text, picks=["Female"])


def test_calendar_years_become_years_of_the_run(read):
    table = read(long([2000, 2010, 2020, 2030]), picks=["Female"])
    plain = epigui.example("sirs").replace({"run.years": 50})
    assert table.applied_to(plain).start_year == 2000
    model = table.applied_to(plain, start_year=2015)
    assert model.curve("curves.mortality").years == (-5, 5, 15)
    assert model.curve("curves.mortality")(np.array([30.0])) == pytest.approx(0.0015)
    with pytest.raises(epigui.InputError, match="already starts in 2015"):
        table.applied_to(model, start_year=2000)
    assert isinstance(table.applied_to(plain, start_year=2040).curve("curves.mortality"), Points)
    assert "so 2030 holds throughout" in remarks_on_years(plain, table, 2040)[0]
    assert "so 2000 holds throughout" in remarks_on_years(plain, table, 1900)[0]


def test_the_command(tmp_path, capsys):
    (tmp_path / "t.txt").write_text(long([2000, 2010]))
    arguments = ["table", str(tmp_path / "t.txt"), "--pick", "Female", "--all-years", "--as"]
    main([*arguments, "mortality", "--json"])
    answer = json.loads(capsys.readouterr().out)
    assert (answer["years"], answer["values"][1][0]) == ([2000, 2010], 0.01)
    main([*arguments, "mortality"])
    assert "2010    80  0.1" in capsys.readouterr().out
    assert main([*arguments, "population"]) != 0
    assert "Only mortality and fertility" in capsys.readouterr().err
