"""Where the parts of the window stand, also on a small screen or with a large font.

Where it is narrow the results move over the sidebar. Where it is low the editor and the views take turns.
"""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSplitter, QWidget

from epigui.ui.state import settings
from epigui.ui.widgets.controls import Segments, toggle
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row

_EMS_FOR_THREE_COLUMNS, _EMS_FOR_TWO_ROWS = 72, 26
_SIDEBAR_EMS, _RESULTS_EMS, _LEAST_EMS = 16, 20, 8.5


class Desk(QWidget):
    def __init__(self, sidebar: QWidget, editors: QWidget, views: QWidget, results: QWidget) -> None:
        super().__init__()
        self._editors, self._views, self._results = editors, views, results
        self._has_editor = True
        self.turns = Segments([toggle("Curve editor"), toggle("Views")])
        self.turns.chosen.connect(self.turn_to)
        self._switch = framed(row(self.turns, STRETCH))
        em = em_of(self)
        self._left = _splitter(Qt.Orientation.Vertical, {sidebar: (1, 300)})
        self.centre = _splitter(Qt.Orientation.Vertical, {editors: (1, 305), views: (1, 345)})
        middle = framed(column(self._switch, self.centre, spacing=2, grow=self.centre))
        parts: dict[QWidget, tuple[int, int]] = {
            self._left: (0, _SIDEBAR_EMS * em),
            middle: (1, 45 * em),
            results: (0, _RESULTS_EMS * em),
        }
        self.columns = _splitter(Qt.Orientation.Horizontal, parts)
        self.setLayout(layout := row(self.columns))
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

    @property
    def is_folded(self) -> bool:
        return self._left.count() == 2

    def show_parts(self, sides: bool, editors: bool) -> None:
        for part in (self._left, self._results):
            part.setVisible(sides)
        self._has_editor = editors
        self.turn_to(self.turns.index)

    def turn_to(self, index: int) -> None:
        """0 is the editor's turn and 1 the views', if they must take turns."""
        self.turns.buttons[index].setChecked(True)
        must = self._has_editor and self.isVisible() and self.height() < _EMS_FOR_TWO_ROWS * em_of(self)
        self._switch.setVisible(must)
        self._editors.setVisible(self._has_editor and not (must and index == 1))
        self._views.setVisible(not (must and index == 0))

    def showEvent(self, event: QShowEvent) -> None:
        self.turn_to(self.turns.index)

    def remember(self) -> None:
        settings.remember_bytes("centre", self.centre.saveState())
        if not self.is_folded:
            settings.remember_bytes("columns", self.columns.saveState())

    def resizeEvent(self, event: QResizeEvent) -> None:
        em = em_of(self)
        self.turn_to(self.turns.index)
        if (is_narrow := self.width() < _EMS_FOR_THREE_COLUMNS * em) == self.is_folded:
            return
        (self._left if is_narrow else self.columns).insertWidget(0 if is_narrow else 2, self._results)
        self._size_results()
        sides = [_SIDEBAR_EMS * em] if is_narrow else [_SIDEBAR_EMS * em, _RESULTS_EMS * em]
        self.columns.setSizes([sides[0], self.width() - sum(sides), *sides[1:]])
        self._left.setSizes([self.height() // 2] * 2)

    def _size_results(self) -> None:
        self._results.setMinimumWidth((_SIDEBAR_EMS if self.is_folded else _RESULTS_EMS) * em_of(self))


def _splitter(orientation: Qt.Orientation, parts: dict[QWidget, tuple[int, int]]) -> QSplitter:
    """Each part has a stretch factor and a first size."""
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=6)
    for index, (part, (stretch, _)) in enumerate(parts.items()):
        splitter.addWidget(part)
        splitter.setStretchFactor(index, stretch)
    splitter.setSizes([size for _, size in parts.values()])
    return splitter
