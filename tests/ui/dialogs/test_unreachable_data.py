from dataclasses import replace

from epigui.analysis.fitting.observations import data_sets
from tests.cases import plain

MODEL = plain("sirs", recovery=0.5, I=0.01, years=10)


def test_the_dialog_draws_the_gap_that_it_refuses_and_nothing_outside_the_run(app):
    app.open(MODEL)
    data = data_sets({"kind": "prevalence", "rows": [(1, 5e9), (2, 9e9)]}, MODEL)
    app.document.work = replace(app.document.work, data=data)
    dialog = app.command("calibrate")
    app.wait(lambda: "far from the run's numbers" in dialog.complaint.text())
    assert dialog.canvas.isVisible() and dialog.canvas.view and not dialog.ok.isEnabled()
    app.type(dialog.cards[0].fields["start"], "50", enter=False)
    dialog.cards[0].fields["start"].commit()
    app.wait(lambda: "outside the run: they cover years 50 to 51" in dialog.complaint.text())
    assert "(Run for)" in dialog.complaint.text() and not dialog.canvas.isVisible()
    app.click(dialog.discard)
