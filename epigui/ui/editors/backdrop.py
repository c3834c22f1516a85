"""What the editor shows behind its curve."""

from collections.abc import Sequence

import numpy as np

from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.text.wording import THRESHOLDS
from epigui.figures.views.builders import ghosts
from epigui.figures.views.builders.model_events import event_marks
from epigui.figures.views.calendar import moved
from epigui.figures.views.parts.view import MUTED, Line, Mark
from epigui.model.curves.curve import Curve, OverYears, probe_ages
from epigui.model.curves.editing import allowed_values
from epigui.model.model import Model
from epigui.model.programme.clock import Clock
from epigui.support.arrays import Array
from epigui.ui.editors.subjects import has_dated_changes, timed_name, timeline_of
from epigui.work.parts import Pin

_FAINTEST_SHADE = 0.02
"""A colour that is nowhere stronger than this is not explained."""


def pinned_curves(pins: Sequence[Pin], key: str, factor: float, year: float) -> tuple[Line, ...]:
    """Those that change over the years are shown in this one."""
    lines = []
    for index, pin in enumerate(pins):
        curve = pin.model.values.get(key)
        if isinstance(curve, OverYears):
            curve = curve.at(year)
        if isinstance(curve, Curve):
            ages = probe_ages((curve,), pin.model.max_age, 400)
            values = factor * allowed_values(curve, ages)
            color, dash = ghosts.look(index)
            lines.append(Line(ages, values, pin.name, color=color, dash=dash, width=0.9))
    return tuple(lines)


def dated_marks(model: Model, key: str) -> tuple[Mark, ...]:
    """Behind a timeline: the campaigns, and the dated changes that multiply it."""
    if timeline_of(model, key).repeat:
        return ()
    marks: list[Mark] = list(event_marks(model.without(key)))
    if has_dated_changes(model, key):
        years = np.linspace(0, model.years, 1201)
        factors = model.course.factor(timed_name(key), years)
        marks.append(Line(years, factors, color=MUTED, dash="dashed", width=0.8))
    return tuple(moved(mark, Clock(model.clock.unit)) for mark in marks)


def shading(sensitivity: Sensitivity | None, key: str) -> tuple[tuple[Array, Array] | None, str]:
    """Ages with how much a rise at each matters, from −1 to 1, and the words that explain the colours."""
    if sensitivity is None:
        return None, ""
    slope = sensitivity.by_age.get(key)
    if slope is None or np.abs(slope).max() < 1e-12:
        return None, ""
    strength = slope / np.abs(slope).max()
    return (sensitivity.ages, strength), _shading_key(strength, THRESHOLDS[sensitivity.threshold][0])


def _shading_key(strength: Array, threshold: str) -> str:
    if strength.max() <= _FAINTEST_SHADE:
        return f"Shaded blue where a rise lowers {threshold}"
    if strength.min() < -_FAINTEST_SHADE:
        return f"Shaded orange where a rise raises {threshold}, else blue"
    return f"Shaded orange where a rise raises {threshold}"
