"""The flow diagram of a model."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import groupby

import numpy as np

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.text.durations import SHARED_EXIT, arrow_note
from epigui.figures.views.diagram import placing, routing
from epigui.figures.views.diagram.routing import HALF_HEIGHT, HALF_WIDTH, ROW, Arrow, Route
from epigui.figures.views.parts.colors import compartment_colors
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import MUTED, Axis, Line, Mark, Plot, Shape, Span, Text, View
from epigui.model.model import Model
from epigui.model.structure.box_places import Layout
from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.schema import FORCE, Flow, Structure
from epigui.support.arrays import Array
from epigui.support.frozen import FrozenMap

_TWO_SEX_ORDER = ("Sf", "If", "Sm", "Im")
_TWO_SEX_ARROWS = (
    Arrow("Sf", "If", "Cσζ·Im/Nm"),
    Arrow("Sm", "Im", "C(1−σ)ζ·If/Nf"),
    Arrow("If", None, "γ"),
    Arrow("Im", None, "γ"),
)
_LETTERS_ACROSS = 115
"""About as many as fit across the whole diagram."""
_CLOSED = "This is a single outbreak: nobody ages, is born or dies of other causes."
_FOOTNOTE = f"{SHARED_EXIT} 1/rate. The box has other ways out, so a stay in it is shorter."
_MOST_LABELS = 40
_NOTE_LETTERS = 10
_IDLE_SPACES = re.compile(r"(?<![\d.]) | (?![A-Za-z])")
_NAMES = re.compile(r"(?<![\w.])[A-Za-z]\w*")


def diagram(scenario: Scenario, options: Options) -> View:
    model = scenario.model
    structure = model.structure
    if not offers(model, Feature.FLOWS):
        plot = _plot(structure, _TWO_SEX_ORDER, _TWO_SEX_ARROWS, places=None)
        return View(
            "Flow diagram", (plot,), remark="Everyone also dies at rate μ + mN.", notes=_in_words(_TWO_SEX_ARROWS)
        )
    arrows = _arrows(model)
    links = [(arrow.source, arrow.target) for arrow in arrows if arrow.target]
    is_row = not model.layout and placing.fits_one_row(structure.names, links)
    places = None if is_row else FrozenMap(placing.places(structure.names, links, model.layout))
    plot = _plot(structure, structure.names, arrows, places)
    remark = _CLOSED if model.is_closed else f"{_births(structure)} Everyone also dies at rate μ."
    return View("Flow diagram", (plot,), remark=remark, is_tall=model.kind == CUSTOM, notes=_in_words(arrows))


def _in_words(arrows: tuple[Arrow, ...]) -> tuple[str, ...]:
    return tuple(f"{arrow.source} → {arrow.target or 'death'}: {arrow.label}" for arrow in arrows)


def _arrows(model: Model) -> tuple[Arrow, ...]:
    """One for each flow, and then one for each run of routine doses between the same two boxes."""
    arrows = []
    for index, flow in enumerate(model.structure.flows):
        rate = _rate(model, flow)
        note = arrow_note(model, index)
        says_it_already = rate == f"1/{note.removesuffix(SHARED_EXIT)}"
        arrows.append(Arrow(flow.source, flow.target, rate, "" if says_it_already else note))
    for (source, target), doses in groupby(model.doses, lambda dose: (dose.source, dose.target)):
        arrows.append(Arrow(source, target, f"dose at {', '.join(dose.when for dose in doses)}"))
    return tuple(arrows)


def box(x: float, y: float, color: str, opacity: float = 0.2) -> tuple[Shape, Line]:
    across = x + HALF_WIDTH * np.array([-1, 1, 1, -1, -1])
    up = y + HALF_HEIGHT * np.array([-1, -1, 1, 1, -1])
    return Shape(across, up, color=color, opacity=opacity), Line(across, up, color=color, width=0.8)


@lru_cache(maxsize=8)
def _plot(structure: Structure, order: tuple[str, ...], arrows: tuple[Arrow, ...], places: Layout | None) -> Plot:
    """Without places, the boxes are in one row."""
    is_row = places is None
    centres = _centres(order, places)
    width = float(np.ptp([centre.real for centre in centres.values()])) + 1
    if not is_row:
        width = max(width, 3)
    letters = max(int(0.62 * _LETTERS_ACROSS / width), 4)  # that fit between two boxes
    fitted = [_fitted(arrow, letters, len(arrows)) for arrow in arrows]
    unfitted = [index for index, arrow in enumerate(fitted) if arrow is None]
    tags = {index: f"({number})" for number, index in enumerate(unfitted, start=1)}
    shown = [fitted[index] or arrow._replace(label=tags[index], note="") for index, arrow in enumerate(arrows)]
    routes = _routes(order, tuple(map(_with_room_for_note, shown)), places, width)
    marks = [*_arrow_marks(shown, routes, letters, is_row), *_box_marks(structure, centres, letters)]

    word_places = [complex(mark.x, mark.y) for mark in marks if isinstance(mark, Text)]
    points = np.concatenate([word_places, *(route.path for route in routes)])
    middle = (points.real.min() + points.real.max()) / 2
    half = max(np.ptp(points.real) / 2 + 0.45, width / 2 - 0.05)
    bottom, top = _heights(points, centres, margin=1.2 if is_row else 0.5)

    key = list(_key(_explained(arrows, tags), middle, half, top=bottom - 0.75))
    bottom = min([bottom, *(entry.y for entry in key)])
    if any(isinstance(mark, Text) and SHARED_EXIT in mark.label for mark in (*marks, *key)):
        bottom -= 0.7
        key.append(Text(middle, bottom, _FOOTNOTE, MUTED))
    across = Axis("", limits=(middle - half, middle + half), is_hidden=True)
    upward = Axis("", limits=(bottom - 0.45, top + 0.45), is_hidden=True)
    return Plot(across, upward, (*marks, *key))


@lru_cache(maxsize=8)
def _routes(order: tuple[str, ...], arrows: tuple[Arrow, ...], places: Layout | None, width: float) -> list[Route]:
    if places is None:
        return routing.in_lanes(order, arrows)
    return routing.curved(_centres(order, places), arrows, width / _LETTERS_ACROSS)


def _with_room_for_note(arrow: Arrow) -> Arrow:
    """The room is the same whatever the note says, so that arrows keep still while a slider moves."""
    return arrow._replace(label=f"{arrow.label}\n{' ' * _NOTE_LETTERS}", note="") if arrow.note else arrow


def _centres(order: tuple[str, ...], places: Layout | None) -> dict[str, complex]:
    if places is None:
        return {name: complex(column) for column, name in enumerate(order)}
    return {name: complex(places[name][0], -ROW * places[name][1]) for name in order}


def _arrow_marks(arrows: list[Arrow], routes: list[Route], letters: int, is_row: bool) -> Iterator[Mark]:
    for index, route in enumerate(routes):
        yield Line(route.path.real, route.path.imag, width=0.6, is_arrow=True, handle=("flow", index))
    for index, (arrow, route) in enumerate(zip(arrows, routes, strict=True)):
        words = _words_in_row(arrow, route, letters) if is_row else _words_on_curve(arrow, route)
        yield from (replace(text, handle=("flow", index)) for text in words)


def _words_in_row(arrow: Arrow, route: Route, letters: int) -> Iterator[Text]:
    """The note is under a straight arrow, and otherwise just beyond the label."""
    at = route.label
    side = np.sign(at.imag)
    lift = 0.2 * arrow.label.count("\n") * side  # two lines stand further off
    yield Text(at.real, at.imag + lift, arrow.label, is_backed=len(arrow.label) > letters)
    if arrow.note:
        is_straight = not route.path.imag.any()
        height = -at.imag if is_straight else at.imag + 2 * lift + side * routing.LINE
        yield Text(at.real, height, arrow.note, MUTED)


def _words_on_curve(arrow: Arrow, route: Route) -> Iterator[Text]:
    at = route.label
    yield Text(at.real, at.imag, f"{arrow.label}\n{arrow.note}" if arrow.note else arrow.label, is_backed=True)


def _box_marks(structure: Structure, centres: dict[str, complex], letters: int) -> Iterator[Mark]:
    colors = compartment_colors(structure)
    stages = {compartment.name: compartment.stages for compartment in structure.compartments}
    for name, at in centres.items():
        lines = textwrap.wrap(name.replace("_", " "), max(letters // 2 + 1, 4), max_lines=2, placeholder="…")
        label = "\n".join(lines)
        if stages[name] > 1:
            label += f" ×{stages[name]}"
        yield from box(at.real, at.imag, colors[name])
        yield Text(at.real, at.imag, label, is_bold=True, handle=("compartment", name))


def _heights(points: Array, centres: dict[str, complex], margin: float) -> Span:
    """The lowest and highest of the points, and of a margin around each box."""
    heights = list(points.imag)
    for centre in centres.values():
        heights += [centre.imag - margin, centre.imag + margin]
    return min(heights), max(heights)


def _fitted(arrow: Arrow, letters: int, arrow_count: int) -> Arrow | None:
    """With its label on up to two lines. None if it needs more, and so must go in the key."""
    whole = f"{arrow.label}: death" if arrow.target is None else arrow.label
    lines = [whole] if len(whole) <= letters else _broken_after_operators(whole, letters + 1)
    fits = len(lines) <= 2 and max(map(len, lines)) <= letters + 2 and arrow_count <= _MOST_LABELS
    if not fits:
        return None
    return arrow._replace(label="\n".join(lines), note=arrow.note if len(arrow.note) <= letters + 2 else "")


def _broken_after_operators(rate: str, letters: int) -> list[str]:
    spaced = re.sub("[·+/]", r"\g<0> ", rate)
    return [re.sub("(?<=[·+/]) ", "", line) for line in textwrap.wrap(spaced, letters, break_long_words=False)]


def _explained(arrows: tuple[Arrow, ...], tags: dict[int, str]) -> dict[int, str]:
    """The lines of the key, by the index of their arrow. A crowded diagram has no key."""
    if len(arrows) > _MOST_LABELS:
        return {}
    lines = {}
    for index, tag in tags.items():
        arrow = arrows[index]
        note = f", {arrow.note}" if arrow.note else ""
        lines[index] = f"{tag} {arrow.source} → {arrow.target or 'death'}: {arrow.label}{note}"
    return lines


def _key(lines: dict[int, str], middle: float, half: float, top: float) -> Iterator[Text]:
    longest = max(map(len, lines.values()), default=0)
    columns = max(min(_LETTERS_ACROSS // (longest + 6), len(lines)), 1)
    for place, (index, line) in enumerate(lines.items()):
        row, column = divmod(place, columns)
        x = middle + half * ((2 * column + 1) / columns - 1)
        y = top - 0.55 * row
        shortened = line if len(line) < 100 else f"{line[:98]}…"
        yield Text(x, y, shortened, MUTED, handle=("flow", index), is_backed=True)


def _rate(model: Model, flow: Flow) -> str:
    """In the papers' symbols, without spaces, except between a number and its unit."""

    def symbol(match: re.Match[str]) -> str:
        name = match[0]
        if name == FORCE:
            return "k₁λ"
        if key := model.structure.keys.get(name):
            return model.quantities[key].symbol or name
        return name

    in_symbols = _NAMES.sub(symbol, _IDLE_SPACES.sub("", " ".join(flow.rate.split())))
    return in_symbols.replace("*", "·").replace("-", "−")


def _births(structure: Structure) -> str:
    first = structure.names[0]
    if not structure.births:
        return f"Newborns enter {first}, or {structure.names[structure.born_infected]} if born infected."
    children = []
    for mother in structure.compartments:
        children += [child for child, _ in structure.children_of(mother)]
    *most, last = dict.fromkeys(children)
    return f"Newborns enter {', '.join(most)} or {last}." if most else f"Newborns enter {last}."
