"""Spreads independent calculations over an executor, and stays cancellable."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import Generic, TypeVar

from epigui.analysis.parallel.executors import PoolLoan
from epigui.support.cancellation import checkpoint
from epigui.support.threads import cores, cores_taken

Item = TypeVar("Item")
Result = TypeVar("Result")
# A foreign executor may be a whole cluster, so it is kept well supplied.
_QUEUED_ELSEWHERE = 4096
_SECONDS_BETWEEN_CHECKS = 0.05
_SECONDS_WORTH_PROCESSES = 5.0
_SECONDS_PER_BATCH = 0.08


def in_order(
    function: Callable[[Item], Result], items: Iterable[Item], executor: Executor | None = None
) -> Iterator[Result]:
    """The function, the items and the results must all be fit to pickle.

    Without an executor, work starts on a thread for each core. If much is left, it moves to processes once they are
    ready, where the program allows them.
    """
    queue = _Queue(function, items)
    with ThreadPoolExecutor(cores()) as threads, PoolLoan() as loan:
        try:
            while queue:
                checkpoint()
                if executor:
                    queue.supply(executor, most=_QUEUED_ELSEWHERE)
                elif processes := loan.pool(may_start=queue.is_worth_processes):
                    queue.supply(processes, most=2 * cores(), in_batches=True)
                else:
                    queue.supply(threads, most=2 * cores(), shares_context=True)
                yield from queue.next_results()
        finally:
            queue.cancel()


class _Queue(Generic[Item, Result]):
    def __init__(self, function: Callable[[Item], Result], items: Iterable[Item]) -> None:
        self._function = function
        self._waiting = deque(items)
        self._sent: deque[Future[tuple[list[Result], float]]] = deque()
        self._done = 0
        self._seconds_each = 0.0

    def __bool__(self) -> bool:
        return bool(self._waiting or self._sent)

    @property
    def is_worth_processes(self) -> bool:
        return self._done > cores() and self._seconds_each * len(self._waiting) > _SECONDS_WORTH_PROCESSES

    def supply(self, executor: Executor, most: int, *, in_batches: bool = False, shares_context: bool = False) -> None:
        """Until it has `most` to do. Threads that share this context inherit the means of cancellation."""
        while self._waiting and len(self._sent) < most:
            batch = [self._waiting.popleft() for _ in range(self._batch_size() if in_batches else 1)]
            if shares_context:
                self._sent.append(executor.submit(copy_context().run, _timed, self._function, batch))
            else:
                self._sent.append(executor.submit(_timed, self._function, batch))

    def next_results(self) -> list[Result]:
        """None yet, if they take more than a moment."""
        oldest = self._sent[0]
        # Another library's executor may have futures of its own, which `wait` does not take.
        if isinstance(oldest, Future) and not wait([oldest], _SECONDS_BETWEEN_CHECKS).done:
            return []
        results, seconds = self._sent.popleft().result()
        self._seconds_each = (self._seconds_each * self._done + seconds) / (self._done + len(results))
        self._done += len(results)
        return results

    def cancel(self) -> None:
        for future in self._sent:
            future.cancel()

    def _batch_size(self) -> int:
        """Enough to repay sending it to a process, and yet leave some for the others."""
        if not self._seconds_each:
            return 1
        return max(min(int(_SECONDS_PER_BATCH / self._seconds_each), len(self._waiting) // cores()), 1)


def _timed(function: Callable[[Item], Result], items: list[Item]) -> tuple[list[Result], float]:
    began = time.thread_time()
    with cores_taken():
        return list(map(function, items)), time.thread_time() - began
