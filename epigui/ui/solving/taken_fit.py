"""Whether the last fit that was taken still speaks for the work."""

from epigui.analysis.fitting.calibration import Calibration
from epigui.analysis.studies.ranges import Ranges
from epigui.model.changing.stated_year import stated_year
from epigui.support.errors import InputError
from epigui.ui.solving.live_results import inputs
from epigui.work.parts import Work

_IRRELEVANT = ("run.years",)


def standing_fit(work: Work) -> Calibration | None:
    """None if the model or the data have changed since. Words, and the length of the run, do not count."""
    fit = work.calibration
    if fit is None or fit.data != work.data or fit.model.structure != work.model.structure:
        return None
    return fit if inputs(fit.model, _IRRELEVANT) == inputs(work.model, _IRRELEVANT) else None


def fit_behind_ranges(work: Work) -> Calibration | None:
    """The standing fit, if the work has its ranges and no others, and all its intervals were found, for this year."""
    fit = standing_fit(work)
    if fit is None or fit.unfinished:
        return None
    if not stated_year(fit.model, fit.year).has_the_values_of(work.stated):
        return None
    try:
        own = Ranges().with_fit(fit)
    except InputError:
        return None
    return fit if own.spans == work.ranges.spans else None
