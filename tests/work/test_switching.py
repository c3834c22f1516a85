from dataclasses import replace

import pytest

import epigui
from epigui.analysis.age.system import fine_system
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.steady.thresholds import thresholds
from epigui.analysis.studies.ranges import Range, Ranges
from epigui.work.parts import Pin, Work
from epigui.work.switching import switched
from epigui.work.work_file import example_work, from_text, to_text

AGE_KINDS = ("sis", "sirs", "si", "sir-external", "custom")
EXAMPLES = ("measles-kenya", "measles-programme", "measles-maternal", "influenza-schools", "hpv", "si", "two-sex-si")


def r0(model):
    return thresholds(fine_system(model))["R0"].value


@pytest.mark.parametrize("kind", [*AGE_KINDS, "two-sex-si"])
@pytest.mark.parametrize("name", EXAMPLES)
def test_a_switch_can_be_saved_and_a_switch_back_restores_everything(name, kind):
    work = example_work(name)
    there = switched(work, kind)
    model = there.result.model
    assert (model.kind, model.title, model.notes) == (kind, work.model.title, work.model.notes)
    assert from_text(to_text(there.result)).model == model
    if model.structure.has_ages and work.model.structure.has_ages:
        assert (model.mode, model.mixing, model.years) == (work.model.mode, work.model.mixing, work.model.years)
        assert model.is_free or r0(model) == pytest.approx(r0(work.model), rel=2e-4)
    back = switched(there.result, work.model.kind, there)
    assert (back.result, back.losses) == (work, [])


def test_a_programme_is_kept_where_it_applies():
    campaign = {"year": 2, "from": "S", "to": "R", "share": 0.5, "ages": [1, 5]}
    change = {"year": 4, "vary": "recovery", "factor": 2}
    model = epigui.example("measles-kenya").replace({"campaigns": [campaign], "changes": [change]})
    work = Work(model, pins=(Pin("Before", model),), ranges=Ranges((Range("parameters.efficacy", 0.8, 0.9),)))
    switch = switched(work, "sir-external")
    assert switch.losses == []
    assert (switch.result.pins, switch.result.ranges) == (work.pins, work.ranges)
    gone = {key for key in model if switch.result.model.values.get(key) != model.values[key]}
    assert gone == {"curves.vaccination", "curves.waning", "parameters.immune_susceptibility"}


def test_every_loss_is_named_and_comes_back_after_other_edits():
    survey = DataSet("serology", ((1.0, 5.0, 10.0, 20.0),), name="Survey", compartments=("R",))
    ranges = Ranges((Range("parameters.efficacy", 0.8, 0.9),))
    work = replace(example_work("measles-kenya"), data=(survey,), ranges=ranges)
    there = switched(work, "si")
    assert there.is_rescaled
    assert there.losses == [
        "the compartment R",
        "the dose at 9 months",
        "the timeline of coverage",
        "the curve Recovery",
        "the parameters Coverage, Efficacy",
        "the range of Efficacy",
        f"the data set “{survey.label}”",
    ]
    edits = {"title": "Mine", "run.years": 12}
    edited = replace(there.result, model=there.result.model.replace(edits))
    assert switched(edited, "sirs", there).result == replace(work, model=work.model.replace(edits))


def test_an_r0_that_was_changed_in_between_is_kept():
    there = switched(example_work("measles-kenya"), "si")
    edited = replace(there.result, model=epigui.scale_to(there.result.model, "infectiousness", "R0", 5))
    back = switched(edited, "sirs", there).result.model
    assert r0(back) == pytest.approx(5, rel=2e-4)
    assert back.routine


def test_a_custom_model_hands_on_its_rate_of_recovery_and_gains_no_vaccination():
    model = switched(example_work("influenza-schools"), "sirs").result.model
    assert model["curves.recovery"] == pytest.approx(365.25 / 2.5)
    assert model["curves.vaccination"] == 0


@pytest.mark.parametrize(
    ("name", "kind", "lent"),
    [("sis", "sirs", ["Waning"]), ("si", "sis", ["Recovery"]), ("sirs", "sis", []), ("sirs", "custom", [])],
)
def test_borrowed_rates_are_listed_with_their_values(name, kind, lent):
    work = example_work(name)
    there = switched(work, kind)
    values = [there.result.model.peak(f"curves.{label.lower()}") for label in lent]
    assert there.loans == [f"{label}, at {value:g} per year" for label, value in zip(lent, values, strict=True)]
    assert switched(there.result, work.model.kind, there).loans == []
