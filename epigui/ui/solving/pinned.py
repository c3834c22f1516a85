"""Solves pinned scenarios in the background, each once."""

from collections.abc import Iterator

from PySide6.QtCore import QObject, Signal

from epigui.figures.views.parts.scene import Scenario, solved
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document


class Pinned(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self._pins = document, document.pins
        self._solved: dict[Model, Scenario] = {}
        self.scenarios: tuple[Scenario, ...] = ()
        self.problems: dict[Model, str] = {}
        self.worker = Worker(self)
        self.worker.produced.connect(self._accept)
        document.changed.connect(self._follow)

    def _follow(self) -> None:
        if self._document.pins is self._pins:
            return
        self._pins = self._document.pins
        models = [pin.model for pin in self._pins]
        self._solved = {model: self._solved[model] for model in models if model in self._solved}
        if waiting := [model for model in models if model not in self._solved]:
            self.worker.submit(lambda: _solve(waiting))
        else:
            self.worker.cancel()
        self._announce()

    def _accept(self, _number: int, result: tuple[Scenario, str]) -> None:
        scenario, self.problems[result[0].model] = result
        self._solved[scenario.model] = scenario
        self._announce()

    def _announce(self) -> None:
        known = [(pin, self._solved.get(pin.model) or Scenario(pin.model)) for pin in self._pins]
        self.scenarios = tuple(Scenario(pin.model, each.summary, each.progress, pin.name) for pin, each in known)
        self.changed.emit()


def _solve(models: list[Model]) -> Iterator[tuple[Scenario, str]]:
    for model in models:
        try:
            yield solved(model), ""
        except InputError as error:
            yield Scenario(model), str(error)
