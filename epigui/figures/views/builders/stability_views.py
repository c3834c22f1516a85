"""Views of why the steady states exist and whether they last."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from epigui.analysis.results.states import SteadyState
from epigui.analysis.text.wording import state_names
from epigui.figures.views.parts.colors import BLUE, INFECTED, ORANGE, PURPLE, RATE
from epigui.figures.views.parts.limits import span_of
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.table import Meaning
from epigui.figures.views.parts.view import INK, MUTED, Axis, Dots, Line, Mark, Plot, Rule, Shape, View
from epigui.support.arrays import Array
from epigui.support.numbers import brief, duration


def roots(scenario: Scenario, options: Options) -> View:
    """One plot for each steady state, since their roots can differ in size by thousands."""
    summary = scenario.summary
    assert summary is not None
    states = [*summary.states, *summary.members]
    if any(state.stability is None for state in states):
        return View("Characteristic roots", message="Counting the roots…")
    plots = tuple(map(_roots_plot, states, state_names(states), _state_colors(states)))
    reasons = [
        state.stability.reason_stopped for state in states if state.stability and not state.stability.is_certified
    ]
    caution = f"Not certified: {reasons[0]}" if reasons else ""
    return View("Characteristic roots", plots, columns=min(len(plots), 3), caution=caution, remark=_about_waves(states))


def _state_colors(states: list[SteadyState]) -> Iterator[str]:
    endemic = cycle((INFECTED, ORANGE, PURPLE))
    for state in states:
        if state.prevalence:
            yield next(endemic)
        else:
            yield BLUE if state.population else MUTED


def _about_waves(states: list[SteadyState]) -> str:
    for state in states:
        stability = state.stability
        if stability and stability.wave and stability.wave.rate != stability.leading_root:
            is_a_root = stability.wave.rate in stability.roots
            origin = "the ringed root" if is_a_root else "several roots together, near the ring"
            return f"The rightmost root decides stability. The waves in prevalence come from {origin}."
    return ""


def _roots_plot(state: SteadyState, name: str, color: str) -> Plot:
    stability = state.stability
    assert stability is not None
    wave = stability.wave
    conjugates = [root.conjugate() for root in stability.roots if root.imag]
    all_roots = np.array([*stability.roots, *conjugates], dtype=complex)
    rings = np.array([wave.rate, wave.rate.conjugate()] if wave else [], dtype=complex)
    counted_from = np.inf if stability.counted_from is None else stability.counted_from
    edges = [counted_from] if np.isfinite(counted_from) else []
    is_counted = all_roots.real > counted_from
    counted = all_roots[is_counted]
    others = all_roots[~is_counted]
    left, right, height = _frame(np.append(all_roots, rings), edges)

    growing_x = np.array([0, right, right, 0])
    growing_y = np.array([-height, -height, height, height])
    marks: list[Mark] = [
        Shape(growing_x, growing_y, "Disturbances grow", MUTED, opacity=0.12),
        Rule("y", 0, dash="solid"),
    ]
    title = f"{name}: {stability.word}"
    if wave:
        marks.append(Dots(rings.real, rings.imag, "The waves that show", INK, filled=False, size=2.0))
        title += f", waves {duration(wave.period)} apart"
    marks += [Rule("x", edge, "All roots right of this are shown", INK, "dashed") for edge in edges]
    marks.append(Dots(counted.real, counted.imag, name, color))
    if len(others):
        marks.append(Dots(others.real, others.imag, "Other roots", MUTED, filled=False, size=0.7))
    across = Axis("Real part", "per year", (left, right))
    upward = Axis("Imaginary", "per year", (-height, height))
    return Plot(across, upward, tuple(marks), title=title)


def _frame(points: Array, edges: list[float]) -> tuple[float, float, float]:
    """Left, right and half the height of a part of the complex plane, with some room on both sides of zero."""
    reach = float(np.abs(np.append(points.real, edges)).max(initial=0)) or 1.0
    left, right = span_of([points.real, np.array([*edges, 0.15 * reach, -0.15 * reach])], margin=0.08)
    height = 1.2 * float(np.abs(points.imag).max(initial=0)) or reach
    return left, right, height


def balance(scenario: Scenario, options: Options) -> View:
    title = "Characteristic function"
    summary = scenario.summary
    assert summary is not None
    function = summary.balance
    if function is None:
        if summary.is_preview:
            return View(title, message="This function is traced when the hand rests.")
        reason = "Every member of a continuum balances" if summary.families else "Nobody can infect anybody"
        return View(title, message=f"{reason}, so there is no single equation in the force.")
    crossings = np.array(function.crossings)
    shown = _telling_part(function.forces, function.values, crossings) if function.is_logarithmic else slice(None)
    forces = function.forces[shown]
    values = function.values[shown]
    marks: list[Mark] = [Rule("y", 1.0, "Balance", dash="dashed"), Line(forces, values, function.label, RATE)]
    if len(crossings):
        listed = ", ".join(map(brief, crossings))
        marks.append(
            Dots(
                crossings,
                np.ones_like(crossings),
                f"Steady at {listed}",
                INFECTED,
                size=1.2,
                meaning=Meaning("Steady states"),
            )
        )
    label = "Force λ" if function.is_logarithmic else "Force on men"
    across = Axis(label, "per year", (forces[0], forces[-1]), log=function.is_logarithmic)
    top = 1.1 * max(min(float(values.max()), 20.0), 1.1)
    return View(title, (Plot(across, Axis("Ratio", limits=(0.0, top)), tuple(marks)),))


def _telling_part(forces: Array, values: Array, crossings: Array) -> Array:
    """Which forces to show. Past these the function is flat, or far from 1."""
    slopes = np.abs(np.gradient(np.minimum(values, 5)))
    moving = forces[slopes > 2e-3 * min(values.max(), 5)]
    if len(crossings):
        wanted = np.concatenate([crossings / 30, crossings * 10, moving[moving > crossings.min() / 300]])
    else:
        wanted = moving if len(moving) > 1 else forces
    return (forces >= wanted.min()) & (forces <= wanted.max())
