import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from epigui import example


@pytest.fixture
def flow(app):
    app.open(example("seir").replace({"run.years": 1}))
    app.scenes.show_named("diagram")
    editor = app.views.main.diagram_bar.flow
    editor.edit(2)
    return editor


def test_one_click_gives_a_typed_duration_a_slider(app, flow):
    assert flow.slider.isHidden()
    app.type(flow.rate, "5 days", enter=False)
    steps = app.document.history.count()
    app.click(flow.slider)
    row = app.window.sidebar.rows["parameters.infectious_period"]
    assert (row.field.text(), row.unit.text(), app.document.history.count()) == ("5", "days", steps + 1)
    app.type(row.field, "10")
    assert app.model.peak_rates[2] == pytest.approx(36.525)


@pytest.mark.parametrize(("rate", "varied"), [("recovery", "recovery"), ("5", "rate_I_to_R")])
def test_the_time_offers_a_timeline_for_the_flow(app, flow, rate, varied):
    app.type(flow.rate, rate)
    flow.edit(2)
    app.type(flow.rate, f"{rate}*(1 + sin(t))")
    QTest.keyClick(flow.rate, Qt.Key.Key_Return)
    assert app.model.course.names == (varied,) and app.model.structure.flows[2].rate == varied
    assert app.model.course.at(0.5)[varied] == pytest.approx(1.479, abs=0.005)


@pytest.mark.parametrize(("text", "factor"), [("(1 + t)/5 days", 1.5), ("(a + t)/5 days", 1)])
def test_the_rest_of_a_rate_in_time_is_kept(app, flow, text, factor):
    app.type(flow.rate, text)
    QTest.keyClick(flow.rate, Qt.Key.Key_Return)
    assert app.model.frozen_at(0.5).peak_rates[2] == pytest.approx(factor * 365.25 / 5)
    assert flow.isVisible() and text.partition("/")[0] in flow.message.text()
