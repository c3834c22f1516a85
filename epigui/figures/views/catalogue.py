"""Every view, by name. A view listed here appears in the window and in every export."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.text.wording import UNCHECKED_PREVIEW, accuracy
from epigui.figures.views import ages, bifurcation, cohorts, data, diagram, equations, explore, stability, totals
from epigui.figures.views.calendar import on_clock
from epigui.figures.views.ghosts import overlaid
from epigui.figures.views.options import (
    CohortOptions,
    CompartmentOptions,
    ContactsOptions,
    ImpactOptions,
    MapOptions,
    MomentOptions,
    Options,
    OutcomeOptions,
    PlanOptions,
    ProfileOptions,
    SeriesOptions,
    SerologyOptions,
    SweepOptions,
)
from epigui.figures.views.outcomes import outcomes
from epigui.figures.views.scene import Scenario, Scene, share_done
from epigui.figures.views.view import View
from epigui.model.model import Model

Part = Literal["model", "summary", "progress", "counts", "studies"]


@dataclass(frozen=True)
class ViewKind:
    name: str
    tab: str
    label: str
    builder: Callable[[Scenario, Any], View]
    options: type[Options] = Options
    features: tuple[Feature, ...] = ()
    """What a model must offer to have this view."""
    needs: Part = "progress"
    """The part of a Scenario without which it cannot be drawn."""
    study: Callable[[Model, Any], Iterator[object]] | None = None
    """Slow work that only this view needs. It yields ever more complete results."""

    def applies(self, model: Model) -> bool:
        return all(offers(model, each) for each in self.features)

    def is_ready(self, scenario: Scenario) -> bool:
        return self.name in scenario.studies if self.study else getattr(scenario, self.needs) is not None

    def build(self, scene: Scene, options: Options) -> View:
        view, progress = self.builder(scene.current, options), scene.current.progress
        for index, pin in reversed(list(enumerate(scene.pins))):
            if self.applies(pin.model) and self.is_ready(pin):
                view = overlaid(view, self.builder(pin, options), pin.name, index)
        view = on_clock(view, scene.current.model.clock)
        if self.needs == "progress" and progress and not progress.is_trusted:
            return replace(view, caution=accuracy(progress))
        if self.needs == "summary" and scene.current.summary and scene.current.summary.is_preview:
            return replace(view, caution=UNCHECKED_PREVIEW)
        if self.study and (done := share_done(scene.current.studies[self.name])) < 1:
            return replace(view, caution=f"Unfinished: {done:.0%} worked out")
        return view


def _explore(
    name: str,
    label: str,
    builder: Callable[[Scenario, Any], View],
    study: Callable[[Model, Any], Iterator[object]],
    options: type[Options] = Options,
    features: tuple[Feature, ...] = (),
) -> ViewKind:
    return ViewKind(name, "Explore", label, builder, options, features, "studies", study)


_AGES, _COUNTS, _VACCINE = (Feature.AGE_PROFILES,), (Feature.COUNTS,), (Feature.VACCINATION,)
_STEADY, _COUNTED = (Feature.STEADY_STATES,), (Feature.OUTCOMES,)
_KINDS = (
    ViewKind("profile", "Age profile", "Age profile", ages.profile, ProfileOptions, _AGES),
    ViewKind("pyramid", "Age profile", "Pyramid", cohorts.pyramid, MomentOptions, _AGES),
    ViewKind("incidence", "Age profile", "Incidence", cohorts.incidence, MomentOptions, _AGES),
    ViewKind("serology", "Age profile", "Serology", data.serology, SerologyOptions, _AGES + _STEADY, "summary"),
    ViewKind("classes", "Classes", "Classes", totals.classes, CompartmentOptions, _COUNTS),
    ViewKind("series", "Time", "Time series", totals.series, SeriesOptions),
    ViewKind("lexis", "Age × time", "Heat map", ages.lexis, CompartmentOptions, _AGES),
    ViewKind("cohort", "Age × time", "One cohort", cohorts.cohort, CohortOptions, _AGES + _STEADY),
    ViewKind("phase", "Phase plane", "Phase plane", totals.phase, MomentOptions, _COUNTS),
    ViewKind("outcomes", "Outcomes", "Outcomes", outcomes, OutcomeOptions, _COUNTED, "counts"),
    ViewKind("roots", "Stability", "Roots", stability.roots, features=_STEADY, needs="summary"),
    ViewKind("characteristic", "Stability", "Characteristic", stability.balance, features=_STEADY, needs="summary"),
    _explore("bifurcation", "Bifurcations", bifurcation.bifurcation, explore.study_branches, SweepOptions, _STEADY),
    _explore("map", "Map of two", explore.parameter_map, explore.study_map, MapOptions, _STEADY),
    _explore("elasticities", "Elasticities", explore.elasticities, explore.study_elasticities),
    _explore("plan", "Best schedule", explore.plan, explore.study_plan, PlanOptions, _VACCINE),
    _explore("impact", "Vaccine impact", explore.vaccine_impact, explore.study_impact, ImpactOptions, _VACCINE),
    ViewKind("diagram", "Model", "Flow diagram", diagram.diagram, needs="model"),
    ViewKind("contacts", "Model", "Contacts", diagram.contacts, ContactsOptions, _AGES, "model"),
    ViewKind("equations", "Model", "Equations", equations.equations, needs="model"),
    ViewKind("curves", "Model", "All curves", ages.curves, features=_AGES, needs="model"),
)
VIEWS = {kind.name: kind for kind in _KINDS}


def views_of(model: Model) -> list[ViewKind]:
    return [kind for kind in _KINDS if kind.applies(model)]


def animated_view(model: Model) -> str:
    """The one that a movie shows unless another is asked for."""
    return next(kind.name for kind in views_of(model) if issubclass(kind.options, MomentOptions))
