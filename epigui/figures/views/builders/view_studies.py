"""The study that each view of the Explore tab needs, from that view's options."""

from collections.abc import Iterator

from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.studies.bifurcations import Sweep, sweeping
from epigui.analysis.studies.maps import ParameterMap, mapping
from epigui.analysis.studies.sensitivity_analysis import sensitivity
from epigui.analysis.studies.sweep_axes import axis_of
from epigui.analysis.studies.vaccination_plan import Impact, Plan, impact, plan_vaccination
from epigui.figures.views.parts.options import ImpactOptions, MapOptions, Options, PlanOptions, SweepOptions
from epigui.figures.views.parts.view import (
    Span,
)
from epigui.model.changing.varying import Variation, name_of, variables
from epigui.model.model import Model

_USUALLY_MAPPED = ("vaccination", "recovery", "disease_mortality")
_FERTILE_AGES = (15.0, 45.0)


def varied_names(model: Model, options: SweepOptions) -> list[tuple[str, Span | None]]:
    """What is varied across and, in a map, upward, with the ranges asked for."""
    in_use = [each.name for each in variables(model) if each.key not in model.values or model.peak(each.key)]
    across = options.vary or model.structure.transmission, options.span
    if not isinstance(options, MapOptions):
        return [across]
    usual = next((name for name in (*model.structure.controls, *_USUALLY_MAPPED) if name in in_use), "")
    usual = usual or name_of(model, variables(model)[0])
    return [across, (options.vary_y or usual, options.span_y)]


def for_pins(options: Options, study: object) -> Options:
    """With the axes of the model's own study spelled out, since a pin's usual ones might be others."""
    for over, suffix in zip(axes_of(study), ("", "_y"), strict=False):
        options = options.taking(**{f"vary{suffix}": over.name, f"span{suffix}": over.span})
    return options


def variations(model: Model, options: SweepOptions) -> tuple[Variation, ...]:
    return tuple(axis_of(model, *each) for each in varied_names(model, options))


def axes_of(study: object) -> tuple[Variation, ...]:
    """Those of a sweep or a map that is under way."""
    return (
        (study.variation,) if isinstance(study, Sweep) else study.variations if isinstance(study, ParameterMap) else ()
    )


def study_branches(model: Model, options: SweepOptions) -> Iterator[Sweep]:
    return sweeping(model, variations(model, options)[0], cycles=True)


def study_map(model: Model, options: MapOptions) -> Iterator[ParameterMap]:
    across, upward = variations(model, options)
    return mapping(model, (across, upward), options.quantity or "prevalence", options.levels)


def study_elasticities(model: Model, options: Options) -> Iterator[Sensitivity]:
    yield sensitivity(model)


def study_plan(model: Model, options: PlanOptions) -> Iterator[Plan]:
    yield plan_vaccination(model, options.doses, options.ages, options.highest_rate)


def study_impact(model: Model, options: ImpactOptions) -> Iterator[Impact]:
    return impact(model, impact_band(model, options), options.highest_factor)


def impact_band(model: Model, options: ImpactOptions) -> tuple[float, float]:
    return options.band or (_FERTILE_AGES if model.max_age > _FERTILE_AGES[1] else (0.0, model.max_age / 2))
