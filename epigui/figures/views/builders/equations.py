"""A model's equations in TeX, written from its table of flows."""

from collections.abc import Sequence

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.figures.views.builders.tex import formula_tex, symbol, wrapped
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import View
from epigui.model.curves import formula
from epigui.model.model import Model
from epigui.model.programme.doses import Dose
from epigui.model.structure.published import SEASON, SEASON_PEAK
from epigui.model.structure.schema import FORCE, SUSCEPTIBILITY, Compartment, Flow, Weights

_TWO_SEX = (
    r"\dfrac{dS_f}{dt} = \sigma\,[\beta_1 S_f + (1-\xi)\beta_2 I_f] - C\sigma\zeta\,S_f\dfrac{I_m}{N_m}"
    r" - (\mu + mN)\,S_f",
    r"\dfrac{dS_m}{dt} = (1-\sigma)[\beta_1 S_f + (1-\xi)\beta_2 I_f] - C(1-\sigma)\zeta\,S_m\dfrac{I_f}{N_f}"
    r" - (\mu + mN)\,S_m",
    r"\dfrac{dI_f}{dt} = \sigma\xi\beta_2 I_f + C\sigma\zeta\,S_f\dfrac{I_m}{N_m} - (\mu + mN + \gamma)\,I_f",
    r"\dfrac{dI_m}{dt} = (1-\sigma)\xi\beta_2 I_f + C(1-\sigma)\zeta\,S_m\dfrac{I_f}{N_f} - (\mu + mN + \gamma)\,I_m",
    r"N_f = S_f + I_f, \quad N_m = S_m + I_m, \quad N = N_f + N_m",
)
_LONGEST_FORMULA, _MOST_POWERS = 120, 4


def equations(scenario: Scenario, options: Options) -> View:
    lines = _Writer(scenario.model).lines() if offers(scenario.model, Feature.FLOWS) else _TWO_SEX
    lines = tuple(line.replace(r"}\,\mathrm", r"}\;\mathrm") for line in lines)  # words need more room than letters
    return View("Equations", equations=lines, is_tall=len(lines) > 7)


class _Writer:
    def __init__(self, model: Model) -> None:
        self._model, self._structure = model, model.structure
        self._density = {
            name: symbol(name.lower() if name in set("SEIRVM") else name) for name in model.structure.names
        }
        self._stages = {each.name: each.stages for each in model.structure.compartments}
        self._everyone = self._summed(model.structure.names)

    def lines(self) -> tuple[str, ...]:
        model, structure, season = self._model, self._structure, []
        lines = [line for each in structure.compartments for line in self._balance(each)]
        if len(structure.names) > 5:
            lines += wrapped("n =", self._added(list(self._density.values())))
        lines += [line for force in structure.acting_forces for line in self._force(force.name, force.weights)]
        if swing := model.number(SEASON.key):
            season = [rf"w(t) = 1 + {swing:.3g}\,\cos 2\pi(t - {model.number(SEASON_PEAK.key):.3g})"]
        if model.is_closed:
            return (*lines, *season)
        births = self._by_table() if structure.births or not all(c.gives_birth for c in structure.compartments) else []
        if not births:
            infected = self._summed([each.name for each in structure.compartments if each.infected], short=False)
            born = self._density[structure.names[structure.born_infected]]
            lines[-1] += rf", \qquad {born}(0,t) = q\int\; \beta(a)\,{infected}\,da"
        return (*lines, *season, *(births or [self._first_born()]), *map(self._dose, model.doses))

    def _dose(self, dose: Dose) -> str:
        source, target = (f"{self._density[name]}({dose.age:.4g}" for name in (dose.source, dose.target))
        moved = rf"{self._formula(dose.share)}\,{source}^-,t)"
        return rf"{target}^+,t) - {target}^-,t) = {source}^-,t) - {source}^+,t) = {moved}"

    def _balance(self, compartment: Compartment) -> list[str]:
        name, count, flows = compartment.name, compartment.stages, self._structure.flows
        own = self._density[name] if count == 1 else f"{{{self._density[name]}}}_j"
        gains = [rf"{self._rate(flow)}\,{self._leaving(flow)}" for flow in flows if flow.target == name]
        leaving = [flow for flow in flows if flow.source == name]
        losses = [rf"- {self._rate(flow)}\,{own}" for flow in leaving]
        if count > 1:
            onward = [rf"{self._rate(flow)}\,{{{self._density[name]}}}_{{j-1}}" for flow in leaving if not flow.force]
            gains = [rf"[j = 1]\,{each}" for each in gains] + [rf"[j > 1]\,{each}" for each in onward]
        ageing = rf" + \dfrac{{\partial {own}}}{{\partial a}} + \mu(a)\,{own}" * (not self._model.is_closed)
        left = rf"\dfrac{{\partial {own}}}{{\partial t}}{ageing} ="
        total = [rf"\qquad {self._density[name]} = \sum_{{j=1}}^{{{count}}} {own}"] * (count > 1)
        return wrapped(left, (self._added(gains) + losses or ["0"]) + total)

    def _rate(self, flow: Flow) -> str:
        stages = self._stages[flow.source]
        return rf"{stages}\cdot " * (stages > 1 and not flow.force) + self._formula(flow.rate, flow.force)

    def _leaving(self, flow: Flow) -> str:
        density, stages = self._density[flow.source], self._stages[flow.source]
        return density if flow.force or stages == 1 else f"{{{density}}}_{{{stages}}}"

    def _formula(self, text: str, force: str = "") -> str:
        model = self._model
        if len(text) > _LONGEST_FORMULA or text.count("^") > _MOST_POWERS:
            return r"(\mathrm{a\ long\ formula})"

        def named(name: str) -> str:
            if (key := SUSCEPTIBILITY if name == force else self._structure.keys.get(name)) is None:
                return r"\pi" if name == "pi" else name
            quantity = model.quantities[key]
            forced = r"\,w(t)" * model.has_seasons + rf"\,{self._lambda(force)}"
            return symbol(quantity.symbol or quantity.name) + "(a)" * quantity.is_curve + forced * (name == force)

        return formula_tex(formula.parse(text), named)

    def _lambda(self, force: str) -> str:
        return r"\lambda" + f"^{{{symbol(force)}}}" * (force != FORCE) + "_g" * bool(self._model.mixing) + "(t)"

    def _force(self, name: str, weights: Weights) -> list[str]:
        terms = self._bracketed(self._weighted(weights))
        if not self._model.mixing:
            start = rf"{self._lambda(name)} = {'e^{-rt}' * self._model.is_stable}\int\; k_2(a)\,"
            return wrapped(start, [*terms[:-1], rf"{terms[-1]}\,da"])
        share = rf"\dfrac{{\int_h k_2(a)\,{' '.join(terms)}\,da}}{{\int_h {self._everyone}\,da}}"
        return [rf"{self._lambda(name)} = 365.25\,\sum_h C_{{gh}}\,{share}, \quad a\ \mathrm{{in\ group}}\ g"]

    def _first_born(self) -> str:
        first, born = (self._density[self._structure.names[k]] for k in (0, self._structure.born_infected))
        if self._model.is_stable:
            return rf"{first}(0,t) = c\,e^{{rt}} - {born}(0,t), \qquad \int\; \beta(a)\,\pi(a)\,e^{{-ra}}\,da = 1"
        if self._model.is_free:
            return rf"{first}(0,t) = \int\; \beta(a)\,{self._everyone}\,da - {born}(0,t)"
        scaled = r"\beta\ \mathrm{scaled\ so\ that}\ \int\; \beta(a)\,\pi(a)\,da = 1"
        return rf"{first}(0,t) = c - {born}(0,t), \qquad {scaled}"

    def _by_table(self) -> list[str]:
        mothers: dict[str, dict[str, list[str]]] = {}
        for mother in self._structure.compartments:
            for child, share in self._structure.children_of(mother):
                mothers.setdefault(child, {}).setdefault(share, []).append(mother.name)
        lines, scale = [], "" if self._model.is_free else r"\kappa(t)"
        for child, shares in mothers.items():
            terms = [self._times(share, self._summed(names)) for share, names in shares.items()]
            *most, last = self._bracketed(terms)
            lines += wrapped(rf"{self._density[child]}(0,t) = {scale}\int\; \beta(a)\,", [*most, rf"{last}\,da"])
        total = "c" + r"\,e^{rt}" * self._model.is_stable
        return lines + [rf"{scale}\ \mathrm{{such\ that\ all\ births\ add\ up\ to}}\ {total}"] * bool(scale)

    def _weighted(self, weights: Weights) -> list[str]:
        return [self._times(text, self._density[name]) for name, text in weights]

    def _times(self, text: str, density: str) -> str:
        return density if text == "1" else rf"{self._formula(text)}\,{density}"

    def _summed(self, names: Sequence[str], short: bool = True) -> str:
        if short and len(names) == len(self._density) > 5:
            return "n"
        return " ".join(self._bracketed([self._density[name] for name in names]))

    def _bracketed(self, terms: list[str]) -> list[str]:
        terms = self._added(terms)
        return [f"({terms[0]}", *terms[1:-1], f"{terms[-1]})"] if len(terms) > 1 else terms or ["0"]

    @staticmethod
    def _added(terms: list[str]) -> list[str]:
        return terms[:1] + [f"+ {each}" for each in terms[1:]]
