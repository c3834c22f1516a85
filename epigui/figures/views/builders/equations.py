"""A model's equations in TeX, written from its table of flows."""

import re
from collections.abc import Sequence

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.figures.views.builders.tex import formula_tex, symbol, wrapped
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import View
from epigui.model.curves import formula
from epigui.model.curves.curve import OverYears
from epigui.model.head_count import FERTILITY, MORTALITY
from epigui.model.model import Model
from epigui.model.programme.doses import Dose, series_of
from epigui.model.structure.mixing_forms import CONTACTS, KERNEL, WAIFW, form_of
from epigui.model.structure.pair_rates import MixingKernel, WaifwMatrix
from epigui.model.structure.published import SEASON, SEASON_PEAK
from epigui.model.structure.schema import FORCE, INFECTIOUSNESS, SUSCEPTIBILITY, Compartment, Flow, Weights

_TWO_SEX = (
    r"\dfrac{dS_f}{dt} = \sigma\,[\beta_1 S_f + (1-\xi)\beta_2 I_f] - C\sigma\zeta\,S_f\dfrac{I_m}{N_m}"
    r" - (\mu + mN)\,S_f",
    r"\dfrac{dS_m}{dt} = (1-\sigma)[\beta_1 S_f + (1-\xi)\beta_2 I_f] - C(1-\sigma)\zeta\,S_m\dfrac{I_f}{N_f}"
    r" - (\mu + mN)\,S_m",
    r"\dfrac{dI_f}{dt} = \sigma\xi\beta_2 I_f + C\sigma\zeta\,S_f\dfrac{I_m}{N_m} - (\mu + mN + \gamma)\,I_f",
    r"\dfrac{dI_m}{dt} = (1-\sigma)\xi\beta_2 I_f + C(1-\sigma)\zeta\,S_m\dfrac{I_f}{N_f} - (\mu + mN + \gamma)\,I_m",
    r"N_f = S_f + I_f, \quad N_m = S_m + I_m, \quad N = N_f + N_m",
)
_LONGEST_FORMULA = 120
_LONGEST_KERNEL = 240
_LONG = r"(\mathrm{a\ long\ formula})"
_IN_GROUP = r"\quad a\ \mathrm{in\ group}\ g"
_AGE = re.compile(r"(?<![\w\\])a(?!\w|\\ )")
_MOST_POWERS = 4
_MOST_SPELLED_OUT = 5
"""With more compartments than this, their sum is written n."""
_LOWER_CASE = frozenset("SEIRVM")
"""The compartments whose densities the papers write in lower case."""


def equations(scenario: Scenario, options: Options) -> View:
    lines = _Writer(scenario.model).lines() if offers(scenario.model, Feature.FLOWS) else _TWO_SEX
    lines = tuple(line.replace(r"}\,\mathrm", r"}\;\mathrm") for line in lines)  # words need more room than letters
    return View("Equations", equations=lines, is_tall=len(lines) > 7)


class _Writer:
    def __init__(self, model: Model) -> None:
        names = model.structure.names
        self._model = model
        self._structure = model.structure
        self._form = form_of(model.mixing)
        self._density = {name: symbol(name.lower() if name in _LOWER_CASE else name) for name in names}
        self._stages = {compartment.name: compartment.stages for compartment in model.structure.compartments}
        self._everyone = self._sum_or_n(names)
        self._beta = rf"\beta{self._arguments(FERTILITY)}"
        self._k2 = f"k_2{self._arguments(INFECTIOUSNESS)}"

    def lines(self) -> tuple[str, ...]:
        structure = self._structure
        lines = []
        for compartment in structure.compartments:
            lines += self._balance(compartment)
        if len(structure.names) > _MOST_SPELLED_OUT:
            lines += wrapped("n =", _added(list(self._density.values())))
        for force in structure.acting_forces:
            lines += self._force(force.name, force.weights)
        if self._model.is_closed:
            return (*lines, *self._mixing(), *self._season(), *self._open_group())
        if structure.births or not all(compartment.gives_birth for compartment in structure.compartments):
            births = self._births_by_table()
        else:
            births = [self._infected_births(), self._other_births()]
            if not self._form.has_pair_rates:  # there is room beside the force
                lines[-1] += rf", \qquad {births.pop(0)}"
        return (
            *lines,
            *self._mixing(),
            *self._season(),
            *births,
            *self._doses(),
            *self._open_group(),
        )

    def _open_group(self) -> list[str]:
        if not self._model.is_open_ended:
            return []
        oldest = f"{self._model.max_age:g}"
        rates = rf"\mathrm{{every\ rate\ is\ that\ of}}\ a = {oldest}"
        return [rf"\mathrm{{Ages}}\ {oldest}{{+}}:\ {rates},\ \mathrm{{and\ integrals\ run\ to}}\ \infty"]

    def _season(self) -> list[str]:
        swing = self._model.number(SEASON.key)
        if not swing:
            return []
        return [rf"w(t) = 1 + {swing:.3g}\,\cos 2\pi(t - {self._model.number(SEASON_PEAK.key):.3g})"]

    def _doses(self) -> list[str]:
        """Where one follows another, U is the share that a series of doses leaves unprotected."""
        doses = self._model.doses
        lines = []
        for index, dose in enumerate(doses):
            series = series_of(doses, index)
            if len(series) == 1:
                lines.append(self._dose(dose, self._protected(series)))
                continue
            before = [self._protected(series[:count]) for count in range(1, len(series))]
            lines.append(self._dose(dose, rf"(P_{{{index + 1}}}/U_{{{index + 1}}})"))
            lines.append(rf"P_{{{index + 1}}} = {self._protected(series)}")
            lines += wrapped(rf"U_{{{index + 1}}} =", ["1", *(f"- {share}" for share in before)])
        return lines

    def _protected(self, series: list[Dose]) -> str:
        """The share of everyone whom the last of these doses is the first to protect."""
        *earlier, last = series
        if not earlier:
            return self._formula(last.coverage if last.is_plain_share else f"({last.efficacy})*({last.coverage})")
        coverages = ", ".join(dose.coverage for dose in series)
        failures = "*".join(f"(1 - ({dose.efficacy}))" for dose in earlier)
        return self._formula(f"min({coverages})*{failures}*({last.efficacy})")

    def _dose(self, dose: Dose, share: str) -> str:
        def at(name: str, side: str) -> str:
            return f"{self._density[name]}({dose.age:.4g}^{side},t)"

        gained = f"{at(dose.target, '+')} - {at(dose.target, '-')}"
        lost = f"{at(dose.source, '-')} - {at(dose.source, '+')}"
        return rf"{gained} = {lost} = {share}\,{at(dose.source, '-')}"

    def _balance(self, compartment: Compartment) -> list[str]:
        """One equation, which stands for every stage j if the compartment has stages."""
        name = compartment.name
        has_stages = compartment.stages > 1
        own = self._stage(name, "j") if has_stages else self._density[name]
        entering = [flow for flow in self._structure.flows if flow.target == name]
        leaving = [flow for flow in self._structure.flows if flow.source == name]

        gains = [rf"{self._rate(flow)}\,{self._drawn_from(flow)}" for flow in entering]
        if has_stages:
            previous = self._stage(name, "{j-1}")
            gains = [rf"[j = 1]\,{gain}" for gain in gains]
            gains += [rf"[j > 1]\,{self._rate(flow)}\,{previous}" for flow in leaving if not flow.force]
        losses = [rf"- {self._rate(flow)}\,{own}" for flow in leaving]
        terms = [*_added(gains), *losses] or ["0"]
        if has_stages:
            terms.append(rf"\qquad {self._density[name]} = \sum_{{j=1}}^{{{compartment.stages}}} {own}")

        change = rf"\dfrac{{\partial {own}}}{{\partial t}}"
        if not self._model.is_closed:
            change += rf" + \dfrac{{\partial {own}}}{{\partial a}} + {self._thinning()}\,{own}"
        return wrapped(f"{change} =", terms)

    def _thinning(self) -> str:
        """The rate at which every compartment alike loses people."""
        deaths = rf"\mu{self._arguments(MORTALITY)}"
        return f"[{deaths} - m(a,t)]" if self._model.migration else deaths

    def _arguments(self, curve: str) -> str:
        return "(a,t)" if isinstance(self._model.values.get(curve), OverYears) else "(a)"

    def _stage(self, name: str, subscript: str) -> str:
        return f"{{{self._density[name]}}}_{subscript}"

    def _leaves_last_stage(self, flow: Flow) -> bool:
        """A force acts on every stage alike."""
        return self._stages[flow.source] > 1 and not flow.force

    def _rate(self, flow: Flow) -> str:
        rate = self._formula(flow.rate, flow.force)
        return rf"{self._stages[flow.source]}\cdot {rate}" if self._leaves_last_stage(flow) else rate

    def _drawn_from(self, flow: Flow) -> str:
        if self._leaves_last_stage(flow):
            return self._stage(flow.source, f"{{{self._stages[flow.source]}}}")
        return self._density[flow.source]

    def _formula(self, text: str, force: str = "") -> str:
        if len(text) > _LONGEST_FORMULA or text.count("^") > _MOST_POWERS:
            return _LONG

        def named(name: str) -> str:
            if name == force:
                season = r"\,w(t)" if self._model.has_seasons else ""
                return rf"{self._quantity(SUSCEPTIBILITY)}{season}\,{self._lambda(force)}"
            return self._name(name)

        return formula_tex(formula.parse(text), named)

    def _name(self, name: str) -> str:
        if name in self._structure.keys:
            return self._quantity(self._structure.keys[name])
        return r"\pi" if name == "pi" else name

    def _quantity(self, key: str) -> str:
        quantity = self._model.quantities[key]
        letter = symbol(quantity.symbol or quantity.name)
        return f"{letter}{self._arguments(key)}" if quantity.is_curve else letter

    def _lambda(self, force: str) -> str:
        which = "" if force == FORCE else f"^{{{symbol(force)}}}"
        if self._form == KERNEL:
            return rf"\lambda{which}(a,t)"
        group = "_g" if self._form.has_groups else ""
        return rf"\lambda{which}{group}(t)"

    def _force(self, name: str, weights: Weights) -> list[str]:
        terms = _bracketed([self._times(weight, self._density[source]) for source, weight in weights])
        left = f"{self._lambda(name)} ="
        if self._form == CONTACTS:
            share = rf"\dfrac{{\int_h {self._k2}\,{' '.join(terms)}\,da}}{{\int_h {self._everyone}\,da}}"
            return [rf"{left} 365.25\,\sum_h C_{{gh}}\,{share}, {_IN_GROUP}"]
        if self._model.is_frequency_dependent:
            left += r" \dfrac{1}{N(t)}"
        dilution = "e^{-rt}" if self._model.is_stable and not self._model.is_frequency_dependent else ""
        if self._form == KERNEL:
            at_age_b = [_AGE.sub("b", term) for term in terms]
            at_age_b[-1] += "(b,t)"
            return _integral(rf"{left} {dilution}\int\; \beta(a,b)\,{self._k2.replace('a', 'b')}\,", at_age_b, over="b")
        if self._form == WAIFW:
            *most, last = _integral(rf"{left} {dilution}\sum_h \beta_{{gh}}\int_h\; {self._k2}\,", terms)
            return [*most, f"{last}, {_IN_GROUP}"]
        return _integral(rf"{left} {dilution}\int\; {self._k2}\,", terms)

    def _mixing(self) -> list[str]:
        """What the forces name: the number of people, and a kernel or a small matrix."""
        mixing = self._model.mixing
        lines = []
        if isinstance(mixing, MixingKernel):
            lines += wrapped(r"\beta(a,b) =", self._terms_of(mixing.text))
        elif isinstance(mixing, WaifwMatrix) and len(mixing.ages) <= _MOST_SPELLED_OUT:
            for number, row in enumerate(mixing.entries, 1):
                cells = [self._formula(entry if isinstance(entry, str) else f"{entry:.4g}") for entry in row]
                lines += wrapped(rf"\beta_{{{number}h}} =", [*(rf"{cell},\;" for cell in cells[:-1]), cells[-1]])
        if self._model.is_frequency_dependent and self._form != CONTACTS:
            lines.append(rf"N(t) = \int\; {self._everyone}\,da")
        return lines

    def _terms_of(self, text: str) -> list[str]:
        """Of a kernel, so that a long sum can be broken between them."""
        tree = formula.parse(text)
        if len(text) > _LONGEST_KERNEL or text.count("^") > _MOST_POWERS:
            return [_LONG]
        if set(tree.operators) != {"+"}:
            return [formula_tex(tree, self._name)]
        return _added([formula_tex(term, self._name) for term in tree.operands])

    def _newborns(self, index: int) -> str:
        return f"{self._density[self._structure.names[index]]}(0,t)"

    def _infected_births(self) -> str:
        mothers = self._sum([compartment.name for compartment in self._structure.compartments if compartment.infected])
        scale = r"\,\kappa(t)" if self._model.is_projected else ""
        return rf"{self._newborns(self._structure.born_infected)} = q{scale}\int\; {self._beta}\,{mothers}\,da"

    def _other_births(self) -> str:
        first = self._newborns(0)
        infected = self._newborns(self._structure.born_infected)
        if self._model.is_projected:
            return rf"{first} = c(t) - {infected}, \qquad \kappa(t)\int\; {self._beta}\,{self._everyone}\,da = c(t)"
        if self._model.is_stable:
            return rf"{first} = c\,e^{{rt}} - {infected}, \qquad \int\; \beta(a)\,\pi(a)\,e^{{-ra}}\,da = 1"
        if self._model.is_free:
            return rf"{first} = \int\; {self._beta}\,{self._everyone}\,da - {infected}"
        fertility = r"\mathrm{fertility}\ \beta(a)" if self._form.has_pair_rates else r"\beta"  # there is another β
        scaled = fertility + r"\ \mathrm{scaled\ so\ that}\ \int\; \beta(a)\,\pi(a)\,da = 1"
        return rf"{first} = c - {infected}, \qquad {scaled}"

    def _births_by_table(self) -> list[str]:
        mothers: dict[str, dict[str, list[str]]] = {}  # by the child's compartment, and then by its share
        for mother in self._structure.compartments:
            for child, share in self._structure.children_of(mother):
                mothers.setdefault(child, {}).setdefault(share, []).append(mother.name)
        scale = "" if self._model.is_free else r"\kappa(t)"
        lines = []
        for child, by_share in mothers.items():
            terms = [self._times(share, self._sum_or_n(names)) for share, names in by_share.items()]
            lines += _integral(rf"{self._density[child]}(0,t) = {scale}\int\; {self._beta}\,", _bracketed(terms))
        if scale:
            total = r"c\,e^{rt}" if self._model.is_stable else "c"
            if self._model.is_projected:
                total = "c(t)"
            lines.append(rf"{scale}\ \mathrm{{such\ that\ all\ births\ add\ up\ to}}\ {total}")
        return lines

    def _times(self, factor: str, density: str) -> str:
        return density if factor == "1" else rf"{self._formula(factor)}\,{density}"

    def _sum(self, names: Sequence[str]) -> str:
        return " ".join(_bracketed([self._density[name] for name in names]))

    def _sum_or_n(self, names: Sequence[str]) -> str:
        is_everyone = len(names) == len(self._density)
        return "n" if is_everyone and len(names) > _MOST_SPELLED_OUT else self._sum(names)


def _integral(start: str, terms: list[str], over: str = "a") -> list[str]:
    *most, last = terms
    return wrapped(start, [*most, rf"{last}\,d{over}"])


def _bracketed(terms: list[str]) -> list[str]:
    """Their sum, as a factor."""
    if len(terms) <= 1:
        return terms or ["0"]
    first, *middle, last = _added(terms)
    return [f"({first}", *middle, f"{last})"]


def _added(terms: list[str]) -> list[str]:
    return terms[:1] + [f"+ {term}" for term in terms[1:]]
