"""A pool of processes, for studies long enough to repay starting them. Threads share the GIL, and gain little."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing.connection import wait

from epigui.analysis.engine.warm_up import warm_analysis
from epigui.support.errors import LimitError

_MOST_PROCESSES = 16
_permission = threading.Event()


def allow_processes() -> None:
    """Only our own programs do. A new process runs the main script again, which a user's may not expect."""
    _permission.set()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def process_pool(wanted: bool) -> Iterator[Executor | None]:
    """None where threads must do. The processes start at once, and get ready meanwhile."""
    count = min(cores(), _MOST_PROCESSES)
    if not (wanted and _permission.is_set() and count > 1):
        yield None
        return
    try:
        pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _follow_parent)
        for _ in range(count):
            pool.submit(warm_analysis)
    except (OSError, NotImplementedError):  # some sandboxes have no semaphores
        yield None
        return
    try:
        yield pool
    except BrokenProcessPool:
        raise LimitError("A helper process was stopped, perhaps for lack of memory. Run the study again.") from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _follow_parent() -> None:
    """The parent answers Ctrl+C, and if it is killed its helpers must not live on."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()
    assert parent is not None

    def exit_with_parent() -> None:
        wait([parent.sentinel])
        os._exit(0)

    threading.Thread(target=exit_with_parent, daemon=True).start()
