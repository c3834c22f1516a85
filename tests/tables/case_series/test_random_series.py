"""Series in random layouts and calendars are read right, or asked about and then read right."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from epigui.tables.reader import interpret
from epigui.tables.request import Question, Request
from epigui.tables.sources.sheets import text_sheets
from tests.tables.case_series.written_series import written_series


def read_with_answers(written):
    """The reading, and what was asked on the way. Only the truth is ever answered, and nothing is asked twice."""
    sheets = text_sheets(written.text)
    request = Request("cases", picks=tuple(written.picks))
    asked = []
    while True:
        try:
            return interpret(sheets, request), asked
        except Question as question:
            assert written.answers.get(question.setting) and question.setting not in asked, question
            asked.append(question.setting)
            request = replace(request, **{question.setting: written.answers[question.setting]})


def assert_right(written, reading):
    assert reading.values.tolist() == written.counts.ravel().tolist()
    assert reading.ages.tolist() == written.ages * len(written.periods)
    origin = date(written.periods[0][0].year, 1, 1)
    days = np.array([[(day - origin).days for day in period] for period in written.periods])
    # Where nothing says which calendar of weeks it is, the two are a day apart.
    is_unsaid = written.answers.get("weeks") == "mmwr" and "MMWR" not in written.text
    allowed = 1.01 if is_unsaid or reading.time_unit == "years" else 1e-6
    assert 365.25 * (reading.times[:: len(written.ages)] - origin.year) == pytest.approx(days, abs=allowed)


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_each_is_read_right_or_asked_about(first):
    questions = 0
    for seed in range(first, first + 100):
        written = written_series(seed)
        print(f"seed {seed}:\n{written.text[:300]}")
        reading, asked = read_with_answers(written)
        assert_right(written, reading)
        questions += asked not in ([], ["counts"])
    assert questions < 15  # or asking about everything would pass
