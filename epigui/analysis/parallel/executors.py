"""Where long studies run: a pool of processes, since threads share the GIL and gain little, or a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass, field
from multiprocessing.connection import wait
from typing import Any, Self

from epigui.analysis.engine.warm_up import warm_simulation
from epigui.support.errors import InputError, LimitError, quoted
from epigui.support.threads import cores

_MOST_PROCESSES = 16
_IDLE_SECONDS = 60
_SECONDS_TO_CONNECT = 10
_SECONDS_TO_DROP_WORK = 0.2
"""A pool prints a traceback if it loses a helper while it still holds cancelled work."""
_permission = threading.Event()


@dataclass
class _Shared:
    lock: Any = field(default_factory=threading.Lock)
    pool: ProcessPoolExecutor | None = None
    warming: list[Future[None]] = field(default_factory=list)
    loans: int = 0
    closing: threading.Timer | None = None


_shared = _Shared()


def allow_processes() -> None:
    """Only our own programs do. A new process runs the main script again, which a user's may not expect."""
    _permission.set()


class PoolLoan:
    """A loan of the program's one pool. It outlives the loan for a while, since the next study often follows soon."""

    def __enter__(self) -> Self:
        with _shared.lock:
            _shared.loans += 1
            if _shared.closing:
                _shared.closing.cancel()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        with _shared.lock:
            _shared.loans -= 1
            if _shared.pool and not _shared.loans:
                _shared.closing = threading.Timer(_IDLE_SECONDS, dismiss)
                _shared.closing.daemon = True
                _shared.closing.start()
        if kind is BrokenProcessPool:
            dismiss(even_if_lent=True)
            raise LimitError("A helper process was stopped, perhaps for lack of memory. Run the study again.") from None

    def pool(self, may_start: bool) -> Executor | None:
        """None where threads must do, and while the processes are getting ready."""
        with _shared.lock:
            if _shared.pool is None and may_start and _permission.is_set() and cores() > 1:
                _start_pool()
            is_ready = any(warming.done() for warming in _shared.warming)
            return _shared.pool if is_ready else None


def _start_pool() -> None:
    count = min(cores(), _MOST_PROCESSES)
    try:
        _shared.pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _follow_parent)
        _shared.warming = [_shared.pool.submit(warm_simulation) for _ in range(count)]
    except (OSError, NotImplementedError):  # some sandboxes have no semaphores
        _shared.pool = None
        _permission.clear()


def dismiss(even_if_lent: bool = False) -> None:
    with _shared.lock:
        if _shared.pool and (even_if_lent or not _shared.loans):
            _shared.pool.shutdown(wait=False, cancel_futures=True)
            _shared.pool = None
            _shared.warming = []


def end_helpers() -> None:
    """For a program that is closing. Python would wait for whatever each helper had begun, however long it took."""
    _permission.clear()
    dismiss(even_if_lent=True)
    time.sleep(_SECONDS_TO_DROP_WORK)
    for helper in multiprocessing.active_children():
        helper.terminate()


@contextmanager
def scheduler_at(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Install EpiGUI with its "cluster" extra.') from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answered at {quoted(address)}.") from None
    with client:
        yield client.get_executor(pure=False)


def _follow_parent() -> None:
    """The parent answers Ctrl+C, and if it is killed its helpers must not live on."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(5)  # the window comes first
    parent = multiprocessing.parent_process()
    assert parent is not None

    def exit_with_parent() -> None:
        wait([parent.sentinel])
        os._exit(0)

    threading.Thread(target=exit_with_parent, daemon=True).start()
