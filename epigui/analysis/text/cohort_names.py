"""Birth cohorts in words, by the calendar where the model has one."""

from itertools import pairwise

import numpy as np

from epigui.model.model import Model
from epigui.support.arrays import Array


def cohort_names(model: Model, born: Array, until: float | None = None) -> list[str]:
    """Whole years name the first and the last year of birth, as in 2025–2034. The last cohort goes on `until` then."""
    starts = (model.start_year + (born if until is None else np.append(born, until))).tolist()
    if starts[0] >= 0 and all(float(start).is_integer() for start in starts):
        closed = [f"{start:g}" if end == start + 1 else f"{start:g}–{end - 1:g}" for start, end in pairwise(starts)]
    else:
        closed = [f"{_year(start)} to {_year(end)}" for start, end in pairwise(starts)]
    return [*closed, f"{_year(starts[-1])} on"] if until is None else closed


def _year(year: float) -> str:
    return f"{year:g}".replace("-", "−")


def about_cohorts(model: Model, born: Array) -> str:
    """What the counts of a run leave out of their lives."""
    sentences = [] if model.start_year else ["Years of birth count from the start of the run."]
    if born[0] > -model.max_age:
        sentences.append(f"Those born before {_year(model.start_year + born[0])} are left out.")
    if not model.is_closed:
        sentences.append("Each cohort is counted only during the run, and not for the rest of its life.")
    return " ".join(sentences)
