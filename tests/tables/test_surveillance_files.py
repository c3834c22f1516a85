"""A small file for each kind of series that agencies publish, with its right reading."""

import json
from datetime import date
from pathlib import Path

import numpy as np
import pytest

import epigui

FOLDER = Path(__file__).parent / "surveillance"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8"))
DAYS = {"years": 365.25, "weeks": 7, "days": 1}


def in_days(case):
    """Its periods, as a reading's times count them."""
    periods = case["periods"]
    if not isinstance(periods[0][0], str):
        return np.array(periods) * DAYS[case.get("unit", "years")]
    origin = date(int(min(start for start, _ in periods)[:4]), 1, 1)
    days = [[(date.fromisoformat(day) - origin).days for day in period] for period in periods]
    return origin.year * 365.25 + np.array(days)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_is_read_right_or_asked_about(case):
    try:
        reading = epigui.read_table(FOLDER / case["file"], case["kind"], case["picks"])
    except epigui.InputError as error:
        words = np.atleast_1d(case.get("refuse", [])).tolist()
        assert any(word.lower() in str(error).lower() for word in words), error
        return
    if "total" in case:
        assert reading.values.sum() == case["total"]
    elif "read" in case:
        assert reading.values == pytest.approx(np.array(case["read"]))
    else:
        assert reading.ages == pytest.approx(case["ages"])
        assert reading.values == pytest.approx(np.array(case["values"]))
    if "periods" in case:
        assert 365.25 * reading.times == pytest.approx(in_days(case), abs=1e-6)
