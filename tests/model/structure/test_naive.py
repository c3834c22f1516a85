import pytest

import epigui
from epigui.analysis.fitting.observations import DataSet
from epigui.model.changing import restructuring
from tests.cases import case

SURVEY = DataSet("serology", ((20.0, 1.0, 10.0),))


def listing(naive):
    table = case("now-risk-groups").to_dict()
    table["structure"]["naive"] = naive
    return epigui.from_dict(table | {"format": 3})


def test_the_usual_rule_finds_groups_that_start_with_people():
    assert case("now-risk-groups").naive == ("Sl", "Sh")
    assert case("now-two-sexes").naive == ("Sf", "Sm")
    assert case("now-risk-groups", Sh=0).naive == ("Sl",)
    assert case("now-risk-groups").to_dict()["format"] == 2


@pytest.mark.parametrize(("source", "target"), [("R", "Ih"), ("Sl", "Sh")])
def test_those_reached_from_the_first_are_not_naive(source, target):
    model = restructuring.with_flow(case("now-risk-groups", R=0.2), None, source, target, "0.1*force")
    assert model.naive == (("Sl", "Sh") if source == "R" else ("Sl",))


def test_those_infected_into_the_same_compartment_as_the_first_are_not_naive():
    assert restructuring.with_flow(case("now-risk-groups"), 1, "Sh", "Il", "0.3*force").naive == ("Sl",)


def test_a_list_is_saved_and_follows_its_compartments():
    model = listing(["Sh"])
    assert epigui.from_dict(model.to_dict()).naive == ("Sh",)
    assert model.to_dict()["format"] == 3
    assert restructuring.with_compartment(model, "Sh", "Active", False, False, False).naive == ("Active",)
    assert restructuring.with_compartment(model, "Sh", "Sh", True, False, False).naive == ("Sl",)
    assert restructuring.without_compartment(model, "Sh").naive == ("Sl",)
    assert restructuring.without_compartment(model, "R").naive == ("Sh",)


def test_a_list_that_says_nothing_is_dropped():
    assert restructuring.with_naive(listing(["Sh"]), "Sl", True) == case("now-risk-groups")
    with pytest.raises(epigui.InputError, match="only naive"):
        restructuring.with_naive(listing(["Sh"]), "Sh", False)


@pytest.mark.parametrize("naive", [[], ["Il"], ["Nobody"], "Sl", [1]])
def test_a_bad_list_is_refused_by_name(naive):
    with pytest.raises(epigui.InputError, match=r"structure\.naive"):
        listing(naive)


def test_men_who_never_had_it_test_negative():
    assert SURVEY.counted_in(case("forces-two-sexes")) == ("If", "Im", "Vf")
    assert SURVEY.counted_in(case("forces-two-sexes", Sm=0)) == ("If", "Im", "Vf")
    maternal = epigui.example("measles-maternal")
    assert SURVEY.counted_in(maternal) == maternal.structure.names[1:]
