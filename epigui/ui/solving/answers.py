"""Results kept by the question that each answers, so that none can be stale."""

from collections.abc import Iterable, Sequence
from typing import Generic, TypeVar

Answer = TypeVar("Answer")


class Answers(Generic[Answer]):
    """Questions are compared and not hashed, since they hold a model's values."""

    def __init__(self, pairs: Iterable[tuple[object, Answer]] = (), most: int | None = None) -> None:
        self.pairs = list(pairs)
        """The newest first."""
        self._most = most

    def to(self, question: object) -> Answer | None:
        return next((answer for asked, answer in self.pairs if asked == question), None)

    def keep(self, question: object, answer: Answer) -> None:
        others = [(asked, kept) for asked, kept in self.pairs if asked != question]
        self.pairs = [(question, answer), *others][: self._most]

    def keep_only(self, questions: Sequence[object]) -> None:
        self.pairs = [(asked, answer) for asked, answer in self.pairs if asked in questions]
