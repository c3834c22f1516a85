"""The date and the size of a change, in the dialogs."""

import pytest

from tests.analysis.fitting.test_date_search import DAY, locked_down

KEY = "changes.infectiousness.date1"


def test_a_date_is_fanned_and_given_a_range_in_days(app):
    app.open(locked_down(30, 0.3))
    fan = app.command("fan")
    app.pick(fan.quantity, KEY)
    assert (fan.values.text(), fan.unit.text()) == ("10 20 40 50", "days")
    app.type(fan.values, "20 400")
    assert fan.isVisible() and not app.document.pins
    app.type(fan.values, "20")
    (pin,) = app.document.pins
    assert pin.name == "Infectiousness × 0.3 on day 20" and pin.model.changes[0].year == pytest.approx(20 * DAY)

    ranges = app.command("ranges")
    line = ranges.rows[KEY]
    assert (line.low.text(), line.high.text()) == ("27", "37")
    app.type(line.high, "35")
    assert app.document.work.ranges.spans[0][1:] == pytest.approx((27 * DAY, 35 * DAY))


def test_varying_in_time_unread_cuts_transmission_for_a_while_but_starts_a_vaccine(app):
    app.choose_curve("Infectiousness")
    dialog = app.command("timeline")
    app.pick(dialog.name, "vaccination")
    assert dialog.pattern.currentData() == "starts" and not dialog.cut.isVisible()
    app.pick(dialog.name, "infectiousness")
    app.type(dialog.cut, "150%")
    assert dialog.isVisible()
    app.type(dialog.cut, "70%")
    years = app.model.years
    assert [app.model.course.at(share * years) for share in (0.1, 0.3, 0.5)] == [{}, {"infectiousness": 0.3}, {}]
