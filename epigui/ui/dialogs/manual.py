"""The manual, offline."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from epigui.support.resources import manual_folder
from epigui.ui.widgets import STRETCH, column, link, row


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("EpiGUI manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.page = QTextBrowser()
        self.page.setAccessibleName("Manual")
        self.page.document().setDocumentMargin(22)
        self.page.setSource(QUrl.fromLocalFile(manual_folder() / "index.md"))
        self.setLayout(
            column(
                row(link("← Back", self.page.backward), link("Contents", self.page.home), STRETCH), self.page, margin=8
            )
        )
        self.resize(920, 660)
