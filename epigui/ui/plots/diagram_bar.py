"""Makes the flow diagram editable: by the mouse, and by the controls above it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.figures.views.diagram.diagram_view import box
from epigui.figures.views.diagram.routing import HALF_HEIGHT, HALF_WIDTH, ROW
from epigui.figures.views.parts.colors import BLUE
from epigui.figures.views.parts.view import MUTED, Line, Mark, Text, View
from epigui.model.changing.restructuring import editable_copy
from epigui.model.structure.box_places import LAYOUT
from epigui.model.structure.custom import CUSTOM
from epigui.ui.dialogs.base import Dialog
from epigui.ui.dialogs.structure_dialogs import BirthsDialog, CompartmentDialog, ControlsDialog, ForcesDialog
from epigui.ui.editors.flow_editor import FlowEditor
from epigui.ui.plots.canvas import Canvas, Drag
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, combo, link, set_choices
from epigui.ui.widgets.layouts import STRETCH, column, framed, row
from epigui.ui.widgets.wrapping_row import WrappingRow

_HINT = "Drag from box to box for a flow, or to an empty place to move a box. Click a box or an arrow to change it."
_TABLES: dict[str, Callable[[QWidget, Document], Dialog]] = {
    "Forces": ForcesDialog,
    "Births": BirthsDialog,
    "Controls": ControlsDialog,
}
_SNAP = 0.5
_DEATH = "→ death"
"""No compartment can have this name."""


class DiagramBar(QWidget):
    def __init__(self, document: Document, canvas: Canvas) -> None:
        super().__init__()
        self._document, self._canvas = document, canvas
        self.copy = link(
            "Make a copy to edit", lambda: document.become(editable_copy(document.model), "make a copy to edit")
        )
        self.flow = FlowEditor(document)
        self.flow.closed.connect(self.refresh)
        self.add_compartment = link("Add a compartment", lambda: self._edit(("compartment", None)))
        self.add_flow = link("Add a flow", lambda: self._start_flow(*document.model.structure.names[:2]))
        self.parts = combo("Change a part")
        self.parts.setPlaceholderText("Change…")
        self._handles: list[object] = []
        self.parts.activated.connect(lambda index: self._edit(self._handles[index]))
        self.tables = {name: link(f"{name}…", partial(self._open, dialog)) for name, dialog in _TABLES.items()}
        self.tidy = link("Tidy", lambda: document.edit({LAYOUT: None}, "tidy the diagram"), "Place the boxes afresh")
        actions = WrappingRow(
            self.add_compartment, self.add_flow, self.parts, *self.tables.values(), STRETCH, self.tidy
        )
        self._editing = framed(column(actions, OneLine(_HINT, "muted"), spacing=2))
        self.setLayout(column(row(self.copy, STRETCH), self._editing, self.flow, spacing=0))

    def refresh(self) -> None:
        model = self._document.model
        structure = model.structure
        self.copy.setVisible(offers(model, Feature.FLOWS) and model.kind != CUSTOM)
        self._editing.setVisible(model.kind == CUSTOM and self.flow.isHidden())
        self.tidy.setVisible(bool(model.layout))
        self._handles = [
            *(("compartment", name) for name in structure.names),
            *(("flow", k) for k in range(len(structure.flows))),
        ]
        labels = (*structure.names, *(flow.label for flow in structure.flows))
        set_choices(self.parts, [(text, index) for index, text in enumerate(labels)])
        self.parts.setCurrentIndex(-1)
        if self.flow.isHidden():
            self._canvas.show_overlay(())

    def click(self, view: View, x: float, y: float) -> None:
        if self._document.model.kind != CUSTOM:
            return
        if name := _box_at(_centres(view), x, y):
            self._edit(("compartment", name))
            return
        near = [(_distance(mark, x, y), mark.handle) for mark in view.plots[0].marks if isinstance(mark, Line | Text)]
        flows = [each for each in near if isinstance(each[1], tuple) and each[1][0] == "flow" and each[0] < 0.12]
        if flows:
            self._edit(min(flows, key=lambda each: each[0])[1])
        else:
            self.flow.finish()

    def drag(self, view: View, drag: Drag) -> None:
        centres = _centres(view)
        if self._document.model.kind != CUSTOM or not (source := _box_at(centres, *drag.start)):
            return
        (_, right), (_, top) = self._canvas.frames[0].x_axis.span(), self._canvas.frames[0].y_axis.span()
        targets = centres | {_DEATH: complex(right - 1.1 * HALF_WIDTH, top - 1.1 * HALF_HEIGHT)}
        target = _box_at(targets, *drag.end)
        place = complex(_SNAP * round(drag.end[0] / _SNAP), ROW * _SNAP * round(drag.end[1] / ROW / _SNAP))
        is_free = target is None and place not in centres.values()
        if not drag.is_over:
            start, end, grave = centres[source], complex(*drag.end), targets[_DEATH]
            marks: list[Mark] = [*box(grave.real, grave.imag, MUTED, 0.1), Text(grave.real, grave.imag, "death", MUTED)]
            marks += box(place.real, place.imag, BLUE, 0.05) if is_free else ()
            path = np.array([start, end])
            self._canvas.show_overlay((*marks, Line(path.real, path.imag, color=BLUE, width=0.8, is_arrow=True)))
            return
        self._canvas.show_overlay(())
        if is_free:
            places = {name: (at.real, 0.0 - at.imag / ROW) for name, at in (centres | {source: place}).items()}
            self._document.edit({LAYOUT: places}, "move a compartment")
        elif target and target != source:
            self._start_flow(source, None if target == _DEATH else target)

    def _start_flow(self, source: str, target: str | None) -> None:
        self.flow.start(source, target)
        self.refresh()

    def _open(self, dialog: Callable[[QWidget, Document], Dialog]) -> None:
        dialog(self.window(), self._document).open()

    def _edit(self, handle: object) -> None:
        match handle:
            case ("compartment", str() | None as name):
                CompartmentDialog(self.window(), self._document, name).open()
            case ("flow", int(index)) if index < len(self._document.model.structure.flows):
                self.flow.edit(index)
                self.refresh()
                marks = self._canvas.view.plots[0].marks if self._canvas.view else ()
                arrows = [each for each in marks if isinstance(each, Line) and each.handle == handle]
                self._canvas.show_overlay(tuple(replace(each, color=BLUE, width=1.3) for each in arrows))


def _centres(view: View) -> dict[str, complex]:
    named = [(each.handle, each) for each in view.plots[0].marks if isinstance(each, Text)]
    return {at[1]: complex(each.x, each.y) for at, each in named if isinstance(at, tuple) and at[0] == "compartment"}


def _box_at(centres: dict[str, complex], x: float, y: float) -> str | None:
    inside = (
        name for name, at in centres.items() if abs(x - at.real) <= HALF_WIDTH and abs(y - at.imag) <= HALF_HEIGHT
    )
    return next(inside, None)


def _distance(mark: Line | Text, x: float, y: float) -> float:
    """In widths of a column."""
    if isinstance(mark, Text):
        return float(np.hypot((mark.x - x) / 2, (mark.y - y) / ROW))
    along, corners = np.linspace(0, len(mark.x) - 1, 200), np.arange(len(mark.x))
    return float(np.hypot(np.interp(along, corners, mark.x) - x, (np.interp(along, corners, mark.y) - y) / ROW).min())
