import numpy as np
import pytest

from epigui.analysis.text.comparison_sentences import changes
from epigui.figures.views.parts.view import Line
from epigui.work.parts import Pin, Work
from tests.cases import plain

ILL = "parameters.ill"
IN_DAYS = plain("sis", recovery=0.5, I=0.01, years=1).replace({"curves.recovery": "1/ill", ILL: "420 days"})


def test_a_pin_in_weeks_is_drawn_on_a_sweep_in_days(app):
    app.open(Work(IN_DAYS, (Pin("Weekly", IN_DAYS.replace({ILL: "60 weeks"})),)))
    app.scenes.show_named("bifurcation")
    app.pick(app.views.main.study_bar.boxes["vary"], "ill")
    app.settle()
    (plot,) = app.shown().plots
    ghosts = [mark for mark in plot.marks if isinstance(mark, Line) and mark.label == "Weekly"]
    assert plot.x.caption == "Ill (days)"
    assert np.nanmax(np.concatenate([ghost.x for ghost in ghosts])) == pytest.approx(plot.x.limits[1], rel=0.01)


def test_a_value_in_another_unit_is_no_change():
    assert changes(IN_DAYS, IN_DAYS.replace({ILL: "60 weeks"})).startswith("The same as now")
    assert changes(IN_DAYS, IN_DAYS.replace({ILL: "61 weeks"})).startswith("Changed since")
    weekly = plain("sis", recovery="1/week")
    assert changes(weekly, plain("sis", recovery=365.25 / 7)).startswith("The same as now")
