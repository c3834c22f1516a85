"""Works out all that some views need, at once, for the commands and the API."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from epigui.analysis.engine.counting import compared
from epigui.analysis.fitting.observations import DataSet, data_sets
from epigui.analysis.fitting.predictions import predicted
from epigui.analysis.studies.uncertainty import Uncertainty, sampling
from epigui.figures.views.builders.view_studies import for_pins
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.scene import Scenario, Scene, solved
from epigui.model.model import Model, require_model
from epigui.support.errors import InputError
from epigui.support.progress import followed

Pins = Mapping[str, Model] | Iterable[tuple[str, Model]]


def scene_of(
    model: Model, pins: Pins, panels: list[Panel], data: object = (), uncertainty: Uncertainty | None = None
) -> Scene:
    needs = {panel.kind.needs for panel in panels}
    named = [
        (str(name), require_model(pinned)) for name, pinned in (pins.items() if isinstance(pins, Mapping) else pins)
    ]
    studied = {panel.name: panel for panel in panels if panel.kind.study}
    if len(studied) < sum(bool(panel.kind.study) for panel in panels):
        raise InputError("Each Explore view can be in a figure only once.")
    studies = {
        name: followed(k.kind.study(model, k.options), "Exploring") for name, k in studied.items() if k.kind.study
    }
    current = replace(solved(model, "", needs), studies=studies)
    current = replace(current, counts=compared(model, named)) if "counts" in needs else current
    observed = data_sets(data, model)
    current = replace(current, fit=predicted(model, observed)) if "fit" in needs else current
    if uncertainty is not None:
        current = replace(current, draws=_completed(uncertainty, model, named, observed, panels))

    def solved_pin(name: str, pinned: Model) -> Scenario:
        own = [each for each in studied.values() if each.kind.applies(pinned)]
        found = {
            each.name: followed(each.kind.study_of_pin(pinned, for_pins(each.options, studies[each.name])), "Exploring")
            for each in own
        }
        return replace(solved(pinned, name, needs), studies=found)

    return Scene(current, tuple(solved_pin(*each) for each in named))


def _completed(
    given: Uncertainty, model: Model, pins: list[tuple[str, Model]], data: tuple[DataSet, ...], panels: list[Panel]
) -> Uncertainty:
    """With every part that these views need. What it already has is kept, where it was for the same pins and data."""
    if not isinstance(given, Uncertainty) or given.model != model:
        raise InputError("uncertainty must be what epigui.uncertainty gave for this same model.")
    stale = {"counts": given.task.pins != tuple(pins), "fit": given.task.data != data}
    known = {part: results for part, results in given.parts.items() if not stale.get(part)}
    parts = [part for panel in panels for part in panel.kind.parts(model) if part != "fit" or data]
    return followed(sampling(model, given.ranges, parts, pins, data, known), "Sampling")
