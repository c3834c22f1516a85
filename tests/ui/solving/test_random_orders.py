"""Edits, results and failures in random orders, through the scheduler and the window's own waits."""

import random
from collections import deque
from dataclasses import dataclass
from functools import partial

import pytest

from epigui.ui.solving import live_parts
from epigui.ui.solving.live_parts import COUNTS, ENDING, FIT, PARTS, PROGRESS, SUMMARY
from epigui.ui.solving.scheduler import Milestone, Scheduler, Standing, Wait

RESULT = "result"
# The steps of each job after its sketch.
STEPS = {
    SUMMARY: [RESULT, live_parts.BEFORE_CHECKED_SUMMARY, RESULT, live_parts.BEFORE_ROOTS, RESULT],
    PROGRESS: [live_parts.BEFORE_CHECKED_RUN, RESULT, RESULT],
    COUNTS: [live_parts.BEFORE_BASELINES, live_parts.BEFORE_COMPARISON, RESULT],
    ENDING: [live_parts.BEFORE_LONG_RUN, RESULT],
    FIT: [RESULT, RESULT],
}


@dataclass(frozen=True, order=True)
class Stamp:
    """Stands for a result, and says what it is the result of."""

    edit: int
    is_preview: bool = False
    final: bool = False


class SteppedRunner:
    """Takes a step when it is told to. As on a thread, its reports arrive later, and an old job may linger."""

    def __init__(self, part, world):
        self.part = part
        self.world = world
        self.is_ready = part is not PROGRESS
        self.standing = Standing()
        self.reports = deque()
        self.latest = 0
        self.next_job = None
        self.number = 0
        self.steps = deque()

    def submit(self, job, follows_a_hand):
        self.latest += 1
        self.next_job = job
        return self.latest

    def cancel(self):
        self.latest += 1
        self.next_job = None

    def tell(self, standing):
        self.standing = standing

    def report(self, event, *details):
        self.reports.append(partial(event, self.part, self.number, *details))

    def deliver(self):
        if self.reports:
            self.reports.popleft()()

    def fail(self):
        if self.steps:
            self.report(self.world.scheduler.fail, str(self.edit))
            self.finish()

    def finish(self):
        self.steps.clear()
        self.report(self.world.scheduler.end)

    def step(self):
        if not self.steps:
            self.take_next_job()
            return
        if isinstance(self.steps[0], Wait):
            self.wait(self.steps[0])
        else:
            self.steps.popleft()
            self.report(self.world.scheduler.accept, Stamp(self.edit, is_preview=bool(self.steps)))
        if not self.steps or self.number != self.latest:
            self.finish()

    def take_next_job(self):
        if self.next_job is not None:
            self.edit, steps = self.next_job()
            self.steps = deque(steps)
            self.number = self.latest
            self.next_job = None

    def wait(self, wait):
        self.report(self.world.scheduler.note_waiting)
        if self.number == self.latest and wait.is_over(self.standing):
            self.steps.popleft()
            self.world.check_resumption(wait, self.standing)


class World:
    """Plays the window's part, and keeps its own account of what may be shown."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.runners = {part: SteppedRunner(part, self) for part in PARTS.values()}
        self.scheduler = Scheduler(self.runners)
        self.edits = 0
        self.asked = dict.fromkeys(self.runners)
        self.oldest_allowed = dict.fromkeys(self.runners, 0)

    def edit(self):
        self.edits += 1
        for part in self.runners:
            if self.random.random() < 0.7:
                self.ask(part)

    def ask(self, part):
        has_sketch = part in (PROGRESS, COUNTS) and self.random.random() < 0.5
        steps = list(STEPS[part])
        if has_sketch and self.random.random() < 0.7:  # a sketch may come to nothing
            steps.insert(0, RESULT)
        edit = self.edits
        self.asked[part] = edit
        self.scheduler.ask(part, edit, lambda: (edit, steps), has_sketch=has_sketch)

    def open_another_model(self):
        self.scheduler.forget()
        for part in self.runners:
            self.note_withdrawal(part)
        self.edit()

    def withdraw(self, part):
        self.scheduler.withdraw(part)
        self.note_withdrawal(part)

    def note_withdrawal(self, part):
        self.asked[part] = None
        self.oldest_allowed[part] = self.edits + 1

    def warm_up(self):
        self.runners[PROGRESS].is_ready = True
        self.scheduler.tell_runners()

    def act(self):
        runner = self.random.choice(list(self.runners.values()))
        weights = {
            runner.step: 50,
            runner.deliver: 60,
            runner.fail: 2,
            self.edit: 2,
            self.open_another_model: 0.5,
            partial(self.withdraw, runner.part): 0.5,
            self.warm_up: 1,
        }
        (action,) = self.random.choices(list(weights), list(weights.values()))
        action()

    def let_everything_finish(self):
        self.warm_up()
        for _ in range(25):
            for runner in self.runners.values():
                runner.step()
                while runner.reports:
                    runner.deliver()
                    self.check(runner.part)

    def check(self, part):
        result = self.scheduler.result(part)
        assert self.scheduler.problem(part) in ("", str(self.asked[part]))
        if result is None:
            return
        assert result.edit >= self.oldest_allowed[part], "another model's, or older than one already shown"
        self.oldest_allowed[part] = result.edit
        assert self.scheduler.is_current(part) == (result.edit == self.asked[part])
        if part is ENDING or self.scheduler.problem(part):
            assert self.scheduler.is_current(part)

    def check_resumption(self, wait, standing):
        for part, milestone in wait.until.items():
            runner = self.runners[part]
            if milestone is Milestone.ENDED and self.asked[part] is not None:
                assert not runner.steps and runner.next_job is None
            if result := standing.result(part):
                assert result.edit == self.asked[part]
                assert not self.scheduler.problem(part)


@pytest.mark.parametrize("seed", range(10))
def test_nothing_stale_passes_for_current_and_everything_asked_is_answered(seed):
    for trial in range(10):
        world = World(f"{seed} {trial}")
        world.edit()
        for _ in range(400):
            world.act()
            for part in world.runners:
                world.check(part)
        world.let_everything_finish()
        for part, asked in world.asked.items():
            assert world.scheduler.has_reached(part, Milestone.ENDED), "it waits for ever"
            if asked is not None and not world.scheduler.problem(part):
                assert world.scheduler.result(part) == Stamp(asked, is_preview=False)
