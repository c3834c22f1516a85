import json
import zipfile

import numpy as np
import pytest

import epigui
from epigui.analysis.text.terminal import reading_text
from epigui.support.errors import InputError
from epigui.tables.kinds.coverage import pasted_coverage
from epigui.tables.kinds.guessing import guess_kind
from epigui.tables.reader import interpret
from epigui.tables.request import Question, Request
from epigui.tables.sources.sheets import Sheet, text_sheets

# The layouts are the publishers', and the numbers are made up.
WUENIC = """unicef_region,iso3,country,vaccine,2023,2022,2021,2020
ESAR,KEN,Kenya,MCV1,91,90,85.5,80
ESAR,KEN,Kenya,MCV2,57,28,,
WCAR,NER,Niger,MCV1,70,65,60,55
WCAR,NER,Niger,MCV2,,,,
WCAR,NGA,Nigeria,MCV1,60,59,58,57
WCAR,NGA,Nigeria,MCV2,1,,,
"""
PORTAL = """GROUP,CODE,NAME,YEAR,ANTIGEN,ANTIGEN_DESCRIPTION,COVERAGE_CATEGORY,TARGET_NUMBER,DOSES,COVERAGE
COUNTRIES,KEN,Kenya,2021,MCV1,"Measles, 1st dose",ADMIN,2000,2080,104
COUNTRIES,KEN,Kenya,2021,MCV1,"Measles, 1st dose",WUENIC,,,85.5
COUNTRIES,KEN,Kenya,2021,HEPB_BD,"HepB, birth dose",WUENIC,,,12
COUNTRIES,KEN,Kenya,2020,MCV1,"Measles, 1st dose",ADMIN,2000,1900,95
COUNTRIES,KEN,Kenya,2020,MCV1,"Measles, 1st dose",WUENIC,,,80
COUNTRIES,UGA,Uganda,2020,MCV1,"Measles, 1st dose",WUENIC,,,70
Created: 2024-07-15 10:00 UTC,,,,,,,,,
"""
WORLD_BANK = """"Data Source","World Development Indicators",

"Last Updated Date","2024-12-31",

"Country Name","Country Code","Indicator Name","Indicator Code","2019","2020","2021",
"Aruba","ABW","Immunization, measles (% of children ages 12-23 months)","SH.IMM.MEAS","","","",
"Kenya","KEN","Immunization, measles (% of children ages 12-23 months)","SH.IMM.MEAS","","80","85.5",
"Korea, Rep.","KOR","Immunization, measles (% of children ages 12-23 months)","SH.IMM.MEAS","98","98","98",
"""
DATA_BANK = """Series Name,Country Name,2019 [YR2019],2020 [YR2020],2021 [YR2021]
"Immunization, measles (%)",Kenya,..,80,85.5
"Immunization, measles (%)",Uganda,70,71,72
,,,,
Data from database: World Development Indicators,,,,
"""
OUR_WORLD = """Entity,Code,Year,BCG (% of one-year-olds immunized),MCV1 (% of one-year-olds immunized)
Kenya,KEN,2019,90,
Kenya,KEN,2020,91,80
Kenya,KEN,2021,92,85.5
Low income,,2020,60,61
Low income,,2021,62,63
"""
PUBLISHED = {
    "portal": (PORTAL, ("Kenya", "MCV1", "WUENIC")),
    "World Bank": (WORLD_BANK, ("Kenya",)),
    "DataBank": (DATA_BANK, ("kenya",)),
    "Our World in Data": (OUR_WORLD, ("KEN", "MCV1")),
}


def by_year(reading):
    return dict(zip(reading.years.tolist(), reading.values.tolist(), strict=True))


@pytest.mark.parametrize("publisher", PUBLISHED)
def test_publishers_layouts(publisher):
    text, picks = PUBLISHED[publisher]
    reading = pasted_coverage(text, picks)
    assert by_year(reading) == {2020: 0.8, 2021: 0.855}
    assert reading.were_percentages and not reading.notes
    assert guess_kind(text_sheets(text)) == "coverage"


def test_a_file_with_years_falling_is_narrowed_by_picks(tmp_path):
    path = tmp_path / "estimates.csv"
    path.write_text(WUENIC)
    with pytest.raises(Question) as asked:
        epigui.read_table(path, "coverage", ["Kenya"])
    assert asked.value.choices == ["MCV1", "MCV2"]
    reading = epigui.read_table(path, "coverage", ["Kenya", "MCV2"])
    data = json.loads(json.dumps(reading.to_dict()))
    assert (data["years"], data["values"], data["were_percentages"]) == ([2022, 2023], [0.28, 0.57], True)
    assert "2022  28%" in reading_text(reading)
    assert "years 2022 to 2023" in repr(reading)


def test_an_empty_row_is_not_taken_for_its_neighbour():
    with pytest.raises(InputError, match=r"no coverage in any year for .Niger · MCV2"):
        pasted_coverage(WUENIC, ("Niger", "MCV2"))


def test_a_lone_1_among_percentages_is_one_percent():
    assert by_year(pasted_coverage(WUENIC, ("Nigeria", "MCV2"))) == {2023: 0.01}


def test_a_sheet_for_each_vaccine():
    def sheet(name, text):
        return Sheet(name, text_sheets(text)[0].rows, origin=f"wuenic {name}")

    sheets = [
        sheet("BCG", "country,2021,2020\nUganda,1,2"),
        sheet("MCV1", "country,2021,2020\nKenya,85,80\nUganda,3,4"),
        sheet("regional_global", "region,vaccine,year,coverage,target\nGlobal,MCV1,2020,83,130000000"),
        sheet("notes", "Estimates as of July"),
    ]
    assert guess_kind(sheets) == "coverage"
    assert by_year(interpret(sheets, Request("coverage", ("Uganda", "MCV1")))) == {2020: 0.04, 2021: 0.03}
    assert by_year(interpret(sheets, Request("coverage", ("Global",)))) == {2020: 0.83}
    with pytest.raises(Question, match=r"Nothing left .* .BCG"):
        interpret(sheets, Request("coverage", ("Kenya", "BCG")))


def test_the_world_banks_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "bank.zip", "w") as archive:
        archive.writestr("Metadata.csv", "Country Code,Region\nKEN,Africa\n")
        archive.writestr("API.csv", WORLD_BANK)
    assert by_year(epigui.read_table(tmp_path / "bank.zip", "coverage", "Kenya")) == {2020: 0.8, 2021: 0.855}


@pytest.mark.parametrize(
    "text",
    [
        "year,coverage\n2020,80\n2021,85.5",
        "2021\t85.5%\n2020\t80%\n",
        "2020 80\n2021 85,5",
        "2020: 80 %\n2021: 85,5 %",
        "Jahr;Impfquote\n2019;\n2020;80,0\n2021;85,5\nMean;82,75",
        "Measles coverage 2020 to 2021\nYear Coverage (%)\n2020 80\n2021 85.5",
        "coverage,year,source\n80,2020,survey\n85.5,2021,register",
        "country,dose,year,uptake\nKenya,1,2020,80\n,1,2021,85.5",
        "2020\t2021\n80\t85.5",
        "2020\t2021\nKenya\t80\t85.5",
        "Year 2020 2021\nFirst dose 80 % 85,5 %",
        "year,2020,2021\ncoverage,80%,85.5",
        "2020:80, 2021=85,5",
        "2020 80 2021 85.5%",
        "country,introduced,2020,2021\nKenya,1980,80,85.5\nUganda,1983,,",
        "X2020,X2021\n80,85.5",
    ],
)
def test_plain_percentages(text):
    reading = pasted_coverage(text)
    assert by_year(reading) == {2020: 0.8, 2021: 0.855}
    assert reading.were_percentages and not reading.notes


def test_seeded_tables_come_back_whole():
    rng = np.random.default_rng(0)
    for _ in range(150):
        years = rng.permutation(np.arange(1980, 1980 + rng.integers(1, 30))).tolist()
        tenths = rng.integers(20, 1001, len(years)).tolist()
        separator = rng.choice(["\t", ";", " ", ","])
        mark = "." if separator == "," else rng.choice([".", ","])
        divisor, sign = [(10, ""), (10, "%"), (1000, "")][rng.integers(3)]
        cells = [f"{number / divisor:g}{sign}".replace(".", mark) for number in tenths]
        lines = [["year", *map(str, years)], ["coverage", *cells]]
        lines = lines if rng.random() < 0.5 else [line[1:] for line in lines]
        rows = lines if rng.random() < 0.5 else zip(*lines, strict=True)
        text = "\n".join(separator.join(row) for row in rows)
        reading = pasted_coverage(text)
        assert by_year(reading) == {year: number / 1000 for year, number in zip(years, tenths, strict=True)}, text
        assert reading.were_percentages == (divisor == 10), text


def test_small_numbers_are_shares_unless_something_says_otherwise():
    text = "year,coverage\n2020,0.8\n2021,0.9"
    shares = pasted_coverage(text)
    assert (shares.values.tolist(), shares.were_percentages) == ([0.8, 0.9], False)
    assert "read as shares" in shares.notes[0] and "--per 100" in shares.notes[0]
    overruled = pasted_coverage(text, per=100)
    assert (overruled.values.tolist(), overruled.were_percentages, overruled.notes) == ([0.008, 0.009], True, ())
    headed = pasted_coverage(text.replace("coverage", "coverage (%)"))
    assert headed.values.tolist() == [0.008, 0.009] and "--per 1)" in headed.notes[0]
    assert pasted_coverage("2020 80%\n2021 0.9", per=1).values.tolist() == [0.8, 0.9]


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("2020 95\n2021 104", {2020: 0.95, 2021: 1}, "above 100% in 2021 (104%)"),
        ("2020 0.95\n2021 1.04", {2020: 0.95, 2021: 1}, "above 100% in 2021 (104%)"),
        ("2018,80\n2019,\n2020,>99\n2023,90", {2018: 0.8, 2020: 0.99, 2023: 0.9}, "for 2019 and 2021–2022."),
        ("2020 80\n2021 0.9", {2020: 0.8, 2021: 0.009}, "in 2021 was read as 0.9%"),
        ("2019-20,80\n2020-21,90", {2019: 0.8, 2020: 0.9}, "was read as 2019"),
    ],
)
def test_what_is_odd_gets_a_note(text, expected, note):
    reading = pasted_coverage(text)
    assert by_year(reading) == expected
    assert note in reading.notes[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2020,80\n2021,-5", "Line 2, year 2021: .* is negative"),
        ("2020,80\n2021,85\n2021,86", "Line 3: the year 2021 is given twice"),
        ("2020,2021,2021\n80,85,86", "the year 2021 is given twice"),
        ("2020,80\n2021,eighty", "year 2021: .* is not a number"),
        ("2020,80\n2021,85\n202,86", "Line 3: .202. is not a calendar year"),
        ("2020,80\n,85\n2022,86", "Line 2: the year is missing"),
        ("year,doses\n2020,41000\n2021,42000", "year 2020: .* a coverage of 41,000%"),
        ("2020 2021 2022\n80 85", "Line 2 has 2 numbers for 3 years"),
        ("2020 80%\n2021 0.9", "in 2021 a share or a percentage"),
        ("2000-2004,2005\n80,85", ".2000-2004. is not a calendar year"),
        ("2020,80\n2021,>", "year 2021: .* is not a number"),
        ("80\n85\n90", "No calendar years"),
        ("", "No calendar years"),
    ],
)
def test_what_is_wrong_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        pasted_coverage(text)


def test_cells_can_be_pointed_at():
    down = text_sheets("revised,of,a,b\n2024,2019,1,70\n2023,2020,2,80\n2022,2021,3,90")
    assert by_year(interpret(down, Request("coverage", age_cells="B3", value_cells="D3"))) == {2020: 0.8, 2021: 0.9}
    across = Request("coverage", value_cells="E4:F4")
    assert by_year(interpret(text_sheets(WUENIC), across)) == {2022: 0.65, 2023: 0.7}


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (WUENIC, "coverage"),
        ("2020\t80\n2021\t85", "coverage"),
        ("year,cases,vaccinated\n2020,80,3\n2021,85,4", "cases"),
        ("Deaths, national coverage\nage,2020,2021\n0,0.01,0.01\n5,0.002,0.002", "mortality"),
        ("year,population\n2020,80\n2021,85", "population"),
    ],
)
def test_guessing(text, kind):
    assert guess_kind(text_sheets(text)) == kind
