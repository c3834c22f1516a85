"""Every view, by name. A view listed here appears in the window and in every export."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from epigui.analysis.vaccination import can_vaccinate
from epigui.figures import age_views, cohort_views, data_views, diagram, equations, time_views, why_views
from epigui.figures import explore_views as explore
from epigui.figures.ghosts import haunted
from epigui.figures.scene import Options, Scenario, Scene, share_done
from epigui.figures.view import View
from epigui.figures.wording import UNCHECKED_PREVIEW, accuracy
from epigui.model.model import Model


def _with_ages(model: Model) -> bool:
    return model.structure.has_ages


def _without_ages(model: Model) -> bool:
    return not model.structure.has_ages


def _any(model: Model) -> bool:
    return True


@dataclass(frozen=True)
class ViewKind:
    name: str
    tab: str
    label: str
    builder: Callable[[Scene], View]
    applies: Callable[[Model], bool] = _any
    needs: str = "progress"
    """The part of a Scenario without which it cannot be drawn."""
    options: tuple[str, ...] = ()
    """The fields of Options that it heeds."""

    study: Callable[[Model, Options], Iterator[object]] | None = None
    """Slow work that only this view needs. It yields ever more complete results."""

    def is_ready(self, scenario: Scenario) -> bool:
        return self.name in scenario.studies if self.study else getattr(scenario, self.needs) is not None

    def build(self, scene: Scene) -> View:
        view, progress = self.builder(scene), scene.current.progress
        for index, pin in reversed(list(enumerate(scene.pins))):
            if self.applies(pin.model) and self.is_ready(pin):
                view = haunted(view, self.builder(Scene(pin, scene.options)), pin.name, index)
        if self.needs == "progress" and progress and not progress.final:
            return replace(view, caution=accuracy(progress))
        if self.needs == "summary" and scene.current.summary and scene.current.summary.is_preview:
            return replace(view, caution=UNCHECKED_PREVIEW)
        if self.study and (done := share_done(scene.current.studies[self.name])) < 1:
            return replace(view, caution=f"Unfinished: {done:.0%} worked out")
        return view


def _explore(
    name: str,
    label: str,
    builder: Callable[[Scene], View],
    study: Callable[[Model, Options], Iterator[object]],
    options: str = "",
    applies: Callable[[Model], bool] = _any,
) -> ViewKind:
    return ViewKind(name, "Explore", label, builder, applies, "studies", tuple(options.split()), study)


_KINDS = (
    ViewKind("profile", "Age profile", "Age profile", age_views.profile, _with_ages, options=("time", "shares")),
    ViewKind("pyramid", "Age profile", "Pyramid", cohort_views.pyramid, _with_ages, options=("time",)),
    ViewKind("incidence", "Age profile", "Incidence", cohort_views.incidence, _with_ages, options=("time",)),
    ViewKind(
        "serology", "Age profile", "Serology", data_views.serology, _with_ages, "summary", ("survey", "fit", "breaks")
    ),
    ViewKind(
        "classes", "Classes", "Classes", time_views.classes, _without_ages, options=("compartment", "shares", "log")
    ),
    ViewKind("series", "Time", "Time series", time_views.series, options=("log",)),
    ViewKind("lexis", "Age × time", "Heat map", age_views.lexis, _with_ages, options=("compartment", "shares", "log")),
    ViewKind(
        "cohort",
        "Age × time",
        "One cohort",
        cohort_views.cohort,
        _with_ages,
        options=("compartment", "shares", "log", "cohort"),
    ),
    ViewKind("phase", "Phase plane", "Phase plane", time_views.phase, _without_ages, options=("time",)),
    ViewKind("roots", "Stability", "Roots", why_views.roots, needs="summary"),
    ViewKind("characteristic", "Stability", "Characteristic", why_views.balance, needs="summary"),
    _explore("bifurcation", "Bifurcations", explore.bifurcation, explore.study_branches, "vary span"),
    _explore("map", "Map of two", explore.parameter_map, explore.study_map, "vary span vary_y span_y quantity levels"),
    _explore("elasticities", "Elasticities", explore.elasticities, explore.study_elasticities),
    _explore("plan", "Best schedule", explore.plan, explore.study_plan, "ages highest_rate doses", can_vaccinate),
    _explore(
        "impact", "Vaccine impact", explore.vaccine_impact, explore.study_impact, "band highest_factor", can_vaccinate
    ),
    ViewKind("diagram", "Model", "Flow diagram", diagram.diagram, needs="model"),
    ViewKind("contacts", "Model", "Contacts", diagram.contacts, _with_ages, needs="model"),
    ViewKind("equations", "Model", "Equations", equations.equations, needs="model"),
    ViewKind("curves", "Model", "All curves", age_views.curves, _with_ages, needs="model"),
)
VIEWS = {kind.name: kind for kind in _KINDS}


def views_of(model: Model) -> list[ViewKind]:
    return [kind for kind in _KINDS if kind.applies(model)]
