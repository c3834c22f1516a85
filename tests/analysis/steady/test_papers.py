"""The papers' integral formulas, by plain quadrature on mild cases."""

import numpy as np
import pytest
from scipy.integrate import cumulative_simpson, simpson

import epigui
from tests.cases import case


class Paper:
    def __init__(self, model):
        self.model = model
        self.a = np.linspace(0, model.max_age, 20001)
        self.c = model.births
        self.q = model.parameter("vertical_transmission")
        self.pi = np.exp(-self.upto(self.curve("mortality")))
        self.k1 = self.curve("susceptibility")
        self.k2 = self.curve("infectiousness")
        self.beta = self.curve("fertility")
        if not model.is_free:
            self.beta = self.beta / self.whole(self.beta * self.pi)

    def curve(self, name):
        return self.model.curve(f"curves.{name}")(self.a)

    def upto(self, values):
        return cumulative_simpson(values, x=self.a, initial=0)

    def whole(self, values):
        return simpson(values, x=self.a)

    def carried(self, source, rate):
        """∫₀ᵃ source(σ)·exp(−∫σᵃ rate) dσ"""
        return np.exp(-self.upto(rate)) * self.upto(source * np.exp(self.upto(rate)))

    def reproduction(self, at_risk, exit_rate):
        """SIS (4.4) and (4.6), SIRS (30)."""
        caught = self.carried(self.k1 * at_risk, exit_rate)
        stayed = np.exp(-self.upto(exit_rate))
        chains = self.whole(self.k2 * self.pi * stayed) / (1 - self.q * self.whole(self.beta * self.pi * stayed))
        direct = self.whole(self.k2 * self.pi * caught)
        through_births = self.q * self.whole(self.beta * self.pi * caught) * chains
        return self.c * (direct + through_births)


def test_sis_threshold_and_characteristic_equation():
    model = case("sis-endemic", recovery="0.03 + 0.001*a", vertical_transmission=0.8, infectiousness=3e-6)
    paper = Paper(model)
    analysis = epigui.analyze(model)
    gamma = paper.curve("recovery")
    force = analysis.equilibria[-1].force
    assert analysis.thresholds["R0"] == pytest.approx(paper.reproduction(1, gamma), rel=1e-6)
    assert analysis.thresholds["vertical"] > 0.2
    assert paper.reproduction(1, gamma + force * paper.k1) == pytest.approx(1, rel=1e-6)


def test_sirs_threshold_under_vaccination():
    model = case("sirs-vaccinated", recovery=0.05, vaccination="0.2*exp(-0.2*a)", infectiousness=3e-6)
    paper = Paper(model)
    thresholds = epigui.analyze(model).thresholds
    nu = paper.curve("vaccination")
    delta = paper.curve("waning")
    gamma = paper.curve("recovery")
    susceptible = np.exp(-paper.upto(nu + delta)) + paper.carried(delta, nu + delta)
    assert thresholds["Rv"] == pytest.approx(paper.reproduction(0.1 + 0.9 * susceptible, gamma), rel=1e-6)
    assert thresholds["R0"] == pytest.approx(paper.reproduction(1, gamma), rel=1e-6)


def test_si_characteristic_equation_4_26():
    model = case("si-regulated", susceptibility="exp(-0.01*a)", disease_mortality="0.05 + 0.001*a")
    paper = Paper(model)
    analysis = epigui.analyze(model)
    alpha = paper.curve("disease_mortality")
    q = paper.q
    escaped = np.exp(-analysis.equilibria[-1].force * paper.upto(paper.k1))
    children = paper.whole(paper.beta * paper.pi * np.exp(-paper.upto(alpha)))
    right = children + q * (1 - children) * paper.whole(paper.beta * paper.pi * escaped)
    right += (1 - q) * paper.whole(paper.beta * paper.pi * paper.carried(alpha * escaped, alpha))
    assert analysis.thresholds["R_alpha"] == pytest.approx(children, rel=1e-6)
    assert right == pytest.approx(1, rel=1e-6)


def test_external_force_equations_2_6():
    model = case("sir-external", external_force="0.002*exp(-0.02*a)")
    paper = Paper(model)
    (state,) = epigui.analyze(model).equilibria
    risk = state.force * paper.k1 + paper.curve("external_force")
    gamma = paper.curve("recovery")
    born = state.newborn_prevalence
    infected = born * np.exp(-paper.upto(gamma)) + (1 - born) * paper.carried(risk * np.exp(-paper.upto(risk)), gamma)
    assert state.force == pytest.approx(paper.c * paper.whole(paper.k2 * paper.pi * infected), rel=1e-6)
    assert born == pytest.approx(paper.q * paper.whole(paper.beta * paper.pi * infected), rel=1e-6)
    assert state.profiles["I"] == pytest.approx(np.interp(state.ages, paper.a, paper.c * paper.pi * infected), rel=1e-5)
