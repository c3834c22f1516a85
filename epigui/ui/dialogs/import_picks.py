"""The import dialog's list of the series in a table, with a field that searches it."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QListWidget

_MOST_LISTED = 500


class SeriesList(QListWidget):
    picked = Signal()
    listed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Series")
        self.search = QLineEdit(placeholderText="Search the series")
        self.search.setAccessibleName("Search the series")
        self.picks: list[str] = []
        """They hold even while a search hides them."""
        self._names: list[str] = []
        self._to_restore: list[str] = []
        self.search.textChanged.connect(self._list_matches)
        self.itemSelectionChanged.connect(self._take_selection)

    def allow_pooling(self, is_allowed: bool) -> None:
        modes = QListWidget.SelectionMode
        self.setSelectionMode(modes.ExtendedSelection if is_allowed else modes.SingleSelection)
        self.setToolTip("Choose several, with Ctrl or Shift, to pool them" if is_allowed else "")

    def withdraw(self, restores_picks: bool) -> None:
        """Empties the list. If it `restores_picks`, they are made again when the next offer has them all."""
        self._to_restore = (self.picks or self._to_restore) if restores_picks else []
        self.picks = []
        self._names = []
        self._list_matches()

    def offer(self, names: list[str]) -> None:
        self._names = names
        self.picks = self._to_restore if set(self._to_restore) <= set(names) else []
        self._to_restore = []
        self._list_matches()

    def pick(self, name: str) -> None:
        self.search.clear()
        self.setCurrentRow(self._names.index(name))

    def _take_selection(self) -> None:
        self.picks = [item.text() for item in self.selectedItems()]
        self.picked.emit()

    def _list_matches(self) -> None:
        words = self.search.text().casefold().split()
        matches = [name for name in self._names if all(word in name.casefold() for word in words)]
        self.blockSignals(True)
        self.clear()
        self.addItems(matches[:_MOST_LISTED])
        for line, name in enumerate(matches[:_MOST_LISTED]):
            self.item(line).setSelected(name in self.picks)
        self.blockSignals(False)
        self.search.setVisible(bool(self._names))
        self.setVisible(bool(self._names))
        self.listed.emit()
