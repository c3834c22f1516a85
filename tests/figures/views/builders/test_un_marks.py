"""A projected country in the views, beside the UN's own figures."""

import numpy as np
import pytest

import epigui
from epigui.analysis.edits.population_modes import with_mode
from epigui.figures.export.movies import Film
from epigui.figures.export.scenes import scene_of
from epigui.figures.render.page import drawn
from epigui.figures.render.style import Style
from epigui.figures.views.panels import panel_from
from epigui.figures.views.parts.tabulating import table_of
from epigui.figures.views.parts.view import Dots
from epigui.tables import un_countries

MODEL = epigui.with_country(epigui.example("sis"), "Kenya", 2025, projected=True).replace({"run.years": 16})


@pytest.fixture(scope="module")
def scene():
    return scene_of(MODEL, {}, [panel_from("pyramid", MODEL)])


def view_of(scene, data):
    return panel_from(data, MODEL).view(scene)


def diamonds(view):
    (dots,) = (mark for mark in view.plots[0].marks if isinstance(mark, Dots))
    return dots


def test_the_pyramid_has_the_uns_age_groups_only_near_their_year(scene):
    near, far = (view_of(scene, {"view": "pyramid", "time": time}) for time in (5, 9))
    given = un_countries.country("Kenya", 2030).population.values
    assert diamonds(near).label == "UN, 2030"
    assert diamonds(near).x[:12] == pytest.approx(given[:12])
    *_, everyone, of_un = table_of(near)
    assert of_un.moment == 2030
    assert everyone.values[:12] == pytest.approx(of_un.values[:12], rel=0.05)
    assert (diamonds(far).label, len(diamonds(far).x)) == ("UN, next in 2040", 0)
    assert near.plots[0].x.limits == far.plots[0].x.limits


def test_a_movies_legend_names_the_year_of_each_frame(scene):
    film = Film(scene, panel_from("pyramid", MODEL))
    with drawn([film.frame(15)], Style()) as page:
        page.show_frame(0, film.frame(5))
        (legend,) = page.figure.subfigs[0].legends
        assert [text.get_text() for text in legend.get_texts() if "UN" in text.get_text()] == ["UN, 2030"]


def test_the_population_has_the_uns_totals_and_nothing_has_a_steady_state(scene):
    view = view_of(scene, {"view": "series", "quantities": ["population"]})
    assert diamonds(view).x.tolist() == [2030, 2040]
    assert diamonds(view).y[1] == un_countries.country("Kenya", 2040).population.values.sum()
    for shown in (view, view_of(scene, "profile"), view_of(scene, "incidence")):
        assert not any("Steady" in mark.label for mark in shown.legend())


def test_the_curves_are_shown_from_the_start_of_the_run_to_its_end(scene):
    migration = [series for series in table_of(view_of(scene, "curves")) if series.quantity == "Migration"]
    assert [series.moment for series in migration] == [2025, 2035, 2041]
    assert migration[-1].values == pytest.approx(MODEL.migration.at(16)(migration[-1].key.places))
    assert np.min(migration[0].values) < 0


def test_a_country_that_is_projected_again_follows_the_un_again():
    again = with_mode(with_mode(with_mode(MODEL, "stable"), "free"), "projected")
    assert again.course == MODEL.course
