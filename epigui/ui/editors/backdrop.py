"""What the editor shows behind its curve."""

from collections.abc import Sequence

import numpy as np

from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.text.wording import THRESHOLDS
from epigui.figures.views.builders import ghosts
from epigui.figures.views.builders.age_views import event_marks
from epigui.figures.views.calendar import moved
from epigui.figures.views.parts.view import MUTED, Line, Mark
from epigui.model.curves.curve import Curve, probe_ages
from epigui.model.model import Model
from epigui.model.programme.clock import Clock
from epigui.support.arrays import Array
from epigui.ui.editors.subjects import timeline_of
from epigui.work.parts import Pin


def pinned_curves(pins: Sequence[Pin], key: str, factor: float) -> tuple[Line, ...]:
    lines = []
    for index, pin in enumerate(pins):
        if isinstance(curve := pin.model.values.get(key), Curve):
            ages = probe_ages((curve,), pin.model.max_age, 400)
            lines.append(Line(ages, factor * np.maximum(curve(ages), 0), pin.name, *ghosts.look(index), width=0.9))
    return tuple(lines)


def dated_marks(model: Model, key: str) -> tuple[Mark, ...]:
    """Behind a timeline: the campaigns, and the dated changes that multiply it."""
    if timeline_of(model, key).repeat:
        return ()
    name, marks = key.partition(".")[2], list[Mark](event_marks(model.without(key)))
    if any(each.name == name for each in model.changes):
        years = np.linspace(0, model.years, 1201)
        marks.append(Line(years, model.course.factor(name, years), color=MUTED, dash="dashed", width=0.8))
    return tuple(moved(each, Clock(model.clock.unit)) for each in marks)


def shading(found: Sensitivity | None, key: str) -> tuple[tuple[Array, Array] | None, str]:
    """Ages with how much a rise at each matters, from −1 to 1, and the words that explain the colours."""
    slope = found.by_age.get(key) if found else None
    if found is None or slope is None or np.abs(slope).max() < 1e-12:
        return None, ""
    strength = slope / np.abs(slope).max()
    parts = [
        f"{color} where a rise {verb} {THRESHOLDS[found.threshold][0]}"
        for color, verb, sign in (("orange", "raises", 1), ("blue", "lowers", -1))
        if (sign * strength).max() > 0.02
    ]
    return (found.ages, strength), f"Shaded {parts[0]}{', else blue' * (len(parts) > 1)}"
