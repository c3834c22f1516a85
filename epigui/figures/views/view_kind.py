"""One kind of view: what it needs, and how it is built with its pins, its year and its cautions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from epigui.analysis.engine.comparing import Compared
from epigui.analysis.engine.counting import has_programme
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.studies.draws import DrawnPart
from epigui.analysis.studies.sweep_axes import is_studied_by_runs
from epigui.analysis.text.uncertainty_sentences import caution, uncounted_caution
from epigui.analysis.text.wording import SKETCH, UNCHECKED_PREVIEW, accuracy, in_words
from epigui.analysis.text.year_sentences import stable_population
from epigui.figures.views.builders import (
    series_view,
    view_studies,
)
from epigui.figures.views.builders.focus import ages_of_note, with_ages
from epigui.figures.views.builders.ghosts import overlaid
from epigui.figures.views.calendar import on_clock
from epigui.figures.views.parts.options import (
    AgeOptions,
    ImpactOptions,
    Options,
    SeriesOptions,
    SweepOptions,
)
from epigui.figures.views.parts.scene import Refusal, Scenario, Scene
from epigui.figures.views.parts.view import View
from epigui.model.changing.stated_year import StatedYear
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.support.progress import share_done

PartName = Literal["model", "summary", "progress", "counts", "studies", "fit"]


@dataclass(frozen=True)
class ViewKind:
    name: str
    tab: str
    label: str
    builder: Callable[[Scenario, Any], View]
    options: type[Options] = Options
    features: tuple[Feature, ...] = ()
    """What a model must offer to have this view."""
    needs: PartName = "progress"
    """The part of a Scenario without which it cannot be drawn."""
    study: Callable[[Model, Any], Iterator[object]] | None = None
    """Slow work that only this view needs. It yields ever more complete results."""
    follows_infection: bool = False
    """Unless told otherwise, it shows only the ages at which people are infected."""
    banded: DrawnPart | None = None
    """The part of the draws that gives it 95% bands."""

    def is_wide(self, model: Model, options: Options) -> bool:
        """It is cramped beside another view."""
        if self.options is SweepOptions:
            return self.makes_runs(model, options)
        return self.needs in ("model", "counts", "fit") or self.options is ImpactOptions

    def needs_with(self, options: Options) -> tuple[PartName, ...]:
        """All the parts of a Scenario that it shows with these options."""
        return (self.needs, "counts") if _adds_counts(options) else (self.needs,)

    def parts(self, model: Model, options: Options) -> tuple[DrawnPart, ...]:
        """The parts of the draws that this view's bands need."""
        if self.name == "ranking":
            return ("thresholds", "run", "counts") if has_programme(model) else ("thresholds", "run")
        if isinstance(options, SeriesOptions):
            return series_view.banded_parts(options.filled_in(model))
        return (self.banded,) if self.banded else ()

    def applies(self, model: Model) -> bool:
        return all(offers(model, feature) for feature in self.features)

    def makes_runs(self, model: Model, options: Options) -> bool:
        if not isinstance(options, SweepOptions):
            return False
        return is_studied_by_runs(model, view_studies.names_varied(model, options))

    def studied(self, stated: StatedYear, options: Options) -> Model:
        """The model with the values of the stated year, unless the study runs it through its changes."""
        return stated.model if self.makes_runs(stated.model, options) else stated.constant

    def is_ready(self, scenario: Scenario) -> bool:
        if self.study:
            return not isinstance(scenario.studies.get(self.name), Refusal | None)
        return getattr(scenario, self.needs) is not None

    def share_done(self, scene: Scene) -> float:
        """The mean share done of its study, over the model and the pins."""
        studied = [scenario for scenario in (scene.current, *scene.pins) if self.applies(scenario.model)]
        return sum(share_done(scenario.studies.get(self.name)) for scenario in studied) / len(studied)

    def study_of_pin(self, pinned: Model, options: Options) -> Iterator[object]:
        assert self.study is not None
        try:
            yield from self.study(pinned, options)
        except InputError as error:
            yield Refusal(in_words(pinned, str(error)))

    def build(self, scene: Scene, options: Options) -> View:
        if self.follows_infection and isinstance(options, AgeOptions) and not options.age_range:
            options = options.taking(age_range=ages_of_note(scene))
        view = self._dated(self._of_one(scene.current, options), scene.current, options)
        view = self._with_pins(view, scene, options)
        view = on_clock(view, scene.current.model.clock)
        if isinstance(options, AgeOptions):
            view = with_ages(view, options)
        return self._with_caution(view, scene, options)

    def _of_one(self, scenario: Scenario, options: Options) -> View:
        if self.study:
            scenario = replace(scenario, model=self.studied(scenario.stated, options))
        return self.builder(scenario, options)

    def _dated(self, view: View, scenario: Scenario, options: Options) -> View:
        if self.makes_runs(scenario.model, options):
            return view
        if not (self.study or self.needs == "summary") or not (when := scenario.stated.when):
            return view
        basis = (
            f"For {stable_population(scenario.stated)}" if scenario.model.is_projected else f"With the values {when}"
        )
        return replace(view, remark=f"{basis}. {view.remark}".strip())

    def _with_pins(self, view: View, scene: Scene, options: Options) -> View:
        for index, pin in reversed(list(enumerate(scene.pins))):
            study = pin.studies.get(self.name)
            if self.applies(pin.model) and self.is_ready(pin):
                if _adds_counts(options):  # a pin is counted only as a scenario of the model's comparison
                    pin = replace(pin, name=scene.comparison.pin_names[index], counts=scene.current.counts)
                pinned = self._of_one(pin, _for_pin(options, scene.current.model, pin.model))
                view = overlaid(view, pinned, pin.name, index)
                if isinstance(options, SeriesOptions):
                    view = _with_doubt_about_pin(view, pinned, pin, scene.current.counts)
            elif isinstance(study, Refusal):
                view = replace(view, remark=f"{view.remark} {pin.name} is left out. {study.reason}".strip())
        return view

    def _with_caution(self, view: View, scene: Scene, options: Options) -> View:
        """Doubt about the results comes first, then the view's own caution, then doubt about the draws."""
        if doubt := self._doubt_about_results(scene, options):
            return replace(view, caution=doubt)
        draws = scene.current.draws
        if draws and not view.caution and not view.message:
            shown = "ranks" if self.name == "ranking" else "bands"
            for part in sorted(self.parts(scene.current.model, options), key=draws.share_done):
                if doubt := caution(draws, part, shown):
                    return replace(view, caution=doubt, caution_on_screen=uncounted_caution(draws, part, shown))
            if self.parts(scene.current.model, options):
                return replace(view, about_draws=f"{shown.capitalize()} from {draws.ranges.draws} draws")
        return view

    def _doubt_about_results(self, scene: Scene, options: Options) -> str:
        current = scene.current
        if self.needs == "progress" and current.progress and not current.progress.is_trusted:
            return accuracy(current.progress)
        if self.needs == "summary" and current.summary and current.summary.is_preview:
            return UNCHECKED_PREVIEW
        if "counts" in self.needs_with(options) and current.counts and current.counts.is_preview:
            return SKETCH
        done = self.share_done(scene) if self.study else 1.0
        return f"Unfinished: {min(done, 0.99):.0%} worked out" if done < 1 else ""


def _for_pin(options: Options, model: Model, pinned: Model) -> Options:
    return options.carried_over(model, pinned) if isinstance(options, SeriesOptions) else options


def _adds_counts(options: Options) -> bool:
    return isinstance(options, SeriesOptions) and bool(options.counts)


def _with_doubt_about_pin(view: View, pinned: View, pin: Scenario, compared: Compared | None) -> View:
    if view.caution or not pinned.caution:
        return view
    problem = compared.problems.get(pin.name) if compared else None
    if problem and pinned.caution == series_view.COUNTING:
        return replace(view, remark=f"{view.remark} {pin.name} has no counts. {in_words(pin.model, problem)}".strip())
    return replace(view, caution=f"{pin.name}. {pinned.caution}")
