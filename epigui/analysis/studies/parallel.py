"""Spreads independent calculations over an executor, and stays cancellable."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from contextvars import copy_context
from itertools import islice
from typing import TypeVar

from epigui.analysis.studies.processes import cores
from epigui.support.cancellation import checkpoint

Item = TypeVar("Item")
Result = TypeVar("Result")
# A foreign executor may be a whole cluster, so it is kept well supplied.
_QUEUED_ELSEWHERE = 4096
_SECONDS_BETWEEN_CHECKS = 0.05


def in_order(
    function: Callable[[Item], Result], items: Iterable[Item], executor: Executor | None = None
) -> Iterator[Result]:
    """By default on a thread for each core, since the kernels release the GIL."""
    is_ours, remaining = executor is None, iter(items)
    with ExitStack() as stack:
        pool = executor or stack.enter_context(ThreadPoolExecutor(cores()))

        def submit(item: Item) -> Future[Result]:
            # Our own threads inherit the means of cancellation.
            return pool.submit(copy_context().run, function, item) if is_ours else pool.submit(function, item)

        queued = deque(map(submit, islice(remaining, 2 * cores() if is_ours else _QUEUED_ELSEWHERE)))
        stack.callback(lambda: [future.cancel() for future in queued])
        while queued:
            checkpoint()
            if isinstance(queued[0], Future) and not wait([queued[0]], _SECONDS_BETWEEN_CHECKS).done:
                continue
            result = queued.popleft().result()
            queued.extend(map(submit, islice(remaining, 1)))
            yield result
