"""Every claim behind the verdict, against plain runs from the model's own start, a small one and a large one."""

import math
from dataclasses import fields
from functools import cached_property

import numpy as np
import pytest
from scipy.signal import find_peaks

import epigui
from epigui.analysis.conclusions import claims
from epigui.analysis.conclusions.cautions import cautions
from epigui.analysis.conclusions.fates import judged
from epigui.analysis.edits.restart import starting_at
from epigui.analysis.engine.ending import ending
from epigui.analysis.engine.solving import summarize, summarize_in, with_stability
from epigui.analysis.simulation import settling
from epigui.analysis.text.caveat_sentences import caveats
from epigui.analysis.text.outcome_sentences import outbreak_facts
from epigui.analysis.text.verdict import worded
from epigui.model.changing.restructuring import with_naive
from epigui.model.changing.stated_year import stated_year
from tests.cases import case, changed, plain
from tests.plain_solver.lasting_models import lasting_model

SEEDS = [3, 4, 8, 9, 11, 13, 14, 16, 20, 21, 24, 25, 26, 34, 41, 50]
"""Quick ones that together have every population mode, both sides of a bistable model and periods up to 7 years."""
LIVES = 14
"""In years: two or more."""
STEPS = 24
"""In a year."""
RARE = 1e-80


class Runs:
    """They are of the model that runs, with all its changes, and never of the one that a claim names."""

    def __init__(self, model):
        self.model = model
        summary = summarize_in(stated_year(model)) if model.is_closed else summarize(model)
        self.summary = with_stability(summary)
        self.ending = ending(model, self.summary)
        period = model.period or 1
        self.span = period * math.ceil(LIVES / period)
        self.years = max(math.ceil(self.ending.long_run.years), 2 * self.span)

    @cached_property
    def own(self):
        """Prevalence over the span that follows the long run."""
        return self.late(self.model, self.years).prevalence

    @cached_property
    def plot(self):
        return epigui.simulate(self.model)

    def late(self, model, start):
        return epigui.simulate(model, start + np.arange(self.span * STEPS + 1) / STEPS)

    def started_with(self, share, model=None):
        model = model or self.model
        names = model.structure.names
        emptied = {f"initial.{name}": 0 for name in names[1:]} | {"run.start": None}
        infected = model.structure.infected
        return model.replace(emptied | {f"initial.{names[index]}": share / len(infected) for index in infected})

    def without_the_disease(self):
        healthy = self.started_with(0)
        return healthy.replace({"curves.spillover": 0}) if "curves.spillover" in healthy.quantities else healthy

    @cached_property
    def rare_growth(self):
        first, last = epigui.simulate(self.started_with(RARE), [2 * self.span, 4 * self.span]).prevalence
        return math.log(last / first) / (2 * self.span)

    def lasts(self, model):
        first, last = epigui.simulate(model, [3 * self.span, 5 * self.span]).prevalence
        return last > max(0.5 * first, 1e-9)

    @cached_property
    def lasts_from_a_large_start(self):
        """The rates of the first years could end it before those of the claim come, so these start after them."""
        final = self.ending.final
        starts = [self.started_with(share, final.model) for share in (0.3, 0.9)]
        starts += [starting_at(final.model, state) for state in final.states[-1:] if state.prevalence]
        return any(map(self.lasts, starts))


def dies_out(claim, runs):
    prevalence = runs.own
    assert prevalence[-1] < 0.9 * prevalence[0] or prevalence.max() < 1e-12
    early = epigui.simulate(runs.model, np.arange(runs.years * STEPS) / STEPS).prevalence
    assert early.max() > 1.4 * early[0] if claim.has_outbreak else early.max() < 1.6 * early[0]
    if claim.otherwise is None:
        assert not runs.lasts_from_a_large_start


def persists(claim, runs):
    assert runs.own.max() > 1e-9
    if claim.effect == "checks the population":
        first, last = epigui.simulate(runs.without_the_disease(), [runs.span, 2 * runs.span]).population
        assert last > first
        held = runs.late(runs.model, runs.years).population
        assert held[-1] == pytest.approx(held[0], rel=0.05)
    if claim.strains:
        run = runs.late(runs.model, runs.years)
        for strain, compartment in ("force", "I"), ("second", "J"):
            assert (strain in claim.strains) == (run.totals[compartment].max() > 1e-4 * run.population.max())
    if claim.otherwise is None and runs.summary.disease_free:
        assert runs.rare_growth > 0


def never_infected(claim, runs):
    assert not runs.late(runs.model, 0).prevalence.any()


def irregular(claim, runs):
    nudged = runs.model.replace({"initial.I": runs.model.curve("initial.I").scaled(1.001)})
    assert np.abs(np.log(runs.late(nudged, runs.years).prevalence / runs.own)).max() > 0.5


def settles(claim, runs):
    assert runs.own == pytest.approx(claim.prevalence, rel=0.03)
    plotted = runs.plot.prevalence
    if claim.wave_period:
        peaks = runs.plot.time[find_peaks(plotted, prominence=0.02 * plotted.max())[0]]
        assert peaks[-1] - peaks[-2] == pytest.approx(claim.wave_period, rel=0.3)
    if claim.is_flat:
        assert plotted == pytest.approx(claim.prevalence, rel=0.03)


def cycles(claim, runs):
    times = runs.years + np.linspace(0, 2 * claim.period, 2001)
    prevalence = epigui.simulate(runs.model, times).prevalence
    assert [prevalence.min(), prevalence.max()] == pytest.approx([claim.lowest, claim.highest], rel=0.03)
    assert prevalence[1000:] == pytest.approx(prevalence[:1001], abs=0.02 * claim.highest)


def endemic_state(claim, runs):
    if claim.stable:
        (state,) = [state for state in runs.ending.final.states if state.prevalence == claim.prevalence]
        run = runs.late(starting_at(claim.model, state), runs.span)
        assert run.prevalence == pytest.approx(claim.prevalence, rel=0.03)


def rare_infection(claim, runs):
    assert (runs.rare_growth > 0) == claim.grows


def growth_over_period(claim, runs):
    assert runs.rare_growth == pytest.approx(claim.rate, abs=0.005, rel=0.02)


def large_start(claim, runs):
    assert runs.lasts_from_a_large_start == claim.persists


def kept_out(claim, runs):
    assert runs.rare_growth < 0
    assert not runs.lasts_from_a_large_start


def prospect(claim, runs):
    if claim.kind == "invades":
        assert runs.rare_growth > 0
    elif not runs.model.is_free or claim.kind == "can persist":
        assert runs.lasts_from_a_large_start == (claim.kind == "can persist") or runs.own.max() > 1e-9


def population_fate(claim, runs):
    """The force grows with the population, so the run is kept short and coarse."""
    for model in runs.model, runs.started_with(0.5):
        first, last = epigui.simulate(model.replace({"run.tolerance": 0.05}), [runs.span, 2 * runs.span]).population
        rate = math.log(last / first) / runs.span
        assert rate > 0 if claim.kind == "grows" else rate < 0
        if claim.grounds is claims.Grounds.SEEN:
            return
        if claim.rate and claim.rate < 0:
            first, last = epigui.simulate(runs.without_the_disease(), [runs.span, 2 * runs.span]).population
            assert math.log(last / first) / runs.span == pytest.approx(claim.rate, abs=0.003, rel=0.02)
        elif claim.rate:
            assert rate > claim.rate - 0.01, "the infections that slow it take a while to reach everyone"


def single_outbreak(claim, runs):
    times = np.linspace(0, runs.model.years, 3001)
    prevalence = epigui.simulate(runs.model, times).prevalence
    assert prevalence.max() == pytest.approx(claim.peak, rel=0.02)
    assert np.interp(claim.peak_time - 0.01, times, prevalence) == pytest.approx(claim.peak, rel=0.03)
    if claim.shape in ("fades", "falls"):
        assert (prevalence - np.minimum.accumulate(prevalence)).max() < 0.02 * claim.peak
    if claim.growth_rate:
        doubled = times[np.argmax(prevalence >= 2 * prevalence[0])]
        assert 0 < doubled < 4 * math.log(2) / claim.growth_rate + 2
    infections = epigui.outcomes(runs.model).totals["infections"].sum()
    assert infections / epigui.simulate(runs.model, [0]).population[0] == pytest.approx(claim.final_size, rel=0.02)


def fade_out(claim, runs):
    run = epigui.simulate(runs.model, claim.year + np.array([0, 0.01]))
    assert (run.prevalence * run.population).min() < 1.05


def unsettled(claim, runs):
    if claim.must_persist:
        assert runs.own.max() > 1e-9


def continuum(claim, runs):
    """Each start keeps a level of its own."""
    starts = [runs.started_with(share) for share in (0.1, 0.4, 0.8)]
    earlier, later = np.array([epigui.simulate(model, [300, 600]).prevalence for model in starts]).T
    assert later == pytest.approx(earlier, rel=0.01)
    assert (np.diff(later) > 0.05).all()


def at_threshold(claim, runs):
    assert runs.rare_growth == pytest.approx(0, abs=1e-3)


def invaders(claim, runs):
    """A few cases in every infected compartment, added to the state that was reached."""
    reached = starting_at(claim.model, runs.ending.long_run.state)
    structure = reached.structure
    keys = [f"initial.{structure.names[index]}" for index in structure.infected]
    seeded = reached.replace({key: RARE for key in keys if not reached.peak(key)})
    forces = epigui.simulate(seeded, [runs.span, 2 * runs.span]).forces
    growing = {name for name, (first, last) in forces.items() if last > 2 * first}
    assert growing == set(claim.strains)


def more_at_risk(claim, runs):
    assert runs.plot.reproduction[0] == pytest.approx(claim.reproduction, rel=0.02)
    all_naive = runs.model
    for name in claim.compartments:
        all_naive = with_naive(all_naive, name, is_naive=True)
    assert summarize(all_naive).threshold("R0") > runs.summary.threshold("R0")


def rises_below_threshold(claim, runs):
    assert runs.summary.threshold("R0") <= 1
    assert (np.diff(runs.plot.prevalence) > 0).any()


def unbalanced_start(claim, runs):
    """With no outside source, the state's own R(t) is 1."""
    first = runs.model.at(0)
    run = epigui.simulate(first, np.linspace(0, 2, 2 * STEPS + 1))
    assert np.ptp(run.prevalence) > first.tolerance * run.prevalence[0]
    if "curves.spillover" not in first.quantities:
        assert run.reproduction[0] == pytest.approx(claim.factor, rel=0.02)


def left_out(claim, runs):
    assert runs.model != runs.model.at(0)


CHECKS = {
    claims.DiesOut: dies_out,
    claims.Persists: persists,
    claims.NeverInfected: never_infected,
    claims.Irregular: irregular,
    claims.Settles: settles,
    claims.Cycles: cycles,
    claims.EndemicState: endemic_state,
    claims.RareInfection: rare_infection,
    claims.GrowthOverPeriod: growth_over_period,
    claims.LargeStart: large_start,
    claims.KeptOut: kept_out,
    claims.Prospect: prospect,
    claims.PopulationFate: population_fate,
    claims.SingleOutbreak: single_outbreak,
    claims.FadeOut: fade_out,
    claims.Unsettled: unsettled,
    claims.Continuum: continuum,
    claims.AtThreshold: at_threshold,
    claims.Invaders: invaders,
    claims.LeftOut: left_out,
    claims.MoreAtRisk: more_at_risk,
    claims.RisesBelowThreshold: rises_below_threshold,
    claims.UnbalancedStart: unbalanced_start,
}
"""A claim of any other kind fails the test, until it is given a check."""


def with_those_within(claim):
    if isinstance(claim, claims.Claim):
        yield claim
        for field in fields(claim):
            yield from with_those_within(getattr(claim, field.name))


def claims_of(runs):
    """Those shown while the long run is under way, and after it."""
    made = [judged(runs.summary).fate, judged(runs.summary, runs.ending).fate, *cautions(runs.summary, runs.ending)]
    return [claim for outer in made for claim in with_those_within(outer)]


def hold_against_the_plot(runs):
    """The margins leave room for the coarser run that the verdict was read from."""
    verdict = judged(runs.summary, runs.ending)
    fate = verdict.fate
    model = runs.model
    prevalence = runs.plot.prevalence
    if isinstance(fate, claims.SingleOutbreak) and prevalence.max() > 1.2 * prevalence[0]:
        assert "none needed" not in dict(outbreak_facts(model, runs.ending, runs.summary.threshold("R0"))).values()
    if not isinstance(fate, claims.DiesOut | claims.Persists):
        return
    is_said_to_be_later = f"the {model.clock.unit} shown" in worded(verdict)
    last_half = prevalence[runs.plot.time >= model.years / 2]
    if model.last_event >= model.years:
        assert is_said_to_be_later and f"{model.clock.shown(model.last_event):g} on" in worded(verdict)
    elif isinstance(fate, claims.DiesOut):
        height = prevalence.max()
        assert last_half.max() > 0.04 * height if is_said_to_be_later else prevalence[-1] < 0.06 * height
    elif not isinstance(fate.manner, claims.Irregular) and not getattr(fate.manner, "wave_period", None):
        end = runs.ending.long_run
        if is_said_to_be_later:
            assert [last_half.min(), last_half.max()] != pytest.approx([end.lowest, end.highest], abs=0.2 * end.highest)
        else:
            assert end.lowest - 0.3 * end.highest < prevalence[-1] < 1.3 * end.highest


def slow_waves(**edits):
    """Its epidemics come about 18 years apart at first, and take a century to come down to waves of 12."""
    model = case("now-campaigns").replace({"campaigns": [], "run.years": 60})
    return model.replace(edits)


def campaigns(year, share, repeat):
    return [{"year": year, "from": "S", "to": "R", "share": share, "ages": [0, 10], "repeat": repeat}]


def two_groups_into_one():
    flows = [("Sl", "I", "force"), ("Sh", "I", "10*force"), ("I", "R", "26")]
    structure = {"compartments": ["Sl", "Sh", "I", "R"], "infected": ["I"], "infectious": ["I"]}
    return epigui.from_dict(
        {
            "format": 2,
            "model": "custom",
            "structure": structure
            | {"flows": [dict(zip(("from", "to", "rate"), flow, strict=True)) for flow in flows]},
            "population": {"mode": "closed", "max_age": 50, "births": 1000},
            "curves": {"mortality": 0, "fertility": 0, "susceptibility": 1, "infectiousness": 0.00045},
            "initial": {"Sh": 0.1, "I": 1e-4},
            "run": {"years": 2},
        }
    )


def lockdown_from_the_start():
    model = epigui.scale_to(plain("sirs", mode="closed", recovery=50, I=1e-4, years=1), "infectiousness", "R0", 2)
    return model.replace({"timelines.infectiousness": {"years": [0, 0.2], "values": [0.4, 1], "interpolation": "step"}})


HEADLINES = {
    "0.633% prevalence. It gets there only after the years shown.": lambda: slow_waves(**{"run.years": 30}),
    "prevalence. It gets there only after the years shown.": lambda: slow_waves(campaigns=campaigns(1, 0.03, 3)),
    "With the campaigns, the disease dies out": lambda: slow_waves(campaigns=campaigns(1, 0.22, 2)),
    "From year 80 on (after the years shown), with the campaigns, the disease dies out": lambda: slow_waves(
        campaigns=campaigns(80, 0.22, 2)
    ),
    "From 2090 on (after the years shown), the disease dies out": lambda: slow_waves(
        changes=[{"year": 70, "vary": "infectiousness", "factor": 0.3}], **{"run.start_year": 2020}
    ),
    "It is not gone within the years shown.": lambda: epigui.example("sis-fades").replace({"run.years": 10}),
    "it leaves out Sh, and R(t) starts at 1.64. If those people": two_groups_into_one,
    "transmission is higher at other times": lockdown_from_the_start,
}


@pytest.mark.parametrize("words", HEADLINES)
def test_the_headline_allows_for_the_run_as_plotted(words):
    runs = Runs(HEADLINES[words]())
    assert words in " ".join([worded(judged(runs.summary, runs.ending)), *caveats(runs.summary, runs.ending)])
    hold_against_the_plot(runs)
    for claim in claims_of(runs):
        if isinstance(claim, claims.MoreAtRisk | claims.RisesBelowThreshold):
            CHECKS[type(claim)](claim, runs)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_claim_holds_in_plain_runs(seed):
    runs = Runs(lasting_model(seed))
    hold_against_the_plot(runs)
    made = claims_of(runs)
    assert made
    for claim in made:
        CHECKS[type(claim)](claim, runs)


RARE_ENDS = {
    claims.Continuum: lambda: case("sis-continuum"),
    claims.AtThreshold: lambda: epigui.scale_to(plain("sis", recovery=1, I=0.01), "infectiousness", "R0", 1),
    claims.Invaders: lambda: changed(epigui.example("two-strains"), B=0),
    claims.Irregular: lambda: case("cycle-biennial", amplitude=0.2),
}
"""No seed leads to these."""


@pytest.mark.filterwarnings("ignore:Chaotic")
@pytest.mark.parametrize("kind", RARE_ENDS, ids=lambda kind: kind.__name__)
def test_a_rare_claim_holds_in_plain_runs(kind, monkeypatch):
    if kind is claims.AtThreshold:  # it never settles, and would use all the work allowed
        monkeypatch.setattr(settling, "WORK_LIMIT", 0.1)
    runs = Runs(RARE_ENDS[kind]())
    claim, *_ = [claim for claim in claims_of(runs) if isinstance(claim, kind)]
    CHECKS[kind](claim, runs)
