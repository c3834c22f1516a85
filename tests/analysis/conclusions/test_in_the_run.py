"""The verdict of a projection, held against plain runs."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import epigui
from epigui.analysis.conclusions.claims import Lull, Trend, Waves
from epigui.analysis.conclusions.in_the_run import in_the_run
from epigui.analysis.engine import ending as endings
from epigui.analysis.engine.solving import summarize_in, with_stability
from epigui.analysis.results.run import Run
from epigui.analysis.text.caveat_sentences import caveats
from epigui.analysis.text.projection_sentences import headcount, run_in_words
from epigui.analysis.text.terminal import analysis_text
from epigui.model.changing.stated_year import stated_year
from epigui.model.file.model_file import from_text
from epigui.model.model import Model

PROJECTION = """
format = 3
model = "sirs"
[population]
mode = "projected"
max_age = 40
births = { years = [0, 15], values = [1e5, 1.5e5] }
[mixing]
frequency_dependent = true
[parameters]
vertical_transmission = 0
immune_susceptibility = 0
[curves]
mortality = 0.03
fertility = 0.04293
susceptibility = 1
infectiousness = 25
recovery = 5
[initial]
I = 0.008
R = 0.79
[run]
years = 20
start_year = 2025
tolerance = 0.02
"""
FATAL = """
format = 3
model = "custom"
population = { mode = "projected", max_age = 40, births = 1e5 }
mixing = { frequency_dependent = true }
curves = { mortality = 0.03, fertility = 0.05, susceptibility = 1, infectiousness = 1 }
initial = { I = 0.01 }
run = { years = 20, start_year = 2025, tolerance = 0.02 }
[structure]
compartments = ["S", "I"]
infected = ["I"]
flows = [{ from = "S", to = "I", rate = "force" }, { from = "I", rate = "0.3" }]
"""
ENDEMIC = {"run.start": "endemic"}


def campaign(share: float, **more: float) -> dict[str, object]:
    return {"campaigns": [{"year": 2, "ages": [0, 40], "from": "S", "to": "R", "share": share, **more}]}


CASES: dict[str, tuple[dict[str, object], str]] = {
    "no infection": ({"initial.I": 0}, "Nobody is infected in this run."),
    "level": (ENDEMIC | {"population.births": 1e5}, "Prevalence stays near"),
    "longer illness": (
        ENDEMIC | {"curves.waning": 0.5, "timelines.recovery": {"years": [0, 20], "values": [1, 0.5]}},
        "Prevalence rises from",
    ),
    "elimination": (ENDEMIC | campaign(0.9, repeat=2), "and is not back by 2045."),
    "honeymoon": (ENDEMIC | campaign(0.9), "and comes back in"),
    "end of a honeymoon": (ENDEMIC | campaign(0.9) | {"run.years": 8}, "and is still rare but growing again by 2033."),
    "seasons": (ENDEMIC | {"season.amplitude": 0.2}, "The disease comes in waves"),
    "campaigns": (ENDEMIC | campaign(0.1, repeat=4), "The disease comes in waves"),
    "first epidemic": ({"initial.R": 0.5}, "vanishes from 2028, and comes back in 20"),
}


@cache
def projection() -> Model:
    return from_text(PROJECTION)


@cache
def plain_run() -> Run:
    return epigui.simulate(projection())


def assert_borne_out(model: Model, run: Run, plain: Run) -> None:
    claim = in_the_run(model, run)
    times = plain.time
    prevalence = plain.prevalence
    assert (claim.people.first, claim.people.last) == pytest.approx(plain.population[[0, -1]], rel=0.01)
    match claim.disease:
        case None:
            assert not prevalence.any()
        case Lull(start=start, until=until):
            assert prevalence[(times > start + 0.1) & (times < (until or 99) - 0.1)].max() < 0.25 * prevalence.mean()
            assert prevalence[times < start - 0.1][-1] > 0.01 * prevalence.mean()
            assert until is None or prevalence[times > until].max() > 0.1 * prevalence.max()
        case Waves(early=early, late=late):
            is_peak = (prevalence[1:-1] > prevalence[:-2]) & (prevalence[1:-1] > prevalence[2:])
            assert is_peak.sum() >= 3
            assert (early, late) == pytest.approx((prevalence[:400].mean(), prevalence[-400:].mean()), rel=0.3)
        case Trend(first=first, last=last, turn=turn):
            assert (first, last) == pytest.approx(prevalence[[0, -1]], rel=0.05)
            assert turn or prevalence.max() < 1.3 * max(first, last)


@pytest.mark.parametrize("case", CASES)
def test_the_verdict_is_what_a_plain_run_shows(case: str) -> None:
    values, words = CASES[case]
    model = projection().replace(values)
    run = epigui.simulate(model)
    assert words in run_in_words(in_the_run(model, run))
    assert_borne_out(model, run, epigui.simulate(model, np.linspace(0, model.years, 2001)))


def test_a_fatal_disease_shrinks_the_population_that_the_verdict_gives() -> None:
    model = from_text(FATAL)
    run = epigui.simulate(model)
    first, last = map(headcount, run.population[[0, -1]])
    assert f"shrinks from {first} in 2025 to {last} in 2045." in epigui.analyze(model).verdict


def test_no_year_is_named_once_the_timing_is_lost() -> None:
    times = plain_run().time
    epidemics = sum(np.exp(-(((times - year) / 0.3) ** 2)) for year in (1, 3, 5.5, 16, 18)) / 100
    run = replace(plain_run(), prevalence=epidemics)
    assert "all but vanishes from 2031, and comes back in 2040." in run_in_words(in_the_run(projection(), run))
    disease, _ = run_in_words(in_the_run(projection(), replace(run, trusted_until=4.0))).split(". ")
    assert "irregular waves" in disease
    assert not re.search(r"20\d\d", disease)


def test_a_return_that_hardly_shows_is_called_so() -> None:
    levels = np.interp(plain_run().time, [0, 5.4, 5.5, 12.4, 12.5], [0.01, 0.01, 1e-8, 1e-8, 2e-4])
    words = run_in_words(in_the_run(projection(), replace(plain_run(), prevalence=levels)))
    assert words.startswith("The disease all but vanishes from 2030, and comes back at a low level in 2037.")


def test_without_a_calendar_the_years_are_those_of_the_run() -> None:
    model = projection().replace({"run.start_year": None})
    assert re.search(r"million in year 0 to [\d.]+ million in year 20\.", run_in_words(in_the_run(model, plain_run())))


def test_a_run_that_is_at_hand_is_not_solved_again(monkeypatch: pytest.MonkeyPatch) -> None:
    summary = summarize_in(stated_year(projection()))
    run = plain_run()
    monkeypatch.delattr(endings, "solved")
    end = endings.ending(projection(), summary, run)
    assert any("given only up to 2040" in caveat for caveat in caveats(summary, end))


def test_the_long_run_and_the_analysis_claim_no_steady_state() -> None:
    end = epigui.long_run(projection())
    assert (end.kind, end.years) == ("unsettled", 20)
    assert (end.lowest, end.highest) == pytest.approx((plain_run().prevalence.min(), plain_run().prevalence.max()))
    data = epigui.analyze(projection()).to_dict()
    assert [state["kind"] for state in data["equilibria"]] == ["disease-free", "endemic"]
    assert any("equilibria are those of the stable population with the rates of 2025" in it for it in data["caveats"])
    text = analysis_text(with_stability(summarize_in(stated_year(projection(), 10.0))))
    assert "Thresholds for year 2035" in text
    assert "For the stable population with the rates of 2035." in text
    assert "Endemic" not in text


def test_the_remedy_for_a_start_out_of_balance_keeps_the_people() -> None:
    model = projection().replace(ENDEMIC | {"population.start": "1e5*exp(-0.1*a)", "run.years": 1})
    assert epigui.analyze(model).to_dict()["caveats"][0].endswith("To start in balance, set run.balanced = true.")
    assert "out of balance" not in str(epigui.analyze(model.replace({"run.balanced": True})).to_dict()["caveats"])


def test_a_stable_population_with_a_curve_over_the_years_says_whose_states_it_gives() -> None:
    recovery = {"years": [0, 5], "ages": [0], "values": [[5], [6]]}
    values = {"population.births": 1e5, "population.mode": "stable", "curves.recovery": recovery}
    data = epigui.analyze(projection().replace(values)).to_dict()
    assert data["verdict"].startswith("From 2030 on, the disease persists")
    assert data["caveats"][-1].endswith("those of the constant model, with the curves of year 2025.")
