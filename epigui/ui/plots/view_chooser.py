"""Tabs of views, with a list for a tab that has several."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QTabBar, QWidget

from epigui.figures.views.catalogue import VIEWS, ViewKind
from epigui.ui.widgets import STRETCH, choose, combo, row, set_choices


class ViewChooser(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._kinds: list[ViewKind] = []
        self._last_on_tab: dict[str, str] = {}
        self.tabs, self.list = QTabBar(expanding=False), combo("View")
        self.tabs.setAccessibleName("Views")
        self.tabs.currentChanged.connect(self._fill_list)
        self.list.currentIndexChanged.connect(self._announce)
        self.setLayout(row(self.tabs, STRETCH, self.list))

    @property
    def kind(self) -> ViewKind:
        return VIEWS[self.list.currentData()]

    def offer(self, kinds: list[ViewKind]) -> None:
        """Stays on the same tab if there still is one."""
        before, self._kinds = self.tabs.tabText(self.tabs.currentIndex()), kinds
        self.tabs.blockSignals(True)
        while self.tabs.count():
            self.tabs.removeTab(0)
        for name in self._tab_names:
            self.tabs.addTab(name)
        self.tabs.setCurrentIndex(self._tab_names.index(before) if before in self._tab_names else 0)
        self.tabs.blockSignals(False)
        self._fill_list()

    def show_named(self, name: str) -> None:
        if VIEWS[name] in self._kinds:
            self.tabs.setCurrentIndex(self._tab_names.index(VIEWS[name].tab))
            choose(self.list, name)

    @property
    def _tab_names(self) -> list[str]:
        return list(dict.fromkeys(kind.tab for kind in self._kinds))

    def _announce(self) -> None:
        self._last_on_tab[self.kind.tab] = self.kind.name
        self.changed.emit()

    def _fill_list(self) -> None:
        tab = self.tabs.tabText(self.tabs.currentIndex())
        set_choices(self.list, [(kind.label, kind.name) for kind in self._kinds if kind.tab == tab])
        with QSignalBlocker(self.list):
            choose(self.list, self._last_on_tab.get(tab))
        self.list.setVisible(self.list.count() > 1)
        self.changed.emit()
