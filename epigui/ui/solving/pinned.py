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
        self._year = document.work.year
        self._answers: Answers[_SolvedPin] = Answers()
        self.scenarios: tuple[Scenario, ...] = ()
        self.problems: tuple[str, ...] = ()
        """One for each scenario, empty if all is well."""
        self.worker = Worker(self)
        self.worker.produced.connect(self._accept)
        document.changed.connect(self._follow)

    def _follow(self) -> None:
        if self._document.pins is self._pins and self._document.work.year == self._year:
            return
        self._pins = self._document.pins
        self._year = self._document.work.year
        models = [pin.model for pin in self._pins]
        self._answers.keep_only(models)
        if unsolved := [self._so_far(pin).scenario for pin in self._pins if not self._is_solved(pin.model)]:
            self.worker.submit(partial(_solve, unsolved))
        else:
            self.worker.cancel()
        self._announce()

    def _is_solved(self, model: Model) -> bool:
        answer = self._answers.to(model)
        return answer is not None and (answer.scenario.year == self._year or not model.course)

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
        return _SolvedPin(replace(answer.scenario, model=pin.model, name=pin.name, year=self._year), answer.problem)


def _solve(so_far: list[Scenario]) -> Iterator[_SolvedPin]:
    """Another year needs no other run."""
    for scenario in so_far:
        try:
            needs = ["summary" if scenario.progress else "progress"]
            solved = scenario_of(scenario.model, needs=needs, year=scenario.year)
            if solved.run:
                solved.run.work_out_reproduction()
            yield _SolvedPin(replace(solved, progress=scenario.progress or solved.progress))
        except InputError as error:
            yield _SolvedPin(replace(scenario, summary=None), str(error))
