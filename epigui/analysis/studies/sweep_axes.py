"""What a study varies: anything that the model can, or R0 itself."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers, summarize
from epigui.model.changing.stated_year import stated_year
from epigui.model.changing.turning_points import TurningPoint, date_and_size, is_date
from epigui.model.changing.varying import (
    Variation,
    date_or_size_named,
    only_in_campaigns,
    variation,
    varied,
    varied_together,
)
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.support.numbers import nice_step

R0 = "R0"


def offers_r0(model: Model) -> bool:
    """A parameter of the user's own that has this name takes precedence."""
    return offers(model, Feature.TARGETS) and R0 in model.thresholds and R0 not in model.structure.keys


def axis_of(model: Model, name: str, span: Sequence[float] | None = None) -> Variation:
    """As `variation`. R0 is moved by scaling transmission, which takes two solves to check."""
    if name != R0 or not offers_r0(model):
        return variation(model, name, span)
    over = variation(model, model.structure.transmission, span)
    r0 = _r0_with_factor(model, over, 1.0)
    halved = _r0_with_factor(model, over, 0.5)
    if not r0 or halved is None:
        raise InputError(f"R0 is {'zero' if r0 == 0 else 'undefined'} in this model, so it cannot be an axis.")
    if not math.isclose(halved, r0 / 2, rel_tol=1e-5):
        raise InputError(f"R0 is not in proportion to {over.name} in this model. Vary {over.name} itself.")
    return replace(over, span=over.span if span else _usual_span(r0), name=R0, reproduction=r0)


def coarse_first(span: tuple[float, float], count: int) -> list[float]:
    """Even values: the ends, then ever closer between them, so that the whole shape shows early."""

    def spacing(index: int) -> int:
        """The largest power of two that divides it."""
        return index & -index if 0 < index < count - 1 else count

    return np.linspace(*span, count)[sorted(range(count), key=spacing, reverse=True)].tolist()


def is_studied_by_runs(model: Model, names: Iterable[str]) -> bool:
    """With these things varied. An outbreak has no steady states, and others leave out every change and campaign."""
    return model.is_closed or any(date_or_size_named(model, name) or _is_of_campaigns(model, name) for name in names)


def _is_of_campaigns(model: Model, name: str) -> bool:
    return any(name in (quantity.name, quantity.key) for quantity in only_in_campaigns(model))


def require_effect_at_start(model: Model, threshold: str, *axes: Variation) -> None:
    """An outbreak's thresholds are for its first moment, which only a size that is in force by then can move."""
    for over in axes:
        point = over.quantity
        if isinstance(point, TurningPoint) and (is_date(point) or date_and_size(model, point)[0] > 0):
            raise InputError(
                f"{threshold} is for the start of the outbreak, so {over.name} does not move it. "
                "Map the final size or the peak."
            )


def _r0_with_factor(model: Model, transmission: Variation, factor: float) -> float | None:
    scaled = varied(model, transmission.quantity.key, factor)
    return summarize(stated_year(scaled).constant if model.is_closed else scaled).threshold("R0")


def _usual_span(r0: float) -> tuple[float, float]:
    """From 0 to a round number, with both R0 and 1 in the first half."""
    middle = max(r0, 1.0)
    step = nice_step(middle / 2)
    return 0.0, step * math.ceil(2 * middle / step)


def moved_to(model: Model, axes: Sequence[Variation], places: Sequence[float]) -> Model:
    """R0 is set last, since the other quantity may have changed it."""
    moves = list(zip(axes, places, strict=True))
    model = varied_together(model, {over.quantity.key: float(place) for over, place in moves if not over.reproduction})
    for over, place in moves:
        if over.reproduction:
            present = axis_of(model, R0) if len(axes) > 1 else over
            model = present.applied(model, float(place))
    return model
