"""The notes that go with a table of scenarios wherever it is pasted."""

import epigui
from tests.figures.views.builders.test_scenario_views import covered, view_of


def phased_in(last):
    phases = {"years": [1, last], "values": [0.5, 1]}
    return covered(0.9).replace({"run.start_year": 2025, "timelines.infectiousness": phases})


def test_the_notes_name_the_year_of_each_reproduction_number():
    remark = view_of(phased_in(3), {"Alike": phased_in(3), "Sooner": phased_in(2)}).remark
    assert "The reproduction number is for year 2028." in remark
    assert "The reproduction number of “Sooner” is for year 2027." in remark
    assert "Alike" not in remark
    assert "reproduction" not in view_of(covered(0.9), {}).remark


def test_the_notes_name_the_country_and_that_of_a_pin_from_elsewhere():
    model = epigui.example("sis").replace({"run.years": 2, "run.tolerance": 0.01})
    nigeria, kenya = (epigui.with_country(model, name, 2025, projected=True) for name in ("Nigeria", "Kenya"))
    remark = view_of(nigeria, {"Before": kenya}).remark
    assert remark.startswith("Nigeria, 2025 to 2027 · UN projection. “Before” is for Kenya from 2025.")
