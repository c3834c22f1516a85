"""The flow diagram of a model, and its contact matrix."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.figures.views.colors import compartment_colors
from epigui.figures.views.data import contacts_plot
from epigui.figures.views.options import Options
from epigui.figures.views.scene import Scenario
from epigui.figures.views.view import INK, Axis, Dots, Line, Mark, Plot, Shape, Symbol, Text, View
from epigui.model.model import Model
from epigui.model.structure import FORCE, Flow

_HALF_WIDTH, _HALF_HEIGHT, _LANE = 0.2, 0.5, 0.62
_TWO_SEX_ORDER = ("Sf", "If", "Sm", "Im")
_TWO_SEX_FLOWS = (("Sf", "If", "Cσζ·Im/Nm"), ("Sm", "Im", "C(1−σ)ζ·If/Nf"), ("If", None, "γ"), ("Im", None, "γ"))
_Arrow = tuple[str, str | None, str]


def diagram(scenario: Scenario, options: Options) -> View:
    """Compartments in a row. Flows to the next go straight, others forward above and back below."""
    model = scenario.model
    structure, colors = model.structure, compartment_colors(model.structure)
    order: tuple[str, ...]
    if offers(model, Feature.FLOWS):
        order, arrows = structure.names, [(flow.source, flow.target, _rate(model, flow)) for flow in structure.flows]
        births = f"Newborns enter {order[0]}, or {order[structure.born_infected]} if born infected."
        remark = f"{births} Everyone also dies at rate μ."
    else:
        order, arrows, remark = _TWO_SEX_ORDER, list(_TWO_SEX_FLOWS), "Everyone also dies at rate μ + mN."
    marks: list[Mark] = []
    for place, name in enumerate(order):
        x, y = place + _HALF_WIDTH * np.array([-1, 1, 1, -1, -1]), _HALF_HEIGHT * np.array([-1, -1, 1, 1, -1])
        marks += [Shape(x, y, color=colors[name], opacity=0.2), Line(x, y, color=colors[name], width=0.8)]
        marks.append(Text(place, 0, name, is_bold=True, handle=("compartment", name)))
    marks += _arrows(order, arrows)
    heights = [mark.y for mark in marks if isinstance(mark, Text)]
    across = Axis("", limits=(-0.45, len(order) - 0.55), is_hidden=True)
    up = Axis("", limits=(min(*heights, -1.2) - 0.45, max(*heights, 1.2) + 0.45), is_hidden=True)
    return View("Flow diagram", (Plot(across, up, tuple(marks)),), remark=remark)


def contacts(scenario: Scenario, options: Options) -> View:
    mixing = scenario.model.mixing
    if mixing is None:
        return View(
            "Contacts", message="Mixing is proportionate: who meets whom follows from the curves k₁ and k₂ alone."
        )
    return View("Who meets whom", (contacts_plot(np.array(mixing.ages), np.array(mixing.contacts)),))


def _rate(model: Model, flow: Flow) -> str:
    symbols = [
        "k₁λ" if name == FORCE else model.quantities[model.structure.key_of(name)].symbol or name
        for name in flow.factors
    ]
    return "·".join(symbols)


def _arrows(order: tuple[str, ...], arrows: list[_Arrow]) -> Iterator[Mark]:
    ports: Counter[tuple[int, int]] = Counter()
    lanes: dict[tuple[int, int], list[tuple[float, float]]] = {}
    straight: set[int] = set()

    def port(place: int, side: int, towards: int) -> float:
        ports[place, side * (2 + towards)] += 1
        return place + towards * _HALF_WIDTH * (1.0 - 0.3 * min(ports[place, side * (2 + towards)], 3))

    def free_lane(side: int, low: float, high: float) -> float:
        lane = next(k for k in range(1, 100) if all(high < a or b < low for a, b in lanes.setdefault((side, k), [])))
        lanes[side, lane].append((low, high))
        return side * (_HALF_HEIGHT + _LANE * lane)

    spans = [abs(order.index(target or source) - order.index(source)) for source, target, _ in arrows]
    for index in np.argsort(spans, kind="stable").tolist():
        source, target, text = arrows[index]
        start, end = order.index(source), order.index(target or source)
        head: Symbol
        if end == start + 1 and start not in straight:
            straight.add(start)
            path, head, label = (
                [(start + _HALF_WIDTH, 0.0), (end - _HALF_WIDTH - 0.02, 0.0)],
                "right",
                (start + 0.5, 0.28),
            )
        elif target is None:
            depth = free_lane(1, start - 0.05, start + 0.05)
            path, head, label, text = (
                [(start, _HALF_HEIGHT), (start, depth - 0.1)],
                "triangle",
                (start, depth + 0.22),
                f"{text}: death",
            )
        else:
            side = 1 if end > start else -1
            left, right = port(start, side, side), port(end, side, -side)
            depth = free_lane(side, min(left, right), max(left, right))
            path = [(left, side * _HALF_HEIGHT), (left, depth), (right, depth), (right, side * (_HALF_HEIGHT + 0.1))]
            head, label = "down" if side > 0 else "triangle", ((left + right) / 2, depth + side * 0.25)
        x, y = np.array(path).T
        yield from (
            Line(x, y, width=0.6),
            Dots(x[-1:], y[-1:], color=INK, symbol=head, size=0.9),
            Text(*label, text, handle=("flow", index)),
        )
