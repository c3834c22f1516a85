"""The one solve. A sketch, a checked run, the counts, a fit's predictions and a draw are all calls of it."""

import math
from collections.abc import Iterator

import numpy as np

from epigui.analysis.results.outcomes import Outcomes
from epigui.analysis.results.run import Progress
from epigui.analysis.results.solution import Solution
from epigui.analysis.simulation.cohort_pass import Pass
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.analysis.simulation.extrapolation import extrapolated, richardson, series
from epigui.analysis.simulation.ladder import Ladder
from epigui.analysis.simulation.refinement import to_tolerance
from epigui.analysis.solve_request import Keep, Resolution
from epigui.model.model import Model

# Between a sketch's two passes, as a share of the peak. Extrapolation leaves about a third of it.
_TOO_FAR = 0.09
_NEEDLESSLY_NEAR = 0.015
_MOST_HALVINGS_OF_A_SKETCH = 3


def solve(model: Model, keep: Keep, resolution: Resolution, previews: bool) -> Iterator[Solution]:
    """Ever more complete solutions, of which the last has all that is to be kept.

    With `previews`, a solve that meets the tolerance also gives the coarser runs on its way there.
    """
    setup = Setup(model, grid=keep.counts, resolution=resolution)
    ladder = Ladder(setup, keep, resolution)
    if resolution.meets_tolerance:
        yield from to_tolerance(ladder, previews)
    elif resolution.kind == "coarse":
        yield _of_one_pass(ladder)
    else:
        yield _unchecked(ladder)


def _of_one_pass(ladder: Ladder) -> Solution:
    only = ladder.new_pass(0).solved()
    run = ladder.run_maker.run([only], error=math.inf) if ladder.pending.run else None
    return Solution(
        progress=Progress(ladder.setup.model, run, fraction=1.0) if run else None,
        counts=only.counter.outcomes(only.counter.counts, error=math.inf) if ladder.pending.counts else None,
        width_of_run=only.cells.width,
        width_of_counts=only.cells.width,
    )


def _unchecked(ladder: Ladder) -> Solution:
    """From the last two passes, whatever their error."""
    passes = [ladder.new_pass(halvings).solved() for halvings in (0, 1)]
    progress = None
    if ladder.pending.run and ladder.resolution.kind == "sketch":
        progress = _sketch(ladder, passes)
    elif ladder.pending.run:
        progress = Progress(ladder.setup.model, ladder.run_maker.run(passes, error=0.0), fraction=1.0)
    return Solution(progress, _unchecked_counts(*passes[-2:]) if ladder.pending.counts else None)


def _sketch(ladder: Ladder, passes: list[Pass]) -> Progress:
    """Adds narrower passes while the last two differ too much. The result says where the next sketch can start."""
    model = ladder.setup.model
    halvings = ladder.resolution.halvings
    while True:
        times = ladder.run_maker.times(passes[-1])
        coarse, fine = (one.readings(times) for one in passes[-2:])
        fine_series = series(model, fine)
        gaps = np.abs(fine_series - series(model, coarse)).max(axis=1)
        gap = float((gaps / np.maximum(fine_series.max(axis=1), 1e-300)).max())
        if gap <= _TOO_FAR or halvings == _MOST_HALVINGS_OF_A_SKETCH:
            break
        halvings += 1
        passes.append(ladder.new_pass(len(passes)).solved())
    readings = extrapolated(coarse, fine, len(model.structure.names))
    run = ladder.run_maker.of_readings(passes, times, readings, error=math.inf)
    if gap < _NEEDLESSLY_NEAR:
        halvings = max(halvings - 1, 0)
    return Progress(model, run, fraction=1.0, next_sketch=Resolution.sketch(halvings))


def _unchecked_counts(coarse: Pass, fine: Pass) -> Outcomes:
    """Their error is only what extrapolation adds to the totals."""
    counts = richardson(coarse.counter.counts, fine.counter.counts)
    totals = fine.counter.counts.sum(axis=(1, 2))
    added = np.abs(counts.sum(axis=(1, 2)) - totals) / (totals + 1e-200)
    return fine.counter.outcomes(counts, float(added.max()))
