"""What every view in the window is drawn from: the results so far, the options, the studies and the time."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from epigui.analysis.fitting.observations import first_survey
from epigui.figures.views.catalogue import VIEWS, ViewKind, views_of
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scene
from epigui.support.errors import InputError
from epigui.support.numbers import rounded
from epigui.ui.age_zoom import AgeZoom
from epigui.ui.plots.player import Player
from epigui.ui.plots.study_runner import Study
from epigui.ui.solving.live_results import Solving
from epigui.ui.solving.pinned import Pinned
from epigui.ui.solving.sampling import Sampling
from epigui.ui.state.document import Document


class SceneSource(QObject):
    changed = Signal()
    """Anything but the solving of the current model."""

    def __init__(self, document: Document, solving: Solving, pinned: Pinned) -> None:
        super().__init__(document)
        self.document, self.solving, self.pinned = document, solving, pinned
        self.ages, self.player = AgeZoom(document, solving, pinned), Player()
        self.sampling = Sampling(document, solving)
        self.studies = {name: Study(self, kind) for name, kind in VIEWS.items() if kind.study}
        self._wanted: dict[str, Collection[str]] = {}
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
        """The views of data and of ranges take no room until there are some."""
        work, shown = self.document.work, self.document.views.names(self.document.model)
        is_idle = {"fit": not work.data, "serology": not first_survey(work.data), "ranking": not work.ranges}
        return [kind for kind in views_of(work.model) if kind.name in shown or not is_idle.get(kind.name)]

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
        self.document.arrange(self.document.views.holding(options))

    def show_named(self, name: str) -> None:
        if VIEWS[name].applies(self.document.model):
            self.document.arrange(self.document.views.showing(self.document.model, name))

    def scene(self) -> Scene:
        scenarios = [self.solving.scenario, *self.pinned.scenarios]
        models = [each.model for each in scenarios]
        names = [name for name in self._wanted_names if name in self.studies and VIEWS[name].applies(models[0])]
        found = {name: self.studies[name].results(models, self.options(VIEWS[name])) for name in names}
        current, *pins = (
            replace(scenario, studies={name: each[k] for name, each in found.items() if each[k] is not None})
            for k, scenario in enumerate(scenarios)
        )
        return Scene(replace(current, draws=self.sampling.found), tuple(pins))

    def want(self, who: str, names: Collection[str]) -> None:
        """Studies and counts are worked out only for the views that someone wants."""
        self._wanted[who] = names
        models = [self.solving.scenario.model, *(each.model for each in self.pinned.scenarios)]
        for name, study in self.studies.items():
            if name in self._wanted_names and VIEWS[name].applies(models[0]):
                study.want(models, self.options(VIEWS[name]))
            else:
                study.rest()
        kinds = [VIEWS[name] for name in self._wanted_names if VIEWS[name].applies(models[0])]
        self.sampling.want([part for kind in kinds for part in kind.parts(models[0])])
        self.solving.put_on_show({VIEWS[name].needs for name in self._wanted_names})

    def is_current(self, panels: list[Panel], finished: bool = False) -> bool:
        """False while anything is stale or missing or, if it must be `finished`, still to come.

        Raises InputError if it never will be.
        """
        scene, solving = self.scene(), self.solving
        studied = [panel.kind for panel in panels if panel.kind.study]
        if finished and self.sampling.problem:
            raise InputError(self.sampling.problem)
        for kind in studied:
            if problem := self.studies[kind.name].problem:
                raise InputError(problem)
        parts = {panel.kind.needs for panel in panels if not panel.kind.study}
        parts |= {"summary"} if finished and parts & {"progress", "summary"} else set()
        for part in parts & solving.problems.keys():
            if getattr(scene.current, part) is None:
                if part != "summary" or any(panel.kind.needs == part for panel in panels):
                    raise InputError(solving.problems[part])
                parts = parts - {part}
        if finished and (
            (parts - {"model"} and (solving.is_solving or self.pinned.worker.is_busy))
            or any(kind.share_done(scene) < 1 for kind in studied)
            or not self.sampling.is_finished
            or ("counts" in parts and scene.current.counts and scene.current.counts.is_preview)
            or ("fit" in parts and scene.current.fit and scene.current.fit.is_preview)
        ):
            return False
        return all(kind.is_ready(scene.current) for kind in studied) and all(
            solving.is_current(part) and getattr(scene.current, part) for part in parts
        )

    @property
    def _wanted_names(self) -> set[str]:
        return {name for names in self._wanted.values() for name in names}
