"""A model's programme and its course in time, on top of `stated_values`. `model` adds the public methods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar, cast

from epigui.model.curves import formula
from epigui.model.curves.curve import Formula, OverYears
from epigui.model.head_count import FERTILITY, MORTALITY
from epigui.model.programme.campaigns import CAMPAIGNS, Campaign
from epigui.model.programme.common_periods import common_period
from epigui.model.programme.counts import DOSES, DOSES_GIVEN, Outcome, flow_counts
from epigui.model.programme.doses import ROUTINE, Dose
from epigui.model.programme.formula_uses import campaign_uses, dose_uses, outcome_uses
from epigui.model.programme.outcome_names import only_in_outcomes
from epigui.model.programme.timelines import CHANGES, TIMELINES, Change, Course, Season, Timeline
from epigui.model.projection import BirthsOverYears
from epigui.model.stated_values import StatedValues
from epigui.model.structure import published
from epigui.model.structure.box_places import LAYOUT
from epigui.model.structure.mixing import mixing_uses
from epigui.model.structure.own import Use, uses
from epigui.model.structure.schema import DERIVED, VERTICAL, ThresholdName
from epigui.model.values import MODE, TEXT_KEYS
from epigui.support.frozen import FrozenMap

_Named = TypeVar("_Named", Timeline, Outcome)


@dataclass(frozen=True)
class Specification(StatedValues):
    """It need not be valid: this is what the checks are run on."""

    started_as: "Specification | None" = None
    """Of a baseline: the constant model whose endemic state it starts from, in place of its own."""
    keeps_its_starting_ages: bool = False
    """Of the model behind a balanced start: its people are those of population.start, whatever its mortality."""

    __hash__ = StatedValues.__hash__  # or the dataclass would make one of its own

    @property
    def unused(self) -> set[str]:
        """The keys that a single outbreak or an endemic start has no use for. They are kept, but not shown."""
        if self.starts_endemic:
            return {quantity.key for quantity in published.initial_quantities(self.structure)}
        if not self.is_closed:
            return set()
        keys = {"curves.fertility", VERTICAL}
        if self.has_start:
            keys |= {"curves.mortality", published.BIRTHS.key}
        return keys - {DERIVED[name] for name in self.derived_names}

    @property
    def thresholds(self) -> tuple[ThresholdName, ...]:
        """Those of its structure. With births held fixed, every model has a disease-free state and so an R0."""
        names = self.structure.thresholds
        if self.is_closed:
            return ("R0", "Rv") if "Rv" in names else ("R0",)
        if not self.is_free and "R0" not in names:
            names = ("R0", *names)
        if self.routine and names[0] == "R0" and "Rv" not in names:
            names = ("R0", "Rv", *names[1:])
        return names

    @property
    def reproduction_number(self) -> ThresholdName:
        """The name of the one that counts every flow."""
        return "Rv" if "Rv" in self.thresholds else "R0"

    @property
    def changes(self) -> tuple[Change, ...]:
        return cast(tuple[Change, ...], self.values.get(CHANGES, ()))

    @property
    def campaigns(self) -> tuple[Campaign, ...]:
        return cast(tuple[Campaign, ...], self.values.get(CAMPAIGNS, ()))

    @cached_property
    def course(self) -> Course:
        over_years: dict[str, OverYears | BirthsOverYears] = {}
        for curve in self.structure.curves:
            if isinstance(value := self.values[curve.key], OverYears) and curve.key not in self._unused_demography:
                over_years[curve.name] = value
        if self.is_projected:
            over_years[published.BIRTHS.key] = self.births_over_years
        return Course(self.changes, tuple(self._by_name(Timeline).items()), tuple(over_years.items()))

    @property
    def _unused_demography(self) -> tuple[str, ...]:
        """In a single outbreak these only shape the people at its start."""
        return (MORTALITY, FERTILITY) if self.is_closed else ()

    @property
    def births_over_years(self) -> BirthsOverYears:
        """Even if they are one number."""
        births = self.values.get(published.BIRTHS.key)
        return births if isinstance(births, BirthsOverYears) else BirthsOverYears((0.0,), (self.births,))

    @cached_property
    def disease_course(self) -> Course:
        """Without the changes in what only weighs an outcome, such as a price."""
        if not (self.course and self.outcomes):
            return self.course
        weights = only_in_outcomes(self.structure, self.values, (*self.programme_uses, *mixing_uses(self.mixing)))
        return self.course.only(set(self.course.all_names) - weights)

    @property
    def lasting_course(self) -> Course:
        """The `disease_course` without what only shapes campaigns that come to an end, as days off do a pace."""
        passing = self.only_in([campaign for campaign in self.campaigns if not campaign.is_endless])
        return self.course.only(set(self.disease_course.all_names) - passing)

    @property
    def routine(self) -> tuple[Dose, ...]:
        return cast(tuple[Dose, ...], self.values.get(ROUTINE, ()))

    @cached_property
    def doses(self) -> tuple[Dose, ...]:
        """Those of the routine at an age that people reach."""
        if self.is_closed:
            return ()
        if self.is_open_ended:
            return self.routine
        return tuple(dose for dose in self.routine if dose.age < 0.999 * self.max_age)

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        return self._by_name(Outcome)

    @property
    def programme_uses(self) -> tuple[Use, ...]:
        """The formulas of its doses, campaigns and outcomes."""
        return (*dose_uses(self.routine), *campaign_uses(self.campaigns, self.clock), *outcome_uses(self.outcomes))

    @cached_property
    def only_in_doses(self) -> set[str]:
        """The user's own parameters that nothing but routine doses and campaigns names."""
        texts = [use.text for use in (*uses(self.structure), *outcome_uses(self.outcomes), *mixing_uses(self.mixing))]
        texts += [value.text for value in self.values.values() if isinstance(value, Formula)]
        elsewhere = {name for text in texts for name in formula.names_in(text)}
        return {parameter.name for parameter in self.structure.parameters if parameter.is_own} - elsewhere

    def only_in(self, campaigns: Sequence[Campaign]) -> set[str]:
        """The parameters that nothing but these of its campaigns names."""
        if not campaigns:
            return set()
        others = [campaign for campaign in self.campaigns if campaign not in campaigns]
        by_others = (*dose_uses(self.routine), *campaign_uses(others, self.clock))
        return self.only_in_doses.difference(*(formula.names_in(use.text) for use in by_others))

    @cached_property
    def derived_names(self) -> set[str]:
        """Those of DERIVED that its outcomes use."""
        named = {name for use in outcome_uses(self.outcomes) for name in formula.names_in(use.text)}
        return (named & DERIVED.keys()) - self.structure.keys.keys()

    def _by_name(self, kind: type[_Named]) -> dict[str, _Named]:
        return {key.partition(".")[2]: value for key, value in self.values.items() if isinstance(value, kind)}

    @property
    def counts(self) -> tuple[str, ...]:
        return (*(name for name in flow_counts(self.structure) if name not in self.outcomes), *self.outcomes)

    @property
    def counts_doses_given(self) -> bool:
        """False if the user has a flow or an outcome of that name."""
        return DOSES_GIVEN not in self.outcomes and all(flow.name != DOSES_GIVEN for flow in self.structure.flows)

    @property
    def readers_counts(self) -> tuple[str, ...]:
        """Those that are shown unasked. The doses given stand for the people whom they move."""
        is_own = any(flow.name == DOSES for flow in self.structure.flows)
        return tuple(name for name in self.counts if name != DOSES or is_own or not self.counts_doses_given)

    @property
    def season(self) -> Season:
        amplitude = self.values.get(published.SEASON.key, 0.0)
        peak = self.values.get(published.SEASON_PEAK.key, 0.0)
        return Season(cast(float, amplitude), cast(float, peak))

    @property
    def has_seasons(self) -> bool:
        return bool(self.season.amplitude)

    @cached_property
    def periods(self) -> tuple[float, ...]:
        """In years, of each thing that recurs for ever: the season, timelines and campaigns."""
        periods = [1.0] if self.has_seasons else []
        periods += [timeline.repeat for _, timeline in self.lasting_course.timelines if timeline.repeat]
        periods += [campaign.repeat for campaign in self.campaigns if campaign.is_endless]
        return tuple(periods)

    @property
    def is_periodic(self) -> bool:
        return bool(self.periods)

    @cached_property
    def period(self) -> float | None:
        """After which all of them recur together. None if there are none, and infinite if that takes centuries."""
        return common_period(self.periods)

    @property
    def last_event(self) -> float:
        """The year of the last dated change or campaign, leaving out what repeats for ever."""
        years = [self.disease_course.settles_in or 0.0]
        for campaign in self.campaigns:
            repeats_for_a_time = campaign.repeat and not campaign.is_endless
            years.append(campaign.until if repeats_for_a_time else campaign.year)
        return max(years)

    @property
    def varies_in_time(self) -> bool:
        """Whether the disease meets anything that does."""
        return bool(self.disease_course or self.campaigns or self.has_seasons)

    @property
    def first_moment(self) -> Self:
        """The constant model to which an endemic start belongs."""
        return cast(Self, self.started_as) or self.frozen_at(0.0)

    @property
    def has_given_ages(self) -> bool:
        """Whether the analysis takes its people from population.start, and not from births and survival."""
        return self.has_start and (self.is_closed or self.keeps_its_starting_ages)

    def with_start_of(self, other: Self) -> Self:
        """So that both runs begin with the same people. No file can say this, so it is for solvers only."""
        if not other.starts_endemic:
            return self
        return replace(self, started_as=other.first_moment.without(*TEXT_KEYS, LAYOUT))

    def frozen_at(self, year: float) -> Self:
        """`Model.at` without its checks, for the solvers, which may ask many times a year. Migration stays."""
        if not (self.course or self.varies_in_time):
            return self
        return self._without_time.as_listed_for(year).with_factors(self.course.at(year))

    def as_listed_for(self, year: float) -> Self:
        """With one year's values in place of all that are given over the years. A projection becomes stable.

        It is not checked. Factors in time are left as they are.
        """
        if not self.course.over_years:
            return self
        keys = self.structure.keys
        values = {**self.values, **{keys.get(name, name): value.at(year) for name, value in self.course.over_years}}
        if self.is_projected:
            values[MODE] = "stable"
        return type(self)(self.structure, FrozenMap(values))

    @cached_property
    def _without_time(self) -> Self:
        kept = {key: value for key, value in self.values.items() if not key.startswith((CHANGES, CAMPAIGNS, TIMELINES))}
        kept[published.SEASON.key] = 0.0
        kept[published.SEASON_PEAK.key] = 0.0
        return type(self)(self.structure, FrozenMap(kept))

    def without_controls(self) -> Self:
        """With the controls at zero and no routine doses. It is not checked, so it is for solvers only."""
        in_use = [name for name in self.structure.controls if self.peak(self.structure.key_of(name))]
        plain = self.with_factors(dict.fromkeys(in_use, 0.0))
        return plain.without(ROUTINE) if self.routine else plain
