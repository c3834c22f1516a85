"""The two lists that choose a cell of a matrix between age groups."""

from collections.abc import Callable
from itertools import pairwise

from epigui.support.numbers import brief
from epigui.ui.widgets.controls import combo, set_choices


class GroupPair:
    def __init__(self, person: str, other: str, chosen: Callable[[], None]) -> None:
        """`person` and `other` name the lists of the rows and of the columns."""
        self.person = combo(person)
        self.other = combo(other)
        self.names: list[str] = []
        self._chosen = chosen
        for box in (self.person, self.other):
            box.activated.connect(lambda: chosen())

    @property
    def cell(self) -> tuple[int, int]:
        return self.person.currentIndex(), self.other.currentIndex()

    def show_groups(self, starts: tuple[float, ...]) -> None:
        self.names = [*(f"{brief(low)} to {brief(high)}" for low, high in pairwise(starts)), f"{brief(starts[-1])}+"]
        for box in (self.person, self.other):
            set_choices(box, [(name, index) for index, name in enumerate(self.names)])

    def choose(self, row: int, column: int) -> None:
        for box, group in ((self.person, row), (self.other, column)):
            box.setCurrentIndex(min(max(group, 0), box.count() - 1))
        self._chosen()
