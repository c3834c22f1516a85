"""The study that each view of the Explore tab needs, from that view's options."""

from collections.abc import Iterator

from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.studies.bifurcations import Sweep, sweeping
from epigui.analysis.studies.maps import ParameterMap, mapping, usual_quantity
from epigui.analysis.studies.sensitivity_analysis import sensitivity
from epigui.analysis.studies.sweep_axes import axis_of, is_studied_by_runs
from epigui.analysis.studies.vaccination_plan import Impact, Plan, impact, plan_vaccination
from epigui.figures.views.parts.options import ImpactOptions, MapOptions, Options, PlanOptions, SweepOptions
from epigui.figures.views.parts.view import Span
from epigui.model.changing.turning_points import is_date
from epigui.model.changing.varying import Variation, date_or_size_named, name_of, variables
from epigui.model.curves import formula
from epigui.model.model import Model

_USUALLY_MAPPED = ("vaccination", "recovery", "disease_mortality")
_OUTBREAKS = 101
_RUNS = 41
"""Fewer than of outbreaks, since a run of decades takes much longer."""
_FERTILE_AGES = (15.0, 45.0)


def varied_names(model: Model, options: SweepOptions) -> list[tuple[str, Span | None]]:
    """What is varied across and, in a map, upward, with the ranges asked for."""
    across = (options.vary or model.structure.transmission, options.span)
    if not isinstance(options, MapOptions):
        return [across]
    return [across, (options.vary_y or _other_aspect(model, options.vary) or _usual_upward(model), options.span_y)]


def names_varied(model: Model, options: SweepOptions) -> list[str]:
    return [name for name, _ in varied_names(model, options)]


def _other_aspect(model: Model, name: str) -> str:
    """The size of the change whose date this is, or the date for its size. Empty for anything else."""
    point = date_or_size_named(model, name)
    if point is None:
        return ""
    start, _, number = point.key.rpartition(point.aspect)
    other = date_or_size_named(model, f"{start}{'size' if is_date(point) else 'date'}{number}")
    return other.name if other else ""


def _usual_upward(model: Model) -> str:
    """A control or a usual rate that is not zero, or else the first thing that can be varied."""
    quantities = variables(model)
    in_use = [quantity.name for quantity in quantities if quantity.key not in model.values or model.peak(quantity.key)]
    for name in (*model.structure.controls, *_USUALLY_MAPPED, *_ending_an_outbreak(model)):
        if name in in_use:
            return name
    return name_of(model, quantities[0])


def _ending_an_outbreak(model: Model) -> list[str]:
    """The names that decide how long people are infectious. Latency would leave the final size as it is."""
    structure = model.structure
    flows = [flow for flow in structure.flows if flow.source in structure.infectious and model.is_closed]
    return [name for flow in flows for name in sorted(formula.names_in(flow.rate))]


def for_pins(options: Options, study: object) -> Options:
    """With the axes of the model's own study spelled out, since a pin's usual ones might be others."""
    if isinstance(study, Sweep):
        return options.taking(vary=study.variation.name, span=study.variation.span)
    if isinstance(study, ParameterMap):
        across, upward = study.variations
        return options.taking(
            vary=across.name, span=across.span, vary_y=upward.name, span_y=upward.span, quantity=study.quantity
        )
    return options


def variations(model: Model, options: SweepOptions) -> tuple[Variation, ...]:
    return tuple(axis_of(model, name, span) for name, span in varied_names(model, options))


def axes_of(study: object) -> tuple[Variation, ...]:
    """Those of a sweep or a map that is under way."""
    if isinstance(study, Sweep):
        return (study.variation,)
    if isinstance(study, ParameterMap):
        return study.variations
    return ()


def study_branches(model: Model, options: SweepOptions) -> Iterator[Sweep]:
    over = variations(model, options)[0]
    if is_studied_by_runs(model, [over.name]):
        return sweeping(model, over, _RUNS)
    return sweeping(model, over, cycles=True)


def study_outbreaks(model: Model, options: SweepOptions) -> Iterator[Sweep]:
    return sweeping(model, variations(model, options)[0], _OUTBREAKS)


def study_map(model: Model, options: MapOptions) -> Iterator[ParameterMap]:
    across, upward = variations(model, options)
    quantity = options.quantity or usual_quantity(model, [across.name, upward.name])
    return mapping(model, (across, upward), quantity, options.levels)


def study_elasticities(model: Model, options: Options) -> Iterator[Sensitivity]:
    yield sensitivity(model)


def study_plan(model: Model, options: PlanOptions) -> Iterator[Plan]:
    yield plan_vaccination(model, options.doses, options.ages, options.highest_rate)


def study_impact(model: Model, options: ImpactOptions) -> Iterator[Impact]:
    return impact(model, impact_band(model, options), options.highest_factor)


def impact_band(model: Model, options: ImpactOptions) -> tuple[float, float]:
    if options.band:
        return options.band
    return _FERTILE_AGES if model.max_age > _FERTILE_AGES[1] else (0.0, model.max_age / 2)
