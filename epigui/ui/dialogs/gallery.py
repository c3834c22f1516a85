"""The gallery of examples."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from epigui.model.examples import example, gallery
from epigui.ui.dialogs.base import Dialog
from epigui.ui.widgets import STRETCH, column, framed, label, row

_NAME = Qt.ItemDataRole.UserRole


class Gallery(Dialog):
    chosen = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Examples", "Open")
        self.tree = QTreeWidget()
        self.tree.setHeaderHidden(True)
        self.tree.setRootIsDecorated(False)
        self.tree.setItemsExpandable(False)
        self.tree.setIndentation(12)
        self.tree.setAccessibleName("Examples")
        self.items: dict[str, QTreeWidgetItem] = {}
        for heading, names in gallery().items():
            group = QTreeWidgetItem(self.tree, [heading])
            group.setFlags(Qt.ItemFlag.ItemIsEnabled)
            font = self.font()
            font.setBold(True)
            group.setFont(0, font)
            for name in names:
                self.items[name] = QTreeWidgetItem(group, [example(name).title])
                self.items[name].setData(0, _NAME, name)
        self.tree.expandAll()
        self.title, self.kind = label(role="strong", wrap=True, scale=1.2), label(role="muted", wrap=True)
        self.notes = label(wrap=True)
        about = framed(column(self.title, self.kind, self.notes, STRETCH, spacing=10, margin=14), "card")
        about.setFixedWidth(21 * self.fontMetrics().height())
        self.set_content(row(self.tree, about, spacing=10))
        self.tree.currentItemChanged.connect(self._describe)
        self.tree.itemDoubleClicked.connect(self.accept)
        self.tree.setCurrentItem(next(iter(self.items.values())))
        self.resize(56 * self.fontMetrics().height(), 580)

    def accept(self) -> None:
        if name := self.tree.currentIndex().data(_NAME):
            super().accept()
            self.chosen.emit(name)

    def _describe(self, item: QTreeWidgetItem) -> None:
        model = example(item.data(0, _NAME)) if item.data(0, _NAME) else None
        self.ok.setEnabled(model is not None)
        self.title.setText(model.title if model else item.text(0))
        self.kind.setText(f"{model.structure.label} ({model.structure.paper})" if model else "")
        self.notes.setText(model.notes.replace("\n", "\n\n") if model else "")
