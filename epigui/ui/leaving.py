"""Ends the process soon after its window has closed, whatever was being worked out."""

import os
import threading
import time

from epigui.analysis.parallel.executors import end_helpers

_SECONDS_FOR_A_TIDY_EXIT = 1.5


def leave_promptly() -> None:
    """On a thread of its own, since the window's may be waiting for a worker."""
    threading.Thread(target=_leave, daemon=True).start()


def _leave() -> None:
    end_helpers()
    time.sleep(_SECONDS_FOR_A_TIDY_EXIT)
    os._exit(0)  # a worker that is compiling a kernel cannot be cancelled
