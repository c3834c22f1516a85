"""The papers' results that apply to a model, each beside what was computed for it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epigui.analysis.results.states import StateKind, SteadyState
from epigui.analysis.results.threshold import is_one
from epigui.analysis.steady.summary import Summary
from epigui.analysis.two_sex.dynamics import TwoSex
from epigui.model.curves.curve import constant_value
from epigui.model.structure.schema import ThresholdName
from epigui.support.numbers import beside_one, brief, complex_text

GLOBAL = "proved globally"
LOCAL = "proved locally"
PROVED = "proved"
OPEN = "open problem"
CLAIMED = "claimed"
ERRATUM = "erratum"


@dataclass(frozen=True)
class Finding:
    status: str
    hypotheses: str
    conclusion: str
    source: str
    computed: str = ""
    disagrees: bool = False


def findings(summary: Summary) -> tuple[Finding, ...]:
    """Empty if the model leaves its paper's setting."""
    model = summary.model
    is_extended = model.mixing or model.routine or model.is_open_ended
    if is_extended or model.kind not in _BY_MODEL or model.mode != model.structure.default_mode:
        return ()
    return tuple(_BY_MODEL[model.kind](_Case(summary)))


class _Check(NamedTuple):
    """What was computed, and whether that contradicts the paper."""

    computed: str
    disagrees: bool


class _Case:
    """A solved model, in the terms of the theorems. `case["R0"]` is a threshold, and q is the vertical transmission."""

    def __init__(self, summary: Summary) -> None:
        self.summary = summary
        self.model = summary.constant
        self.q = self.model.parameter("vertical_transmission")
        self.endemic = self.of_kind("endemic")

    def __getitem__(self, name: ThresholdName) -> float:
        """Undefined thresholds are nan, which meets no hypothesis; those within rounding of 1 are 1."""
        value = self.summary.threshold(name)
        if value is None:
            return np.nan
        return value if name == "vertical" else _snapped_to_one(value)

    def is_constant(self, curve: str) -> bool:
        return constant_value(self.model.curve(f"curves.{curve}")) is not None

    def is_zero(self, curve: str) -> bool:
        return self.model.peak(f"curves.{curve}") == 0

    def of_kind(self, kind: StateKind) -> list[SteadyState]:
        return [state for state in self.summary.states if state.kind == kind]

    def finding(self, status: str, hypotheses: str, conclusion: str, theorem: str, check: _Check) -> Finding:
        return Finding(
            status=status,
            hypotheses=hypotheses,
            conclusion=conclusion,
            source=f"{self.model.structure.paper}, {theorem}",
            computed=check.computed,
            disagrees=check.disagrees,
        )

    def count(self, fewest: int, most: float = np.inf) -> _Check:
        """Of the endemic states, against the number that the paper expects."""
        number = len(self.endemic)
        text = {0: "No endemic state was", 1: "One endemic state was"}.get(number, f"{number} endemic states were")
        return _Check(f"{text} found.", disagrees=not fewest <= number <= most)

    def continuum(self) -> _Check:
        if self.summary.families:
            return _Check("A continuum was found.", disagrees=False)
        return _Check("No continuum was found.", disagrees=True)


def _stability(states: list[SteadyState], is_expected_stable: bool) -> _Check:
    """What the roots say: of the first state that goes against the expectation, or else of the first."""
    if not states:
        return _Check("No such state was found.", disagrees=True)
    judged = [state.stability for state in states if state.stability]
    if not judged:
        return _Check("", disagrees=False)
    opposite = not is_expected_stable
    contrary = [stability for stability in judged if stability.stable == opposite]
    decisive = (contrary or judged)[0]
    root = "" if decisive.leading_root is None else f", leading root {complex_text(decisive.leading_root)}"
    return _Check(f"{decisive.word.capitalize()}{root}.", disagrees=bool(contrary))


def _stable(states: list[SteadyState]) -> _Check:
    return _stability(states, is_expected_stable=True)


def _unstable(states: list[SteadyState]) -> _Check:
    return _stability(states, is_expected_stable=False)


def _snapped_to_one(value: float) -> float:
    return 1.0 if is_one(value) else value


def _versus_one(symbol: str, value: float) -> str:
    if value == 1:
        return f"{symbol} = 1"
    relation = "<" if value < 1 else ">"
    return f"{symbol} = {beside_one(value)} {relation} 1"


def _sis(case: _Case) -> Iterator[Finding]:
    given = f"{_versus_one('V', case['vertical'])} and {_versus_one('R₀', case['R0'])}"
    if case["R0"] <= 1:
        conclusion = "The disease dies out."
        yield case.finding(GLOBAL, given, conclusion, "Thm 4.1(2)", _stable(case.of_kind("disease-free")))
    elif case["R0"] > 1:
        conclusion = "There is one endemic state, and it is globally stable."
        yield case.finding(GLOBAL, given, conclusion, "Thms 4.1(1) and 5.3", _stable(case.endemic))
    elif case.is_zero("infectiousness"):
        return
    elif case.summary.families:
        given = "V = 1, and nobody can be infected before fertility ends"
        conclusion = "There is a continuum of endemic states, one for each infected share of newborns."
        yield case.finding(PROVED, given, conclusion, "Thm 4.1(4)", case.continuum())
    else:
        conclusion = "There is one endemic state, with every newborn infected, and it is globally stable."
        given = "V = 1, and some fertile people can be infected"
        yield case.finding(GLOBAL, given, conclusion, "Thms 4.1(3) and 5.5", _stable(case.endemic))


def _sirs(case: _Case) -> Iterator[Finding]:
    healthy = case.of_kind("disease-free")
    vaccinated = _versus_one("Rᵥ", case["Rv"])
    if case["R0"] < 1:
        conclusion = "The disease-free state is globally stable."
        yield case.finding(GLOBAL, _versus_one("R₀", case["R0"]), conclusion, "Thm 7", _stable(healthy))
    if case["Rv"] < 1:
        conclusion = "The disease-free state is locally stable."
        yield case.finding(LOCAL, vaccinated, conclusion, "Thm 6", _stable(healthy))
    if case["Rv"] > 1:
        conclusion = "The disease-free state is unstable."
        yield case.finding(PROVED, vaccinated, conclusion, "Thm 6", _unstable(healthy))
    if case["Rv"] > 1 and case.q < 1:
        given = f"{vaccinated} and {_versus_one('q', case.q)}"
        yield case.finding(PROVED, given, "An endemic state exists.", "Thm 5", case.count(fewest=1))
        yield case.finding(
            OPEN, given, "Whether the endemic state is unique is not known.", "Thm 5", case.count(fewest=0)
        )
        if case.model.parameter("immune_susceptibility") == 1:
            conclusion = "The endemic state is locally stable."
            yield case.finding(LOCAL, f"{given}, with ε = 1", conclusion, "Thm 8", _stable(case.endemic))
    if case.summary.families:
        nobody = "k₂ ≡ 0" if case.is_zero("infectiousness") else "no infection before fertility ends"
        given = f"q = 1, no recovery before fertility ends, and {nobody}"
        yield case.finding(PROVED, given, "There is a continuum of endemic states.", "Thm 4", case.continuum())
    if case.endemic:
        yield from _sirs_claims(case)


def _sirs_claims(case: _Case) -> Iterator[Finding]:
    check = _stable(case.endemic)
    is_lifelong = case.is_zero("waning")
    basic = _versus_one("R₀", case["R0"])
    vaccinated = _versus_one("Rᵥ", case["Rv"])
    if case["R0"] > 1 and case.q == 0 and is_lifelong:
        conclusion = (
            "The paper calls the endemic state stable. That is false in general: its proof ignores complex roots."
        )
        yield case.finding(ERRATUM, f"{basic}, q = 0 and δ ≡ 0", conclusion, "Thm 9", check)
    claim = "the paper claims that the endemic state is stable. Its proof ignores complex roots, so the roots decide."
    if case["R0"] > 1 and is_lifelong:
        integral = _theorem_10_integral(case)
        if integral < 1:
            given = f"{basic}, δ ≡ 0 and the integral in (iii) is {brief(integral)} < 1"
            yield case.finding(CLAIMED, given, f"For this case, {claim}", "Thm 10", check)
    # "Small enough" cannot be checked, so an unstable state does not contradict these two.
    lenient = check._replace(disagrees=False)
    if case["Rv"] > 1 and case.q == 0:
        yield case.finding(CLAIMED, f"{vaccinated} and q = 0", f"For small λ, {claim}", "Thm 11", lenient)
    if case["Rv"] > 1 and case.is_constant("infectiousness") and case.is_constant("fertility"):
        given = f"{vaccinated}, with k₂ and β constant"
        yield case.finding(CLAIMED, given, f"For small λ, {claim}", "Thm 12", lenient)


def _theorem_10_integral(case: _Case) -> float:
    assert case.summary.system is not None
    mesh = case.summary.system.mesh
    model = case.model
    risk = (1 - model.parameter("immune_susceptibility")) * (case.endemic[-1].force or 0.0)
    risk_by_age = risk * mesh.sample(model, "curves.susceptibility")
    rate = mesh.sample(model, "curves.vaccination") + risk_by_age - mesh.sample(model, "curves.recovery")
    return float(np.sum(mesh.weights * risk_by_age * np.exp(np.minimum(-mesh.running_integral(rate), 300))))


def _si(case: _Case) -> Iterator[Finding]:
    assert case.summary.demography is not None
    net = _snapped_to_one(case.summary.demography.net_reproduction)
    children = case["R_alpha"]
    nobody = case.of_kind("trivial")
    population = _versus_one("∫βπ", net)
    infected = _versus_one("R(α)", children)
    if net < 1:
        conclusion = "The population dies out: extinction is globally stable."
        yield case.finding(GLOBAL, population, conclusion, "Thms 4.5(2) and 5.2", _stable(nobody))
    elif children < 1 < net and case.endemic:
        conclusion = "The disease can hold the population at one endemic state."
        yield case.finding(
            PROVED, f"{infected} and {population}", conclusion, "Thm 4.5(1)", case.count(fewest=1, most=1)
        )
    elif children < 1 < net and not case.is_zero("infectiousness"):
        conclusion = "The paper promises an endemic state, but that also needs infection to reach people young enough."
        yield case.finding(ERRATUM, f"{infected} and {population}", conclusion, "Thm 4.5(1)", case.count(fewest=1))
    elif children > 1:
        conclusion = "There is no steady state but extinction, which is unstable."
        yield case.finding(PROVED, infected, conclusion, "Lemma 4.7 and Thm 5.1, as corrected", _unstable(nobody))
        if case["vertical"] < 1:
            given = f"{_versus_one('qR(α)', case['vertical'])} and {population}"
            conclusion = "The paper promises an endemic state. That is false for R(α) > 1: even infectives multiply."
            yield case.finding(ERRATUM, given, conclusion, "Thm 4.8", case.count(fewest=1))
    if net == 1:
        conclusion = "A disease-free population of any size is steady."
        if len(case.summary.families) > 1 or case.endemic:
            conclusion += " So is a continuum of endemic ones."
        yield case.finding(PROVED, population, conclusion, "Props 4.1, 4.2 and 4.6", case.continuum())
    if is_one(case["vertical"]) and net > 1:
        yield from _si_self_replacing(case)


def _si_self_replacing(case: _Case) -> Iterator[Finding]:
    if not case.endemic:
        conclusion = "With q < 1 there is no steady state but extinction."
        yield case.finding(PROVED, "qR(α) = 1", conclusion, "Props 4.3 and 4.4", case.count(fewest=0, most=0))
        return
    conclusion = "A population that is all infected is steady, at any size."
    yield case.finding(PROVED, "q = R(α) = 1", conclusion, "Props 4.3 and 4.4", case.continuum())
    system = case.summary.system
    assert system is not None
    state = case.endemic[-1]
    exposure = system.mesh.running_integral(system.mesh.sample(case.model, "curves.susceptibility"))
    spared = float(np.sum(system.fertility * np.exp(-(state.force or 0.0) * exposure)))
    given = f"a susceptible newborn has {beside_one(spared)} children before infection"
    conclusion = "Susceptibles cannot return; the size is neutral." if spared < 1 else "That state is unstable."
    yield case.finding(LOCAL, given, conclusion, "Thm 5.3", _stability([state], is_expected_stable=spared < 1))


def _external(case: _Case) -> Iterator[Finding]:
    if case.is_zero("external_force"):
        return
    if case.summary.families:
        given = "q = 1, and no recovery or infection of either kind before fertility ends (2.22)"
        yield case.finding(PROVED, given, "There is a continuum of endemic states.", "Lemma 2.6", case.continuum())
        return
    conclusion = "There is no disease-free state, and an endemic state always exists."
    yield case.finding(PROVED, "g is not zero", conclusion, "Thm 3.3", case.count(fewest=1))
    if case.q > 0:
        conclusion = "Whether it is unique is not known."
        yield case.finding(OPEN, f"q = {brief(case.q)} > 0", conclusion, "Thm 3.4", case.count(fewest=0))
    elif all(state.force for state in case.endemic):
        given = "q = 0, and people infected from outside can pass it on"
        yield case.finding(PROVED, given, "The endemic state is unique.", "Thm 3.4", case.count(fewest=1, most=1))


def _two_sex(case: _Case) -> Iterator[Finding]:
    rates = TwoSex.of(case.model)
    if case["R2"] < 1 < case["R1"]:
        left = (case["R2"] + case["R3"]) / (1 - case["R2"])
        exit_rate = rates.disease_mortality + rates.female_fraction * rates.birth_rate
        if left * rates.risk_to_women < exit_rate:
            right = brief(exit_rate / rates.risk_to_women) if rates.risk_to_women else "∞"
            given = f"R₂ = {brief(case['R2'])} < 1 < R₁ = {beside_one(case['R1'])}, and "
            given += f"(R₂ + R₃)/(1 − R₂) = {brief(left)} < (γ + σβ₁)/(Cσζ) = {right}"
            conclusion = "The disease-free state is locally stable. This is sufficient; R₀ < 1 is the sharp condition."
            yield case.finding(LOCAL, given, conclusion, "Thm 3", _stable(case.of_kind("disease-free")))
    if case.q == 1 and case["R1"] < 1 < case["R2"]:
        given = f"ξ = 1 and R₁ = {beside_one(case['R1'])} < 1 < R₂ = {beside_one(case['R2'])}"
        conclusion = "The state in which everyone is infected is locally stable."
        yield case.finding(LOCAL, given, conclusion, "Thm 4, as corrected", _stable(case.of_kind("susceptible-free")))


_BY_MODEL: dict[str, Callable[[_Case], Iterator[Finding]]] = {
    "sis": _sis,
    "sirs": _sirs,
    "si": _si,
    "sir-external": _external,
    "two-sex-si": _two_sex,
}
