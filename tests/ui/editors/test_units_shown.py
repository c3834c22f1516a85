import pytest
from PySide6.QtCore import Qt

from epigui.figures.views.parts.view import Rule, Text
from epigui.model.file.examples import example
from tests.cases import plain

DAY = 1 / 365.25
ILL = "parameters.ill"
IN_DAYS = plain("sirs", recovery=0.5, I=0.01, years=1).replace({"curves.recovery": "1/ill", ILL: "400 days"})


def test_a_parameter_is_typed_and_slid_in_its_own_unit(app):
    app.open(IN_DAYS)
    row = app.window.sidebar.rows[ILL]
    assert (row.field.text(), row.unit.text()) == ("400", "days")
    app.type(row.field, "5")
    assert app.model[ILL] == "5 days"
    app.click(row.slider)
    assert app.model[ILL] == f"{row.field.text()} days" and 8 < float(row.field.text()) < 12
    app.type(row.field, "2 weeks")
    assert (row.field.text(), row.unit.text(), app.model[ILL]) == ("2", "weeks", "2 weeks")
    app.type(row.field, "60%")
    assert "not a share" in row.complaint.text() and app.model[ILL] == "2 weeks"
    app.document.history.undo()
    assert row.unit.text() == "days" and app.model[ILL] == f"{row.field.text()} days"


def test_a_duration_given_to_a_rate_is_the_time_that_it_takes(app):
    app.open(example("seir").replace({"run.years": 1}))
    app.scenes.show_named("diagram")
    flow = app.views.main.diagram_bar.flow
    flow.edit(2)
    app.type(flow.rate, "7 days")
    assert app.model.peak_rates[2] == pytest.approx(1 / (7 * DAY))
    flow.edit(2)
    app.type(flow.rate, "gamma")
    app.click(flow.offers["parameter"])
    row = app.window.sidebar.rows["parameters.gamma"]
    app.type(row.field, "4 days")
    assert (row.field.text(), row.unit.text()) == ("0.25", "per day")


def test_a_flow_says_its_duration_as_it_is_typed_and_new_names_take_values(app):
    app.open(example("seir").replace({"run.years": 1}))
    app.scenes.show_named("diagram")
    flow = app.views.main.diagram_bar.flow
    flow.edit(1)
    app.type(flow.rate, "1/7", enter=False)
    assert flow.message.text() == "0.143 per year: a mean stay of 7 years in E."
    app.type(flow.rate, "1/7 days", enter=False)
    assert flow.message.text() == "52.2 per year (0.143 per day): a mean stay of 7 days in E."
    app.type(flow.rate, "p/latent")
    app.type(flow.first_values.fields["p"], "50%", enter=False)
    app.type(flow.first_values.fields["latent"], "3 dais")
    assert flow.message.text().startswith("Latent: ") and "parameters.latent" not in app.model.values
    app.type(flow.first_values.fields["latent"], "3 days", enter=False)
    assert "6 days in E" in flow.message.text()
    app.qtbot.keyClick(flow.first_values.fields["latent"], Qt.Key.Key_Return)
    assert (app.model["parameters.p"], app.model["parameters.latent"]) == (0.5, "3 days")
    assert any(isinstance(mark, Text) and "6 days" in mark.label for mark in app.shown().plots[0].marks)


def test_ranges_fans_and_sweeps_are_in_the_parameters_unit(app):
    app.open(IN_DAYS)
    dialog = app.command("fan")
    app.pick(dialog.quantity, ILL)
    assert dialog.values.text() == "200 300 600"
    app.type(dialog.values, "100 days 2 weeks")
    assert [(pin.name, pin.model[ILL]) for pin in app.document.pins] == [
        ("Ill = 100 days", "100 days"),
        ("Ill = 14 days", "14 days"),
    ]
    app.open(IN_DAYS)
    app.scenes.show_named("bifurcation")
    bar = app.views.main.study_bar
    app.pick(bar.boxes["vary"], "ill")
    app.type(bar.fields["span"][1], "600")
    app.settle()
    (plot,) = app.shown().plots
    assert plot.x.caption == "Ill (days)" and plot.x.limits == (16, 600)
    assert next(mark.at for mark in plot.marks if isinstance(mark, Rule)) == pytest.approx(400)
    app.scenes.show_named("diagram")
    dialog = app.command("ranges")
    line = dialog.rows[ILL]
    assert (line.low.text(), line.high.text()) == ("320", "500")
    app.type(dialog.draws, "20", enter=False)
    app.type(line.high, "2 years")
    assert app.document.work.ranges.spans[0][1:] == pytest.approx((320 * DAY, 2))


def test_a_share_takes_a_percentage_and_a_count_does_not(app):
    app.open(IN_DAYS.replace({"parameters.vertical_transmission": 0.1}))
    rows = app.window.sidebar.rows
    app.type(rows["parameters.vertical_transmission"].field, "60%")
    assert app.model["parameters.vertical_transmission"] == 0.6
    app.type(rows["population.births"].field, "60%")
    assert "not a share" in rows["population.births"].complaint.text()
    app.command("campaign")
    app.type(app.row.youngest, "5%")
    assert app.programme.messages.complaint.text().startswith("The youngest age of the campaign ")
    app.type(app.row.coverage, "72,5 %")
    assert app.model.campaigns[0].coverage == "0.725"


def test_a_dose_reads_a_share_however_it_is_written(app):
    app.open(IN_DAYS.replace({"routine": [{"age": 1, "from": "S", "to": "R", "share": 0.5}]}))
    app.choose_curve("Programme")
    for text, share in (("90%", 0.9), ("85", 0.85), ("0.5%", 0.005)):
        app.type(app.row.coverage, text)
        assert app.model.share(app.model.routine[0].coverage) == share
