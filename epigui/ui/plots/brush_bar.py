"""The controls of the brush that paints who infects whom, and the key to the dots that show where it matters."""

import numpy as np
from PySide6.QtWidgets import QCheckBox, QWidget

from epigui.analysis.steady.summary import Summary
from epigui.analysis.text.wording import THRESHOLDS
from epigui.figures.views.parts.colors import ORANGE
from epigui.figures.views.parts.view import Axis, Dots, Plot, View
from epigui.ui.editors.brush_tool import BrushTool
from epigui.ui.graphics.canvas import Canvas
from epigui.ui.graphics.legend import Legend
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, Segments, label, restyle, toggle, tooltip
from epigui.ui.widgets.layouts import column, em_of, row
from epigui.ui.widgets.slider import Slider
from epigui.ui.widgets.wrapping_row import WrappingRow

_SMALLEST_RADIUS = 4.0
_LARGEST_RADIUS = 120.0
_USUAL_SIZE = 0.55
_MIRRORS = {
    False: ("Symmetric", "A stroke also paints its mirror image, so that a symmetric matrix stays so."),
    True: ("Reciprocal", "A stroke also changes the contacts that the other group has, so that the two agree."),
}
"""By whether it is a contact matrix."""
_HELP = "Drag to paint, and hold Shift to do the opposite. Drag with the right button to move the view."


class BrushBar(QWidget):
    def __init__(self, document: Document, canvas: Canvas) -> None:
        super().__init__()
        self._document = document
        self._canvas = canvas
        self._has_chosen_mirror = False
        self._said_of: object = None
        """The form of mixing that the tool's last word was about."""
        self._left_by_tool = document.model
        """After any other edit, that word is out of date."""
        self.tool = BrushTool(canvas, document)
        self._build()
        self._connect()
        self._resize_brush(_USUAL_SIZE)

    def _build(self) -> None:
        self.direction = Segments([toggle("Raise", "Drag to raise the rates"), toggle("Lower", "Drag to lower them")])
        self.brush_size = Slider("Size of the brush")
        self.brush_size.setFixedWidth(5 * em_of(self))
        self.brush_size.show_position(_USUAL_SIZE)
        self.mirror = QCheckBox()
        self.key = Legend()
        self.key.setMinimumWidth(15 * em_of(self))
        self.note = OneLine(_HELP, role="muted")
        controls = (label("Brush"), self.direction, label("Size"), self.brush_size, self.mirror, self.key)
        self.setLayout(column(WrappingRow(*controls, grow=self.key), row(self.note), spacing=2))

    def _connect(self) -> None:
        self.direction.chosen.connect(self._choose_direction)
        self.brush_size.slid.connect(self._resize_brush)
        self.mirror.clicked.connect(self._choose_mirror)
        self.tool.said.connect(self._say)
        self.tool.ended.connect(self._note_model)

    def show_for(self, view: View | None, layer: str, summary: Summary | None) -> None:
        """`view` is None unless who infects whom is on show."""
        self.setVisible(view is not None)
        self.tool.turn(is_on=view is not None, layer=layer)
        if view is None:
            return
        self._show_slopes(summary)
        if not self.tool.is_painting:
            self._show_mirror(view)
            if self._said_of != self._form() or self._left_by_tool is not self._document.model:
                self._say(_HELP, "muted")

    def _show_mirror(self, view: View) -> None:
        """Until the user says otherwise, contacts are kept reciprocal, and other rates symmetric if they are."""
        is_contacts = self._document.model.contact_matrix is not None
        text, tip = _MIRRORS[is_contacts]
        self.mirror.setText(text)
        self.mirror.setToolTip(tooltip(tip))
        heat = view.plots[0].heat
        if heat and not self._has_chosen_mirror:
            self.mirror.setChecked(is_contacts or np.allclose(heat.values, heat.values.T, rtol=1e-3, atol=0))
        self.tool.is_mirrored = self.mirror.isChecked()

    def _show_slopes(self, summary: Summary | None) -> None:
        """A preview has none, so the last ones stay, faded."""
        overlay = self.tool.overlay
        is_to_come = summary.is_preview if summary else self.tool.is_painting
        if is_to_come:
            overlay.show_strengths(overlay.strengths, is_old=True)
        elif summary is None or summary.pair_slopes is None or summary.pair_slopes.max() <= 0:
            overlay.show_strengths(None)
            self.key.show_view(View(""))
        else:
            overlay.show_strengths(summary.pair_slopes / summary.pair_slopes.max())
            self.key.show_view(_key(summary))

    def _form(self) -> object:
        """It stays the same from stroke to stroke, and changes if a conversion is undone."""
        mixing = self._document.model.mixing
        return type(mixing), getattr(mixing, "formulas", ()), getattr(mixing, "ages", ())

    def _note_model(self) -> None:
        self._left_by_tool = self._document.model

    def _say(self, words: str, role: str) -> None:
        self._said_of = self._form()
        self._note_model()
        self.note.setText(words or _HELP)
        restyle(self.note, "role", role)

    def _choose_direction(self, index: int) -> None:
        self.tool.lowers = index == 1

    def _resize_brush(self, position: float) -> None:
        self.tool.radius = _SMALLEST_RADIUS * (_LARGEST_RADIUS / _SMALLEST_RADIUS) ** position

    def _choose_mirror(self, is_on: bool) -> None:
        self._has_chosen_mirror = True
        self.tool.is_mirrored = is_on


def _key(summary: Summary) -> View:
    """While no control is in use, Rᵥ is R₀."""
    name = summary.model.reproduction_number
    threshold = THRESHOLDS["R0" if summary.threshold(name) == summary.threshold("R0") else name][0]
    dots = Dots(np.empty(0), np.empty(0), f"Largest where a rise adds most to {threshold}", ORANGE)
    return View("", (Plot(Axis(""), Axis(""), (dots,)),))
