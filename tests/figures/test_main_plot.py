"""The Outcomes view gives its plot over time the most room, and names its bars."""

import numpy as np

from epigui.figures.export.scenes import scene_of
from epigui.figures.render.page import drawn
from epigui.figures.render.style import PRESETS, Style
from epigui.figures.views.panels import panel_from
from tests.cases import plain

MODEL = plain("sirs", recovery=0.5, infectiousness=0.06, vaccination=0.02, I=0.01, years=4)
NAMES = ["0–4", "5–14", "15–39", "40+"]


def views_of(*requests):
    panels = [panel_from(request, MODEL) for request in requests]
    scene = scene_of(MODEL, (), panels)
    return [panel.view(scene) for panel in panels]


def test_in_a_figure_of_several_views():
    with drawn(views_of("outcomes", "series"), Style()) as page:
        areas = [np.prod(axes.get_window_extent().size) for axes in page.figure.axes]
        names = [label.get_text() for label in page.figure.axes[2].get_xticklabels()]
    assert areas[0] == max(areas) and areas[0] > 2 * max(areas[1:3])
    assert names == NAMES


def test_views_that_share_a_slide_have_their_plots_side_by_side():
    with drawn(views_of("outcomes", "series"), Style(*PRESETS["slide"])) as page:
        boxes = [axes.get_window_extent() for axes in page.figure.axes]
    assert len({round(box.y1) for box in boxes}) == 2
    assert boxes[0].width == max(box.width for box in boxes[:3])
