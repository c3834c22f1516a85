"""Every view, by name. A view listed here appears in the window and in every export."""

from dataclasses import replace
from functools import lru_cache

from epigui.analysis.engine.protocol import Feature
from epigui.figures.views.builders import (
    age_views,
    cohort_views,
    curve_views,
    data_views,
    equations,
    explore_views,
    fit_views,
    mixing_view,
    outbreak_views,
    ranking_view,
    series_view,
    stability_views,
    time_views,
    view_studies,
)
from epigui.figures.views.builders.outcome_views import outcomes
from epigui.figures.views.builders.scenario_views import scenarios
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
    OutcomeOptions,
    PlanOptions,
    ProfileOptions,
    ScenarioOptions,
    SeriesOptions,
    SerologyOptions,
    SweepOptions,
)
from epigui.figures.views.view_kind import ViewKind
from epigui.model.changing.varying import only_in_campaigns
from epigui.model.model import Model

_AGES = (Feature.AGE_PROFILES,)
_CLASSES = (Feature.PHASE_PLANE,)
_VACCINE = (Feature.VACCINATION,)
_STEADY = (Feature.STEADY_STATES,)
_COUNTED = (Feature.OUTCOMES,)
_KINDS = (
    ViewKind(
        "profile",
        tab="Age profile",
        label="Age profile",
        builder=age_views.profile,
        options=ProfileOptions,
        features=_AGES,
        follows_infection=True,
        banded="run",
    ),
    ViewKind(
        "pyramid",
        tab="Age profile",
        label="Pyramid",
        builder=cohort_views.pyramid,
        options=AgeMomentOptions,
        features=_AGES,
    ),
    ViewKind(
        "incidence",
        tab="Age profile",
        label="Incidence",
        builder=cohort_views.incidence,
        options=AgeMomentOptions,
        features=_AGES,
        follows_infection=True,
    ),
    ViewKind(
        "serology",
        tab="Age profile",
        label="Serology",
        builder=data_views.serology,
        options=SerologyOptions,
        features=_AGES + _STEADY,
        needs="summary",
    ),
    ViewKind(
        "classes",
        tab="Classes",
        label="Classes",
        builder=time_views.classes,
        options=CompartmentOptions,
        features=_CLASSES,
        banded="run",
    ),
    ViewKind(
        "series", tab="Time", label="Time series", builder=series_view.series, options=SeriesOptions, banded="run"
    ),
    ViewKind(
        "lexis",
        tab="Age × time",
        label="Heat map",
        builder=age_views.lexis,
        options=LexisOptions,
        features=_AGES,
        follows_infection=True,
    ),
    ViewKind(
        "cohort",
        tab="Age × time",
        label="One cohort",
        builder=cohort_views.cohort,
        options=CohortOptions,
        features=_AGES + _STEADY,
        follows_infection=True,
    ),
    ViewKind(
        "phase",
        tab="Phase plane",
        label="Phase plane",
        builder=time_views.phase,
        options=MomentOptions,
        features=_CLASSES,
    ),
    ViewKind(
        "outcomes",
        tab="Outcomes",
        label="Outcomes",
        builder=outcomes,
        options=OutcomeOptions,
        features=_COUNTED,
        needs="counts",
        banded="counts",
    ),
    ViewKind(
        "scenarios",
        tab="Scenarios",
        label="Scenarios",
        builder=scenarios,
        options=ScenarioOptions,
        features=_COUNTED,
        needs="counts",
        banded="counts",
    ),
    ViewKind(
        "fit", tab="Data", label="Data and model", builder=fit_views.fit, options=FitOptions, needs="fit", banded="fit"
    ),
    ViewKind("roots", tab="Stability", label="Roots", builder=stability_views.roots, features=_STEADY, needs="summary"),
    ViewKind(
        "characteristic",
        tab="Stability",
        label="Characteristic",
        builder=stability_views.balance,
        features=_STEADY,
        needs="summary",
    ),
    ViewKind(
        "bifurcation",
        tab="Explore",
        label="Bifurcations",
        builder=explore_views.sweep_of_one,
        options=SweepOptions,
        features=_STEADY,
        needs="studies",
        study=view_studies.study_branches,
    ),
    ViewKind(
        "final_size",
        tab="Explore",
        label="Final size and peak",
        builder=outbreak_views.final_size,
        options=SweepOptions,
        features=(Feature.FINAL_SIZE,),
        needs="studies",
        study=view_studies.study_outbreaks,
    ),
    ViewKind(
        "map",
        tab="Explore",
        label="Map of two",
        builder=explore_views.parameter_map,
        options=MapOptions,
        needs="studies",
        study=view_studies.study_map,
    ),
    ViewKind(
        "elasticities",
        tab="Explore",
        label="Elasticities",
        builder=explore_views.elasticities,
        needs="studies",
        study=view_studies.study_elasticities,
    ),
    ViewKind(
        "plan",
        tab="Explore",
        label="Best schedule",
        builder=explore_views.plan,
        options=PlanOptions,
        features=_VACCINE,
        needs="studies",
        study=view_studies.study_plan,
    ),
    ViewKind(
        "impact",
        tab="Explore",
        label="Vaccine impact",
        builder=explore_views.vaccine_impact,
        options=ImpactOptions,
        features=_VACCINE,
        needs="studies",
        study=view_studies.study_impact,
    ),
    ViewKind("ranking", tab="Explore", label="Ranges ranked", builder=ranking_view.ranking, needs="model"),
    ViewKind("diagram", tab="Model", label="Flow diagram", builder=diagram_view.diagram, needs="model"),
    ViewKind(
        "contacts",
        tab="Model",
        label="Who infects whom",
        builder=mixing_view.who_infects_whom,
        options=ContactsOptions,
        features=_AGES,
        needs="model",
    ),
    ViewKind("equations", tab="Model", label="Equations", builder=equations.equations, needs="model"),
    ViewKind(
        "curves",
        tab="Model",
        label="All curves",
        builder=curve_views.curves,
        options=AgeOptions,
        features=_AGES,
        needs="model",
    ),
)
VIEWS = {kind.name: kind for kind in _KINDS}


@lru_cache(maxsize=32)  # the window asks many times for each edit
def views_of(model: Model) -> tuple[ViewKind, ...]:
    return tuple(_labelled_for(model, kind) for kind in _KINDS if kind.applies(model))


def _labelled_for(model: Model, kind: ViewKind) -> ViewKind:
    """A sweep over a date, a size or a campaign's parameter shows runs, and no bifurcations."""
    may_make_runs = kind.name == "bifurcation" and (model.course or only_in_campaigns(model))
    return replace(kind, label="Sweep of one") if may_make_runs else kind


def animated_view(model: Model) -> str:
    """The one that a movie shows unless another is asked for."""
    return next(kind.name for kind in views_of(model) if issubclass(kind.options, MomentOptions))
