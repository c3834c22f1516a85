"""The menu of ready shapes, and the sliders for one."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from epigui.model.curves.curve import Curve
from epigui.model.curves.shapes import ReadyShape
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import button
from epigui.ui.widgets.layouts import STRETCH, column, framed, scrolling
from epigui.ui.widgets.number_fields import NumberRow


def shape_button(on_offer: Callable[[], Iterable[ReadyShape]], use: Callable[[ReadyShape], None]) -> QToolButton:
    made = button("Shape", tip="Start from a ready shape, with sliders")
    menu = QMenu(made)

    def fill() -> None:
        menu.clear()
        for shape in on_offer():
            menu.addAction(shape.name).triggered.connect(lambda _checked=False, shape=shape: use(shape))

    made.setMenu(menu)
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    menu.aboutToShow.connect(fill)
    # Qt leaves the button looking hovered once its menu has closed.
    menu.aboutToHide.connect(lambda: made.setAttribute(Qt.WidgetAttribute.WA_UnderMouse, False))
    return made


class ShapeDrawer(QWidget):
    def __init__(self, document: Document, apply: Callable[[Curve], None]) -> None:
        super().__init__()
        self._document = document
        self._apply = apply
        self._shape: ReadyShape | None = None
        self._values: dict[str, float] = {}
        self.rows: dict[str, NumberRow] = {}
        self._area = scrolling(QWidget())
        self.setLayout(column(self._area))

    @property
    def curve(self) -> Curve | None:
        return self._shape.curve(self._values) if self._shape else None

    def show_shape(self, shape: ReadyShape) -> None:
        self._shape = shape
        self._values = {setting.name: setting.default or 0.0 for setting in shape.settings}
        self.rows = {setting.name: NumberRow(setting, partial(self._set, setting.name)) for setting in shape.settings}
        for name, row in self.rows.items():
            row.show_value(self._values[name])
            row.slider.sliderPressed.connect(self._document.begin_gesture)
            row.slider.sliderReleased.connect(self._document.end_gesture)
        self._area.setWidget(framed(column(*self.rows.values(), STRETCH, spacing=2, margin=2)))

    def _set(self, name: str, value: float) -> None:
        assert self._shape is not None
        before = self._values
        self._values = {**before, name: value}
        try:
            self._apply(self._shape.curve(self._values))
        except Exception:
            self._values = before
            raise
