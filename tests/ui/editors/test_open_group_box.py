"""Opening the last age group in the window."""

import epigui
from epigui.analysis.text.implications import closed_age_warning, open_age_warning


def test_the_warning_mends_in_one_click_and_the_box_takes_it_back(app):
    status = app.window.status
    box = app.window.sidebar.open_group
    assert not status.warning.text() and not status.mend.isVisible()
    app.type(app.window.sidebar.rows["population.max_age"].field, "60")
    app.wait(status.mend.isVisible)
    assert "reach the oldest age, 60" in status.warning.text()
    app.click(status.mend)
    assert app.model.is_open_ended and box.isChecked() and box.text() == "Open, 60+"
    app.wait(lambda: status.warning.text().startswith("Those aged 60+ live 76 years more"))
    assert not status.mend.isVisible()
    app.click(box)
    assert not app.model.is_open_ended

    app.window.document.edit({"curves.mortality": 0}, "change mortality")
    app.click(box)
    assert app.dismiss_message().startswith("Open last age group: Mortality must be above 0 at age 60")
    assert not box.isChecked()
    app.wait(lambda: status.warning.text().startswith("100%"))
    assert not status.mend.isVisible()


def test_there_is_no_warning_for_a_few_people_or_where_nobody_ages():
    model = epigui.example("sis")
    assert closed_age_warning(model, 0.011)
    assert not closed_age_warning(model, 0.009)
    assert not closed_age_warning(model.replace({"population.mode": "closed"}), 0.5)


def test_an_open_group_is_left_in_peace_if_its_death_rate_is_about_right():
    model = epigui.example("sirs").replace({"population.open_ended": True, "population.max_age": 60})
    assert open_age_warning(model, 0.8)
    assert not open_age_warning(model.replace({"population.max_age": 85}), 0.2)
    assert not open_age_warning(model.replace({"curves.mortality": 0.02}), 0.3)
    assert not open_age_warning(model.replace({"curves.mortality": "0.001*sqrt(61 - a)"}), 0.8)


def test_a_campaign_for_65_and_over_has_no_upper_age(app):
    app.window.document.edit({"population.open_ended": True}, "open")
    app.command("campaign")
    app.type(app.row.youngest, "65+")
    ((youngest, oldest),) = app.model.campaigns[0].ranges
    assert youngest == 65 and oldest > app.model.max_age
    assert app.row.oldest.text() == ""
