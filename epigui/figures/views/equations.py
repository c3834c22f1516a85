"""A model's equations in TeX, written from its table of flows."""

import re

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.figures.views.options import Options
from epigui.figures.views.scene import Scenario
from epigui.figures.views.view import View
from epigui.model.catalogue import SEASON, SEASON_PEAK
from epigui.model.model import Model
from epigui.model.structure import FORCE, SUSCEPTIBILITY, Flow

_TWO_SEX = (
    r"\dfrac{dS_f}{dt} = \sigma\,[\beta_1 S_f + (1-\xi)\beta_2 I_f] - C\sigma\zeta\,S_f\dfrac{I_m}{N_m}"
    r" - (\mu + mN)\,S_f",
    r"\dfrac{dS_m}{dt} = (1-\sigma)[\beta_1 S_f + (1-\xi)\beta_2 I_f] - C(1-\sigma)\zeta\,S_m\dfrac{I_f}{N_f}"
    r" - (\mu + mN)\,S_m",
    r"\dfrac{dI_f}{dt} = \sigma\xi\beta_2 I_f + C\sigma\zeta\,S_f\dfrac{I_m}{N_m} - (\mu + mN + \gamma)\,I_f",
    r"\dfrac{dI_m}{dt} = (1-\sigma)\xi\beta_2 I_f + C(1-\sigma)\zeta\,S_m\dfrac{I_f}{N_f} - (\mu + mN + \gamma)\,I_m",
    r"N_f = S_f + I_f, \quad N_m = S_m + I_m, \quad N = N_f + N_m",
)
_SUBSCRIPTS = str.maketrans({chr(0x2080 + digit): f"_{digit}" for digit in range(10)})


def equations(scenario: Scenario, options: Options) -> View:
    model = scenario.model
    return View("Equations", equations=_age_structured(model) if offers(model, Feature.FLOWS) else _TWO_SEX)


def _age_structured(model: Model) -> tuple[str, ...]:
    structure = model.structure
    density = {name: _symbol(name.lower() if name in "SEIRVM" else name) for name in structure.names}
    lines = []
    for name, symbol in density.items():
        gains = [f"+ {_term(model, flow, density)}" for flow in structure.flows if flow.target == name]
        losses = [f"- {_term(model, flow, density)}" for flow in structure.flows if flow.source == name]
        left = (
            rf"\dfrac{{\partial {symbol}}}{{\partial t}} + \dfrac{{\partial {symbol}}}{{\partial a}} + \mu(a)\,{symbol}"
        )
        lines.append(f"{left} = {' '.join(gains + losses).removeprefix('+ ') or '0'}")

    def summed(names: list[str]) -> str:
        return density[names[0]] if len(names) == 1 else f"({' + '.join(density[name] for name in names)})"

    infected = [each.name for each in structure.compartments if each.infected]
    infectious = summed([each.name for each in structure.compartments if each.infectious])
    born_infected, first = density[structure.names[structure.born_infected]], density[structure.names[0]]
    everyone = summed(list(structure.names))
    if model.mixing:
        share = rf"\dfrac{{\int_h k_2(a)\,{infectious}\,da}}{{\int_h {everyone}\,da}}"
        lines.append(rf"\lambda_g(t) = 365.25\,\sum_h C_{{gh}}\,{share}, \quad a\ \mathrm{{in\ group}}\ g")
    else:
        lines.append(rf"\lambda(t) = {'e^{-rt}' * model.is_stable}\int\; k_2(a)\,{infectious}\,da")
    lines[-1] += rf", \qquad {born_infected}(0,t) = q\int\; \beta(a)\,{summed(infected)}\,da"
    if swing := model.number(SEASON.key):
        lines.append(rf"w(t) = 1 + {swing:.3g}\,\cos 2\pi(t - {model.number(SEASON_PEAK.key):.3g})")
    if model.is_stable:
        lines.append(
            rf"{first}(0,t) = c\,e^{{rt}} - {born_infected}(0,t), \qquad \int\; \beta(a)\,\pi(a)\,e^{{-ra}}\,da = 1"
        )
    elif model.is_free:
        lines.append(rf"{first}(0,t) = \int\; \beta(a)\,{everyone}\,da - {born_infected}(0,t)")
    else:
        lines.append(
            rf"{first}(0,t) = c - {born_infected}(0,t), \qquad "
            r"\beta\ \mathrm{scaled\ so\ that}\ \int\; \beta(a)\,\pi(a)\,da = 1"
        )
    return tuple(lines)


def _term(model: Model, flow: Flow, density: dict[str, str]) -> str:
    factors, force = (
        [],
        r"\,w(t)" * bool(model.values.get(SEASON.key)) + (r"\,\lambda_g(t)" if model.mixing else r"\,\lambda(t)"),
    )
    for factor in flow.factors:
        quantity = model.quantities[SUSCEPTIBILITY if factor == FORCE else model.structure.key_of(factor)]
        factors.append(
            _symbol(quantity.symbol or quantity.name) + "(a)" * quantity.is_curve + force * (factor == FORCE)
        )
    return r"\,".join([*factors, density[flow.source]])


def _symbol(text: str) -> str:
    if re.fullmatch(r".[₀-₉]?", text):
        return text.translate(_SUBSCRIPTS)
    return r"\mathrm{" + text.replace("_", r"\_") + "}"
