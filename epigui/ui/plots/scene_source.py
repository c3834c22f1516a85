"""What every view in the window is drawn from: the results so far, the options, the studies and the time."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from epigui.analysis.fitting.observations import first_survey
from epigui.analysis.studies.maps import quantities_of
from epigui.figures.views.builders.view_studies import names_varied
from epigui.figures.views.catalogue import VIEWS, views_of
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.options import MapOptions, Options, SeriesOptions
from epigui.figures.views.parts.scene import Scenario, Scene
from epigui.figures.views.view_kind import ViewKind
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.support.numbers import rounded
from epigui.ui.age_zoom import AgeZoom
from epigui.ui.plots.player import Player
from epigui.ui.plots.study_runner import Study
from epigui.ui.solving.live_results import Solving
from epigui.ui.solving.pinned import Pinned
from epigui.ui.solving.sampling import Sampling
from epigui.ui.solving.taken_fit import standing_fit
from epigui.ui.state.document import Document


class SceneSource(QObject):
    changed = Signal()
    """Anything but the solving of the current model."""

    def __init__(self, document: Document, solving: Solving, pinned: Pinned) -> None:
        super().__init__(document)
        self.document = document
        self.solving = solving
        self.pinned = pinned
        self.ages = AgeZoom(document, solving, pinned)
        self.player = Player()
        self.sampling = Sampling(document, solving)
        self.studies = {name: Study(self, kind) for name, kind in VIEWS.items() if kind.study}
        self._wanted: dict[str, Collection[str]] = {}
        """The names of views, by who wants them."""
        for study in self.studies.values():
            study.changed.connect(self.changed)
        for signal in (pinned.changed, document.rearranged, self.ages.changed, self.sampling.changed):
            signal.connect(self.changed)

    @property
    def year(self) -> float:
        years = self.solving.scenario.model.years
        return min(rounded(self.player.position * years, 6), years)

    @property
    def is_studying(self) -> bool:
        return self.sampling.is_running or any(study.is_running for study in self.studies.values())

    def offered(self) -> list[ViewKind]:
        """The views of data, of ranges and of scenarios take no room until there are some."""
        work = self.document.work
        shown = self.document.views.names(self.document.model)
        is_empty = {"fit": not work.data, "serology": not first_survey(work.data), "ranking": not work.ranges}
        is_empty["scenarios"] = not self.solving.has_headline
        return [kind for kind in views_of(work.model) if kind.name in shown or not is_empty.get(kind.name)]

    def panel(self, name: str) -> Panel:
        """The view of this name as it is, or would be, on screen."""
        held = self.document.views.panel(name)
        options = held.options.taking(
            time=self.year,
            age_range=self.ages.span if self.ages.chosen or held.kind.follows_infection else None,
            stretch_infancy=self.ages.is_stretched,
            survey=first_survey(self.document.work.data) if name == "serology" else (),
        )
        return replace(held, options=options)

    def options(self, kind: ViewKind) -> Options:
        return self.panel(kind.name).options

    def hold(self, **options: Any) -> None:
        """Sets these in every view that has them, so that a map starts from the diagram's range."""
        views = self.document.views.holding(options)
        mapped = views.panel("map").options
        assert isinstance(mapped, MapOptions)
        model = self.document.model
        if mapped.quantity not in quantities_of(model, names_varied(model, mapped)):  # as R0 is not, over a date
            views = views.holding({"quantity": ""}, only="map")
        self.document.arrange(views)

    def show_named(self, name: str) -> None:
        if VIEWS[name].applies(self.document.model):
            self.document.arrange(self.document.views.showing(self.document.model, name))

    def scene(self) -> Scene:
        current, *pins = self._with_studies(self._scenarios())
        if "fit" in self._wanted_names:  # what was fitted takes degrees of freedom
            current = replace(current, calibration=standing_fit(self.document.work))
        return Scene(replace(current, draws=self.sampling.uncertainty), tuple(pins), self.document.work.basis)

    def want(self, who: str, names: Collection[str]) -> None:
        """Studies and counts are worked out only for the views that someone wants."""
        self._wanted[who] = names
        current = self.solving.scenario.model
        kinds = self._wanted_kinds(current)
        for name, study in self.studies.items():
            if name in kinds:
                options = self.options(kinds[name])
                study.want([kinds[name].studied(scenario.stated, options) for scenario in self._scenarios()], options)
            else:
                study.rest()
        self.sampling.want([part for kind in kinds.values() for part in kind.parts(current, self.options(kind))])
        series = self.options(kinds["series"]) if "series" in kinds else None
        self.solving.sketches_census = isinstance(series, SeriesOptions) and series.needs_census
        self.solving.put_on_show({part for name in self._wanted_names for part in self.panel(name).needs})

    def is_current(self, panels: list[Panel], finished: bool = False) -> bool:
        """False while anything is stale or missing or, if it must be `finished`, still to come.

        Raises InputError if it never will be. The draws do not count, since any number of them can be shown.
        """
        scene = self.scene()
        studied = [panel.kind for panel in panels if panel.kind.study]
        for kind in studied:
            if problem := self.studies[kind.name].problem:
                raise InputError(problem)
        parts = self._awaited_parts(panels, scene.current, finished)
        if finished and self._has_more_to_come(scene, studied, parts):
            return False
        if not all(kind.is_ready(scene.current) for kind in studied):
            return False
        return all(self.solving.is_current(part) and getattr(scene.current, part) for part in parts)

    def _awaited_parts(self, panels: list[Panel], current: Scenario, finished: bool) -> set[str]:
        """The parts of the scenario to wait for. Raises InputError if one that is needed cannot be had."""
        problems = self.solving.problems

        def has_failed(part: str) -> bool:
            return part in problems and getattr(current, part) is None

        parts: set[str] = {part for panel in panels if not panel.kind.study for part in panel.needs}
        for part in parts:
            if has_failed(part):
                raise InputError(problems[part])
        # A finished run is shown with its steady states, if they can be found.
        if finished and "progress" in parts and not has_failed("summary"):
            parts.add("summary")
        return parts

    def _has_more_to_come(self, scene: Scene, studied: list[ViewKind], parts: set[str]) -> bool:
        needs_solving = bool(parts - {"model"})
        if needs_solving and (self.solving.is_solving or self.pinned.worker.is_busy):
            return True
        if any(kind.share_done(scene) < 1 for kind in studied):
            return True
        counts = scene.current.counts
        if "counts" in parts and counts and counts.is_preview:
            return True
        fit = scene.current.fit
        return bool("fit" in parts and fit and fit.is_preview)

    def _scenarios(self) -> list[Scenario]:
        """The current one, and then the pins'."""
        return [self.solving.scenario, *self.pinned.scenarios]

    def _with_studies(self, scenarios: list[Scenario]) -> list[Scenario]:
        """Each with its results so far of the studies that are wanted."""
        studies_by_scenario: list[dict[str, object]] = [{} for _ in scenarios]
        for name in self._wanted_names & self.studies.keys():
            options = self.options(VIEWS[name])
            models = [VIEWS[name].studied(scenario.stated, options) for scenario in scenarios]
            if not VIEWS[name].applies(models[0]):
                continue
            results = self.studies[name].results(models, options)
            for studies, result in zip(studies_by_scenario, results, strict=True):
                if result is not None:
                    studies[name] = result
        return [
            replace(scenario, studies=studies) for scenario, studies in zip(scenarios, studies_by_scenario, strict=True)
        ]

    def _wanted_kinds(self, model: Model) -> dict[str, ViewKind]:
        """Those that apply to this model, by name."""
        return {name: VIEWS[name] for name in self._wanted_names if VIEWS[name].applies(model)}

    @property
    def _wanted_names(self) -> set[str]:
        return {name for names in self._wanted.values() for name in names}
