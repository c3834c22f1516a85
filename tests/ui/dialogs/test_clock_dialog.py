def test_the_start_year_outlasts_any_change_of_unit(app):
    app.document.edit({"run.start_year": 2020}, "set the start year")
    for unit in ("weeks", "days", "years"):
        dialog = app.command("clock")
        assert (dialog.year.text(), dialog.year.isEnabled()) == ("2020", True)
        app.pick(dialog.unit, unit)
        app.click(dialog.ok)
        assert (app.model.clock.unit, app.model.start_year) == (unit, 2020)
