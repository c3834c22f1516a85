import pytest

import epigui
from epigui.figures.views.catalogue import VIEWS
from epigui.figures.views.panels import panel_from
from epigui.model.file.examples import example


@pytest.mark.parametrize("name", VIEWS)
def test_a_view_takes_only_its_own_options(name):
    model = next(filter(VIEWS[name].applies, map(example, ("sirs", "two-sex-si", "influenza-schools"))))
    foreign = "levels" if name != "map" else "time"
    with pytest.raises(epigui.InputError, match=f'The {name} view has no option "{foreign}"'):
        panel_from({"view": name, foreign: 1}, model)


def test_options_survive_the_trip_through_a_script():
    data = {"view": "cohort", "compartment": "R", "log": True, "cohort": -5.0}
    assert panel_from(data, example("sirs")).to_data() == data
