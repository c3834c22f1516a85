"""Where the parts of the window stand, also on a small screen or with a large font.

Where it is narrow the results move over the sidebar. Where it is low the editor and the views take turns.
"""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QSplitter, QWidget

from epigui.ui.state import settings
from epigui.ui.widgets.controls import Segments, toggle
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row

EDITORS_TURN = 0
VIEWS_TURN = 1
_EMS_FOR_THREE_COLUMNS = 72
_EMS_FOR_TWO_ROWS = 26
_SIDEBAR_EMS = 16
_RESULTS_EMS = 20
_LEAST_EMS = 8.5
_MOST_LENT = 0.58
"""The share of the height up to which an editor may borrow from the views."""


@dataclass(frozen=True)
class _Berth:
    """A widget's place in a splitter."""

    widget: QWidget
    first_size: int
    stretches: bool = True


class Desk(QWidget):
    def __init__(self, parent: QWidget, sidebar: QWidget, editors: QWidget, views: QWidget, results: QWidget) -> None:
        super().__init__(parent)
        self._editors = editors
        self._views = views
        self._results = results
        self._has_editor = True
        self._wanted = 0
        self._own_sizes: list[int] = []
        """Of the editor and the views, while the editor has borrowed room."""
        self.turns = Segments([toggle("Curve editor"), toggle("Views")])
        self.turns.chosen.connect(self.turn_to)
        self._switch = framed(row(self.turns, STRETCH))
        em = em_of(self)
        # From the outside in, since Qt styles a widget and all within it again each time that it gets a new parent.
        self.columns = _splitter(self, Qt.Orientation.Horizontal)
        self._left = _splitter(self.columns, Qt.Orientation.Vertical)
        _fill(self._left, _Berth(sidebar, 300))
        middle = QFrame(self.columns)
        self._switch.setParent(middle)
        self.centre = _splitter(middle, Qt.Orientation.Vertical)
        _fill(self.centre, _Berth(editors, 305), _Berth(views, 410))
        middle.setLayout(column(self._switch, self.centre, spacing=2, grow=self.centre))
        _fill(
            self.columns,
            _Berth(self._left, _SIDEBAR_EMS * em, stretches=False),
            _Berth(middle, 45 * em),
            _Berth(results, _RESULTS_EMS * em, stretches=False),
        )
        layout = row(self.columns)
        self.setLayout(layout)
        layout.setContentsMargins(6, 0, 6, 0)
        # Or else the three columns would keep the window from ever being narrow enough for two.
        self.columns.setMinimumWidth(36 * em)
        self.centre.setMinimumSize(20 * em, round(_LEAST_EMS * em))
        sidebar.setMinimumWidth(_SIDEBAR_EMS * em)
        for part in (editors, views):  # what they ask for changes with their content, and would push the window about
            part.setMinimumHeight(round(_LEAST_EMS * em))
        self._size_results()
        self.centre.restoreState(settings.recall_bytes("centre"))
        self.columns.restoreState(settings.recall_bytes("columns"))
        self.centre.splitterMoved.connect(self._keep_sizes)

    @property
    def is_folded(self) -> bool:
        return self._left.count() == 2

    def show_parts(self, sides: bool, editors: bool) -> None:
        self._left.setVisible(sides)
        self._results.setVisible(sides)
        self._has_editor = editors
        self.turn_to(self.turns.index)

    def turn_to(self, turn: int) -> None:
        """It matters only where the editor and the views must take turns."""
        self.turns.buttons[turn].setChecked(True)
        is_low = self.isVisible() and self.height() < _EMS_FOR_TWO_ROWS * em_of(self)
        take_turns = self._has_editor and is_low
        self._switch.setVisible(take_turns)
        self._editors.setVisible(turn == EDITORS_TURN if take_turns else self._has_editor)
        self._views.setVisible(turn == VIEWS_TURN or not take_turns)

    def lend_to_editor(self, height: int) -> None:
        """For an editor that needs this much. With 0 the views get their room back."""
        self._wanted = height
        sizes = self._own_sizes or self.centre.sizes()
        if not all(sizes):  # one of the two is hidden
            return
        height = min(height, round(_MOST_LENT * sum(sizes)))
        if height > sizes[0]:
            self._own_sizes = sizes
            self.centre.setSizes([height, sum(sizes) - height])
        elif self._own_sizes:
            self._own_sizes = []
            self.centre.setSizes(sizes)

    def _keep_sizes(self) -> None:
        self._own_sizes = []

    def showEvent(self, event: QShowEvent) -> None:
        self.turn_to(self.turns.index)
        self.lend_to_editor(self._wanted)

    def remember(self) -> None:
        self.lend_to_editor(0)
        settings.remember_bytes("centre", self.centre.saveState())
        if not self.is_folded:
            settings.remember_bytes("columns", self.columns.saveState())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.turn_to(self.turns.index)
        is_narrow = self.width() < _EMS_FOR_THREE_COLUMNS * em_of(self)
        if is_narrow == self.is_folded:
            return
        if is_narrow:
            self._fold()
        else:
            self._unfold()
        self._left.setSizes([self.height() // 2] * 2)

    def _fold(self) -> None:
        self._left.insertWidget(0, self._results)
        self._size_results()
        left = _SIDEBAR_EMS * em_of(self)
        self.columns.setSizes([left, self.width() - left])

    def _unfold(self) -> None:
        self.columns.insertWidget(2, self._results)
        self._size_results()
        left = _SIDEBAR_EMS * em_of(self)
        right = _RESULTS_EMS * em_of(self)
        self.columns.setSizes([left, self.width() - left - right, right])

    def _size_results(self) -> None:
        ems = _SIDEBAR_EMS if self.is_folded else _RESULTS_EMS
        self._results.setMinimumWidth(ems * em_of(self))


def _splitter(parent: QWidget, orientation: Qt.Orientation) -> QSplitter:
    return QSplitter(orientation, parent, childrenCollapsible=False, handleWidth=6)


def _fill(splitter: QSplitter, *berths: _Berth) -> None:
    for index, berth in enumerate(berths):
        splitter.addWidget(berth.widget)
        splitter.setStretchFactor(index, int(berth.stretches))
    splitter.setSizes([berth.first_size for berth in berths])
