"""Terms, years in compartments and discounts in the Outcomes dialog."""

from epigui.analysis.edits.ready_outcomes import with_dalys
from epigui.model.programme.counts import Outcome, Term
from epigui.ui.dialogs.outcome_rows import TIME_IN


def test_an_outcome_of_two_terms_with_a_discount_is_made_by_hand(app):
    app.open(app.model.replace({"run.years": 1}))
    dialog = app.command("outcomes")
    app.click(dialog.other)
    row = dialog.rows[0]
    assert not row.discount.isVisible() and not row.lines[0].boxes["I"].isVisible()
    app.pick(row.lines[0].count, "doses_given")
    row.add_term.trigger()
    row.add_term.trigger()
    app.click(row.lines[1].remove)
    app.pick(row.lines[1].count, TIME_IN)
    row.lines[1].boxes["I"].click()
    app.type(row.lines[1].weight, "0.2")
    assert "tick the compartments" in dialog.complaint.text()
    row.lines[1].boxes["S"].click()
    row.add_discount.trigger()
    app.type(row.discount, "0.035")
    assert dialog.complaint.text().startswith("The discount of outcome_1: ")
    app.type(row.discount, "3.5")
    assert app.model.outcomes == {"outcome_1": Outcome((Term("doses_given"), Term("", "0.2", ("S",))), "0.035")}


def test_what_is_typed_survives_a_ready_made_outcome_and_a_new_name(app):
    app.open(with_dalys(app.model.replace({"run.years": 1})))
    dialog = app.command("outcomes")
    app.type(dialog.rows[0].name, "dead", enter=False)
    app.click(dialog.ready["Costs"])
    assert "3% a year for DALYs and costs" in dialog.caveat.text() and "dose cost 2" in dialog.caveat.text()
    app.type(dialog.rows[2].lines[0].weight, "5", enter=False)
    app.click(dialog.ready["Costs"])
    assert "already an outcome called costs" in dialog.complaint.text()
    app.type(dialog.rows[2].discount, "5", enter=False)
    assert "3% a year for DALYs and 5% a year for costs" in dialog.caveat.text()
    app.type(dialog.rows[2].discount, "interest")
    assert dialog.question.parameter.text() == "Make it a parameter (Enter)"
    app.click(dialog.ok)
    assert app.model.outcomes["dalys"].counts == ["dead"]
    assert app.model.outcomes["costs"].terms[0].weight == "5"
    assert app.model["parameters.interest"] == 0.03
