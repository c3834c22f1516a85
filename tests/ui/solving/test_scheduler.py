"""The scheduler alone, with no threads and no clock."""

from types import SimpleNamespace

import pytest

from epigui.ui.solving.answers import Answers
from epigui.ui.solving.live_parts import (
    BEFORE_CHECKED_RUN,
    BEFORE_LONG_RUN,
    BEFORE_ROOTS,
    COUNTS,
    ENDING,
    FIT,
    PARTS,
    PROGRESS,
    SUMMARY,
)
from epigui.ui.solving.scheduler import Milestone, Scheduler, Standing

PREVIEW = SimpleNamespace(is_preview=True, final=False)
CHECKED = SimpleNamespace(is_preview=False, final=False)
every_part = pytest.mark.parametrize("part", PARTS.values(), ids=PARTS)


class IdleRunner:
    """It numbers its jobs and runs none."""

    def __init__(self):
        self.is_ready = True
        self.latest = 0
        self.has_job = False
        self.standing = Standing()
        self.standing_at_start = None

    def submit(self, job, follows_a_hand):
        self.latest += 1
        self.has_job = True
        self.standing_at_start = self.standing
        return self.latest

    def cancel(self):
        self.latest += 1
        self.has_job = False

    def tell(self, standing):
        self.standing = standing


@pytest.fixture
def runners():
    return {part: IdleRunner() for part in PARTS.values()}


@pytest.fixture
def scheduler(runners):
    return Scheduler(runners)


@pytest.fixture
def ask(scheduler, runners):
    """Asks, and returns the number of the part's latest job."""

    def ask(part, question, **options):
        scheduler.ask(part, question, list, **options)
        return runners[part].latest

    return ask


def test_the_same_question_is_not_asked_twice(ask):
    assert ask(SUMMARY, "a") == ask(SUMMARY, "a") < ask(SUMMARY, "b")


def test_an_older_edits_result_is_shown_but_is_never_current(scheduler, ask):
    older = ask(SUMMARY, "a")
    latest = ask(SUMMARY, "b")
    assert scheduler.accept(SUMMARY, older, "of a")
    assert (scheduler.result(SUMMARY), scheduler.is_current(SUMMARY)) == ("of a", False)
    assert scheduler.standing().result(SUMMARY) is None
    assert scheduler.accept(SUMMARY, latest, "of b")
    assert not scheduler.accept(SUMMARY, older, "of a, late")
    assert (scheduler.result(SUMMARY), scheduler.is_current(SUMMARY)) == ("of b", True)


def test_an_edit_makes_a_result_stale(scheduler, ask):
    scheduler.accept(SUMMARY, ask(SUMMARY, "a"), "of a")
    ask(SUMMARY, "b")
    assert (scheduler.result(SUMMARY), scheduler.is_current(SUMMARY)) == ("of a", False)


def test_the_verdict_never_speaks_of_an_older_edit(scheduler, ask):
    older = ask(ENDING, "a")
    scheduler.accept(ENDING, older, "of a")
    ask(ENDING, "b")
    assert not scheduler.accept(ENDING, older, "of a")
    assert scheduler.result(ENDING) is None


@every_part
def test_nothing_of_another_model_is_kept_or_taken(scheduler, runners, ask, part):
    older = ask(part, "a")
    scheduler.accept(part, older, CHECKED)
    scheduler.forget()
    assert not runners[part].has_job
    assert ask(part, "a") > older
    assert not scheduler.accept(part, older, CHECKED)
    assert (scheduler.result(part), scheduler.is_current(part)) == (None, False)


@every_part
def test_an_older_jobs_failure_or_end_says_nothing_of_the_latest(scheduler, ask, part):
    older = ask(part, "a")
    ask(part, "b")
    assert not scheduler.fail(part, older, "bad")
    assert not scheduler.end(part, older)
    assert scheduler.problem(part) == ""
    assert not scheduler.has_reached(part, Milestone.ANSWERED)


@every_part
def test_a_failure_takes_a_stale_result_away_and_lasts_until_the_next_edit(scheduler, ask, part):
    scheduler.accept(part, ask(part, "a"), CHECKED)
    assert scheduler.fail(part, ask(part, "b"), "bad")
    assert (scheduler.result(part), scheduler.problem(part)) == (None, "bad")
    ask(part, "c")
    assert scheduler.problem(part) == ""


@pytest.mark.parametrize(
    ("part", "result", "stays"),
    [
        (SUMMARY, CHECKED, True),
        (SUMMARY, PREVIEW, False),
        (PROGRESS, PREVIEW, True),
        (COUNTS, PREVIEW, False),
        (FIT, PREVIEW, False),
    ],
)
def test_what_outlives_the_failure_of_its_own_job(scheduler, ask, part, result, stays):
    number = ask(part, "a")
    scheduler.accept(part, number, result)
    scheduler.fail(part, number, "bad")
    assert (scheduler.result(part) is result) == stays
    assert scheduler.standing().result(part) is None


def test_a_result_at_hand_cancels_the_job_under_way(scheduler, runners, ask):
    older = ask(FIT, "data")
    scheduler.pose(FIT, "no data", "nothing to predict")
    assert not runners[FIT].has_job
    assert not scheduler.accept(FIT, older, "of the data")
    assert (scheduler.result(FIT), scheduler.is_current(FIT)) == ("nothing to predict", True)


def test_a_stopped_job_keeps_what_it_had_and_can_be_taken_up_again(scheduler, runners, ask):
    stopped = ask(ENDING, "a")
    scheduler.accept(ENDING, stopped, "half")
    scheduler.stop(ENDING)
    assert not scheduler.accept(ENDING, stopped, "more")
    scheduler.start(ENDING, list)
    assert scheduler.result(ENDING) == "half"
    assert scheduler.accept(ENDING, runners[ENDING].latest, "all")


def test_the_long_run_waits_for_the_others_to_end_and_is_given_their_results(scheduler, runners, ask):
    summary = ask(SUMMARY, "a")
    run = ask(PROGRESS, "a")
    ask(ENDING, "a")
    assert not BEFORE_LONG_RUN.is_over(runners[ENDING].standing_at_start)
    scheduler.accept(SUMMARY, summary, CHECKED)
    scheduler.end(SUMMARY, summary)
    assert not BEFORE_LONG_RUN.is_over(runners[ENDING].standing)
    scheduler.end(PROGRESS, run)
    assert BEFORE_LONG_RUN.is_over(runners[ENDING].standing)
    assert runners[ENDING].standing.result(SUMMARY) is CHECKED


@pytest.mark.parametrize("release", ["sketch", "no sketch after all", "failure", "withdrawal"])
def test_the_checked_run_waits_for_the_thresholds_and_for_a_sketch_on_show(scheduler, runners, ask, release):
    summary = ask(SUMMARY, "a")
    assert not BEFORE_CHECKED_RUN.is_over(runners[PROGRESS].standing)
    scheduler.accept(SUMMARY, summary, PREVIEW)
    ask(COUNTS, "unseen")
    assert BEFORE_CHECKED_RUN.is_over(runners[PROGRESS].standing)
    counts = ask(COUNTS, "on show", has_sketch=True)
    assert not BEFORE_CHECKED_RUN.is_over(runners[PROGRESS].standing)
    if release == "sketch":
        scheduler.accept(COUNTS, counts, PREVIEW)
    elif release == "no sketch after all":
        scheduler.note_waiting(COUNTS, counts)
    elif release == "failure":
        scheduler.fail(COUNTS, counts, "bad")
    else:
        scheduler.withdraw(COUNTS)
    assert BEFORE_CHECKED_RUN.is_over(runners[PROGRESS].standing)


def test_on_the_first_launch_the_roots_wait_for_the_runs_kernels(scheduler, runners):
    runners[PROGRESS].is_ready = False
    assert not BEFORE_ROOTS.is_over(scheduler.standing())
    runners[PROGRESS].is_ready = True
    assert BEFORE_ROOTS.is_over(scheduler.standing())


def test_answers_are_kept_by_their_questions_and_the_oldest_go_first():
    answers = Answers(most=2)
    for value, answer in ((1, "half"), (2, "two"), (1, "one"), (3, "three")):
        answers.keep({"value": value}, answer)
    assert [answers.to({"value": value}) for value in (1, 2, 3)] == ["one", None, "three"]
    answers.keep_only([{"value": 3}])
    assert answers.pairs == [({"value": 3}, "three")]


def test_the_long_run_waits_for_the_final_run_but_not_for_its_counts():
    scheduler = Scheduler({part: IdleRunner() for part in PARTS.values()})
    final = SimpleNamespace(final=True)
    scheduler.ask(PROGRESS, "first", list)
    scheduler.accept(PROGRESS, 1, PREVIEW)
    assert not BEFORE_LONG_RUN.is_over(scheduler.standing())
    scheduler.accept(PROGRESS, 1, final)
    assert BEFORE_LONG_RUN.is_over(scheduler.standing())
    assert not scheduler.has_reached(PROGRESS, Milestone.ENDED)
    scheduler.ask(PROGRESS, "second", list)
    scheduler.accept(PROGRESS, 1, final)
    assert not BEFORE_LONG_RUN.is_over(scheduler.standing())
