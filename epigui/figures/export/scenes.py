"""Works out all that some views need, at once, for the commands and the API."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from epigui.analysis.engine.comparing import compared
from epigui.analysis.engine.comparison import Comparison, NamedModel, read_basis
from epigui.analysis.engine.counting import fine_grid
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.fitting.observations import DataSet, data_sets
from epigui.analysis.fitting.predictions import predicted
from epigui.analysis.studies.draws import DrawnPart
from epigui.analysis.studies.sampler import sampling
from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.figures.views.builders.view_studies import for_pins
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.scene import Scenario, Scene, scenario_of
from epigui.model.changing.stated_year import StatedYear, checked_year, stated_year
from epigui.model.model import Model, require_model
from epigui.support.errors import InputError, naming
from epigui.support.progress import followed

Pins = Mapping[str, Model] | Iterable[tuple[str, Model]]


def scene_of(
    model: Model,
    pins: Pins,
    panels: list[Panel],
    data: object = (),
    uncertainty: Uncertainty | None = None,
    is_for_report: bool = False,
    year: float | None = None,
    basis: object = None,
    is_for_script: bool = False,
) -> Scene:
    """A report compares the counts whatever its views. The `year` of the thresholds is by default the draws'."""
    if year is None and isinstance(uncertainty, Uncertainty):
        year = uncertainty.task.year
    year = checked_year(model, year)
    needs = {part for panel in panels for part in panel.needs}
    named = _named_models(pins)
    comparison = _comparison(model, named, basis, year)
    studies = _studies(stated_year(model, year), panels)
    is_compared = is_for_report or "counts" in needs

    def scenario(name: str, one: Model) -> Scenario:
        return scenario_of(one, name, needs, will_be_compared=is_compared and _are_counted_alike(one, model), year=year)

    current = replace(scenario("", model), studies=studies)
    solved_pins = []
    for name, pinned in named:
        solved = scenario(name, pinned)
        solved_pins.append(replace(solved, studies=_studies_of_pin(solved.stated, panels, studies)))
    if "counts" in needs:
        current = replace(current, counts=compared(comparison))
    observed = data_sets(data, model)
    if "fit" in needs:
        current = replace(current, fit=predicted(model, observed))
    if uncertainty is not None:
        if not isinstance(uncertainty, Uncertainty) or uncertainty.model != model:
            raise InputError("uncertainty must be what epigui.uncertainty gave for this same model.")
        parts = {part for panel in panels for part in panel.kind.parts(model, panel.options)}
        if comparison.baseline and (is_for_report or any(panel.name == "ranking" for panel in panels)):
            parts.add("counts")
        if not is_for_script:  # which makes its own draws
            uncertainty = _completed(uncertainty, comparison, observed, parts)
        current = replace(current, draws=uncertainty)
    return Scene(current, tuple(solved_pins), comparison.basis)


def _comparison(model: Model, pins: list[NamedModel], basis: object, year: float | None) -> Comparison:
    if basis is None:
        return Comparison.with_last_pin(model, pins, year)
    with naming("comparison"):
        return Comparison(model, tuple(pins), read_basis(basis, [name for name, _ in pins]), year)


def _are_counted_alike(first: Model, second: Model) -> bool:
    have_counts = offers(first, Feature.OUTCOMES) and offers(second, Feature.OUTCOMES)
    return have_counts and fine_grid(first) == fine_grid(second)


def _named_models(pins: Pins) -> list[tuple[str, Model]]:
    pairs = pins.items() if isinstance(pins, Mapping) else pins
    return [(str(name), require_model(pinned)) for name, pinned in pairs]


def _studies(stated: StatedYear, panels: list[Panel]) -> dict[str, object]:
    """By the name of the view that needs each."""
    names = [panel.name for panel in panels if panel.kind.study]
    if len(set(names)) < len(names):
        raise InputError("Each Explore view can be in a figure only once.")
    studies = {}
    for panel in panels:
        if panel.kind.study:
            studied = panel.kind.studied(stated, panel.options)
            studies[panel.name] = followed(panel.kind.study(studied, panel.options), "Exploring")
    return studies


def _studies_of_pin(stated: StatedYear, panels: list[Panel], of_model: Mapping[str, object]) -> dict[str, object]:
    """On the same axes as the model's own."""
    studies = {}
    for panel in panels:
        if panel.kind.study and panel.kind.applies(stated.model):
            pinned = panel.kind.studied(stated, panel.options)
            options = for_pins(panel.options, of_model[panel.name])
            studies[panel.name] = followed(panel.kind.study_of_pin(pinned, options), "Exploring")
    return studies


def _completed(
    given: Uncertainty, comparison: Comparison, data: tuple[DataSet, ...], parts: set[DrawnPart]
) -> Uncertainty:
    """With all these parts. What it already has is kept, where it was for the same pins and data."""
    stale = {
        "thresholds": given.task.year != comparison.year,
        "counts": given.task.comparison.of_the_counts != comparison.of_the_counts,
        "fit": given.task.data != data,
    }
    known = {part: results for part, results in given.parts.items() if not stale.get(part)}
    wanted = [part for part in parts if part != "fit" or data]
    return followed(sampling(comparison, given.ranges, wanted, data, known), "Sampling")
