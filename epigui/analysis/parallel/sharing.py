"""Spreads independent calculations over an executor, and stays cancellable."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from contextvars import copy_context
from typing import TypeVar

from epigui.analysis.parallel.executors import Helpers
from epigui.support.cancellation import checkpoint
from epigui.support.threads import are_cores_taken, cores

Item = TypeVar("Item")
Result = TypeVar("Result")
# A foreign executor may be a whole cluster, so it is kept well supplied.
_QUEUED_ELSEWHERE = 4096
_SECONDS_BETWEEN_CHECKS = 0.05
_SECONDS_WORTH_PROCESSES, _SECONDS_PER_BATCH = 5.0, 0.08


def in_order(
    function: Callable[[Item], Result], items: Iterable[Item], executor: Executor | None = None
) -> Iterator[Result]:
    """The function, the items and the results must all be fit to pickle.

    Without an executor, work starts on a thread for each core. If much is left, it moves to processes once they are
    ready, where the program allows them.
    """
    waiting, queued = deque(items), deque[Future[tuple[list[Result], float]]]()
    done, seconds = 0, 0.0
    with ExitStack() as stack:
        threads = None if executor else stack.enter_context(ThreadPoolExecutor(cores()))
        helpers = stack.enter_context(Helpers())
        stack.callback(lambda: [future.cancel() for future in queued])
        while waiting or queued:
            checkpoint()
            each = seconds / max(done, 1)
            pool = executor or helpers.pool(may_start=done > cores() and each * len(waiting) > _SECONDS_WORTH_PROCESSES)
            while waiting and len(queued) < (_QUEUED_ELSEWHERE if executor else 2 * cores()):
                size = (
                    min(int(_SECONDS_PER_BATCH / each), len(waiting) // cores())
                    if each and pool and not executor
                    else 1
                )
                batch = [waiting.popleft() for _ in range(max(size, 1))]
                if pool:
                    queued.append(pool.submit(_timed, function, batch))
                elif threads:  # they inherit the means of cancellation
                    queued.append(threads.submit(copy_context().run, _timed, function, batch))
            if isinstance(queued[0], Future) and not wait([queued[0]], _SECONDS_BETWEEN_CHECKS).done:
                continue
            results, taken = queued.popleft().result()
            done, seconds = done + len(results), seconds + taken
            yield from results


def _timed(function: Callable[[Item], Result], items: list[Item]) -> tuple[list[Result], float]:
    began, token = time.thread_time(), are_cores_taken.set(True)
    try:
        return list(map(function, items)), time.thread_time() - began
    finally:
        are_cores_taken.reset(token)
