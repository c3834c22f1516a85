"""The toolbar: the commonest commands, the choice of model and the title."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolBar, QToolButton

from epigui.ui.widgets import icons
from epigui.ui.workbench import Workbench

_LABELLED = ("examples", "pin", "export")


def add_toolbar(window: Workbench, actions: Mapping[str, QAction]) -> None:
    toolbar = window.addToolBar("Main")
    toolbar.setMovable(False)
    toolbar.toggleViewAction().setVisible(False)
    toolbar.setIconSize(QSize(icons.SIZE, icons.SIZE))

    def add_buttons(*names: str) -> None:
        for name in names:
            _add_button(toolbar, name, actions[name])

    add_buttons("new", "examples", "open", "save", "import")
    toolbar.addSeparator()
    add_buttons("undo", "redo")
    toolbar.addSeparator()
    toolbar.addWidget(window.model_chooser)
    toolbar.addWidget(window.title)
    toolbar.addSeparator()
    add_buttons("pin", "export")


def _add_button(toolbar: QToolBar, name: str, action: QAction) -> None:
    icons.set_icon(action, name)
    toolbar.addAction(action)
    button = toolbar.widgetForAction(action)
    button.setAccessibleName(name.capitalize())
    if name in _LABELLED and isinstance(button, QToolButton):
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
