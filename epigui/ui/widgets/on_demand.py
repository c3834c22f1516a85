"""A place for a part of the window that is built only once it is wanted."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from epigui.ui.widgets.layouts import column

Content = TypeVar("Content", bound=QWidget)


class OnDemand(QWidget, Generic[Content]):
    """Every widget slows the launch and each change of theme, even one that is hidden."""

    def __init__(self, build: Callable[[], Content]) -> None:
        super().__init__()
        self._build = build
        self._content: Content | None = None
        self.hide()

    @property
    def content(self) -> Content:
        if self._content is None:
            self._content = self._build()
            self._adopt(self._content)
        return self._content

    def set_shown(self, is_shown: bool) -> None:
        if is_shown or self._content is not None:
            self.content.setVisible(is_shown)
        self.setVisible(is_shown)

    def _adopt(self, content: Content) -> None:
        """Tab comes to its controls where they stand, although Qt would put the newest last."""
        controls = list(_controls_in(content))
        self.setLayout(column(content))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # or Qt would refuse to order anything after it
        for earlier, later in pairwise([self, *controls]):
            QWidget.setTabOrder(earlier, later)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)


def _controls_in(parentless: QWidget) -> Iterator[QWidget]:
    """In the order of Tab."""
    widget = parentless.nextInFocusChain()
    while widget is not None and widget is not parentless:
        if widget.focusPolicy() != Qt.FocusPolicy.NoFocus and widget.window() is parentless:
            yield widget
        widget = widget.nextInFocusChain()
