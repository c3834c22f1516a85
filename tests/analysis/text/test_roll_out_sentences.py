from dataclasses import replace

import pytest

import epigui
from epigui.analysis.text.roll_out_sentences import how_far
from epigui.figures.views.builders.model_events import event_marks

DAY = 1 / 365.25
# 75% of the old, the adults and the young are 1.558, 4.401 and 1.807 million people.
CASES = {
    "It ends on day 155, after 7.77 million doses.": {},
    "When the run ends, it is 33% of the way through ages 20–<65.": {"pace": "10000/day"},
    "When the run ends, it is 0% of the way through ages 65+.": {"pace": "0"},
    "When the next round begins, it is 78% of the way through ages 20–<65.": {"repeat": 100 * DAY},
    "The first round ends on day 155, after 7.77 million doses.": {"repeat": 200 * DAY},
    "It begins after the run ends.": {"year": 1.0},
}


@pytest.mark.parametrize("words", CASES)
def test_how_far_a_roll_out_gets(words):
    flu = epigui.example("influenza-limited-supply")
    model = flu.replace({"campaigns": [replace(flu.campaigns[0], **CASES[words])]})
    assert how_far(model, model.campaigns[0], epigui.simulate(model).served) == words


def test_each_turn_is_a_bar_on_the_time_axis():
    flu = epigui.example("influenza-limited-supply")
    marks = event_marks(flu, run=epigui.simulate(flu))
    days = [(mark.name[-6:], round(mark.starts[0] / DAY), round(mark.ends[0] / DAY)) for mark in marks]
    assert days == [("es 65+", 0, 31), ("20–<65", 31, 119), (" 0–<20", 119, 155)]
    assert [(mark.label, mark.ends) for mark in event_marks(flu)] == [("Roll-out", None)]
