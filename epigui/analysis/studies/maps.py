"""A quantity over two varied values, coarse first and then finer."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from epigui.analysis.engine.solving import require_steady_states
from epigui.analysis.parallel.sharing import in_order
from epigui.analysis.results.threshold import invasion_threshold
from epigui.analysis.studies.sample import sample
from epigui.analysis.studies.sweep_axes import axis_of, moved_to
from epigui.model.changing.varying import Variation
from epigui.model.model import Model, require_model
from epigui.model.structure.published import SEASON
from epigui.support.arrays import Array
from epigui.support.errors import InputError, quoted, suggestion
from epigui.support.progress import final
from epigui.support.tabular import Columns, Tabular

MOST_LEVELS = 9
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
        over = " and ".join(each.name for each in self.variations)
        return f"<epigui map of {self.quantity} over {over}: {len(self.x)} × {len(self.y)}; {self.failures} failed>"

    def _columns(self) -> Columns:
        x, y = np.meshgrid(self.x, self.y, indexing="ij")
        grids = {"x": x, "y": y, "value": self.values, "threshold": self.threshold, "waves": self.waves}
        return {name: each.ravel() for name, each in grids.items()}


def quantities_of(model: Model) -> tuple[str, ...]:
    return (
        *(name for name in model.thresholds if name in ("R0", "Rv", "R_alpha")),
        "prevalence",
        "stability",
    )


def parameter_map(
    model: Model, x: Spread, y: Spread, quantity: str = "prevalence", levels: int = 5, executor: Executor | None = None
) -> ParameterMap:
    """Works out one quantity over a grid of two things that vary.

    Args:
        model: Any model but a single outbreak.
        x: (name, start, stop), as for `sweep`.
        y: Likewise.
        quantity: A threshold, "prevalence", or "stability" (0 no disease, 1 stable endemic, 2 unstable endemic).
        levels: Each side has 2**levels + 1 values.
        executor: Any concurrent.futures executor, to share the work.

    Example:
        >>> epigui.parameter_map(model, ("infectiousness", 0, 2), ("recovery", 0.5, 2), "R0", levels=1).values
    """
    require_model(model)
    if not all(isinstance(each, Sequence) and len(each) for each in (x, y)):
        raise InputError("x and y must each be (name, start, stop).")
    over = (axis_of(model, x[0], x[1:]), axis_of(model, y[0], y[1:]))
    return final(mapping(model, over, quantity, levels, executor))


def mapping(
    model: Model, over: tuple[Variation, Variation], quantity: str, levels: int = 5, executor: Executor | None = None
) -> Iterator[ParameterMap]:
    require_steady_states(model)
    if quantity not in quantities_of(model):
        raise InputError(f"{quoted(quantity)} cannot be mapped. {suggestion(quantity, quantities_of(model))}")
    if over[0].quantity == over[1].quantity:
        raise InputError("A map needs two different things to vary.")
    if SEASON in (over[0].quantity, over[1].quantity):
        raise InputError("A map shows steady states, which leave the seasons out. Vary the swing under Bifurcations.")
    if not (isinstance(levels, int | np.integer) and 1 <= levels <= MOST_LEVELS):
        raise InputError(f"A map takes 1 to {MOST_LEVELS} levels.")
    levels = int(levels)
    side = 2**levels + 1
    x, y = (np.linspace(*each.span, side) for each in over)
    found, is_done, failures = np.full((3, side, side), np.nan), np.zeros((side, side), bool), 0
    for stride in 2 ** np.arange(max(levels - 2, 0), -1, -1):
        cells = [(i, j) for i in range(0, side, stride) for j in range(0, side, stride) if not is_done[i, j]]
        work = partial(_point, model, over, quantity)
        for count, ((i, j), point) in enumerate(
            zip(cells, in_order(work, [(x[i], y[j]) for i, j in cells], executor), strict=True), 1
        ):
            # Until they are worked out, the cells around take this one's values.
            near = np.s_[
                max(i - stride // 2, 0) : i + (stride + 1) // 2, max(j - stride // 2, 0) : j + (stride + 1) // 2
            ]
            found[:, near[0], near[1]] = np.array(point or [np.nan] * 3)[:, None, None]
            is_done[i, j], failures = True, failures + (point is None)
            if count % side == 0 or count == len(cells):
                values, threshold, waves = found.copy()
                yield ParameterMap(over, quantity, x, y, values, threshold, waves, failures, float(is_done.mean()))


def _point(
    model: Model, over: tuple[Variation, Variation], quantity: str, at: tuple[float, float]
) -> list[float] | None:
    try:
        found = sample(moved_to(model, over, at), quantity in ("prevalence", "stability"))
    except InputError:
        return None
    infected = [state for state in found.states if state.prevalence > 0]
    top = max(infected, key=lambda state: state.prevalence, default=None)
    values: dict[str, float | None] = {str(name): value for name, value in found.thresholds.items()}
    is_healthy = any(state.kind == "disease-free" and state.stable is not False for state in found.states)
    if not found.is_continuum and (top or is_healthy):
        values["prevalence"] = top.prevalence if top else 0.0
        values["stability"] = 0.0 if top is None else None if top.stable is None else 2.0 - top.stable
    waves = 0.0 if top is None else None if top.growing is None else float(top.growing >= 2)
    return [
        np.nan if each is None else each for each in (values.get(quantity), values[invasion_threshold(model)], waves)
    ]
