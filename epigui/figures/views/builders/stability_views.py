"""Views of why the steady states exist and whether they last."""

import numpy as np

from epigui.analysis.results.states import SteadyState
from epigui.analysis.text.wording import state_names
from epigui.figures.views.parts.colors import BLUE, INFECTED, ORANGE, PURPLE, RATE
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import INK, MUTED, Axis, Dots, Line, Mark, Plot, Rule, Shape, View, span_of
from epigui.support.numbers import brief, duration


def roots(scenario: Scenario, options: Options) -> View:
    """One plot for each steady state, since their roots can differ in size by thousands."""
    summary = scenario.summary
    assert summary is not None
    states = [*summary.states, *summary.members]
    if any(state.stability is None for state in states):
        return View("Characteristic roots", message="Counting the roots…")
    endemic = iter((INFECTED, ORANGE, PURPLE) * len(states))
    plots = [
        _roots_plot(state, name, next(endemic) if state.prevalence else BLUE if state.population else MUTED)
        for state, name in zip(states, state_names(states), strict=True)
    ]
    reasons = [
        state.stability.reason_stopped for state in states if state.stability and not state.stability.is_certified
    ]
    caution = f"Not certified: {reasons[0]}" if reasons else ""
    return View("Characteristic roots", tuple(plots), min(len(plots), 3), caution, remark=_about_waves(states))


def _about_waves(states: list[SteadyState]) -> str:
    for judged in (state.stability for state in states if state.stability):
        if judged.wave and judged.wave.rate != judged.leading_root:
            origin = "the ringed root" if judged.wave.rate in judged.roots else "several roots together, near the ring"
            return f"The rightmost root decides stability. The waves in prevalence come from {origin}."
    return ""


def _roots_plot(state: SteadyState, name: str, color: str) -> Plot:
    stability = state.stability
    assert stability is not None
    found = np.array([*stability.roots, *(root.conjugate() for root in stability.roots if root.imag)], dtype=complex)
    line = stability.counted_from
    counted = found.real > (np.inf if line is None else line)
    edge = [line] if line is not None and np.isfinite(line) else []
    waves = np.array([stability.wave.rate, stability.wave.rate.conjugate()] if stability.wave else [], dtype=complex)
    shown = np.append(found, waves)
    reach = float(np.abs(np.append(shown.real, edge)).max(initial=0)) or 1.0
    left, right = span_of([shown.real, np.array([*edge, 0.15 * reach, -0.15 * reach])], margin=0.08)
    height = 1.2 * float(np.abs(shown.imag).max(initial=0)) or reach
    unstable = (np.array([0, right, right, 0]), np.array([-height, -height, height, height]))
    marks: list[Mark] = [Shape(*unstable, "Disturbances grow", MUTED, 0.12), Rule("y", 0, dash="solid")]
    marks += [Rule("x", at, "All roots right of this are shown", INK, "dashed") for at in edge]
    marks.append(Dots(found.real[counted], found.imag[counted], name, color))
    if not counted.all():
        marks.append(Dots(found.real[~counted], found.imag[~counted], "Other roots", MUTED, filled=False, size=0.7))
    title = f"{name}: {stability.word}"
    if stability.wave:
        marks.insert(2, Dots(waves.real, waves.imag, "The waves that show", INK, filled=False, size=2.0))
        title += f", waves {duration(stability.wave.period)} apart"
    return Plot(
        Axis("Real part", "per year", (left, right)),
        Axis("Imaginary", "per year", (-height, height)),
        tuple(marks),
        title=title,
    )


def balance(scenario: Scenario, options: Options) -> View:
    summary, title = scenario.summary, "Characteristic function"
    assert summary is not None
    if (found := summary.balance) is None:
        if summary.is_preview:
            return View(title, message="This function is traced when the hand rests.")
        reason = "Every member of a continuum balances" if summary.families else "Nobody can infect anybody"
        return View(title, message=f"{reason}, so there is no single equation in the force.")
    crossings = np.array(found.crossings)
    shown = np.ones(len(found.forces), bool)
    if found.is_logarithmic:
        # Past these ends the function is flat, or far from 1.
        moving = found.forces[np.abs(np.gradient(np.minimum(found.values, 5))) > 2e-3 * min(found.values.max(), 5)]
        middle = np.concatenate([crossings / 30, crossings * 10, moving[moving > crossings.min(initial=np.inf) / 300]])
        middle = middle if len(middle) else moving if len(moving) > 1 else found.forces
        shown = (found.forces >= middle.min()) & (found.forces <= middle.max())
    forces, values = found.forces[shown], found.values[shown]
    marks: list[Mark] = [Rule("y", 1.0, "Balance", dash="dashed"), Line(forces, values, found.label, RATE)]
    if len(crossings):
        listed = ", ".join(map(brief, crossings))
        marks.append(Dots(crossings, np.ones_like(crossings), f"Steady at {listed}", INFECTED, size=1.2))
    top = 1.1 * max(min(float(values.max()), 20.0), 1.1)
    x = Axis(
        "Force λ" if found.is_logarithmic else "Force on men", "per year", (forces[0], forces[-1]), found.is_logarithmic
    )
    return View(title, (Plot(x, Axis("Ratio", limits=(0.0, top)), tuple(marks)),))
