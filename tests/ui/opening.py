"""Spares each test's window the solving of the example that it opens with, which is the same every time."""

from contextlib import contextmanager
from functools import cache, partial

import pytest

from epigui.analysis.engine import warm_up
from epigui.analysis.engine.ending import ending
from epigui.model.file.examples import OPENING
from epigui.ui.solving import jobs, live_results
from epigui.ui.solving.scheduler import Rest, Wait
from epigui.work.work_file import example_work


@contextmanager
def opening_remembered():
    """A window that is made within this gets the last result of each job at once. Its later jobs are the real ones."""
    with pytest.MonkeyPatch.context() as patch:
        for job, result in _last_results().items():
            patch.setattr(live_results, job.__name__, partial(_just, result))
        patch.setattr(warm_up, "warm_analysis", lambda: None)
        patch.setattr(warm_up, "warm_simulation", lambda: None)
        yield


@cache
def _last_results():
    work = example_work(OPENING)
    rest = Rest(0)
    summary = _last(jobs.analysis_job(work.model, work.year, (), False, None, rest))
    progress = _last(jobs.simulation_job(work.model, None, False, rest))
    return {jobs.analysis_job: summary, jobs.simulation_job: progress, jobs.ending_job: ending(work.model, summary)}


def _last(steps):
    return [step for step in steps if not isinstance(step, Rest | Wait)][-1]


def _just(result, *_):
    return [result]
