import zipfile
from pathlib import Path

import openpyxl
import pytest

import epigui

RATES = [["age", "good", "bad"], [0, 0.01, 0.01], [5, 0.002, 0.002], [60, 0.05]]


def excel(path, rows, percent_column=""):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in book.active[percent_column] if percent_column else ():
        cell.number_format = "0%"
    book.save(path / "t.xlsx")
    return path / "t.xlsx"


def open_document(path, last_cell):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = ["".join(map(cell, row)) for row in RATES]
    rows[-1] += last_cell
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path / "t.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<office:body><table:table table:name="A">{body}</table:table></office:body>')
    return path / "t.ods"


def check_only_the_bad_column_is_refused(path, complaint):
    assert epigui.read_table(path, "mortality", "good", measure="rate").values.tolist() == [0.01, 0.002, 0.05]
    with pytest.raises(epigui.InputError, match=f"Line 4: the formula in C4 .*{complaint}"):
        epigui.read_table(path, "mortality", "bad", measure="rate")


@pytest.mark.parametrize("percent_column", ["", "C"])
@pytest.mark.parametrize(("cell", "complaint"), [("#DIV/0!", "#DIV/0!"), ("#N/A", "#N/A"), ("=B4", "no stored value")])
def test_a_failed_formula_in_xlsx(tmp_path, cell, complaint, percent_column):
    check_only_the_bad_column_is_refused(excel(tmp_path, [*RATES[:3], [60, 0.05, cell]], percent_column), complaint)


@pytest.mark.parametrize(
    ("ending", "complaint"),
    [
        ('office:value-type="string" office:string-value=""><text:p>#N/A</text:p></table:table-cell>', "#N/A"),
        ('office:value-type="float" office:value="0"><text:p>Err:502</text:p></table:table-cell>', "Err:502"),
        ("/>", "no stored value"),
    ],
)
def test_a_failed_formula_in_ods(tmp_path, ending, complaint):
    path = open_document(tmp_path, f'<table:table-cell table:formula="of:=1/0" {ending}')
    check_only_the_bad_column_is_refused(path, complaint)


def test_a_failed_lookup_in_xls():
    check_only_the_bad_column_is_refused(Path(__file__).with_name("failed-lookup.xls"), "#N/A")


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ("population", [["age", "people"], [0, "=1"], [5, "=2"], [10, "=3"]]),
        ("population", [["age", "people"], [0, 500], ["=A2+5", 400], ["=A3+5", 300]]),
        ("population", [["age", "people"], [0, 500], [5, 400], ["#REF!", 300]]),
        ("serology", [["age", "pos", "n"], [5, 1, 10], [15, "#N/A", 10], [25, 8, 10]]),
        ("contacts", [["", "0-4", "5+"], ["0-4", 1, "#REF!"], ["5+", 3, 4]]),
        ("coverage", [["year", "coverage"], [2000, 80], [2001, "#N/A"], [2002, 90]]),
    ],
)
def test_every_kind_names_the_cell(tmp_path, kind, rows):
    with pytest.raises(epigui.InputError, match=r" in [ABC][234]"):
        epigui.read_table(excel(tmp_path, rows), kind)


@pytest.mark.parametrize("cell", ["-", "...", ".", "e", "=B3/C3", "#DIV/0!"])
def test_a_percent_cell_that_is_not_read_may_hold_anything(tmp_path, cell):
    rows = [["age", "pos", "n", "%"], [5, 2, 10, 0.2], [15, 0, 0, cell], [25, 8, 10, 0.8]]
    assert epigui.read_table(excel(tmp_path, rows, "D"), "serology").values.tolist() == [0.2, 0.8]
