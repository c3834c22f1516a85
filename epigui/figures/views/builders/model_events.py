"""Lists what happens at dates in a model, for every plot over time."""

from collections.abc import Iterator

import numpy as np

from epigui.analysis.results.run import Run
from epigui.analysis.text.roll_out_sentences import order_text
from epigui.figures.views.parts.events import CAMPAIGN, DATED_CHANGE, DOSE_START, ROLL_OUT, TIMELINE, Events
from epigui.model.changing.varying import timed
from epigui.model.curves import formula
from epigui.model.model import Model
from epigui.model.programme.formula_uses import dose_uses
from epigui.model.programme.timelines import Timeline
from epigui.support.numbers import brief

_MOST_STEPS = 8
"""A timeline with more is marked as one stretch of time, or not at all if it repeats."""


def event_marks(model: Model, until: float | None = None, run: Run | None = None) -> tuple[Events, ...]:
    """Its campaigns, timelines and dated changes, up to a year or to the end of the run.

    Only a run knows how long a roll-out takes.
    """
    until = model.years if until is None else until
    marks = (*_campaigns(model, until, run), *_timelines(model, until), *_dated_changes(model, until))
    return tuple(mark for mark in marks if len(mark.starts))


def _campaigns(model: Model, until: float, run: Run | None) -> Iterator[Events]:
    for campaign in model.campaigns:
        kind = ROLL_OUT if campaign.pace else CAMPAIGN
        name = f"{kind.label}, {campaign.source} → {campaign.target}"
        served = [turn for turn in run.served if turn.campaign == campaign] if run else []
        if not served:
            yield Events(kind, name, campaign.years(0.0, until))
            continue
        for ages in campaign.ranges:
            turns = [turn for turn in served if turn.ages == ages]
            starts = np.array([turn.start for turn in turns])
            ends = np.array([turn.end if np.isfinite(turn.end) else until for turn in turns])
            yield Events(kind, f"{name}, ages {order_text(model, [ages])}", starts, ends)


def _dated_changes(model: Model, until: float) -> Iterator[Events]:
    for change in model.changes:
        if 0 < change.year < until:
            name = f"{timed(model)[change.name].label} × {brief(change.factor)}"
            yield Events(DATED_CHANGE, name, np.array([change.year]))


def _timelines(model: Model, until: float) -> Iterator[Events]:
    for varied, timeline in model.course.timelines:
        name = f"Change in {timed(model)[varied].label.lower()}"
        points = timeline.points
        is_stepped = points.interpolation == "step"
        # The points at which it has a new value.
        changed = np.flatnonzero(np.diff(points.values)) + 1
        if not len(changed):
            continue
        years = np.array(points.ages)
        kind = DOSE_START if _starts_a_dose(model, varied, timeline) else TIMELINE
        if timeline.repeat:
            steps = timeline.breaks(0.0, until)
            if len(steps) <= _MOST_STEPS:
                yield Events(TIMELINE, name, steps[(steps > 0) & (steps < until)])
        elif is_stepped and len(changed) <= _MOST_STEPS:
            steps = years[changed]
            yield Events(kind, name, steps[:1][steps[:1] < until])
            yield Events(TIMELINE, name, steps[1:][steps[1:] < until])
        else:
            start = years[changed[0] if is_stepped else changed[0] - 1]
            if start < until:
                yield Events(kind, name, np.array([start]), ends=years[changed[-1:]])


def _starts_a_dose(model: Model, varied: str, timeline: Timeline) -> bool:
    if timeline.points.values[0] > 0:
        return False
    return any(varied in formula.names_in(use.text) for use in dose_uses(model.routine))
