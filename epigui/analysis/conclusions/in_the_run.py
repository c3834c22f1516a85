"""Decides the verdict of a projection. It has no end to go to, so this reads the run that is plotted."""

import numpy as np

from epigui.analysis.conclusions.claims import Grounds, InTheRun, Lull, Reached, Trend, Waves
from epigui.analysis.results.peaks import prominent_peaks
from epigui.analysis.results.run import Run
from epigui.model.model import Model
from epigui.support.arrays import Array

_SCARCE = 0.01
"""Of the run's mean prevalence. Beside its peak, all that follows one great epidemic would seem to be nothing."""
_BACK = 0.25
"""Of the same mean."""
_SHORTEST_LULL = 2.0
"""In years. A shorter one is only the trough of a season."""
_STANDS_OUT = 2.0
"""Times the length of any other lull."""
_SEEN = 0.1
"""Of the height of the plot. A smaller wave is a ripple."""
_FEWEST_WAVES = 3
_EVEN_GAPS = 1.5
"""The longest gap between waves over the shortest."""
_GAPS_WITHOUT_A_WAVE = 2.0
_PART_AVERAGED = 0.2
_CLEAR_TURN_OF_DISEASE = 1.25
_CLEAR_TURN_OF_PEOPLE = 1.02


def in_the_run(model: Model, run: Run) -> InTheRun:
    people = _trend(run.time, run.population, _CLEAR_TURN_OF_PEOPLE)
    if not run.prevalence.any():
        return InTheRun(model, Grounds.SEEN, None, people)
    disease = _lull(model, run) or _waves(run) or _trend(run.time, run.prevalence, _CLEAR_TURN_OF_DISEASE)
    return InTheRun(model, Grounds.SEEN, disease, people)


def _trend(times: Array, values: Array, clear_turn: float) -> Trend:
    first = float(values[0])
    last = float(values[-1])
    turn = None
    if values.max() > clear_turn * max(first, last):
        turn = _highest(times, values)
    elif clear_turn * values.min() < min(first, last):
        turn = Reached(float(times[values.argmin()]), float(values.min()))
    return Trend(first, last, turn)


def _highest(times: Array, values: Array) -> Reached:
    return Reached(float(times[values.argmax()]), float(values.max()))


def _lull(model: Model, run: Run) -> Lull | None:
    """The one long time in which the disease is scarce. Several alike are the troughs between waves."""
    times = run.time
    spells = sorted(_scarce_spells(run), key=lambda spell: times[spell[1]] - times[spell[0]], reverse=True)
    if not spells:
        return None
    length, *others = (times[last] - times[first] for first, last in spells)
    first, last = spells[0]
    if length < min(_SHORTEST_LULL, times[-1] / 2) or length < _STANDS_OUT * max(others, default=0.0):
        return None
    lull = _with_its_end(model, run, first, last)
    is_trusted = run.trusted_until is None or (lull.until or lull.start) <= run.trusted_until
    return lull if is_trusted else None


def _with_its_end(model: Model, run: Run, first: int, last: int) -> Lull:
    """Of the scarce spell between these places."""
    start = float(run.time[first])
    later = run.time[last + 1 :]
    in_sight = later[run.prevalence[last + 1 :] >= _BACK * _mean(run, 0.0, run.time[-1])]
    if len(in_sight):
        return Lull(start, until=float(in_sight[0]))
    is_growing_again = _is_growing_again(model, run)
    if len(later) and not is_growing_again:
        return Lull(start, until=float(later[0]), stays_low=True)
    peak = _highest(run.time, run.prevalence)
    has_risen = peak.level > _CLEAR_TURN_OF_DISEASE * run.prevalence[0]
    return Lull(start, None, peak if has_risen else None, is_growing_again)


def _scarce_spells(run: Run) -> list[tuple[int, int]]:
    """The first and last place of each. The time before a disease first takes off is not one."""
    is_scarce = run.prevalence < _SCARCE * _mean(run, 0.0, run.time[-1])
    steps = np.diff(is_scarce.astype(int), prepend=0, append=0)
    spells = zip(np.flatnonzero(steps > 0).tolist(), (np.flatnonzero(steps < 0) - 1).tolist(), strict=True)
    return [(first, last) for first, last in spells if first > 0]


def _is_growing_again(model: Model, run: Run) -> bool:
    """Over a whole year, and over a whole turn of all that repeats, since it grows for a while between campaigns."""
    years_back = np.array([1.0, *model.periods])
    earlier = np.interp(run.time[-1] - years_back, run.time, run.prevalence)
    return bool(run.prevalence[-1] > _CLEAR_TURN_OF_DISEASE * earlier.max())


def _waves(run: Run) -> Waves | None:
    peaks = run.time[prominent_peaks(run.prevalence, _SEEN * run.prevalence.max())]
    if len(peaks) < _FEWEST_WAVES:
        return None
    end = float(run.time[-1])
    gaps = np.diff(peaks)
    usual_gap = float(np.median(gaps))
    is_even = run.trusted_until is None and gaps.max() <= _EVEN_GAPS * gaps.min()
    span = usual_gap * max(round(_PART_AVERAGED * end / usual_gap), 1)  # whole waves, or their phase would count
    return Waves(
        spacing=usual_gap if is_even else None,
        is_chaotic=run.trusted_until is not None,
        die_down=bool(end - peaks[-1] > _GAPS_WITHOUT_A_WAVE * gaps.max()),
        early=_mean(run, 0.0, span),
        late=_mean(run, end - span, end),
    )


def _mean(run: Run, start: float, end: float) -> float:
    """Of prevalence."""
    areas = np.diff(run.time) * (run.prevalence[1:] + run.prevalence[:-1]) / 2
    before, after = np.interp([start, end], run.time, np.append(0.0, areas.cumsum()))
    return float((after - before) / (end - start))
