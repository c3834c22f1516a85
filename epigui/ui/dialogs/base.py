"""What the dialogs share."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QBoxLayout, QDialog, QDialogButtonBox, QLayout, QWidget

from epigui.ui.solving.worker import stop_workers
from epigui.ui.widgets.controls import WINDOW_FRAME, label, show_text
from epigui.ui.widgets.layouts import column, framed, scrolling


class Dialog(QDialog):
    """Content, a line for complaints, and one accepting button beside Cancel."""

    def __init__(self, parent: QWidget, title: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.complaint = label(role="bad", wrap=True)
        self.complaint.hide()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.ok = self.buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def set_content(self, content: QLayout) -> None:
        self.setLayout(column(content, self.complaint, self.buttons, spacing=10, margin=14, grow=content))
        # Only once it is in the dialog; or Enter goes to whichever button comes first.
        self.ok.setDefault(True)

    def showEvent(self, event: QShowEvent) -> None:
        """Content that cannot shrink to the screen scrolls."""
        room = self.screen().availableSize() - WINDOW_FRAME
        least = self.minimumSizeHint()
        if least.width() > room.width() or least.height() > room.height():
            self._let_content_scroll()
        self.resize(self.size().boundedTo(room))
        super().showEvent(event)

    def complain(self, message: str) -> None:
        """Accepting is possible only while there is no complaint."""
        show_text(self.complaint, message)
        self.ok.setEnabled(not message)

    def refuse(self, message: str) -> None:
        """A complaint about what was accepted, after which the user can mend it and try again."""
        show_text(self.complaint, message)
        self.ok.setEnabled(True)  # disabled even for a moment, it would pass the focus, and so Enter, to Cancel
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def done(self, result: int) -> None:
        stop_workers(self)
        super().done(result)

    def _let_content_scroll(self) -> None:
        layout = self.layout()
        if not isinstance(layout, QBoxLayout):
            return
        first = layout.itemAt(0)
        content = first.layout() if first else None
        if not content:  # it scrolls already
            return
        layout.removeItem(content)
        content.setParent(None)
        area = scrolling(framed(content))
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        layout.insertWidget(0, area, 1)
        layout.activate()
