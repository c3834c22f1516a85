"""A change of the work's kind of model, which a change back undoes."""

from dataclasses import dataclass, replace

from epigui.analysis.edits.kinds import with_r0_of
from epigui.analysis.fitting.observations import DataSet, check
from epigui.analysis.fitting.usual_positives import following_the_model
from epigui.model.changing.converting import borrowed, converted, dropped, phrases
from epigui.model.model import Model, build
from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.schema import INFECTIOUSNESS
from epigui.model.values import TEXT_KEYS
from epigui.support.errors import InputError
from epigui.work.parts import Work


@dataclass(frozen=True)
class Switch:
    origin: Work
    """What the result was made from, with all that earlier switches had to drop."""
    result: Work
    losses: list[str]
    """As phrases."""
    loans: list[str]
    """What the new kind needs and takes from its example, as phrases."""
    is_rescaled: bool
    """Whether infectiousness was scaled to keep R0."""


def switched(work: Work, kind: str, last: Switch | None = None) -> Switch:
    """What the `last` switch dropped comes back, if this kind has a place for it."""
    is_untouched = last is not None and work.model == last.result.model
    origin = _origin(work, last)
    is_copy = kind == CUSTOM and origin.model.kind != CUSTOM and work.model.structure.has_ages
    unscaled = converted(work.model if is_copy else origin.model, kind)
    model = unscaled if is_copy else with_r0_of(unscaled, origin.model if is_untouched else work.model)
    followed = zip(origin.data, following_the_model(origin.data, origin.model, model), strict=True)
    # A set that the old model could not use either is not this switch's to drop.
    data = tuple(new for old, new in followed if _suits(new, model) or not _suits(old, origin.model))
    result = replace(work, model=model, data=data, ranges=origin.ranges.suited_to(model))

    is_return = is_untouched and kind == origin.model.kind
    losses = [] if is_return else dropped(work.model, model) + _lost_evidence(work, result)
    loans = [] if is_copy else borrowed(origin.model, kind)
    return Switch(origin, result, losses, loans, is_rescaled=model is not unscaled)


def _origin(work: Work, last: Switch | None) -> Work:
    """The work before the last switch, with the edits that have been made since."""
    if last is None or work.model.kind != last.result.model.kind:
        return work
    try:
        model = _with_edits(last.origin.model, last.result.model, work.model)
    except InputError:  # they do not fit the earlier model
        return work
    data = last.origin.data if work.data == last.result.data else work.data
    ranges = last.origin.ranges if work.ranges == last.result.ranges else work.ranges
    return replace(work, model=model, data=data, ranges=ranges)


def _with_edits(origin: Model, before: Model, after: Model) -> Model:
    """`origin`, edited as `before` was to give `after`. If it has no place for such edits, `after` itself."""
    edits = {key: value for key, value in after.values.items() if value != before.values.get(key)}
    removed = before.values.keys() - after.values.keys()
    if after.kind == CUSTOM and after.structure != before.structure:
        return after
    if not after.structure.has_ages or edits.keys() | removed <= set(TEXT_KEYS):
        return origin.replace({key: after.values[key] for key in TEXT_KEYS})
    if not origin.structure.has_ages:
        return after
    values = {key: value for key, value in origin.values.items() if key not in removed} | edits
    model = build(origin.structure, values, spare=values.keys())
    # Infectiousness has a different scale in each kind.
    return with_r0_of(model, after) if INFECTIOUSNESS in edits else model


def _suits(data: DataSet, model: Model) -> bool:
    try:
        check(data, model)
    except InputError:
        return False
    return True


def _lost_evidence(before: Work, after: Work) -> list[str]:
    ranged = before.ranges.quantities(before.model)
    kept_rows = [data.rows for data in after.data]
    return phrases(
        {
            "range": [f"of {quantity.label}" for quantity in ranged if quantity.key not in after.ranges.keys],
            "data set": [f"“{data.label}”" for data in before.data if data.rows not in kept_rows],
        }
    )
