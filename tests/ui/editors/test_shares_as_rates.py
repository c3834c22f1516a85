"""A percentage is never silently taken for a rate."""

import math

import pytest

from epigui import example
from epigui.model.changing.restructuring import with_flow
from epigui.model.changing.scales import as_used, scale_of
from epigui.model.changing.shares_as_rates import refuse_share_as_flow, refuse_share_for
from epigui.support.errors import InputError

SEIR = example("seir").replace({"run.years": 1})


def test_vaccination_refuses_a_share_and_its_advice_can_be_followed(app):
    app.choose_curve("Vaccination")
    before = app.model
    app.type(app.editor.formula, "60%")
    assert app.model == before
    assert app.editor.help.text() == (
        "60% is a share, not a rate. Add a routine dose (Programme menu), or type 0.916/year to reach 60% in a year."
    )
    app.pick(app.editor.unit, "day")
    app.type(app.editor.formula, "0.916/year")
    assert 1 - math.exp(-app.model.peak("curves.vaccination")) == pytest.approx(0.6, abs=1e-3)


def test_a_flow_refuses_a_share_also_under_a_new_name(app):
    app.open(SEIR)
    app.scenes.show_named("diagram")
    flow = app.views.main.diagram_bar.flow
    flow.start("R", "S")
    app.type(flow.rate, "60%")
    assert flow.message.text().startswith("60% is a share, not a rate.")
    app.type(flow.rate, "loss")
    app.type(flow.first_values.fields["loss"], "60%")
    assert "not a rate" in flow.message.text() and app.model == SEIR
    app.type(flow.rate, "60%*recovery")
    assert app.model.peak_rates[-1] == pytest.approx(0.6 * SEIR.peak("curves.recovery"))


@pytest.mark.parametrize("text", ["60 %", "1 - 40%", "60%*(1 <= a < 2)", "(a < start)*60%", "60%*exp(-a/5)"])
def test_a_share_at_some_ages_is_still_a_share(text):
    with pytest.raises(InputError, match=r"^60% is a share.*0\.916/year"):
        refuse_share_as_flow(SEIR, text)


@pytest.mark.parametrize("text", ["60%*recovery", "60%/5 days", "60% per year", "-log(1 - 60%)", "50%*52", "60%*force"])
def test_a_share_of_a_rate_is_a_rate(text):
    assert with_flow(SEIR, None, "R", "E", text).peak_rates[-1] > 0
    refuse_share_as_flow(SEIR, text)


def test_a_factor_of_a_rate_takes_a_share_and_a_rate_with_a_unit_does_not():
    refuse_share_for(with_flow(SEIR, None, "I", "S", "p*recovery", new="curve"), "curves.p", "60%")
    model = with_flow(SEIR, None, "I", "S", "p*recovery", new="parameter")
    assert as_used(model, "parameters.p", scale_of(model.quantities["parameters.p"]).read("60%")) == 0.6
    model = with_flow(SEIR, None, "I", "S", "p", new="parameter").replace({"parameters.p": "0.1/day"})
    with pytest.raises(InputError, match="not a rate"):
        scale_of(model.quantities["parameters.p"]).read("60%")
