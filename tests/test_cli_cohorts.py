"""`epigui outcomes --born`."""

import csv
import json

import pytest

import epigui
from epigui.cli import main
from epigui.work.parts import Work
from epigui.work.work_file import save_work
from tests.cases import case


@pytest.fixture
def dated(tmp_path):
    path = tmp_path / "model.toml"
    save_work(Work(case("sirs-vaccinated", years=4).replace({"run.start_year": 2025})), path)
    return str(path)


def test_the_table_the_json_and_the_csv_agree_with_the_api(dated, tmp_path, capsys):
    expected = epigui.outcomes(epigui.load(dated), born=[-100, 0, 2]).totals["infections"]
    out = tmp_path / "cohorts.csv"
    assert main(["outcomes", dated, "--born", "-100,0,2", "--json", "--out", str(out)]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["born"] == [-100, 0, 2]
    assert printed["totals"]["infections"] == pytest.approx(expected)
    rows = [row for row in csv.DictReader(out.read_text().splitlines()) if row["count"] == "infections"]
    second = [row for row in rows if float(row["born from"]) == 2025]
    assert {float(row["born before"]) for row in second} == {2027}
    assert sum(float(row["number"]) for row in second) == pytest.approx(expected[1])

    assert main(["outcomes", dated, "--born", "-100,0,2", "--baseline", dated]) == 0
    table = capsys.readouterr().out
    assert table.splitlines()[2].split() == ["Born", "1925–2024", "2025–2026", "2027", "on", "All"]
    assert main(["outcomes", dated, "--born", "1925,2025,2027", "--baseline", dated]) == 0
    assert capsys.readouterr().out == table


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--born", "2025,2040"], "from 2029 on"),
        (["--born", "0,x"], "--born"),
        (["--born", "0", "--ages", "0"], "both"),
    ],
)
def test_a_slip_is_named(dated, capsys, flags, words):
    assert main(["outcomes", dated, *flags]) == 2
    assert words in capsys.readouterr().err
