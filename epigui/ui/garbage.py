"""Collects cyclic garbage on the GUI thread only: freeing a Qt object on a worker crashes."""

import ctypes
import gc
import sys
from contextlib import suppress

from PySide6.QtCore import QObject, QTimer

_MANY_MODULES = 30
_MILLISECONDS_BETWEEN_TRIMS = 10_000


class Collector(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._modules = 0
        self._timer = QTimer(self, interval=250)
        self._timer.timeout.connect(self._collect)
        self._timer.start()
        self._trimming = QTimer(self, interval=_MILLISECONDS_BETWEEN_TRIMS)
        self._trimming.timeout.connect(_give_back_free_memory)
        self._trimming.start()

    def _collect(self) -> None:
        counts = gc.get_count()
        thresholds = gc.get_threshold()
        if len(sys.modules) > self._modules + _MANY_MODULES:
            # What imports leave is there for good, and every full collection would stall the window to walk it.
            self._modules = len(sys.modules)
            gc.freeze()
        elif counts[0] > thresholds[0]:
            due = [generation for generation in range(3) if counts[generation] > thresholds[generation]]
            gc.collect(max(due))


def _give_back_free_memory() -> None:
    """glibc keeps what each worker has freed, which comes to tens of megabytes."""
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            ctypes.CDLL(None).malloc_trim(0)
