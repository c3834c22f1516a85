"""What follows from opening the last age group."""

import pytest

import epigui
from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.edits.last_group import with_oldest_gathered, with_open_group
from epigui.model.changing.converting import converted
from epigui.tables.un_countries import country

OPEN = epigui.example("sirs").replace({"population.max_age": 80, "population.open_ended": True})


def people_at_start(model):
    """Below the oldest age, and in the open group."""
    mesh = AgeSystem(model, model_mesh(model)).mesh
    people = (mesh.sample(model, "population.start") * mesh.weights).sum(axis=1)
    return people[:-1].sum(), people[-1]


@pytest.mark.parametrize("graduate", [False, True])
def test_a_country_has_its_people_wherever_the_open_group_starts(graduate):
    table = country("Japan", 2020).population
    japan = epigui.with_country(OPEN, "Japan", 2020, graduate=graduate)
    assert japan.max_age == 100
    for oldest in (100, 80, 90, 100):
        japan = with_oldest_gathered(japan.replace({"population.max_age": oldest}))
        expected = [table.values[table.ages < oldest].sum(), table.values[table.ages >= oldest].sum()]
        assert people_at_start(japan) == pytest.approx(expected, rel=1e-3)
    run = epigui.simulate(japan.replace({"run.years": 0.1}))
    assert run.population[0] == pytest.approx(table.values.sum(), rel=1e-4)
    assert sum(people[0] for people in run.open_group.values()) == pytest.approx(table.values[-1], rel=1e-2)


def test_a_campaign_for_all_ages_reaches_the_group_once_it_is_open():
    campaign = {"year": 0.05, "from": "S", "to": "R", "share": 1, "ages": [0, 80]}
    closed = OPEN.replace({"population.open_ended": False, "run.years": 0.1, "campaigns": [campaign]})
    susceptible = epigui.simulate(with_open_group(closed, True)).open_group["S"]
    assert susceptible[-1] < 0.05 * susceptible[0]


@pytest.mark.parametrize("kind", ["sis", "si", "sir-external", "custom"])
def test_another_kind_of_model_keeps_the_group(kind):
    assert converted(OPEN, kind).is_open_ended
