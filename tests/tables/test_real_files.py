"""Publishers' own files, against values read from them by other means."""

from pathlib import Path

import numpy as np
import pytest

import epigui

DATA = Path(__file__).parents[3] / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the shared data files are not beside this checkout")
POLYMOD = {"ages": [0, 5, 18, 30, 40, 50, 60, 70]}
E0 = "life_expectancy"
TFR = "total_fertility"
TOTAL = "total_population"
EIGENVALUE = "largest_eigenvalue"
CHECKS = [
    ("wpp2024_mxB5_wide.txt", "mortality", ["Kenya", "2015-2020"], {}, {40: 0.00947646, E0: 62.587}),
    ("un_portal_zaf_mx_long.csv", "mortality", ["both"], {}, {40: 0.0078898}),
    ("un_portal_zaf_mx_long.csv", "mortality", ["female"], {}, {40: 0.00678843}),
    ("hmd_esp_Mx_1x1.txt", "mortality", ["2018", "Total"], {}, {40: 0.000712}),
    ("hmd_gbr_fltper_1x1.txt", "mortality", ["2018"], {}, {40: 0.00081, E0: 82.95}),
    ("hmd_gbr_fltper_1x1.txt", "mortality", ["2018", "lx"], {}, {E0: 82.95}),
    ("ons_nationallifetables3yearuk.xlsx", "mortality", ["2017-2019", "female"], {}, {40: 0.000903, E0: 83.06}),
    ("destatis_12621-0001_2022-24.csv", "mortality", ["female"], {}, {40: -np.log1p(-0.0006781), E0: 83.19}),
    ("wpp2022_asfr5_excel_export.csv", "fertility", ["Kenya", "2021"], {}, {25: 0.17234, TFR: 3.33785}),
    ("wpp2024_percentASFR55_wide.txt", "fertility", ["Kenya", "2015-2020"], {"total": 3.5726}, {TFR: 3.5726}),
    ("hfd_USAasfrRR.txt", "fertility", ["2023"], {}, {30: 0.10023, TFR: 1.622}),
    ("eurostat_demo_frate.tsv", "fertility", ["FR", "2019"], {}, {30: 0.13741, TFR: 1.863}),
    ("wpp2022_pop5_excel_export.csv", "population", ["Kenya", "2021"], {}, {TOTAL: 53_006_000}),
    ("pyramid_nigeria_2024.csv", "population", ["M"], {}, {TOTAL: 117673766}),
    ("pyramid_nigeria_2024.csv", "population", ["both"], {}, {TOTAL: 117673766 + 115005701}),
    (
        "prem2017_MUestimates_all_locations_1.xlsx",
        "contacts",
        ["Belgium"],
        {},
        {(0, 1): 0.708174, EIGENVALUE: 13.63034},
    ),
    ("polymod_uk_8x8_noheader.csv", "contacts", [], POLYMOD, {EIGENVALUE: 12.34179}),
    ("mistry2021_uk_85x85_noheader.csv", "contacts", [], {}, {EIGENVALUE: 14.54342}),
    ("sero_vzv_flanders_1999.dat", "serology", [], {}, {"people_positive": 1386, "people_tested": 1672}),
]


@pytest.mark.parametrize(("name", "kind", "picks", "answers", "checks"), CHECKS)
def test_check_values(name, kind, picks, answers, checks):
    reading = epigui.read_table(DATA / name, kind, picks, **answers)
    for key, value in checks.items():
        if isinstance(key, str):
            assert reading.implied[key] == pytest.approx(value, abs={E0: 0.5, TFR: 6e-4}.get(key, 1e-5))
        else:
            index = key if isinstance(key, tuple) else reading.ages.tolist().index(key)
            assert reading.values[index] == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "kind", "picks", "question"),
    [
        ("wpp2024_percentASFR55_wide.txt", "fertility", ["Kenya", "2015-2020"], "--total"),
        ("polymod_uk_8x8_noheader.csv", "contacts", [], "--ages"),
        ("hmd_esp_Mx_1x1.txt", "mortality", ["2018"], "--pick:\n  Female\n  Male\n  Total"),
    ],
)
def test_what_cannot_be_known_is_asked(name, kind, picks, question):
    with pytest.raises(epigui.InputError, match=question):
        epigui.read_table(DATA / name, kind, picks)


def test_the_constant_force_of_chickenpox():
    survey = epigui.read_table(DATA / "sero_vzv_flanders_1999.dat", "serology")
    assert epigui.fit(survey).parameters == pytest.approx([0.2468055], rel=1e-5)
