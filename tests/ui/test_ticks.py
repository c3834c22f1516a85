"""A box can be seen whether or not it is ticked."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QMenu, QRadioButton

from epigui.ui.widgets.theme import theme


def list_with_a_box():
    widget = QListWidget()
    QListWidgetItem("", widget).setCheckState(Qt.CheckState.Unchecked)
    return widget


def menu_with_a_box():
    widget = QMenu()
    widget.addAction(" ").setCheckable(True)
    return widget


@pytest.mark.parametrize("scheme", ["dark", "light"])
@pytest.mark.parametrize("make", [QCheckBox, QRadioButton, list_with_a_box, menu_with_a_box])
def test_an_unticked_box_has_an_outline(qtbot, make, scheme):
    theme().choose(scheme)
    widget = make()
    qtbot.addWidget(widget)
    widget.resize(40, 30)
    image = widget.grab().toImage()
    theme().choose("system")
    lightness = [image.pixelColor(x, y).lightness() for x in range(image.width()) for y in range(8, 18)]
    assert max(lightness) - min(lightness) > 90
