"""What the large editor can show: a curve by age, a timeline, or the routine doses."""

import numpy as np

from epigui.model.changing.varying import timed
from epigui.model.curves import editing
from epigui.model.curves.curve import Curve, Points
from epigui.model.model import Model
from epigui.model.programme.clock import START_YEAR
from epigui.model.programme.doses import ROUTINE
from epigui.model.programme.timelines import TIMELINES, Timeline
from epigui.model.quantity import Quantity
from epigui.support.numbers import rounded

_DOSES = Quantity(ROUTINE, "Routine doses", "", "", "The share that is moved on reaching each age.", highest=1.0)
_EARLIEST_CALENDAR_YEAR = 1000


def subjects(model: Model) -> dict[str, Quantity]:
    """In the order of the list."""
    curves = [each for key, each in model.quantities.items() if each.is_curve and key not in model.unused]
    rates = [each for each in curves if each.key.startswith("curves.")]
    timelines = [
        Quantity(f"{TIMELINES}.{name}", f"{each.label} in time", "", "factor", f"It multiplies {each.label.lower()}.")
        for name in model.course.names
        for each in [timed(model)[name]]
    ]
    return {each.key: each for each in (*rates, *[_DOSES] * bool(model.routine), *timelines, *curves)}


def is_timeline(key: str) -> bool:
    return key.startswith(f"{TIMELINES}.")


def timeline_of(model: Model, key: str) -> Timeline:
    """A name that has only dated changes has a flat one."""
    found = model.values.get(key)
    return found if isinstance(found, Timeline) else Timeline(Points((0.0,), (1.0,)))


def drawn(model: Model, key: str) -> tuple[Curve, float]:
    """The curve, and the length of its axis. A timeline is in the model's unit of time, from the start."""
    if not is_timeline(key):
        return model.curve(key), model.max_age
    timeline, per_year = timeline_of(model, key), model.clock.per_year
    return _stretched(timeline.points, per_year), rounded(per_year * (timeline.repeat or model.years), 9)


def edits_for(model: Model, key: str, curve: Curve) -> dict[str, object]:
    """Those that make this the curve. Calendar years pasted into a run without them also give it its start year."""
    if not is_timeline(key):
        return {key: curve}
    points, clock = editing.as_points(curve, drawn(model, key)[1]), model.clock
    edits: dict[str, object] = {}
    if clock.unit == "years" and not clock.origin and points.ages[0] >= max(_EARLIEST_CALENDAR_YEAR, model.years):
        edits[START_YEAR] = points.ages[0]
        points = editing.points(np.array(points.ages) - points.ages[0], list(points.values), points.interpolation)
    return edits | {key: Timeline(_stretched(points, 1 / clock.per_year), timeline_of(model, key).repeat)}


def _stretched(points: Points, factor: float) -> Points:
    digits = 9 if factor > 1 else 15  # so that whole days come back whole
    return Points(tuple(rounded(factor * each, digits) for each in points.ages), points.values, points.interpolation)
