"""Numbers are shown as people would write them, and showing never changes them."""

import pytest

from epigui import example
from epigui.analysis.studies.ranges import Range, Ranges
from epigui.model.changing.restructuring import with_flow
from epigui.model.changing.varying import varied
from epigui.support.errors import InputError
from epigui.work.parts import Work
from tests.cases import plain

RECOVERY = "curves.recovery"
VERTICAL = "parameters.vertical_transmission"
WEEK = plain("sirs", recovery="(1/7)/day", I=0.01, years=1)


def listed(app, key):
    return app.window.sidebar.curves.summary(app.model.quantities[key])


def test_a_constant_is_listed_in_the_unit_that_it_was_typed_in(app):
    app.open(WEEK)
    assert (listed(app, RECOVERY), listed(app, "initial.I")) == ("0.143 per day", "1%")
    app.choose_curve("Recovery")
    app.pick(app.editor.unit, "week")
    app.type(app.editor.formula, "2")
    assert listed(app, RECOVERY) == "2 per week"
    app.type(app.editor.formula, "3*exp(-a)")
    assert listed(app, RECOVERY) == "up to 3 per week"


def test_a_range_on_a_constant_is_its_value_and_is_kept_as_factors(app):
    given = Range(RECOVERY, 0.5, 2.0)
    app.open(Work(WEEK, ranges=Ranges((given,), draws=20)))
    dialog = app.command("ranges")
    line = dialog.rows[RECOVERY]
    assert (line.low.text(), line.high.text()) == ("0.071429", "0.28571")
    app.type(line.high, "0.2")
    low, high = app.document.work.ranges.spans[0][1:]
    assert (low, high) == (0.5, pytest.approx(1.4))
    line = app.command("ranges").rows[RECOVERY]
    app.type(line.low, "5 days", enter=False)
    app.type(line.high, "2 weeks")
    assert app.document.work.ranges.spans[0][1:] == pytest.approx((0.5, 1.4))


def test_a_range_on_a_constant_share_is_in_percent_and_ends_at_the_whole(app):
    app.open(WEEK)
    dialog = app.command("ranges")
    line = dialog.rows["initial.I"]
    assert (line.low.text(), line.high.text()) == ("0.8%", "1.25%")
    app.type(line.high, "160%")
    assert "cannot be above 100%" in dialog.complaint.text()
    app.type(dialog.draws, "20", enter=False)
    app.type(line.high, "2%")
    assert app.document.work.ranges.spans[0][1:] == pytest.approx((0.8, 2))


def test_fields_leave_out_long_digits_without_changing_the_value(app):
    fitted = varied(WEEK, RECOVERY, 0.782836085017).replace(
        {VERTICAL: 0.412345678912, "curves.waning": "0.111833726431*(exp(-a/10))"}
    )
    app.open(fitted)
    field = app.window.sidebar.rows[VERTICAL].field
    assert field.text() == "41.235%"
    app.type(field, "")
    app.choose_curve("Recovery")
    app.pick(app.editor.unit, "day")
    assert app.editor.formula.text() == "0.11183"
    app.type(app.editor.formula, "")
    app.choose_curve(fitted.quantities["curves.waning"].label)
    assert app.editor.formula.text() == "0.11183*(exp(-a/10))"
    assert app.model == fitted


@pytest.mark.parametrize("key", [VERTICAL, "initial.I", "parameters.p"])
def test_a_share_above_the_whole_is_named(key):
    model = with_flow(example("sirs"), None, "I", "S", "(1 - p)*recovery", new="parameter")
    with pytest.raises(InputError, match=rf"^{key}: .*That is 160%, and a share"):
        model.replace({key: "160%"})


@pytest.mark.parametrize(
    ("written", "shown"),
    [(0.04, "0.047097"), ("0.04*exp(-a/50)", "1.1774*(0.04*exp(-a/50))"), ("1/25", "0.047097")],
)
def test_a_fitted_factor_leaves_a_short_number_in_the_field(app, written, shown):
    app.open(varied(plain("sirs", infectiousness=written, recovery=0.5, years=1), "curves.infectiousness", 1.177434))
    app.choose_curve("Infectiousness")
    assert app.editor.formula.text() == shown
