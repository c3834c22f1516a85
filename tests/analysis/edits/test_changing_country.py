"""A change of country takes along all that followed from the last one."""

import pytest

import epigui
from epigui.analysis.edits.countries import moved_to_country, usual_year
from epigui.analysis.edits.restart import (
    drawn_at_endemic_state,
    starting_at,
    with_endemic_start,
    without_endemic_start,
)
from epigui.analysis.steady.start_balance import start_imbalance
from epigui.work.left_behind import what_stays
from epigui.work.parts import Pin, Work

KENYA = epigui.example("measles-kenya")


def moved(model, name="Nigeria", year=2020):
    return moved_to_country(model, name, year, real_start=False, keep_contacts=True)


@pytest.mark.parametrize("model", [KENYA, without_endemic_start(KENYA)], ids=["ticked", "drawn"])
def test_a_start_in_balance_stays_so(model):
    there = moved(model, "South Korea")
    run = epigui.simulate(there.replace({"run.years": 1}), [0, 1])
    assert run.reproduction == pytest.approx(1, rel=0.01)
    assert there.starts_endemic == model.starts_endemic
    assert (there.routine, there.outcomes) == (model.routine, model.outcomes)
    assert there.course.timelines == model.course.timelines


def test_a_free_population_takes_the_new_states_people():
    there = moved(with_endemic_start(epigui.example("si")))
    assert there.has_start and start_imbalance(there) is None


def test_a_nudge_is_kept_and_curves_of_ones_own_are_left_alone():
    own = epigui.example("measles")
    nudged = starting_at(own, epigui.analyze(own).equilibria[-1], nudged=True)
    assert drawn_at_endemic_state(moved(nudged)) == {"initial.I": 0.8, "initial.R": 1}
    drawn = own.replace({"initial.R": {"ages": [0, 30], "values": [0, 0.9]}})
    assert moved(drawn)["initial.R"] == drawn["initial.R"]
    assert "the starting shares" in what_stays(Work(drawn), "Nigeria", start_follows=False)


def test_nothing_remains_of_a_country_on_the_way():
    direct = moved(KENYA, "Japan")
    roundabout = moved(moved(KENYA, "Nigeria", 1980), "Japan")
    key = "curves.infectiousness"
    assert roundabout.without(key) == direct.without(key)
    assert roundabout.peak(key) == pytest.approx(direct.peak(key), rel=1e-3)
    assert "Kenya" not in str(direct.to_dict()) and "Japan in 2020" in direct.notes


def test_the_users_words_stay_and_are_pointed_out():
    mine = KENYA.replace({"title": "Kenyan measles", "notes": f"{KENYA.notes}\nAs in Niger."})
    there = moved(mine)
    assert there.title == mine.title and there.notes.endswith("\nAs in Niger.") and "Kenya" not in there.notes
    assert what_stays(Work(mine), "Nigeria", start_follows=True) == (
        "Kenya will still be named in your title. Niger will still be named in your notes."
    )


def test_what_cannot_be_replaced_is_listed():
    assert what_stays(Work(KENYA), "Nigeria", start_follows=True) == ""
    model = epigui.example("school-contacts").replace({"timelines.fertility": {"years": [0, 9], "values": [1, 0.5]}})
    assert what_stays(Work(model, pins=(Pin("Before", model),)), "Nigeria", start_follows=True) == (
        "Not replaced, and may not suit Nigeria: the contact matrix, the demography’s changes in time and the pins."
    )


def test_the_programme_keeps_its_dates_unless_another_year_is_chosen():
    model = KENYA.replace({"run.start_year": 2003})
    assert usual_year(model) == 2003
    assert [moved(model, year=year).start_year for year in (2003, 2050)] == [2003, 2050]
