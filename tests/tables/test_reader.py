import csv
import datetime
import io
import json
import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epigui
from epigui.cli import main
from epigui.tables.labels.age_labels import Band, band
from epigui.tables.reader import interpret
from epigui.tables.request import KINDS, Request
from epigui.tables.sources.sheets import text_sheets

GROUPS = ["0-4", "5-9", "10-14", "15-19", "20-24", "25+"]
SAMPLES = {
    "mortality": [["Age", "Death rate"], *zip(GROUPS, [0.0125, 0.0011, 0.0009, 0.0015, 0.0021, 0.02], strict=True)],
    "fertility": [
        ["Age", "Births per 1000 women"],
        ["10-14", 1.5],
        ["15-19", 41.25],
        ["20-24", 150.5],
        ["25-29", 160.75],
    ],
    "population": [
        ["Âge", "Population"],
        *zip(GROUPS, [1250300, 1190020, 1100250, 990800, 870400, 4500100], strict=True),
    ],
    "serology": [
        ["Age", "Positive", "Tested"],
        *zip(GROUPS, [12, 40, 61, 77, 85, 950], [100] * 5 + [1000], strict=True),
    ],
    "contacts": [["Age", *GROUPS[:3]], ["0-4", 1.9, 0.7, 0.25], ["5-9", 0.6, 6.5, 1.1], ["10-14", 0.2, 1.2, 7.25]],
}
EXPECTED = {
    "mortality": [0.0125, 0.0011, 0.0009, 0.0015, 0.0021, 0.02],
    "fertility": [0.0015, 0.04125, 0.1505, 0.16075],
    "population": [1250300, 1190020, 1100250, 990800, 870400, 4500100],
    "serology": [0.12, 0.4, 0.61, 0.77, 0.85, 0.95],
    "contacts": [[1.9, 0.7, 0.25], [0.6, 6.5, 1.1], [0.2, 1.2, 7.25]],
}


def written(rows, separator=",", spell=str, encoding="utf-8", **options):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, **options)
    for row in rows:
        writer.writerow([cell if isinstance(cell, str) else spell(cell) for cell in row])
    return text.getvalue().encode(encoding)


def relabelled(rows, labels):
    return [[labels.get(cell, cell) for cell in row] for row in rows]


def workbook(rows):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the data"])
    page = book.create_sheet("Data")
    as_dates = {"5-9": datetime.date(2024, 5, 9), "10-14": datetime.date(2014, 10, 1)}
    for row in [["A title"], [], *relabelled(rows, as_dates)]:
        page.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


SAVED = {
    "plain": written,
    "Notepad": lambda rows: written(rows, encoding="utf-8-sig"),
    "Excel's Unicode text": lambda rows: written(rows, "\t", encoding="utf-16"),
    "German Excel": lambda rows: written(rows, ";", lambda x: f"{x:,}".translate(str.maketrans(",.", ".,")), "cp1252"),
    "French Excel": lambda rows: written(
        rows, ";", lambda x: f"{x:,}".replace(",", "\xa0").replace(".", ","), "cp1252"
    ),
    "quoted thousands": lambda rows: written(rows, spell=lambda x: f"{x:,}", quoting=csv.QUOTE_ALL),
    "flags": lambda rows: written(rows, "|", lambda x: f"{x} p"),
    "titled": lambda rows: written([["Table 3, by age"], [], *rows, [], ["Source: an office, 2020"]]),
    "aligned": lambda rows: "\n".join("".join(f"{cell!s:>24}" for cell in row) for row in rows).encode(),
    "dates": lambda rows: written(relabelled(rows, {"5-9": "05-Sep", "10-14": "Oct-14"})),
    "youngest last": lambda rows: written([rows[0], *rows[:0:-1]]),
    "xlsx": workbook,
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("kind", KINDS[:5])
def test_however_it_was_saved(tmp_path, kind, way):
    (tmp_path / "table").write_bytes(SAVED[way](SAMPLES[kind]))
    reading = epigui.read_table(tmp_path / "table", kind)
    assert reading.values == pytest.approx(np.array(EXPECTED[kind]))
    assert reading.ages[1] - reading.ages[0] == 5


@pytest.mark.parametrize("kind", KINDS[:3])
def test_ages_across(tmp_path, kind):
    (tmp_path / "table").write_bytes(written(zip(*SAMPLES[kind], strict=True)))
    assert epigui.read_table(tmp_path / "table", kind).values == pytest.approx(EXPECTED[kind])


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("5-9|05–09|5 to 9 years|Y5-9|Y5T9|[5,10)|X5.9|age_5_9|5 bis unter 10 Jahre|5 à 9 ans", Band(5, 10)),
        ("9-May|05.09.2024|9/5/24", Band(5, 10)),
        ("Oct-14|14-Oct|Okt 14|2014-10-01|10/14/2024", Band(10, 15)),
        ("01-Apr|4-Jan|2024-04-01|1/4/2024", Band(1, 5)),
        ("85+|85 and over|85 years or older|Y_GE85|≥85|85 Jahre und mehr|>84|85plus", Band(85, math.inf)),
        ("<1|Under 1 year|Y_LT1|unter 1 Jahr|moins de 1 an|0-11 months", Band(0, 1)),
        ("30|30 Jahre|Y30|30,0|Age 30", Band(30, None)),
        ("2015-2020|1950|TOTAL|2022/24|x", None),
    ],
)
def test_age_labels(labels, expected):
    assert {label: band(label) for label in labels.split("|")} == dict.fromkeys(labels.split("|"), expected)


def read(text, kind, **answers):
    return interpret(text_sheets(text.replace("/", "\n")), Request(kind, **answers))


@pytest.mark.parametrize(
    "text",
    [
        "age,mx/0,0.1/1,0.02/5,0.3",
        f"age,qx/0,{-math.expm1(-0.1)}/1,{-math.expm1(-0.08)}/5,{-math.expm1(-1.5)}/10,1",
        f"age,value/0,1000/1,{1000 * math.exp(-0.1)}/5,{1000 * math.exp(-0.18)}/10,{1000 * math.exp(-1.68)}",
        'age,"deaths per 100,000 (rate)"/0,10000/1-4,2000/5-9,30000/All ages,17',
    ],
)
def test_rates_probabilities_and_survivors_agree(text):
    assert read(text, "mortality").values == pytest.approx([0.1, 0.02, 0.3])


def test_stacked_blocks_and_labels_written_once():
    stacked = "Men/age,mx/0,0.1/1,0.2/2,0.3//Women/age,mx/0,0.4/1,0.5/2,0.6"
    sparse = "sex,age,mx/male,0,0.1/,1,0.2/,2,0.3/female,0,0.4/,1,0.5/,2,0.6"
    for text in (stacked, sparse):
        assert read(text, "mortality", picks=("female",)).values.tolist() == [0.4, 0.5, 0.6]


def test_one_person_or_one_pair_to_a_line():
    assert read("age,positive/1,0/1,1/2,1/2,1/3,1", "serology").values.tolist() == [0.5, 1, 1]
    assert read("age,met,n/0-4,0-4,1/0-4,5+,2/5+,0-4,3/5+,5+,4", "contacts").values.tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("text", "kind", "complaint"),
    [
        ("age,value/0,0.1/1,0.02/5,0.3", "mortality", "--measure"),
        ("age,rate/0,12.5/1,1.1/5,140", "mortality", "--per"),
        ("age;people/0-4;1,250/5-9;1,190", "population", "--decimal"),
        ("age;people/0-4;1.250/5-9;1.190", "population", "--decimal"),
        ("age,share/0-4,60/5-9,40", "population", "--total"),
        ("age;mx/0;0,1/1;0.2/2;0,3", "mortality", "mix decimal points and commas"),
        ("age,mx/0,0.1/1,/2,0.3", "mortality", "Line 3: the value for age 1 is missing"),
        ("age,mx/0,0.1/1,oops/2,0.3", "mortality", 'Line 3: "oops" is not a number'),
        ("age,mx/0,0.1/1,-0.2/2,0.3", "mortality", "Line 3.*negative"),
        ("age,mx/0,0.1/1o,0.2/20,0.3", "mortality", 'Line 3: "1o" is not an age'),
        ("age,people/0-4,10/10-14,30/15-19,30", "population", "no value for ages 5 to 10"),
        ("age,pos,n/1,5,4/2,1,4", "serology", "Line 2: 5 positive of 4"),
        ("1,2/3,4", "contacts", "--ages"),
        ("p,a,b,n/Mu,0-4,0-4,1/mu,0-4,5+,2/mu,5+,0-4,3/mu,5+,5+,4", "contacts", 'No line has the ages "0-4" and "0-4"'),
        ("age_min,age_max,pos,n/1 kg,4,2,9/5 kg,9,4,9/10 kg,19,7,9", "serology", "point at their cells"),
        ("age,mx/0,0.5/10,0.15/50,0.2/80,0.9", "mortality", "life expectancy of 2 years"),
        ("", "mortality", "No ages"),
    ],
)
def test_doubt_is_never_silent(text, kind, complaint):
    with pytest.raises(epigui.InputError, match=complaint):
        read(text, kind)


@given(
    st.lists(
        st.sampled_from(["age", "0", "5-9", "1.5", "2,5", "10", ",", ",", ";", "/", "/", " ", '"', "pos", "n", "-"]),
        max_size=30,
    ),
    st.sampled_from(KINDS),
)
def test_any_text_is_read_or_refused(parts, kind):
    try:
        assert np.isfinite(read("".join(parts), kind).values).all()
    except epigui.InputError as error:
        assert str(error)


def test_huge_and_broken_files_are_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(100 * 2**20)
    (tmp_path / "wide.csv").write_text("1," * 3_000_000)
    (tmp_path / "broken.xlsx").write_bytes(workbook(SAMPLES["mortality"])[:900])
    for name, complaint in (
        ("huge.csv", "not text"),
        ("wide.csv", "2,000,000 cells"),
        ("broken.xlsx", "not a readable"),
    ):
        with pytest.raises(epigui.InputError, match=complaint):
            epigui.read_table(tmp_path / name, "mortality")


def test_the_commands(tmp_path, capsys):
    path = tmp_path / "t.csv"
    path.write_text("age,men,women\n0-4,10,20\n5-9,30,45\n")
    assert main(["table", str(path), "--as", "population"]) == 2
    assert capsys.readouterr().err.splitlines()[1:] == ["  men", "  women", "  Both sexes"]
    assert main(["table", str(path), "--as", "population", "--pick", "female", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["values"] == [20, 45]
    path.write_text("age,pos,n\n10,50,100\n20,75,100\n")
    assert main(["fit", str(path), "--shape", "constant", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["parameters"] == pytest.approx([math.log(2) / 10])


MATRIX = "age,0-4,5-19,20+\n0-4,1.92,0.95,4.41\n5-19,0.31,8.25,5.12\n20+,0.42,1.45,8.61\n"


def read_text(folder, text, kind):
    (folder / "table.csv").write_text(text)
    return epigui.read_table(folder / "table.csv", kind)


@pytest.mark.parametrize("column", [False, True])
@pytest.mark.parametrize("row", ["", "Total,2.65,10.65,18.14\n"])
def test_a_matrix_leaves_out_its_totals(tmp_path, row, column):
    lines = (MATRIX + row).splitlines()
    if column:
        lines = [f"{line},{total}" for line, total in zip(lines, ["Total", 7.28, 13.68, 10.48, 31.44], strict=False)]
    reading = read_text(tmp_path, "\n".join(lines), "contacts")
    assert list(reading.ages) == [0, 5, 20]
    assert reading.values.tolist() == [[1.92, 0.95, 4.41], [0.31, 8.25, 5.12], [0.42, 1.45, 8.61]]


def test_a_slip_in_a_matrix_is_named(tmp_path):
    with pytest.raises(ValueError, match="Line 3"):
        read_text(tmp_path, MATRIX.replace("8.25", "#DIV/0!"), "contacts")


def test_a_survey_passes_over_a_row_of_dashes(tmp_path):
    reading = read_text(tmp_path, "age,positive,total\n-,-,-\n1,10,100\n3,30,120\n6,60,120\n", "serology")
    assert reading.values.tolist() == [0.1, 0.25, 0.5]


def test_ages_in_scientific_format_are_ages():
    survey = interpret(text_sheets("Age,Positive,Tested\n1E+00,2,20\n5.5E+00,9,20\n1.2E+01,15,20"), Request("serology"))
    assert survey.ages.tolist() == [1, 5.5, 12]


def test_a_matrix_that_is_not_square_is_told_its_size():
    with pytest.raises(epigui.InputError, match="3 lines of 5 numbers"):
        interpret(text_sheets("1.1,2.1,3.1,4.1,5.1\n" * 3), Request("contacts"))


@pytest.mark.parametrize("rearranged", [lambda row: row[::-1], lambda row: [*row, "checked"], lambda row: ["UK", *row]])
def test_a_matrix_with_its_labels_elsewhere_or_with_remarks(rearranged):
    matrix = read("/".join(",".join(map(str, rearranged(row))) for row in SAMPLES["contacts"]), "contacts")
    assert matrix.ages.tolist() == [0, 5, 10]
    assert matrix.values.tolist() == EXPECTED["contacts"]


def test_a_survey_whose_first_age_is_missing_names_the_line():
    with pytest.raises(epigui.InputError, match="Line 3: the line before it has no age"):
        read("Age,Positive,Tested/,12,100/5,40,100/12,61,120/20,77,90", "serology")
