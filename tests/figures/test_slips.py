"""Values that once reached a figure or a file in a wrong form."""

from dataclasses import replace

import pytest

import epigui
from epigui.figures.export.movies import Film
from epigui.figures.export.scenes import scene_of
from epigui.figures.views.builders.tex import formula_tex
from epigui.figures.views.panels import Panel
from epigui.model.curves.formula import parse
from epigui.work.parts import Arrangement, Work
from epigui.work.work_file import from_text, to_text


def test_a_range_of_ages_that_outlived_its_model_is_not_saved():
    work = Work(epigui.example("two-sex-si"), views=replace(Arrangement(), ages=(0.0, 20.0)))
    assert from_text(to_text(work)).model == work.model


def test_a_movies_cursor_is_on_the_models_clock():
    model, panel = epigui.example("sis").replace({"run.start_year": 2020}), Panel.of("series")
    assert Film(scene_of(model, (), [panel], (), None), panel).frame(10.0).plots[0].marks[-1].at == 2020 + 10


def test_a_divisor_with_a_power_of_ten_is_bracketed():
    assert formula_tex(parse("b/0.00002"), str).endswith(r"(2\cdot 10^{-5})")


@pytest.mark.parametrize("wrong", [{"size": (None, 50)}, {"dpi": None}, {"views": {"view": "series", "log": "false"}}])
def test_a_look_of_the_wrong_type_is_refused(tmp_path, wrong):
    with pytest.raises(epigui.InputError):
        epigui.figure(epigui.example("sis"), tmp_path / "f.png", **wrong)
