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
from epigui.ui.graphics.canvas import Canvas, Drag
from epigui.ui.plots.empty_box_note import EmptyBoxNote
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, combo, link, set_choices
from epigui.ui.widgets.layouts import STRETCH, column, framed, row
from epigui.ui.widgets.wrapping_row import WrappingRow

_HINT = "Drag from box to box for a flow, or to an empty place to move a box. Click a box or an arrow to change it."
_HOLDING = "Until an infection can begin and end, each flow rescales infectiousness to hold R₀ steady."
_CORRECTING = "If you correct the flow just entered, infectiousness is rescaled to hold R₀ steady."
_TABLES: dict[str, Callable[[QWidget, Document], Dialog]] = {
    "Forces": ForcesDialog,
    "Births": BirthsDialog,
    "Controls": ControlsDialog,
}
_SNAP = 0.5
"""A moved box comes to rest on a grid this fine, in columns and rows."""
_REACH = 0.12
"""How near to an arrow a click must be, in widths of a column."""
_DEATH = "→ death"
"""No compartment can have this name."""


class DiagramBar(QWidget):
    """A place in the diagram is a complex number, x + iy."""

    def __init__(self, document: Document, canvas: Canvas) -> None:
        super().__init__()
        self._document = document
        self._canvas = canvas
        self._handles: list[object] = []
        """What each entry in `parts` stands for, as the diagram's marks have it."""
        self._build()
        self._lay_out()
        self.flow.closed.connect(self.refresh)
        self.flow.closed.connect(self._canvas.setFocus)  # or the focus would pass to the list of models
        self.parts.activated.connect(lambda index: self._edit(self._handles[index]))

    def _build(self) -> None:
        self.copy = link("Make a copy to edit", self._make_copy)
        self.flow = FlowEditor(self._document)
        self.add_compartment = link("Add a compartment", lambda: self._edit_compartment(None))
        self.add_flow = link("Add a flow", self._add_flow)
        self.parts = combo("Change a part")
        self.parts.setPlaceholderText("Change…")
        self.tables = {name: link(f"{name}…", partial(self._open, dialog)) for name, dialog in _TABLES.items()}
        self.tidy = link("Tidy", self._tidy, "Place the boxes afresh")
        self.holding = OneLine(_HOLDING, "muted")
        self.empty_box = EmptyBoxNote(self._document)

    def _lay_out(self) -> None:
        actions = WrappingRow(
            self.add_compartment, self.add_flow, self.parts, *self.tables.values(), STRETCH, self.tidy
        )
        self._editing = framed(column(actions, OneLine(_HINT, "muted"), spacing=2))
        self.setLayout(
            column(row(self.copy, STRETCH), self._editing, self.flow, self.holding, self.empty_box, spacing=0)
        )

    def refresh(self) -> None:
        model = self._document.model
        structure = model.structure
        self.copy.setVisible(offers(model, Feature.FLOWS) and model.kind != CUSTOM)
        self._editing.setVisible(model.kind == CUSTOM and self.flow.isHidden())
        draft = self._document.draft
        self.holding.setText(_HOLDING if draft.holds_r0(model) else _CORRECTING)
        self.holding.setVisible(draft.holds_r0(model) or draft.just_entered(model) is not None)
        self.empty_box.refresh()
        self.tidy.setVisible(bool(model.layout))
        self._handles = [
            *(("compartment", name) for name in structure.names),
            *(("flow", index) for index in range(len(structure.flows))),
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
            self._edit_compartment(name)
        elif handle := _flow_near(view, x, y):
            self._edit(handle)
        else:
            self.flow.finish()

    def drag(self, view: View, drag: Drag) -> None:
        centres = _centres(view)
        source = _box_at(centres, *drag.start)
        if self._document.model.kind != CUSTOM or not source:
            return
        grave = self._place_of_death()
        target = _box_at(centres | {_DEATH: grave}, *drag.end)
        place = _snapped(*drag.end)
        is_free = target is None and place not in centres.values()
        if not drag.is_over:
            self._show_drag(centres[source], complex(*drag.end), grave, landing=place if is_free else None)
            return
        self._canvas.show_overlay(())
        if is_free:
            self._place_boxes(centres | {source: place})
        elif target and target != source:
            self._start_flow(source, None if target == _DEATH else target)

    def _place_of_death(self) -> complex:
        """During a drag a box for death stands in the top right corner."""
        frame = self._canvas.frames[0]
        _, right = frame.x_axis.span()
        _, top = frame.y_axis.span()
        return complex(right - 1.1 * HALF_WIDTH, top - 1.1 * HALF_HEIGHT)

    def _show_drag(self, start: complex, end: complex, grave: complex, landing: complex | None) -> None:
        marks: list[Mark] = [*box(grave.real, grave.imag, MUTED, 0.1), Text(grave.real, grave.imag, "death", MUTED)]
        if landing is not None:
            marks += box(landing.real, landing.imag, BLUE, 0.05)
        path = np.array([start, end])
        marks.append(Line(path.real, path.imag, color=BLUE, width=0.8, is_arrow=True))
        self._canvas.show_overlay(tuple(marks))

    def _place_boxes(self, centres: dict[str, complex]) -> None:
        # Rows count downward. Subtracting from zero keeps -0.0 out of the file.
        places = {name: (centre.real, 0.0 - centre.imag / ROW) for name, centre in centres.items()}
        self._document.edit({LAYOUT: places}, "move a compartment")

    def _make_copy(self) -> None:
        self._document.become(editable_copy(self._document.model), "make a copy to edit")

    def _tidy(self) -> None:
        self._document.edit({LAYOUT: None}, "tidy the diagram")

    def _add_flow(self) -> None:
        source, target = self._document.model.structure.names[:2]
        self._start_flow(source, target)

    def _start_flow(self, source: str, target: str | None) -> None:
        self.flow.start(source, target)
        self.refresh()

    def _open(self, dialog: Callable[[QWidget, Document], Dialog]) -> None:
        dialog(self.window(), self._document).open()

    def _edit(self, handle: object) -> None:
        match handle:
            case ("compartment", str(name)):
                self._edit_compartment(name)
            case ("flow", int(index)) if index < len(self._document.model.structure.flows):
                self._edit_flow(index)

    def _edit_compartment(self, name: str | None) -> None:
        """None adds one."""
        CompartmentDialog(self.window(), self._document, name).open()

    def _edit_flow(self, index: int) -> None:
        self.flow.edit(index)
        self.refresh()
        marks = self._canvas.view.plots[0].marks if self._canvas.view else ()
        arrows = [mark for mark in marks if isinstance(mark, Line) and mark.handle == ("flow", index)]
        # Labels hide the lines behind them, so they are drawn again over the thicker arrow.
        labels = [mark for mark in marks if isinstance(mark, Text) and mark.is_backed]
        self._canvas.show_overlay((*(replace(arrow, color=BLUE, width=1.3) for arrow in arrows), *labels))


def _centres(view: View) -> dict[str, complex]:
    """Of the boxes, by compartment."""
    centres = {}
    for mark in view.plots[0].marks:
        match mark:
            case Text(handle=("compartment", str(name))):
                centres[name] = complex(mark.x, mark.y)
    return centres


def _snapped(x: float, y: float) -> complex:
    return complex(_SNAP * round(x / _SNAP), ROW * _SNAP * round(y / ROW / _SNAP))


def _box_at(centres: dict[str, complex], x: float, y: float) -> str | None:
    for name, centre in centres.items():
        if abs(x - centre.real) <= HALF_WIDTH and abs(y - centre.imag) <= HALF_HEIGHT:
            return name
    return None


def _flow_near(view: View, x: float, y: float) -> object:
    """The handle of the nearest flow whose arrow or label is within reach, or None."""
    nearest = None
    least_distance = _REACH
    for mark in view.plots[0].marks:
        match mark:
            case Line(handle=("flow", _)) | Text(handle=("flow", _)):
                distance = _distance(mark, x, y)
                if distance < least_distance:
                    nearest = mark.handle
                    least_distance = distance
    return nearest


def _distance(mark: Line | Text, x: float, y: float) -> float:
    """In widths of a column."""
    if isinstance(mark, Text):
        return float(np.hypot((mark.x - x) / 2, (mark.y - y) / ROW))
    corners = np.arange(len(mark.x))
    along = np.linspace(0, len(mark.x) - 1, 200)
    path_x = np.interp(along, corners, mark.x)
    path_y = np.interp(along, corners, mark.y)
    return float(np.hypot(path_x - x, (path_y - y) / ROW).min())
