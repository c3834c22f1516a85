"""Solves pinned scenarios in the background, each once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from epigui.figures.views.parts.scene import Scenario, scenario_of
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.ui.solving.answers import Answers
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document
from epigui.work.parts import Pin


@dataclass(frozen=True)
class _SolvedPin:
    scenario: Scenario
    problem: str = ""


class Pinned(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._pins = document.pins
        self._answers: Answers[_SolvedPin] = Answers()
        self.scenarios: tuple[Scenario, ...] = ()
        self.problems: tuple[str, ...] = ()
        """One for each scenario, empty if all is well."""
        self.worker = Worker(self)
        self.worker.produced.connect(self._accept)
        document.changed.connect(self._follow)

    def _follow(self) -> None:
        if self._document.pins is self._pins:
            return
        self._pins = self._document.pins
        models = [pin.model for pin in self._pins]
        self._answers.keep_only(models)
        if unsolved := [model for model in models if self._answers.to(model) is None]:
            self.worker.submit(partial(_solve, unsolved))
        else:
            self.worker.cancel()
        self._announce()

    def _accept(self, _number: int, answer: _SolvedPin) -> None:
        self._answers.keep(answer.scenario.model, answer)
        self._announce()

    def _announce(self) -> None:
        answers = [self._so_far(pin) for pin in self._pins]
        self.scenarios = tuple(answer.scenario for answer in answers)
        self.problems = tuple(answer.problem for answer in answers)
        self.changed.emit()

    def _so_far(self, pin: Pin) -> _SolvedPin:
        answer = self._answers.to(pin.model) or _SolvedPin(Scenario(pin.model))
        return _SolvedPin(replace(answer.scenario, model=pin.model, name=pin.name), answer.problem)


def _solve(models: list[Model]) -> Iterator[_SolvedPin]:
    for model in models:
        try:
            scenario = scenario_of(model)
            if scenario.run:
                scenario.run.work_out_reproduction()
            yield _SolvedPin(scenario)
        except InputError as error:
            yield _SolvedPin(Scenario(model), str(error))
