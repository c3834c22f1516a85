import epigui
from epigui.figures.export.report import _parameter_table


def test_an_outbreak_is_reported_in_days_and_without_what_it_does_not_use():
    values = _parameter_table(epigui.example("influenza-schools"))
    assert "300 days" in values and "Infectious days" in values
    assert "Births" not in values and "Vertical" not in values
