"""Holds the product to docs/reproduced.md."""

import re
from pathlib import Path

import pytest

import epigui
from tests.cases import plain
from tests.projected_countries import healthy

ROOT = Path(__file__).parent.parent
DATA = ROOT.parent / "shared" / "data"
PAGE = (ROOT / "docs" / "reproduced.md").read_text("utf-8")
ROWS = re.findall(r"^\| ([^|]+) \| [^|]+ \| ([\d.]+) \| ([\d.]+) \| ([\d.]+)% \|$", PAGE, re.M)


def table(name, *asked):
    if not (DATA / name).exists():
        pytest.skip("the publisher's file is not beside this checkout")
    return epigui.read_table(DATA / name, *asked)


def rubella(parameter):
    return lambda: epigui.fit(table("sero_rubella_uk_1986.dat", "serology"), "farrington").parameters[parameter]


def expectancy(name, *picks):
    return lambda: table(name, "mortality", picks).implied["life_expectancy"]


def millions(country, start, year):
    there = epigui.with_country(healthy(), country, start, projected=True)
    return epigui.simulate(there, [year - start]).population[0] / 1e6


def final_size():
    model = plain("sirs", mode="closed", recovery=50, I=1e-7, years=2, tolerance=1e-5)
    return epigui.analyze(epigui.scale_to(model, "infectiousness", "R0", 2)).outbreak.final_size


def textbook():
    return epigui.analyze(epigui.example("seir-seasons")).to_dict()


WORK = {
    "Bulgaria": lambda: epigui.fit(table("sero_hav_bulgaria_1964.dat", "serology")).parameters[0],
    **{f"Farrington's {letter}": rubella(place) for place, letter in enumerate("αβγ")},
    "Kenya, 2015": expectancy("wpp2024_mxB5_wide.txt", "Kenya", "2015-2020"),
    "UK, 2018": expectancy("hmd_gbr_fltper_1x1.txt", "2018"),
    "UK, 2017": expectancy("ons_nationallifetables3yearuk.xlsx", "2017-2019", "female"),
    "Germany": expectancy("destatis_12621-0001_2022-24.csv", "female"),
    "Total fertility": lambda: table("wpp2022_asfr5_excel_export.csv", "fertility", ["Kenya", "2021"]).implied[
        "total_fertility"
    ],
    "Nigeria": lambda: millions("Nigeria", 2025, 2050),
    "Ethiopia": lambda: millions("Ethiopia", 2020, 2100),
    "South Korea": lambda: millions("South Korea", 2020, 2100),
    "SEIR model: R₀": lambda: textbook()["thresholds"]["R0"],
    "damped waves": lambda: textbook()["equilibria"][-1]["wave_period"],
    "Final size": final_size,
}


def test_every_row_is_checked():
    assert len(ROWS) == len(WORK) == PAGE.count("\n| ") - 1


@pytest.mark.parametrize("words", WORK)
def test_the_row_holds(words):
    ((_, published, ours, percent),) = [row for row in ROWS if words in row[0]]
    found = WORK[words]()
    assert found == pytest.approx(float(published), rel=float(percent) / 100)
    assert found == pytest.approx(float(ours), abs=10 ** -len(ours.partition(".")[2]))
