"""A class that newborns pass through is not taken for the susceptible."""

import pytest

from epigui.analysis.edits.starters import blank_model
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.fitting.usual_positives import with_usual_positives
from epigui.model.changing.restructuring import with_compartment, with_flow
from epigui.model.changing.susceptible import immune_of, susceptible_of
from epigui.model.file.examples import example
from epigui.ui.state.document import Document
from epigui.work.parts import Work
from epigui.work.switching import switched
from tests.ui.dialogs.handling import dropped

SURVEY = DataSet("serology", ((2.0, 3.0, 10.0), (9.0, 8.0, 10.0)))


def sir(force="force"):
    model = with_compartment(blank_model(), None, "R", infected=False, infectious=False, takes_newborns=False)
    return with_flow(with_flow(model, None, "S", "I", force), None, "I", "R", "50")


def with_maternal(model):
    model = with_compartment(model, None, "M", infected=False, infectious=False, takes_newborns=True)
    return with_flow(model, None, "M", "S", "2")


@pytest.mark.parametrize(("force", "also_at_risk"), [("force", "M"), ("force", "R"), ("2*force", "R")])
def test_those_who_are_partly_protected_are_not_the_susceptible(force, also_at_risk):
    model = with_flow(with_maternal(sir(force)), None, also_at_risk, "I", "0.1*force")
    assert (susceptible_of(model), immune_of(model)) == (("S",), "R")


def test_a_survey_states_its_ticks_only_where_a_file_would_mean_others():
    model = with_maternal(sir())
    assert SURVEY.counted_in(model) == ("S", "I", "R")
    assert with_usual_positives(SURVEY, model).compartments == ("M", "I", "R")
    assert with_usual_positives(SURVEY, example("sirs")) == SURVEY


def test_the_usual_ticks_follow_the_model_and_chosen_ones_stay(qapp):
    chosen = DataSet("serology", ((1.0, 1.0, 5.0),), compartments=("R",))
    document = Document(Work(sir(), data=(SURVEY, chosen)))
    document.become(with_maternal(document.model), "edit")
    assert [data.compartments for data in document.work.data] == [("M", "I", "R"), ("R",)]
    switch = switched(document.work, "sirs")
    assert switch.result.data == (SURVEY, chosen)
    assert not any("data set" in loss for loss in switch.losses)


def test_a_new_dose_moves_the_susceptible(app):
    app.open(with_maternal(sir()))
    app.command("dose")
    assert [(dose.source, dose.target) for dose in app.model.routine] == [("S", "R")]


def test_a_new_campaign_moves_the_susceptible(app):
    app.open(with_maternal(sir()))
    app.command("campaign")
    assert [(campaign.source, campaign.target) for campaign in app.model.campaigns] == [("S", "R")]


def test_in_an_imported_survey_all_but_the_susceptible_test_positive(app, tmp_path):
    app.open(with_maternal(sir()))
    app.click(dropped(app, tmp_path / "t.txt", "Age Pos Neg\n10 50 50\n20 75 25\n").ok)
    assert app.document.work.data[0].compartments == ("M", "I", "R")
    app.dialog().reject()
