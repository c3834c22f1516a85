"""Where the action is: the ages, the heights and the colour scale that show a run best."""

import math
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from epigui.analysis.results.run import Run
from epigui.figures.views.parts.options import AgeOptions
from epigui.figures.views.parts.scene import Scenario, Scene
from epigui.figures.views.parts.view import Axis, Span, View
from epigui.model.model import Model
from epigui.support.arrays import Array

_ROUND_AGES = (2, 5, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 150, 200, 300, 500)
_SHARE_SHOWN = 0.96
_MARGIN = 1.15
_NEARLY_ALL = 0.65
"""A range wider than this share of the life span might as well be all of it."""
_QUIET = 0.01
"""Of the peak. Quieter moments have less say in the range."""
# How far back and forward an animation's axis looks for peaks, as shares of the run.
_BEHIND = 0.04
_AHEAD = 0.25
_STEP = 2.0
"""The factor by which that axis shrinks."""
_OLDEST: WeakKeyDictionary[Run, float] = WeakKeyDictionary()


def all_ages(model: Model) -> Span:
    """A model without ages has no axis for these."""
    oldest = model.max_age if model.structure.has_ages else 0.0
    return 0.0, oldest


def oldest_of_note(scenario: Scenario) -> float:
    """The age below which nearly all the infected are, over the run, and every routine dose."""
    run = scenario.run
    if run is None or not run.profiles:
        return 0.0
    if run not in _OLDEST:
        _OLDEST[run] = _oldest_infected(scenario.model, run)
    return max([_OLDEST[run], *(dose.age for dose in scenario.model.doses)])


def _oldest_infected(model: Model, run: Run) -> float:
    names = [compartment.name for compartment in model.structure.compartments if compartment.infected]
    infected = np.sum([run.profiles[name] for name in names], axis=0)
    if run.open_group:  # as if they were all in the last step of age
        infected[:, -1] += np.sum([run.open_group[name] for name in names], axis=0) / (run.ages[-1] - run.ages[-2])
    totals = infected.sum(axis=1, keepdims=True)
    shares = infected / np.maximum(totals, _QUIET * totals.max(initial=0.0) + 1e-300)
    running = shares.sum(axis=0).cumsum()
    if not running[-1]:
        return float(run.ages[-1])
    return float(run.ages[running.searchsorted(_SHARE_SHOWN * running[-1])])


def ages_of_note(scene: Scene, kept: Span | None = None) -> Span:
    """Up to a round age. A range that is `kept` stays for as long as it serves, so that the axes hold still."""
    oldest = max(map(oldest_of_note, (scene.current, *scene.pins)))
    _, max_age = all_ages(scene.current.model)
    if kept and kept[1] <= max_age and 0.4 * kept[1] < oldest <= kept[1]:
        return kept
    top = next((age for age in _ROUND_AGES if age >= _MARGIN * oldest), math.inf)
    if oldest and top <= _NEARLY_ALL * max_age:
        return 0.0, float(top)
    return 0.0, max_age


def with_ages(view: View, options: AgeOptions) -> View:
    def chosen(axis: Axis) -> Axis:
        if axis.link != "age":
            return axis
        return replace(axis, limits=options.age_range or axis.limits, is_stretched=options.stretch_infancy)

    return replace(view, plots=tuple(replace(plot, x=chosen(plot.x), y=chosen(plot.y)) for plot in view.plots))


def in_range(ages: Array, age_range: Span | None) -> slice:
    """With one more on each side, where the lines leave the plot."""
    first, last = ages.searchsorted(age_range or (0.0, math.inf)).tolist()
    return slice(max(first - 1, 0), last + 1)


def height_for(peaks: Array, times: Array, year: float, steady: float) -> float:
    """The top of an animation's axis, given each frame's peak and the steady state's.

    It halves once the larger waves have passed, so that a first great epidemic does not flatten all that follows.
    Where there is no steady level to go by it never falls, so that the infection is seen to fade, but it starts low
    enough for a population that will grow.
    """
    highest = float(peaks.max())
    if not steady < highest:
        return steady
    length = times[-1]
    window = (year - _BEHIND * length, year + _AHEAD * length) if steady else (0.0, year + _BEHIND * length)
    needed = max(float(peaks[in_range(times, window)].max()), steady, 1e-6 * highest)
    halvings = math.floor(math.log(highest / needed, _STEP))
    return highest / _STEP**halvings


def darkest_level(values: Array) -> float | None:
    """For a colour scale that a brief peak would leave almost all white; None if the peak itself will do."""
    stride = 1 + len(values) // 150
    ordered = np.sort(values[::stride].ravel())
    running = ordered.cumsum()
    if not running[-1] > 0:
        return None
    level = 2 * float(ordered[running.searchsorted(0.6 * running[-1])])
    return level if level < values.max() / 1.6 else None
