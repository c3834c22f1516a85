"""The papers' results that apply to a model, each beside what was computed for it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from epigui.analysis.results.states import StateKind, SteadyState
from epigui.analysis.results.threshold import is_one
from epigui.analysis.steady.summary import Summary
from epigui.analysis.two_sex.dynamics import TwoSex
from epigui.model.curves.curve import Constant
from epigui.model.structure.schema import ThresholdName
from epigui.support.numbers import beside_one, brief, complex_text

GLOBAL, LOCAL, PROVED = "proved globally", "proved locally", "proved"
OPEN, CLAIMED, ERRATUM = "open problem", "claimed", "erratum"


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
    if model.mixing or model.routine or model.kind not in _BY_MODEL or model.mode != model.structure.default_mode:
        return ()
    return tuple(_BY_MODEL[model.kind](_Case(summary)))


class _Case:
    def __init__(self, summary: Summary) -> None:
        self.summary, self.model = summary, summary.model
        self.q = self.model.parameter("vertical_transmission")
        self.endemic = [state for state in summary.states if state.kind == "endemic"]

    def __getitem__(self, name: ThresholdName) -> float:
        """Undefined thresholds are nan, which meets no hypothesis; those within rounding of 1 are 1."""
        value = self.summary.threshold(name)
        return np.nan if value is None else 1.0 if is_one(value) and name != "vertical" else value

    def is_zero(self, curve: str) -> bool:
        return self.model.peak(f"curves.{curve}") == 0

    def of_kind(self, kind: StateKind) -> list[SteadyState]:
        return [state for state in self.summary.states if state.kind == kind]

    def finding(self, status: str, hypotheses: str, conclusion: str, theorem: str, check: tuple[str, bool]) -> Finding:
        return Finding(status, hypotheses, conclusion, f"{self.model.structure.paper}, {theorem}", *check)

    def stable(self, states: list[SteadyState], expected: bool = True) -> tuple[str, bool]:
        """What the roots say, and whether that contradicts the expectation."""
        if not states:
            return "No such state was found.", True
        judged = [state.stability for state in states if state.stability]
        if not judged:
            return "", False
        decisive = next((each for each in judged if each.stable == (not expected)), judged[0])
        root = f", leading root {complex_text(decisive.leading_root)}" if decisive.leading_root is not None else ""
        return f"{decisive.word.capitalize()}{root}.", decisive.stable == (not expected)

    def count(self, fewest: int, most: int | None = None) -> tuple[str, bool]:
        found = len(self.endemic)
        text = {0: "No endemic state was", 1: "One endemic state was"}.get(found, f"{found} endemic states were")
        return f"{text} found.", found < fewest or (most is not None and found > most)

    def continuum(self) -> tuple[str, bool]:
        return ("A continuum was found.", False) if self.summary.families else ("No continuum was found.", True)


def _versus_one(symbol: str, value: float) -> str:
    return f"{symbol} = 1" if value == 1 else f"{symbol} = {beside_one(value)} {'<' if value < 1 else '>'} 1"


def _sis(case: _Case) -> Iterator[Finding]:
    given = f"{_versus_one('V', case['vertical'])} and {_versus_one('R₀', case['R0'])}"
    if case["R0"] <= 1:
        yield case.finding(
            GLOBAL, given, "The disease dies out.", "Thm 4.1(2)", case.stable(case.of_kind("disease-free"))
        )
    elif case["R0"] > 1:
        conclusion = "There is one endemic state, and it is globally stable."
        yield case.finding(GLOBAL, given, conclusion, "Thms 4.1(1) and 5.3", case.stable(case.endemic))
    elif case.is_zero("infectiousness"):
        return
    elif case.summary.families:
        given = "V = 1, and nobody can be infected before fertility ends"
        conclusion = "There is a continuum of endemic states, one for each infected share of newborns."
        yield case.finding(PROVED, given, conclusion, "Thm 4.1(4)", case.continuum())
    else:
        conclusion = "There is one endemic state, with every newborn infected, and it is globally stable."
        given = "V = 1, and some fertile people can be infected"
        yield case.finding(GLOBAL, given, conclusion, "Thms 4.1(3) and 5.5", case.stable(case.endemic))


def _sirs(case: _Case) -> Iterator[Finding]:
    healthy, vaccinated = case.of_kind("disease-free"), _versus_one("Rᵥ", case["Rv"])
    if case["R0"] < 1:
        conclusion = "The disease-free state is globally stable."
        yield case.finding(GLOBAL, _versus_one("R₀", case["R0"]), conclusion, "Thm 7", case.stable(healthy))
    if case["Rv"] < 1:
        yield case.finding(
            LOCAL, vaccinated, "The disease-free state is locally stable.", "Thm 6", case.stable(healthy)
        )
    if case["Rv"] > 1:
        yield case.finding(
            PROVED, vaccinated, "The disease-free state is unstable.", "Thm 6", case.stable(healthy, False)
        )
    if case["Rv"] > 1 and case.q < 1:
        given = f"{vaccinated} and {_versus_one('q', case.q)}"
        yield case.finding(PROVED, given, "An endemic state exists.", "Thm 5", case.count(1))
        yield case.finding(OPEN, given, "Whether the endemic state is unique is not known.", "Thm 5", case.count(0))
        if case.model.parameter("immune_susceptibility") == 1:
            conclusion = "The endemic state is locally stable."
            yield case.finding(LOCAL, f"{given}, with ε = 1", conclusion, "Thm 8", case.stable(case.endemic))
    if case.summary.families:
        nobody = "k₂ ≡ 0" if case.is_zero("infectiousness") else "no infection before fertility ends"
        given = f"q = 1, no recovery before fertility ends, and {nobody}"
        yield case.finding(PROVED, given, "There is a continuum of endemic states.", "Thm 4", case.continuum())
    if case.endemic:
        yield from _sirs_claims(case)


def _sirs_claims(case: _Case) -> Iterator[Finding]:
    check, lifelong = case.stable(case.endemic), case.is_zero("waning")
    basic, vaccinated = _versus_one("R₀", case["R0"]), _versus_one("Rᵥ", case["Rv"])
    if case["R0"] > 1 and case.q == 0 and lifelong:
        conclusion = (
            "The paper calls the endemic state stable. That is false in general: its proof ignores complex roots."
        )
        yield case.finding(ERRATUM, f"{basic}, q = 0 and δ ≡ 0", conclusion, "Thm 9", check)
    claim = "the paper claims that the endemic state is stable. Its proof ignores complex roots, so the roots decide."
    if case["R0"] > 1 and lifelong and (integral := _theorem_10_integral(case)) < 1:
        given = f"{basic}, δ ≡ 0 and the integral in (iii) is {brief(integral)} < 1"
        yield case.finding(CLAIMED, given, f"For this case, {claim}", "Thm 10", check)
    # "Small enough" cannot be checked, so an unstable state does not contradict these two.
    if case["Rv"] > 1 and case.q == 0:
        yield case.finding(CLAIMED, f"{vaccinated} and q = 0", f"For small λ, {claim}", "Thm 11", (check[0], False))
    if case["Rv"] > 1 and all(
        isinstance(case.model.curve(f"curves.{each}"), Constant) for each in ("infectiousness", "fertility")
    ):
        given = f"{vaccinated}, with k₂ and β constant"
        yield case.finding(CLAIMED, given, f"For small λ, {claim}", "Thm 12", (check[0], False))


def _theorem_10_integral(case: _Case) -> float:
    assert case.summary.system is not None
    mesh, model = case.summary.system.mesh, case.model
    risk = (1 - model.parameter("immune_susceptibility")) * (case.endemic[-1].force or 0.0)
    risk_by_age = risk * mesh.sample(model, "curves.susceptibility")
    rate = mesh.sample(model, "curves.vaccination") + risk_by_age - mesh.sample(model, "curves.recovery")
    return float(np.sum(mesh.weights * risk_by_age * np.exp(np.minimum(-mesh.running_integral(rate), 300))))


def _si(case: _Case) -> Iterator[Finding]:
    assert case.summary.demography is not None
    net = 1.0 if is_one(case.summary.demography.net_reproduction) else case.summary.demography.net_reproduction
    children, nobody = case["R_alpha"], case.of_kind("trivial")
    population, infected = _versus_one("∫βπ", net), _versus_one("R(α)", children)
    if net < 1:
        conclusion = "The population dies out: extinction is globally stable."
        yield case.finding(GLOBAL, population, conclusion, "Thms 4.5(2) and 5.2", case.stable(nobody))
    elif children < 1 < net and case.endemic:
        conclusion = "The disease can hold the population at one endemic state."
        yield case.finding(PROVED, f"{infected} and {population}", conclusion, "Thm 4.5(1)", case.count(1, 1))
    elif children < 1 < net and not case.is_zero("infectiousness"):
        conclusion = "The paper promises an endemic state, but that also needs infection to reach people young enough."
        yield case.finding(ERRATUM, f"{infected} and {population}", conclusion, "Thm 4.5(1)", case.count(1))
    elif children > 1:
        conclusion = "There is no steady state but extinction, which is unstable."
        yield case.finding(
            PROVED, infected, conclusion, "Lemma 4.7 and Thm 5.1, as corrected", case.stable(nobody, False)
        )
        if case["vertical"] < 1:
            given = f"{_versus_one('qR(α)', case['vertical'])} and {population}"
            conclusion = "The paper promises an endemic state. That is false for R(α) > 1: even infectives multiply."
            yield case.finding(ERRATUM, given, conclusion, "Thm 4.8", case.count(1))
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
        yield case.finding(PROVED, "qR(α) = 1", conclusion, "Props 4.3 and 4.4", case.count(0, 0))
        return
    conclusion = "A population that is all infected is steady, at any size."
    yield case.finding(PROVED, "q = R(α) = 1", conclusion, "Props 4.3 and 4.4", case.continuum())
    system, state = case.summary.system, case.endemic[-1]
    assert system is not None
    exposure = system.mesh.running_integral(system.mesh.sample(case.model, "curves.susceptibility"))
    spared = float(np.sum(system.fertility * np.exp(-(state.force or 0.0) * exposure)))
    given = f"a susceptible newborn has {beside_one(spared)} children before infection"
    conclusion = "Susceptibles cannot return; the size is neutral." if spared < 1 else "That state is unstable."
    yield case.finding(LOCAL, given, conclusion, "Thm 5.3", case.stable([state], spared < 1))


def _external(case: _Case) -> Iterator[Finding]:
    if case.is_zero("external_force"):
        return
    conclusion = "There is no disease-free state, and an endemic state always exists."
    if case.summary.families:
        given = "q = 1, and no recovery or infection of either kind before fertility ends (2.22)"
        yield case.finding(PROVED, given, "There is a continuum of endemic states.", "Lemma 2.6", case.continuum())
        return
    yield case.finding(PROVED, "g is not zero", conclusion, "Thm 3.3", case.count(1))
    if case.q > 0:
        yield case.finding(
            OPEN, f"q = {brief(case.q)} > 0", "Whether it is unique is not known.", "Thm 3.4", case.count(0)
        )
    elif all(state.force for state in case.endemic):
        given = "q = 0, and people infected from outside can pass it on"
        yield case.finding(PROVED, given, "The endemic state is unique.", "Thm 3.4", case.count(1, 1))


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
            yield case.finding(LOCAL, given, conclusion, "Thm 3", case.stable(case.of_kind("disease-free")))
    if case.q == 1 and case["R1"] < 1 < case["R2"]:
        given = f"ξ = 1 and R₁ = {beside_one(case['R1'])} < 1 < R₂ = {beside_one(case['R2'])}"
        conclusion = "The state in which everyone is infected is locally stable."
        yield case.finding(
            LOCAL, given, conclusion, "Thm 4, as corrected", case.stable(case.of_kind("susceptible-free"))
        )


_BY_MODEL: dict[str, Callable[[_Case], Iterator[Finding]]] = {
    "sis": _sis,
    "sirs": _sirs,
    "si": _si,
    "sir-external": _external,
    "two-sex-si": _two_sex,
}
