"""Many tests open the same model. The first solves it, and the others are given its results."""

from contextlib import closing, contextmanager
from functools import partial

import pytest

from epigui.analysis.engine import warm_up
from epigui.analysis.steady.summary import Summary
from epigui.ui.solving import jobs, live_results
from epigui.ui.solving.scheduler import Rest, Wait

_answered = []
"""Pairs of a question, which may hold lists, and the last result of the job that ran to its end for it."""


@contextmanager
def results_remembered():
    """It applies to the jobs that are asked for within it, and so never to those that follow an edit."""
    with pytest.MonkeyPatch.context() as patch:
        for job in (jobs.analysis_job, jobs.simulation_job, jobs.counts_job, jobs.ending_job):
            if getattr(live_results, job.__name__) is job:  # a test may have put its own in its place
                patch.setattr(live_results, job.__name__, partial(_remembered, job))
        patch.setattr(warm_up, "warm_analysis", lambda: None)
        patch.setattr(warm_up, "warm_simulation", lambda: None)
        yield


def _remembered(job, *arguments):
    # Neither a rest nor the summary from before changes a job's last result.
    question = [job, *(argument for argument in arguments if not isinstance(argument, Rest | Summary))]
    for asked, result in _answered:
        if asked == question:
            yield result
            return
    result = yield from _with_last_result(job(*arguments))
    if result is not None:
        _answered.append((question, result))


def _with_last_result(steps):
    """As `yield from steps`, but it returns the last result among them."""
    result = None
    reply = None
    with closing(steps):
        while True:
            try:
                step = steps.send(reply)
            except StopIteration:
                return result
            if not isinstance(step, Rest | Wait):
                result = step
            reply = yield step
