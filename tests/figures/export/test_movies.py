"""Several views in one movie."""

import numpy as np
import pytest
from PIL import Image, ImageSequence

import epigui
from epigui.cli import main
from epigui.figures.export.movies import Film
from epigui.figures.export.scenes import scene_of
from epigui.figures.render.page import drawn
from epigui.figures.render.style import Style
from epigui.figures.views.panels import Panel
from epigui.support.resources import resource


def moving_thirds(path):
    with Image.open(path) as movie:
        first, middle, _ = (np.asarray(frame.convert("L"), dtype=int) for frame in ImageSequence.Iterator(movie))
    return [bool(third.max() > 60) for third in np.array_split(abs(middle - first), 3)]


def test_views_with_time_move_while_the_others_stand_still(tmp_path):
    views = ["series", "roots", "series"]
    epigui.movie(epigui.example("sis"), tmp_path / "m.gif", views, seconds=0.15, size=(85, 200))
    top, _, bottom = moving_thirds(tmp_path / "m.gif")
    assert top and bottom
    flags = ["--view", "roots", "--view", "roots", "--view", "phase", "--seconds", "0.15", "--size", "one-column"]
    assert main(["movie", str(resource("examples/two-sex-si.toml")), "--out", str(tmp_path / "c.gif"), *flags]) == 0
    top, _, bottom = moving_thirds(tmp_path / "c.gif")
    assert bottom and not top


def test_no_cursor_is_left_behind():
    panel = Panel.of("series")
    film = Film(scene_of(epigui.example("sis"), (), [panel]), panel)
    with drawn([film.frame(10)], Style()) as page:
        before = [len(axes.lines) for axes in page.figure.axes]
        page.show_frame(0, film.frame(20))
        assert [len(axes.lines) for axes in page.figure.axes] == before


@pytest.mark.parametrize("name", ["profile", "pyramid", "incidence"])
def test_every_frame_has_the_same_axes_and_they_hold_it(name):
    panel = Panel.of(name)
    scene = scene_of(epigui.example("sirs"), (), [panel])
    film = Film(scene, panel)
    fixed = [plot.limits() for plot in film.frame(0).plots]
    for year in (1.0, 2.5, 7.0, 33.0, 80.0):
        assert [plot.limits() for plot in film.frame(year).plots] == fixed
        for plot, (_, upward) in zip(Panel.of(name, time=year).view(scene).plots, fixed, strict=True):
            assert plot.limits()[1][1] <= upward[1]
