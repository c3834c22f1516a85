"""The flow diagram of a model."""

import re
import textwrap
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

import numpy as np

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.figures.views.diagram import placing, routing
from epigui.figures.views.diagram.routing import HALF_HEIGHT, HALF_WIDTH, ROW, Arrow
from epigui.figures.views.parts.colors import compartment_colors
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import MUTED, Axis, Line, Mark, Plot, Shape, Text, View
from epigui.model.model import Model
from epigui.model.structure.box_places import Layout
from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.schema import FORCE, Flow, Structure
from epigui.support.frozen import FrozenMap

_TWO_SEX_ORDER = ("Sf", "If", "Sm", "Im")
_TWO_SEX_FLOWS = (("Sf", "If", "Cσζ·Im/Nm"), ("Sm", "Im", "C(1−σ)ζ·If/Nf"), ("If", None, "γ"), ("Im", None, "γ"))
_LETTERS_ACROSS = 115
"""About as many as fit across the whole diagram."""
_CLOSED = "This is a single outbreak: nobody ages, is born or dies of other causes."
_MOST_LABELS = 40
_NAMES = re.compile(r"(?<![\w.])[A-Za-z]\w*")


def diagram(scenario: Scenario, options: Options) -> View:
    model = scenario.model
    if not offers(model, Feature.FLOWS):
        plot = _plot(model.structure, _TWO_SEX_ORDER, tuple(Arrow(*each) for each in _TWO_SEX_FLOWS), None)
        return View("Flow diagram", (plot,), remark="Everyone also dies at rate μ + mN.")
    structure = model.structure
    arrows = tuple(Arrow(flow.source, flow.target, _rate(model, flow)) for flow in structure.flows)
    for ends, doses in groupby(model.doses, lambda each: (each.source, each.target)):
        arrows += (Arrow(*ends, f"dose at {', '.join(each.when for each in doses)}"),)
    links = [(each.source, each.target) for each in arrows if each.target]
    is_row = not model.layout and placing.fits_one_row(structure.names, links)
    places = None if is_row else FrozenMap(placing.places(structure.names, links, model.layout))
    plot = _plot(structure, structure.names, arrows, places)
    remark = _CLOSED if model.is_closed else f"{_births(structure)} Everyone also dies at rate μ."
    return View("Flow diagram", (plot,), remark=remark, is_tall=model.kind == CUSTOM)


def box(x: float, y: float, color: str, opacity: float = 0.2) -> tuple[Shape, Line]:
    across, up = x + HALF_WIDTH * np.array([-1, 1, 1, -1, -1]), y + HALF_HEIGHT * np.array([-1, -1, 1, 1, -1])
    return Shape(across, up, color=color, opacity=opacity), Line(across, up, color=color, width=0.8)


@lru_cache(maxsize=8)
def _plot(structure: Structure, order: tuple[str, ...], arrows: tuple[Arrow, ...], places: Layout | None) -> Plot:
    """Without places, the boxes are in one row."""
    centres = {
        name: complex(places[name][0], -ROW * places[name][1]) if places else k + 0j for k, name in enumerate(order)
    }
    width = max(float(np.ptp([each.real for each in centres.values()])) + 1, 3 if places else 0)
    room = max(int(0.62 * _LETTERS_ACROSS / width), 4)
    shown = [each._replace(label=_fitted(each, k, room, len(arrows))) for k, each in enumerate(arrows)]
    routes = routing.curved(centres, shown, width / _LETTERS_ACROSS) if places else routing.in_lanes(order, shown)
    marks: list[Mark] = [
        Line(each.path.real, each.path.imag, width=0.6, is_arrow=True, handle=("flow", k))
        for k, each in enumerate(routes)
    ]
    for k, (arrow, (_, at)) in enumerate(zip(shown, routes, strict=True)):
        lift = 0.0 if places else 0.2 * arrow.label.count("\n") * np.sign(at.imag)
        is_backed = places is not None or len(arrow.label) > room
        marks.append(Text(at.real, at.imag + lift, arrow.label, handle=("flow", k), is_backed=is_backed))
    colors, stages = compartment_colors(structure), {each.name: each.stages for each in structure.compartments}
    for name, at in centres.items():
        label = "\n".join(textwrap.wrap(name.replace("_", " "), max(room // 2 + 1, 4), max_lines=2, placeholder="…"))
        label += f" ×{stages[name]}" * (stages[name] > 1)
        marks += [
            *box(at.real, at.imag, colors[name]),
            Text(at.real, at.imag, label, is_bold=True, handle=("compartment", name)),
        ]
    points = np.concatenate(
        [[complex(m.x, m.y) for m in marks if isinstance(m, Text)], *(each.path for each in routes)]
    )
    middle = (points.real.min() + points.real.max()) / 2
    half = max(np.ptp(points.real) / 2 + 0.45, width / 2 - 0.05)
    heights = [
        *points.imag,
        *(each.imag + side * (0.5 if places else 1.2) for each in centres.values() for side in (1, -1)),
    ]
    keyed = [(k, each) for k, each in enumerate(arrows) if shown[k].label == _tag(k) and len(arrows) <= _MOST_LABELS]
    key = list(_key(keyed, middle, half, min(heights) - 0.75))
    low, high = min([*heights, *(each.y for each in key)]) - 0.45, max(heights) + 0.45
    across, up = (Axis("", limits=each, is_hidden=True) for each in ((middle - half, middle + half), (low, high)))
    return Plot(across, up, (*marks, *key))


def _tag(index: int) -> str:
    return f"({index + 1})"


def _fitted(arrow: Arrow, index: int, room: int, count: int) -> str:
    """On up to two lines, or else as a number that the key explains."""
    whole = arrow.label + ": death" * (arrow.target is None)
    lines = textwrap.wrap(re.sub("[·+/]", r"\g<0> ", whole), room + 1, break_long_words=False)
    lines = [whole] if len(whole) <= room else [re.sub("(?<=[·+/]) ", "", line) for line in lines]
    fits = len(lines) <= 2 and max(map(len, lines)) <= room + 2 and count <= _MOST_LABELS
    return "\n".join(lines) if fits else _tag(index)


def _key(keyed: list[tuple[int, Arrow]], middle: float, half: float, top: float) -> Iterator[Text]:
    lines = [f"{_tag(k)} {each.source} → {each.target or 'death'}: {each.label}" for k, each in keyed]
    columns = max(min(_LETTERS_ACROSS // (max(map(len, lines), default=0) + 6), len(lines)), 1)
    for place, ((index, _), line) in enumerate(zip(keyed, lines, strict=True)):
        x, y = middle + half * ((2 * (place % columns) + 1) / columns - 1), top - 0.55 * (place // columns)
        yield Text(x, y, line if len(line) < 100 else f"{line[:98]}…", MUTED, handle=("flow", index), is_backed=True)


def _rate(model: Model, flow: Flow) -> str:
    def symbol(found: re.Match[str]) -> str:
        key = model.structure.keys.get(found[0])
        return "k₁λ" if found[0] == FORCE else (key and model.quantities[key].symbol) or found[0]

    return _NAMES.sub(symbol, "".join(flow.rate.split())).replace("*", "·").replace("-", "−")


def _births(structure: Structure) -> str:
    first = structure.names[0]
    if not structure.births:
        return f"Newborns enter {first}, or {structure.names[structure.born_infected]} if born infected."
    *most, last = dict.fromkeys(child for each in structure.compartments for child, _ in structure.children_of(each))
    return f"Newborns enter {', '.join(most)}{' or ' * bool(most)}{last}."
