import numpy as np
import pytest

from epigui.figures.views.panels import panel_from
from epigui.figures.views.parts.scene import Scene, scenario_of
from epigui.figures.views.parts.view import Axis
from epigui.model.file.examples import example


@pytest.fixture(scope="module")
def rubella():
    return Scene(scenario_of(example("rubella").replace({"run.years": 25})))


def test_a_heat_map_shows_the_ages_and_shades_at_which_things_happen(rubella):
    (plot,) = panel_from("lexis", rubella.current.model).view(rubella).plots
    heat, (_, oldest) = plot.heat, plot.y.limits
    in_sight = heat.values[:, heat.y <= oldest]
    assert oldest <= 60 and in_sight.sum() > 0.95 * heat.values.sum()
    assert heat.colors[0] == "#ffffff" and np.mean(in_sight > 0.05 * heat.levels[1]) > 0.1
    assert any(mark.label.startswith("Above") for mark in plot.marks)


def test_all_ages_can_be_asked_for(rubella):
    view = panel_from({"view": "profile", "age_range": "all"}, rubella.current.model).view(rubella)
    assert {plot.x.limits for plot in view.plots} == {(0, rubella.current.model.max_age)}


def test_a_stretched_axis_can_be_read_back():
    axis, ages = Axis("Age", is_stretched=True), np.array([0, 0.5, 1, 2, 100])
    assert axis.values_at(axis.placed(ages)) == pytest.approx(ages)
    assert np.diff(axis.placed(ages))[2] > 0.08 * axis.placed(100.0)
