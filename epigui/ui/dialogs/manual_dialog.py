"""The manual, offline."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QTextBlock, QTextCursor, QTextFormat, QTextLength, QTextTable
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from epigui.support.resources import manual_folder
from epigui.ui.widgets.controls import link
from epigui.ui.widgets.layouts import STRETCH, column, row
from epigui.ui.widgets.theme import theme


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("EpiGUI manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.page = QTextBrowser()
        self.page.setAccessibleName("Manual")
        self.page.document().setDocumentMargin(26)
        back = link("← Back", self.page.backward)
        self.page.backwardAvailable.connect(back.setEnabled)
        self.page.sourceChanged.connect(self._typeset)
        self.page.setSource(QUrl.fromLocalFile(manual_folder() / "index.md"))
        self.setLayout(column(row(back, link("Contents", self.page.home), STRETCH), self.page, margin=8))
        self.resize(920, 660)
        self.page.setFocus()

    def _typeset(self) -> None:
        """Qt sets Markdown tightly, and style sheets do not reach it."""
        document = self.page.document()
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                _open_up(table)
        block = document.begin()
        while block.isValid():
            if QTextCursor(block).currentTable() is None:
                _space(block)
                _fit_pictures(block)
            block = block.next()


def _open_up(table: QTextTable) -> None:
    look = table.format()
    look.setCellPadding(6)
    look.setBorderStyle(look.BorderStyle.BorderStyle_Solid)
    look.setBorderBrush(theme().color(theme().colors.border))
    look.setWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
    look.setTopMargin(8)
    look.setBottomMargin(10)
    table.setFormat(look)


def _fit_pictures(block: QTextBlock) -> None:
    parts = [position.fragment() for position in block.begin()]  # type: ignore[attr-defined]
    for part in parts:
        look = part.charFormat().toImageFormat()
        if look.isValid():
            look.setMaximumWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
            cursor = QTextCursor(block)
            cursor.setPosition(part.position())
            cursor.setPosition(part.position() + part.length(), QTextCursor.MoveMode.KeepAnchor)
            cursor.setCharFormat(look)


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(QTextFormat.Property.BlockCodeLanguage)


def _space(block: QTextBlock) -> None:
    look = block.blockFormat()
    if _is_code(block):
        look.setBackground(theme().color(theme().colors.window))
        look.setNonBreakableLines(False)
        look.setBottomMargin(0 if _is_code(block.next()) else 12)
    else:
        look.setTopMargin(18 if look.headingLevel() > 1 else 0)
        look.setBottomMargin(10)
        if "\ufffc" not in block.text():  # a picture's line is as tall as the picture
            look.setLineHeight(125, look.LineHeightTypes.ProportionalHeight.value)
    QTextCursor(block).setBlockFormat(look)
