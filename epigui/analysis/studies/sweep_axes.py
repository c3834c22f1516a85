"""What a study varies: anything that the model can, or R0 itself."""

import math
from collections.abc import Sequence
from dataclasses import replace

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers, summarize
from epigui.model.changing.varying import Variation, variation, varied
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
    now, halved = (summarize(varied(model, over.quantity.key, factor)).threshold("R0") for factor in (1.0, 0.5))
    if not now or halved is None:
        raise InputError(f"R0 is {'zero' if now == 0 else 'undefined'} in this model, so it cannot be an axis.")
    if not math.isclose(halved, now / 2, rel_tol=1e-5):
        raise InputError(f"R0 is not in proportion to {over.name} in this model. Vary {over.name} itself.")
    step = nice_step(max(now, 1.0) / 2)
    return replace(
        over, span=over.span if span else (0.0, step * math.ceil(2 * max(now, 1.0) / step)), name=R0, reproduction=now
    )


def moved_to(model: Model, axes: Sequence[Variation], places: Sequence[float]) -> Model:
    """R0 is set last, since the other quantity may have changed it."""
    for over, place in sorted(zip(axes, places, strict=True), key=lambda pair: bool(pair[0].reproduction)):
        if over.reproduction and len(axes) > 1:
            over = axis_of(model, R0)
        model = over.applied(model, float(place))
    return model
