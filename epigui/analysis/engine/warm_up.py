"""Compiles or loads the kernels ahead of their first use."""

import gc
import multiprocessing
import os
import platform
import sys
import time
import zlib
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from epigui.analysis.engine.counting import outcomes
from epigui.analysis.engine.solving import simulate, summarize, with_stability
from epigui.model.file.examples import OPENING, example
from epigui.model.model import Model
from epigui.solvers import cache_files
from epigui.solvers.cache_files import KERNELS, READY, source_stamp
from epigui.support.cancellation import Cancelled, cancel_when, checkpoint
from epigui.support.resources import cache_folder, resource

_SECONDS_BEFORE_TUNING = 20
_STIFF = {"curves.recovery": 1e4}
_MIXING = {"mixing": {"ages": [0, 20], "contacts": [[2, 1], [1, 2]]}}
_first_run_ready: list[Connection] = []


def warm_analysis() -> None:
    summarize(_small_model())


def warm_simulation() -> None:
    warm_analysis()  # numba compiles one kernel at a time, and the thresholds should be first
    with suppress(OSError):
        while _first_run_ready and not _first_run_ready[0].poll(0.02):
            checkpoint()
    simulate(_small_model())


def is_first_launch() -> bool:
    """Whether the kernels have to be compiled, and not just loaded."""
    return bool(_first_run_ready)


def compile_ahead() -> None:
    """Starts a process that fills the cache, unless that has been done. It shares the first launch's work.

    An app that ships with kernels for any processor needs none at once, and gets faster ones for its next launch.
    """
    with suppress(OSError):
        _marker().parent.mkdir(parents=True, exist_ok=True)
        if _marker().exists() or not os.access(_marker().parent, os.W_OK):
            return
        is_shipped = resource(KERNELS).is_dir()
        ours, theirs = multiprocessing.Pipe(duplex=False)
        multiprocessing.get_context("spawn").Process(target=_fill_cache, args=(theirs, is_shipped), daemon=True).start()
        theirs.close()  # so that the pipe is ready as soon as the process closes its end, or dies
        if not is_shipped:
            _first_run_ready.append(ours)


def compile_everything() -> None:
    """In the order in which users are likely to want them."""
    plain = _small_model()
    mixed = plain.replace(_MIXING)
    for model in (plain, mixed):
        simulate(model)
        outcomes(model)
    with_stability(summarize(plain))
    for model in (plain.replace(_STIFF), mixed.replace(_STIFF)):
        simulate(model)
        outcomes(model)


def _fill_cache(first_run_ready: Connection, is_shipped: bool) -> None:
    parent = multiprocessing.parent_process()
    if is_shipped:
        time.sleep(_SECONDS_BEFORE_TUNING)
    else:
        gc.disable()  # collecting takes a tenth of numba's time, and the user is waiting
        simulate(_small_model())
        gc.enable()
    first_run_ready.close()
    if hasattr(os, "nice"):
        os.nice(15)
    cache_files.may_use_shipped = False
    with suppress(Cancelled, OSError), cancel_when(lambda: parent is not None and not parent.is_alive()):
        compile_everything()
        _marker().touch()


def _marker() -> Path:
    """The file that marks the cache as filled. If it is wrong, a kernel is merely compiled on its first use."""
    whose = f"{source_stamp()} {sys.executable} {sys.version} {platform.node()}"
    return cache_folder() / KERNELS / f"{READY}{zlib.crc32(whose.encode()):08x}"


def _small_model() -> Model:
    return example(OPENING).replace({"run.years": 1})
