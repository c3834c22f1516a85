"""In the real window, a result that arrives after the next edit, or after another model has been opened."""

import threading

import pytest
from PySide6.QtWidgets import QApplication

from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.studies.ranges import read_ranges
from epigui.analysis.text.verdict import STILL_RUNNING
from epigui.model.file.examples import example
from epigui.support.errors import InputError
from epigui.ui.solving import live_results, sampling
from epigui.ui.solving.scheduler import Rest, Wait
from epigui.work.parts import Pin, Work

JOBS = {
    "summary": "analysis_job",
    "progress": "simulation_job",
    "counts": "counts_job",
    "fit": "predictions_job",
    "ending": "ending_job",
}
SURVEY = (DataSet("serology", ((2.0, 1.0, 4.0), (10.0, 3.0, 4.0))),)


class HeldJobs:
    """Stands in for a kind of job, and holds back each result that it has worked out."""

    def __init__(self, app, real_job):
        self._app = app
        self._real_job = real_job
        self._permits = threading.Semaphore(0)
        self._arrivals = 0
        self._passed = 0
        self.error = None
        """Raised in place of the next result."""

    def __call__(self, *arguments):
        steps = self._real_job(*arguments)
        reply = None
        while True:
            try:
                step = steps.send(reply)
            except StopIteration:
                return
            if not isinstance(step, Rest | Wait):
                self._hold()
            reply = yield step

    def _hold(self):
        self._arrivals += 1
        assert self._permits.acquire(timeout=120)
        error = self.error
        self.error = None
        if error:
            raise error

    def await_result(self):
        self._app.wait(lambda: self._arrivals > self._passed)

    def deliver_late(self):
        """Lets the held result through, and returns once the window has had it and the next job's is held."""
        self._passed += 1
        self._permits.release()
        self.await_result()
        QApplication.processEvents()

    def let_go(self):
        self._permits.release(10_000)


@pytest.fixture
def hold(app, monkeypatch):
    held = []

    def hold(name, module=live_results):
        held.append(HeldJobs(app, getattr(module, name)))
        monkeypatch.setattr(module, name, held[-1])
        return held[-1]

    yield hold
    for jobs in held:
        jobs.let_go()


def with_every_part(model):
    return Work(model, pins=(Pin("Pin", model),), data=SURVEY)


def short(name):
    return example(name).replace({"run.years": 10})


def edit(app, share):
    app.document.edit({"parameters.vertical_transmission": share}, "edit")


@pytest.mark.parametrize("part", ["summary", "progress", "counts", "fit"])
def test_an_older_edits_result_is_never_taken_for_current(app, hold, part):
    app.open(with_every_part(short("sirs")))
    jobs = hold(JOBS[part])
    edit(app, 0.4)
    older = app.model
    jobs.await_result()
    edit(app, 0.7)
    jobs.deliver_late()
    assert getattr(app.solving.scenario, part).model == older
    assert not app.solving.is_current(part)
    if part == "summary":
        app.wait(lambda: app.window.results.freshness.text() == "updating…")
    jobs.let_go()
    app.settle()
    assert getattr(app.solving.scenario, part).model == app.model
    assert app.solving.is_current(part)


def test_the_verdict_of_an_older_edit_is_never_shown(app, hold):
    app.open(example("bistable"))
    jobs = hold("ending_job")
    app.document.edit({"initial.I": 1e-6}, "edit")
    jobs.await_result()
    app.document.history.undo()
    jobs.deliver_late()
    assert app.window.results.verdict.text().endswith(STILL_RUNNING)
    jobs.let_go()
    app.settle()
    assert "this one persists" in app.window.results.verdict.text()


@pytest.mark.parametrize("part", JOBS)
def test_another_models_result_is_never_shown(app, hold, part):
    jobs = hold(JOBS[part])
    app.document.open(with_every_part(short("sirs")), None)
    jobs.await_result()
    app.document.open(with_every_part(short("sis")), None)
    jobs.deliver_late()
    assert getattr(app.solving.scenario, part) is None
    assert not app.solving.is_current(part)


def test_an_older_edits_failure_is_never_shown(app, hold):
    jobs = hold("analysis_job")
    edit(app, 0.4)
    jobs.await_result()
    edit(app, 0.7)
    jobs.error = InputError("Only the older edit is wrong.")
    jobs.deliver_late()
    assert app.solving.problems == {}
    assert not app.window.results.problem.isVisible()


def test_predictions_of_data_that_were_removed_are_never_shown(app, hold):
    jobs = hold("predictions_job")
    app.document.change("data", data=SURVEY)
    jobs.await_result()
    app.document.history.undo()
    jobs.let_go()
    app.settle()
    assert app.solving.scenario.fit.data == ()


def test_the_draws_of_an_older_edit_are_never_shown(app, hold):
    jobs = hold("_sampling_job", sampling)
    app.document.change("ranges", ranges=read_ranges(app.model, {"infectiousness": (0.8, 1.25)}))
    jobs.await_result()
    edit(app, 0.7)
    jobs.deliver_late()
    assert app.scenes.sampling.uncertainty is None
