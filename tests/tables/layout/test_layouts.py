"""Tables written at random, and files packed in every way."""

import gzip
import zipfile
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import epigui
from epigui.tables.request import Question
from epigui.tables.sources import containers, streaming
from tests.tables.test_reader import workbook, written

STARTS = np.array([0, 5, 15, 30, 50, 70])
HEADINGS = {
    "mortality": [("mx", 1), ("Death rate", 1), ("Deaths per 1000", 1e3), ("Rate per 100,000", 1e5), ("Value", 1e3)],
    "population": [("Population", 1), ("Persons (thousands)", 1e-3), ("Population in\nthousands", 1e-3), ("Pop", 1e-3)],
}


SPELLINGS = [
    # Of a closed band and of the open one, and how far short of the next band the upper age is written.
    ("{}-{}", "{}+", 1),
    ("{} to {} years", "{} and over", 1),
    ("[{},{})", "[{},Inf)", 0),
    ("A: {}–{}", "A: {}+", 1),
]


def random_table(rng):
    """Its kind, the bytes of its file, and its true values."""
    kind = str(rng.choice(list(HEADINGS)))
    if kind == "mortality":
        truth = (np.array([0.01, 0.001, 0.002, 0.005, 0.02, 0.1]) * rng.uniform(0.5, 1.5, 6)).round(5)
    else:
        truth = rng.integers(1_100_000, 9_000_000, 6).astype(float)
    heading, unit = HEADINGS[kind][rng.integers(len(HEADINGS[kind]))]
    rows = random_layout(rng, heading, values=[float(f"{value:.10g}") for value in truth * unit])
    if rng.integers(2):
        rows = [["Table 3, by age"], [], *rows]
    if rng.integers(2):
        rows.append(["Rounded to the nearest thousand."])
    return kind, random_file(rng, rows), truth


def random_layout(rng, heading, values):
    ends = STARTS[1:]
    closed, last, short = SPELLINGS[rng.integers(len(SPELLINGS))]
    labels = [*map(closed.format, STARTS, ends - short), last.format(STARTS[-1])]
    pairs = list(zip(labels, values, strict=True))
    lasts = [*map(str, ends - 1), ""]
    headings = [f"{heading} age {start}-{end - 1}" for start, end in zip(STARTS, [*ends, 100], strict=True)]
    layouts = {
        "down": [["Age", heading], *pairs],
        "across": [["Age", *labels], [heading, *values]],
        "bounds": [["age_min", "age_max", heading], *zip(map(str, STARTS), lasts, values, strict=True)],
        "months": [["Age (months)", heading], *zip(map(str, 12 * STARTS), values, strict=True)],
        "long": [["Place", "Periodo", "Age", heading], *(["Mu", "2020", *pair] for pair in pairs)],
        "panels": [["Age", heading, "", "Age", heading], *([*pairs[row], "", *pairs[row + 3]] for row in range(3))],
        "inside": [["Place", *headings], ["Mu", *values]],
    }
    return layouts[rng.choice(list(layouts))]


def random_file(rng, rows):
    separator = str(rng.choice(list(",;\t")))
    encoding = str(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    mark = "," if separator == ";" else "."
    if rng.random() < 0.15:
        content = workbook([list(row) for row in rows])
    else:
        content = written(rows, separator, lambda number: str(number).replace(".", mark), encoding)
    return gzip.compress(content) if rng.random() < 0.2 else content


def test_a_table_is_read_right_or_asked_about(tmp_path):
    rng = np.random.default_rng(0)
    asked = 0
    for _ in range(400):
        kind, content, truth = random_table(rng)
        (tmp_path / "table").write_bytes(content)
        try:
            reading = epigui.read_table(tmp_path / "table", kind)
        except Question:
            asked += 1
        else:
            assert (reading.ages, reading.values) == (pytest.approx(STARTS), pytest.approx(truth)), content
    assert asked < 160


def test_pointing_overrules_every_guess(tmp_path):
    (tmp_path / "t.csv").write_text("Age,when,a,b,c\n1,6,1,5,10\n2,18,2,7,10\n3,30,3,9,12\n")
    cells = {"age_cells": "B2:B4", "value_cells": "D2", "tested_cells": "E2:E4", "age_unit": "months"}
    reading = epigui.read_table(tmp_path / "t.csv", "serology", **cells)
    assert (reading.ages.tolist(), reading.values.tolist()) == ([0.5, 1.5, 2.5], [0.5, 0.7, 0.75])
    matrix = epigui.read_table(tmp_path / "t.csv", "contacts", age_cells="B2:B3", value_cells="C2:D3")
    assert (matrix.ages.tolist(), matrix.values.tolist()) == ([6, 18], [[1, 5], [2, 7]])
    with pytest.raises(epigui.InputError, match="not a range"):
        epigui.read_table(tmp_path / "t.csv", "serology", age_cells="second")


def test_twin_columns_get_labels_that_can_be_picked(tmp_path):
    (tmp_path / "t.csv").write_text("Age,mx,mx\n0,0.01,0.02\n5,0.001,0.002\n")
    with pytest.raises(Question) as asked:
        epigui.read_table(tmp_path / "t.csv", "mortality")
    readings = [epigui.read_table(tmp_path / "t.csv", "mortality", [choice]) for choice in asked.value.choices]
    assert [reading.values[0] for reading in readings] == [0.01, 0.02]


def open_document(rows):
    text = "".join(f"<table:table-row{extra}>{cells}</table:table-row>" for extra, cells in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    table = f'<table:table table:name="A">{text}</table:table>'
    body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    return f"<office:document-content {spaces}>{body}</office:document-content>"


def write_ods(path, rows):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", open_document(rows))


def test_an_ods_keeps_its_percent_cells_and_an_endless_one_is_refused(tmp_path):
    word = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    number = '<table:table-cell office:value-type="{}" office:value="{}"/>'.format
    rows = [
        ("", number("float", age) + number("float", 200) + number("percentage", share))
        for age, share in ((2, 0.3), (9, 0.6))
    ]
    write_ods(tmp_path / "t.ods", [("", word("Age") + word("Tested") + word("Positive (%)")), *rows])
    assert epigui.read_table(tmp_path / "t.ods", "serology").values.tolist() == [0.3, 0.6]
    write_ods(tmp_path / "t.ods", [(' table:number-rows-repeated="900000000"', rows[0][1])])
    with pytest.raises(epigui.InputError, match="cells"):
        epigui.read_table(tmp_path / "t.ods", "serology")


@pytest.mark.parametrize("name", ["bulk.csv", "bulk.csv.gz", "bulk.zip"])
def test_a_large_file_is_streamed_for_the_chosen_series(tmp_path, monkeypatch, name):
    monkeypatch.setattr(containers, "_WHOLE", 5000)
    monkeypatch.setattr(streaming, "MOST_CELLS", 2000)
    monkeypatch.setattr(streaming, "_BLOCK", 900)
    rates = {"Mu": 0.001, "Oz": 0.002, "Lyonesse": 0.003}
    lines = [
        f"{place},{year},{age},{rates[place]}" for place, year, age in product(rates, range(2000, 2010), range(20))
    ]
    content = "\n".join(["Location,Time,Age,mx", *lines]).encode()
    (tmp_path / name).write_bytes(gzip.compress(content) if name.endswith("gz") else content)
    if name.endswith("zip"):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr("folder/bulk.csv", content)
    with pytest.raises(Question, match="too large") as asked:
        epigui.read_table(tmp_path / name, "mortality")
    assert asked.value.choices == ["Lyonesse", "Mu", "Oz"]
    assert epigui.read_table(tmp_path / name, "mortality", ["Oz", "2004"]).values.tolist() == [0.002] * 20


def test_infants_are_left_out_of_a_fit_and_swapped_columns_are_warned_of(tmp_path):
    (tmp_path / "t.csv").write_text("age,pos,n\n0,60,100\n0.5,30,100\n5,39,100\n10,63,100\n20,86,100\n")
    survey = epigui.read_table(tmp_path / "t.csv", "serology")
    fit = epigui.fit(survey)
    assert fit.parameters[0] == pytest.approx(0.1, rel=0.02)
    assert "200 people under age 1" in fit.warnings[0]
    assert "100 people under age 0.2" in epigui.fit(survey, youngest=0.2).warnings[0]
    (tmp_path / "t.csv").write_text("age,pos,neg\n5,61,39\n10,37,63\n20,14,86\n")
    assert "falls with age" in epigui.read_table(tmp_path / "t.csv", "serology").notes[-1]


@pytest.mark.parametrize(
    ("line", "name"), [("format\xa0= 1", "non-breaking space"), ("model = “sis”", "left double quotation")]
)
def test_an_odd_character_in_a_model_file_is_named(line, name):
    with pytest.raises(epigui.InputError, match=name):
        epigui.loads(line)


def test_an_old_excel_file():
    reading = epigui.read_table(Path(__file__).parents[1] / "rates.xls", "mortality")
    assert reading.values.tolist() == [0.03, 0.001, 0.05]
