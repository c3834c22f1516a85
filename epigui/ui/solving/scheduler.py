"""What has been asked, what is cancelled, what is stale and what must wait. It has no threads and no clock."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Generic, Protocol, TypeVar

Result = TypeVar("Result")
Job = Callable[[], Iterable[object]]
"""It yields better and better results, and between them a `Rest` or a `Wait`."""


def _always(_result: object) -> bool:
    return True


def _never(_result: object) -> bool:
    return False


@dataclass(frozen=True, eq=False)
class Part(Generic[Result]):
    """One kind of result, worked out by one job at a time."""

    name: str
    shows_stale: bool = True
    """Whether the result of an earlier question is worth showing until the latest has one."""
    outlives_failure: Callable[[Result], bool] = _always
    """Whether a result still stands when the job that gave it goes on to fail."""
    is_final: Callable[[Result], bool] = _never
    """Whether a result is known to be the job's last, although the job may have other work left."""


class Milestone(Enum):
    """A part with no job under way has reached all but the first."""

    PREPARED = auto()
    """Its runner has warmed up."""
    SKETCHED = auto()
    """No sketch is still to come."""
    ANSWERED = auto()
    """It has a result for the latest question, or has failed."""
    FINAL = auto()
    """No better result is still to come."""
    ENDED = auto()


@dataclass(frozen=True)
class Standing:
    """How far every part has come. It never changes, so another thread may read it."""

    reached: frozenset[tuple[Part[Any], Milestone]] = frozenset()
    results: Mapping[Part[Any], Any] = field(default_factory=dict)

    def result(self, part: Part[Result]) -> Result | None:
        """Nothing if it is stale, or if its job failed."""
        return self.results.get(part)


@dataclass(frozen=True)
class Rest:
    """A job yields this to pause for a time. It ends at once if it is superseded meanwhile."""

    seconds: float


@dataclass(frozen=True)
class Wait:
    """A job yields this to pause until other parts have come so far. The yield gives it their `Standing`."""

    until: Mapping[Part[Any], Milestone]

    def is_over(self, standing: Standing) -> bool:
        return standing.reached.issuperset(self.until.items())


class Runner(Protocol):
    """Runs one part's jobs, and reports on each by its number."""

    is_ready: bool

    def submit(self, job: Job, follows_a_hand: bool) -> int:
        """Supersedes the job before, and returns a higher number."""

    def cancel(self) -> None: ...

    def tell(self, standing: Standing) -> None:
        """Resumes a job whose wait is over."""


@dataclass
class _Record:
    runner: Runner
    question: object = None
    result: Any = None
    problem: str = ""
    is_current: bool = False
    is_final: bool = False
    is_running: bool = False
    owes_sketch: bool = False
    latest: int = 0
    """The number of the last job that was started."""
    oldest_usable: int = 1
    """Results of jobs before this one are thrown away."""

    def is_under_way(self, number: int) -> bool:
        return self.is_running and number == self.latest

    def has_reached(self, milestone: Milestone) -> bool:
        is_answered = self.is_current or bool(self.problem) or not self.is_running
        match milestone:
            case Milestone.PREPARED:
                return self.runner.is_ready
            case Milestone.SKETCHED:
                return is_answered or not self.owes_sketch
            case Milestone.ANSWERED:
                return is_answered
            case Milestone.FINAL:
                return self.is_final or not self.is_running
            case Milestone.ENDED:
                return not self.is_running


class Scheduler:
    """A question is any value but None that changes whenever its answer would."""

    def __init__(self, runners: Mapping[Part[Any], Runner]) -> None:
        self._records = {part: _Record(runner) for part, runner in runners.items()}

    # What is known.

    def question(self, part: Part[Any]) -> object:
        return self._records[part].question

    def result(self, part: Part[Result]) -> Result | None:
        """It may be stale."""
        return self._records[part].result

    def problem(self, part: Part[Any]) -> str:
        return self._records[part].problem

    def is_current(self, part: Part[Any]) -> bool:
        return self._records[part].is_current

    def has_reached(self, part: Part[Any], milestone: Milestone) -> bool:
        return self._records[part].has_reached(milestone)

    def standing(self) -> Standing:
        reached: set[tuple[Part[Any], Milestone]] = set()
        results = {}
        for part, record in self._records.items():
            reached.update((part, milestone) for milestone in Milestone if record.has_reached(milestone))
            if record.is_current and not record.problem:
                results[part] = record.result
        return Standing(frozenset(reached), results)

    # What is wanted.

    def ask(
        self, part: Part[Any], question: object, job: Job, *, follows_a_hand: bool = False, has_sketch: bool = False
    ) -> None:
        """Starts the job, unless this very question has been asked."""
        record = self._records[part]
        if question == record.question:
            return
        record.question = question
        record.problem = ""
        record.is_current = False
        if not part.shows_stale:
            record.result = None
        self.start(part, job, follows_a_hand=follows_a_hand, has_sketch=has_sketch)

    def pose(self, part: Part[Any], question: object, result: object = None) -> None:
        """Puts a question in the last one's place with no job: its result is at hand, or `start` comes later."""
        self.stop(part)
        record = self._records[part]
        record.question = question
        record.problem = ""
        record.result = result
        record.is_current = result is not None
        self.tell_runners()

    def start(self, part: Part[Any], job: Job, *, follows_a_hand: bool = False, has_sketch: bool = False) -> None:
        record = self._records[part]
        record.is_running = True
        record.is_final = False
        record.owes_sketch = has_sketch
        self.tell_runners()  # first, so that the job cannot see how things stood before it
        record.latest = record.runner.submit(job, follows_a_hand)
        if not part.shows_stale:
            record.oldest_usable = record.latest

    def stop(self, part: Part[Any]) -> None:
        """Keeps the result so far, and takes nothing more from any job already started."""
        record = self._records[part]
        record.oldest_usable = record.latest + 1
        if record.is_running:
            record.is_running = False
            record.runner.cancel()
            self.tell_runners()

    def withdraw(self, part: Part[Any]) -> None:
        self.pose(part, None)

    def forget(self) -> None:
        """Every job is cancelled before any result goes, so that none is resumed by the end of another."""
        for record in self._records.values():
            record.runner.cancel()
            record.is_running = False
        for part in self._records:
            self.withdraw(part)

    # What the runners report. The first three say whether the report counted.

    def accept(self, part: Part[Result], number: int, result: Result) -> bool:
        record = self._records[part]
        if number < record.oldest_usable:
            return False
        record.oldest_usable = number
        record.result = result
        record.is_current = number == record.latest
        record.is_final = record.is_current and part.is_final(result)
        self.tell_runners()
        return True

    def fail(self, part: Part[Any], number: int, message: str) -> bool:
        record = self._records[part]
        if not record.is_under_way(number):
            return False
        record.problem = message
        record.oldest_usable = number
        if not (record.is_current and part.outlives_failure(record.result)):
            record.result = None
        self.tell_runners()
        return True

    def end(self, part: Part[Any], number: int) -> bool:
        record = self._records[part]
        if not record.is_under_way(number):
            return False
        record.is_running = False
        self.tell_runners()
        return True

    def note_waiting(self, part: Part[Any], number: int) -> None:
        """A job that waits is past its sketch, even if that gave nothing. Else two could wait for each other."""
        record = self._records[part]
        if record.is_under_way(number):
            record.owes_sketch = False
            self.tell_runners()

    def tell_runners(self) -> None:
        standing = self.standing()
        for record in self._records.values():
            record.runner.tell(standing)
