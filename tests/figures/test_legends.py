"""Scenarios stand apart from quantities."""

import pytest

import epigui
from epigui.figures.export.scenes import scene_of
from epigui.figures.render.page import drawn
from epigui.figures.render.style import Style
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.view import SCENARIOS


def view_of(name, model, pins=()):
    panel = Panel.of(name)
    return panel.view(scene_of(model, pins, [panel]))


@pytest.mark.parametrize("width", [85, 178])
def test_pins_have_rows_of_their_own_even_with_the_name_of_a_quantity(width):
    view = view_of("profile", epigui.example("sis"), {"Infected": epigui.example("sis-fades")})
    quantities, scenarios = ([mark.label for mark in group] for group in view.legend_groups())
    assert scenarios == ["Infected"] and "Infected" in quantities
    with drawn([view], Style(width=width)) as page:
        page.figure.canvas.draw()
        texts = [text for text in page.figure.subfigs[0].legends[0].get_texts() if text.get_text()]
        heights = [(text.get_window_extent().y0, text.get_text()) for text in texts]
    heading = next(height for height, label in heights if label == SCENARIOS)
    assert sorted(label for height, label in heights if height > heading + 5) == sorted(quantities)


def test_a_baseline_is_a_scenario():
    model = epigui.example("sis")
    view = view_of("outcomes", model, {"Before": model.replace({"curves.recovery": 0.1})})
    assert {mark.label for mark in view.legend_groups()[1]} == {"Before", "This scenario"}
    assert not view_of("outcomes", model).legend_groups()[1]
