"""A small file for each kind of fault that real tables have, with its right reading."""

import json
from pathlib import Path

import numpy as np
import pytest

import epigui

FOLDER = Path(__file__).parent / "faults"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_is_read_right_or_refused(case):
    if "refuse" in case:
        with pytest.raises(epigui.InputError, match=case["refuse"]):
            epigui.read_table(FOLDER / case["file"], case["kind"], case["picks"])
    else:
        reading = epigui.read_table(FOLDER / case["file"], case["kind"], case["picks"])
        assert reading.ages == pytest.approx(case["ages"])
        assert reading.values == pytest.approx(np.array(case["values"]))


def test_the_answers_settle_what_was_asked():
    japan = epigui.read_table(FOLDER / "legacy-code-page.csv", "population", ["女"], encoding="shift_jis")
    assert japan.values.tolist() == [730, 3680, 2050]
    in_thousands = epigui.read_table(FOLDER / "thousands-not-stated.csv", "population", ["PopTotal"], per=1000)
    assert in_thousands.values[0] == 5510537
    assert epigui.read_table(FOLDER / "both-sexes-not-offered.csv", "population", ["M + F"]).values[0] == 780
    assert epigui.read_table(FOLDER / "sexes-pooled.csv", "serology", pool=True).tested.tolist() == [2, 4, 2]
    turned = epigui.read_table(FOLDER / "contacts-person-in-columns.csv", "contacts", orientation="rows")
    assert turned.values[0].tolist() == [8, 2, 0.4]
