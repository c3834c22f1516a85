from dataclasses import replace

from epigui.analysis.fitting.observations import data_sets
from epigui.analysis.fitting.predictions import predicted
from epigui.figures.views.builders.fit_views import fit
from epigui.figures.views.parts.options import FitOptions
from epigui.figures.views.parts.scene import scenario_of
from tests.cases import plain


def remark_on_a_survey(model):
    survey = data_sets({"kind": "serology", "rows": [(5, 30, 100), (20, 80, 100)]}, model)
    return fit(replace(scenario_of(model, needs=["summary"]), fit=predicted(model, survey)), FitOptions()).remark


def test_a_disease_that_only_starts_later_is_not_said_to_die_out():
    assert "dies out" in remark_on_a_survey(plain("sirs", recovery=2))
    later = {"timelines.infectiousness": {"years": [0, 5], "values": [0, 1]}}
    assert "at the start of the run" in remark_on_a_survey(plain("sirs", recovery=2, infectiousness=0.2).replace(later))
