"""Every view, by name. A view listed here appears in the window and in every export."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

from epigui.analysis.engine.counting import has_programme
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.studies.draws import DrawnPart
from epigui.analysis.text.uncertainty_sentences import caution
from epigui.analysis.text.wording import SKETCH, UNCHECKED_PREVIEW, accuracy, in_words
from epigui.figures.views.builders import (
    age_views,
    bifurcation_views,
    cohort_views,
    data_views,
    equations,
    explore_views,
    fit_views,
    ranking_view,
    stability_views,
    time_views,
    view_studies,
)
from epigui.figures.views.builders.focus import ages_of_note, with_ages
from epigui.figures.views.builders.ghosts import overlaid
from epigui.figures.views.builders.outcome_views import outcomes
from epigui.figures.views.calendar import on_clock
from epigui.figures.views.diagram import diagram_view
from epigui.figures.views.parts.options import (
    AgeMomentOptions,
    AgeOptions,
    CohortOptions,
    CompartmentOptions,
    ContactsOptions,
    FitOptions,
    ImpactOptions,
    LexisOptions,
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
from epigui.figures.views.parts.scene import Refusal, Scenario, Scene
from epigui.figures.views.parts.view import View
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.support.progress import share_done

Part = Literal["model", "summary", "progress", "counts", "studies", "fit"]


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
    follows_infection: bool = False
    """Unless told otherwise, it shows only the ages at which people are infected."""
    banded: DrawnPart | None = None
    """The part of the draws that gives it 95% bands."""

    @property
    def is_wide(self) -> bool:
        """It is cramped beside another view."""
        return self.needs in ("model", "counts", "fit") or self.options is ImpactOptions

    def parts(self, model: Model) -> tuple[DrawnPart, ...]:
        """The parts of the draws that this view's bands need."""
        if self.name == "ranking":
            return ("thresholds", "run", "counts") if has_programme(model) else ("thresholds", "run")
        return (self.banded,) if self.banded else ()

    def applies(self, model: Model) -> bool:
        return all(offers(model, each) for each in self.features)

    def is_ready(self, scenario: Scenario) -> bool:
        if self.study:
            return not isinstance(scenario.studies.get(self.name), Refusal | None)
        return getattr(scenario, self.needs) is not None

    def share_done(self, scene: Scene) -> float:
        """The mean share done of its study, over the model and the pins."""
        studied = [each for each in (scene.current, *scene.pins) if self.applies(each.model)]
        return sum(share_done(each.studies.get(self.name)) for each in studied) / len(studied)

    def study_of_pin(self, pinned: Model, options: Options) -> Iterator[object]:
        assert self.study is not None
        try:
            yield from self.study(pinned, options)
        except InputError as error:
            yield Refusal(in_words(pinned, str(error)))

    def build(self, scene: Scene, options: Options) -> View:
        if self.follows_infection and isinstance(options, AgeOptions) and not options.age_range:
            options = options.taking(age_range=ages_of_note(scene))
        view, progress = self.builder(scene.current, options), scene.current.progress
        for index, pin in reversed(list(enumerate(scene.pins))):
            if self.applies(pin.model) and self.is_ready(pin):
                view = overlaid(view, self.builder(pin, options), pin.name, index)
            elif isinstance(refusal := pin.studies.get(self.name), Refusal):
                view = replace(view, remark=f"{view.remark} {pin.name} is left out. {refusal.reason}".strip())
        view = on_clock(view, scene.current.model.clock)
        view = with_ages(view, options) if isinstance(options, AgeOptions) else view
        if self.needs == "progress" and progress and not progress.is_trusted:
            return replace(view, caution=accuracy(progress))
        if self.needs == "summary" and scene.current.summary and scene.current.summary.is_preview:
            return replace(view, caution=UNCHECKED_PREVIEW)
        if self.needs == "counts" and scene.current.counts and scene.current.counts.is_preview:
            return replace(view, caution=SKETCH)
        if self.study and (done := self.share_done(scene)) < 1:
            return replace(view, caution=f"Unfinished: {min(done, 0.99):.0%} worked out")
        if (draws := scene.current.draws) and not view.caution and not view.message:
            cautions = (caution(draws, part) for part in self.parts(scene.current.model))
            return replace(view, caution=next(filter(None, cautions), ""))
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


_AGES, _CLASSES, _VACCINE = (Feature.AGE_PROFILES,), (Feature.PHASE_PLANE,), (Feature.VACCINATION,)
_STEADY, _COUNTED = (Feature.STEADY_STATES,), (Feature.OUTCOMES,)
_KINDS = (
    ViewKind(
        "profile",
        "Age profile",
        "Age profile",
        age_views.profile,
        ProfileOptions,
        _AGES,
        follows_infection=True,
        banded="run",
    ),
    ViewKind("pyramid", "Age profile", "Pyramid", cohort_views.pyramid, AgeMomentOptions, _AGES),
    ViewKind(
        "incidence", "Age profile", "Incidence", cohort_views.incidence, AgeMomentOptions, _AGES, follows_infection=True
    ),
    ViewKind("serology", "Age profile", "Serology", data_views.serology, SerologyOptions, _AGES + _STEADY, "summary"),
    ViewKind("classes", "Classes", "Classes", time_views.classes, CompartmentOptions, _CLASSES, banded="run"),
    ViewKind("series", "Time", "Time series", time_views.series, SeriesOptions, banded="run"),
    ViewKind("lexis", "Age × time", "Heat map", age_views.lexis, LexisOptions, _AGES, follows_infection=True),
    ViewKind(
        "cohort",
        "Age × time",
        "One cohort",
        cohort_views.cohort,
        CohortOptions,
        _AGES + _STEADY,
        follows_infection=True,
    ),
    ViewKind("phase", "Phase plane", "Phase plane", time_views.phase, MomentOptions, _CLASSES),
    ViewKind("outcomes", "Outcomes", "Outcomes", outcomes, OutcomeOptions, _COUNTED, "counts", banded="counts"),
    ViewKind("fit", "Data", "Data and model", fit_views.fit, FitOptions, needs="fit", banded="fit"),
    ViewKind("roots", "Stability", "Roots", stability_views.roots, features=_STEADY, needs="summary"),
    ViewKind(
        "characteristic", "Stability", "Characteristic", stability_views.balance, features=_STEADY, needs="summary"
    ),
    _explore(
        "bifurcation", "Bifurcations", bifurcation_views.bifurcation, view_studies.study_branches, SweepOptions, _STEADY
    ),
    _explore("map", "Map of two", explore_views.parameter_map, view_studies.study_map, MapOptions, _STEADY),
    _explore("elasticities", "Elasticities", explore_views.elasticities, view_studies.study_elasticities),
    _explore("plan", "Best schedule", explore_views.plan, view_studies.study_plan, PlanOptions, _VACCINE),
    _explore(
        "impact", "Vaccine impact", explore_views.vaccine_impact, view_studies.study_impact, ImpactOptions, _VACCINE
    ),
    ViewKind("ranking", "Explore", "Ranges ranked", ranking_view.ranking, needs="model"),
    ViewKind("diagram", "Model", "Flow diagram", diagram_view.diagram, needs="model"),
    ViewKind("contacts", "Model", "Contacts", data_views.contacts, ContactsOptions, _AGES, "model"),
    ViewKind("equations", "Model", "Equations", equations.equations, needs="model"),
    ViewKind("curves", "Model", "All curves", age_views.curves, AgeOptions, _AGES, "model"),
)
VIEWS = {kind.name: kind for kind in _KINDS}


@lru_cache(maxsize=32)  # the window asks many times for each edit
def views_of(model: Model) -> tuple[ViewKind, ...]:
    return tuple(kind for kind in _KINDS if kind.applies(model))


def animated_view(model: Model) -> str:
    """The one that a movie shows unless another is asked for."""
    return next(kind.name for kind in views_of(model) if issubclass(kind.options, MomentOptions))
