"""A quantity over two varied values, coarse first and then finer."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from epigui.analysis.parallel.sharing import in_order
from epigui.analysis.results.threshold import invasion_threshold
from epigui.analysis.studies.outbreak_size import outbreak_size, run_size, thresholds_at_start
from epigui.analysis.studies.sample import SampledState, sample
from epigui.analysis.studies.sweep_axes import axis_of, is_studied_by_runs, moved_to, require_effect_at_start
from epigui.model.changing.varying import Variation
from epigui.model.model import Model, require_model
from epigui.model.structure.published import SEASON
from epigui.support.arrays import Array
from epigui.support.errors import InputError, quoted, suggestion
from epigui.support.progress import final
from epigui.support.tabular import Columns, Tabular

MOST_LEVELS = 9
FINAL_SIZE = "final_size"
OVER_RUN = "infections_over_run"
PEAK = "peak"
Spread = tuple[str, float, float]


@dataclass(frozen=True, eq=False)
class ParameterMap(Tabular):
    """Arrays are [x, y], with nan where a value is undefined or could not be worked out."""

    variations: tuple[Variation, Variation]
    quantity: str
    x: Array
    y: Array
    values: Array
    threshold: Array
    """The threshold for invasion: its boundary is where this is 1."""
    waves: Array
    """1 where the highest endemic state has growing waves, 0 where it has none. Its edge is the Hopf boundary."""
    failures: int = 0
    fraction: float = 1.0

    def __repr__(self) -> str:
        over = " and ".join(variation.name for variation in self.variations)
        return f"<epigui map of {self.quantity} over {over}: {len(self.x)} × {len(self.y)}; {self.failures} failed>"

    def _columns(self) -> Columns:
        x, y = np.meshgrid(self.x, self.y, indexing="ij")
        grids = {"x": x, "y": y, "value": self.values, "threshold": self.threshold, "waves": self.waves}
        return {name: grid.ravel() for name, grid in grids.items()}


class _MapPoint(NamedTuple):
    """What the map holds at one place."""

    value: float = np.nan
    threshold: float = np.nan
    waves: float = np.nan


def quantities_of(model: Model, varied: Sequence[str]) -> tuple[str, ...]:
    """What can be mapped over the things with these names."""
    thresholds = [name for name in model.thresholds if name in ("R0", "Rv", "R_alpha")]
    if model.is_closed:
        return (FINAL_SIZE, PEAK, *thresholds)
    if is_studied_by_runs(model, varied):
        return (OVER_RUN, PEAK)
    return (*thresholds, "prevalence", "stability")


def usual_quantity(model: Model, varied: Sequence[str]) -> str:
    return quantities_of(model, varied)[0] if is_studied_by_runs(model, varied) else "prevalence"


def parameter_map(
    model: Model, x: Spread, y: Spread, quantity: str | None = None, levels: int = 5, executor: Executor | None = None
) -> ParameterMap:
    """Works out one quantity over a grid of two things that vary.

    Args:
        model: Any model.
        x: (name, start, stop), as for `sweep`.
        y: Likewise.
        quantity: A threshold, "prevalence", or "stability" (0 no disease, 1 stable endemic, 2 unstable endemic).
            A single outbreak has a threshold, "final_size" or "peak". Over a date or a size, any other model has
            "infections_over_run" or "peak". The default is prevalence, or else the final size or the infections.
        levels: Each side has 2**levels + 1 values.
        executor: Any concurrent.futures executor, to share the work.

    Example:
        >>> epigui.parameter_map(model, ("infectiousness", 0, 2), ("recovery", 0.5, 2), "R0", levels=1).values
    """
    require_model(model)
    if not all(isinstance(spread, Sequence) and len(spread) for spread in (x, y)):
        raise InputError("x and y must each be (name, start, stop).")
    over = (axis_of(model, x[0], x[1:]), axis_of(model, y[0], y[1:]))
    return final(
        mapping(model, over, quantity or usual_quantity(model, [axis.name for axis in over]), levels, executor)
    )


def mapping(
    model: Model, over: tuple[Variation, Variation], quantity: str, levels: int = 5, executor: Executor | None = None
) -> Iterator[ParameterMap]:
    _check_request(model, over, quantity, levels)
    levels = int(levels)
    side = 2**levels + 1
    x = np.linspace(*over[0].span, side)
    y = np.linspace(*over[1].span, side)
    grid = np.full((side, side, len(_MapPoint._fields)), np.nan)
    is_done = np.zeros((side, side), bool)
    failures = 0
    point_at = _run_point if is_studied_by_runs(model, [axis.name for axis in over]) else _point
    strides = [2**level for level in range(max(levels - 2, 0), -1, -1)]
    for stride in strides:
        cells = [cell for cell in product(range(0, side, stride), repeat=2) if not is_done[cell]]
        places = [(x[i], y[j]) for i, j in cells]
        points = in_order(partial(point_at, model, over, quantity), places, executor)
        for count, point in enumerate(points, 1):
            i, j = cells[count - 1]
            # Until they are worked out, the cells around take this one's values.
            grid[_around(i, stride), _around(j, stride)] = point or _MapPoint()
            is_done[i, j] = True
            if point is None:
                failures += 1
            if count % side == 0 or count == len(cells):
                values, threshold, waves = np.moveaxis(grid, -1, 0).copy()
                yield ParameterMap(
                    variations=over,
                    quantity=quantity,
                    x=x,
                    y=y,
                    values=values,
                    threshold=threshold,
                    waves=waves,
                    failures=failures,
                    fraction=float(is_done.mean()),
                )


def _check_request(model: Model, over: tuple[Variation, Variation], quantity: str, levels: int) -> None:
    varied = [axis.name for axis in over]
    offered = quantities_of(model, varied)
    if model.is_closed and quantity in model.thresholds:
        require_effect_at_start(model, quantity, *over)
    if quantity not in offered:
        where = " over a date or a size, or a parameter of campaigns alone" if OVER_RUN in offered else ""
        raise InputError(f"{quoted(quantity)} cannot be mapped{where}. {suggestion(quantity, offered)}")
    if over[0].quantity == over[1].quantity:
        raise InputError("A map needs two different things to vary.")
    if not is_studied_by_runs(model, varied) and SEASON in (over[0].quantity, over[1].quantity):
        raise InputError("A map shows steady states, which leave the seasons out. Sweep the swing on its own.")
    if not (isinstance(levels, int | np.integer) and 1 <= levels <= MOST_LEVELS):
        raise InputError(f"A map takes 1 to {MOST_LEVELS} levels.")


def _around(index: int, stride: int) -> slice:
    return slice(max(index - stride // 2, 0), index + (stride + 1) // 2)


def _point(model: Model, over: tuple[Variation, Variation], quantity: str, at: tuple[float, float]) -> _MapPoint | None:
    """None if the model cannot be solved there."""
    try:
        here = sample(moved_to(model, over, at), with_stability=quantity in ("prevalence", "stability"))
    except InputError:
        return None
    infected = [state for state in here.states if state.prevalence > 0]
    highest = max(infected, key=lambda state: state.prevalence, default=None)
    can_be_healthy = any(state.kind == "disease-free" and state.stable is not False for state in here.states)
    values = {str(name): np.nan if value is None else value for name, value in here.thresholds.items()}
    if not here.is_continuum and (highest or can_be_healthy):
        values["prevalence"] = highest.prevalence if highest else 0.0
        values["stability"] = _stability_code(highest)
    return _MapPoint(
        value=values.get(quantity, np.nan), threshold=values[invasion_threshold(model)], waves=_waves_code(highest)
    )


def _run_point(
    model: Model, over: tuple[Variation, Variation], quantity: str, at: tuple[float, float]
) -> _MapPoint | None:
    try:
        moved = moved_to(model, over, at)
        if not model.is_closed:
            run = run_size(moved)
            return _MapPoint(value=run.peak if quantity == PEAK else run.infections_over_run)
        found = {str(name): value for name, value in thresholds_at_start(moved).items()}
        if quantity not in found:
            size = outbreak_size(moved)
            found |= {FINAL_SIZE: size.final_size, PEAK: size.peak}
    except InputError:
        return None
    values = {name: np.nan if value is None else value for name, value in found.items()}
    return _MapPoint(value=values[quantity], threshold=values[invasion_threshold(model)], waves=0.0)


def _stability_code(endemic: SampledState | None) -> float:
    if endemic is None:
        return 0.0
    if endemic.stable is None:
        return np.nan
    return 1.0 if endemic.stable else 2.0


def _waves_code(endemic: SampledState | None) -> float:
    if endemic is None:
        return 0.0
    if endemic.growing is None:
        return np.nan
    return float(endemic.growing >= 2)
