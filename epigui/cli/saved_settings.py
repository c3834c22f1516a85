"""What the commands take from the work that is saved in a file, and the flags that overrule it."""

import argparse
import sys
from dataclasses import replace
from typing import Any

from epigui.analysis.fitting.observations import first_survey
from epigui.analysis.studies.ranges import Ranges, read_ranges
from epigui.analysis.studies.sampler import sampling
from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.figures.export.movies import FORMATS as MOVIE_FORMATS
from epigui.figures.export.scene_files import report_panels, write_report
from epigui.figures.export.scenes import scene_of
from epigui.figures.views.catalogue import animated_view, views_of
from epigui.figures.views.panels import Panel
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.support.files import format_of
from epigui.work.parts import Work


def from_clock(model: Model, shown: float) -> float:
    """To years of the run. A calendar year is one whatever unit time is shown in."""
    is_calendar_year = 0 < model.start_year <= shown
    return shown - model.start_year if is_calendar_year else model.clock.years(shown)


def chosen_ranges(work: Work, options: argparse.Namespace) -> Ranges:
    """The file's, with the number of draws that was asked for. They are empty if no intervals are wanted."""
    if options.draws is None:
        return Ranges() if options.no_intervals else work.ranges
    if not work.ranges:
        raise InputError(f"--draws: {options.file} has no ranges to draw from. Set some in the window.")
    return read_ranges(work.model, **work.ranges.to_data() | {"draws": options.draws})


def announce_draws(ranges: Ranges, options: argparse.Namespace) -> None:
    """They can take minutes, and the user may not know that the file has ranges."""
    if options.draws is None:
        advice = "For a quicker answer, give --draws N or --no-intervals."
        print(f"epigui: Making {ranges.draws:,} draws from the file's ranges. {advice}", file=sys.stderr)


def draws_to_make(work: Work, options: argparse.Namespace, year: float | None) -> Uncertainty | None:
    """None of them is made yet, so that an export can make just those that it shows."""
    ranges = chosen_ranges(work, options)
    if not ranges:
        return None
    return next(sampling(replace(work.comparison, year=year), ranges, parts=()))


def saved_view_names(work: Work) -> list[str]:
    """Those of the last figure while it has the view that was on show, as in the window. Or else those on show."""
    views = work.views
    main, beside = views.names(work.model)
    on_show = [beside] if views.filling == "beside" else [main]
    if views.side_by_side and not views.filling:
        on_show.append(beside)
    return _last_exported(work) if on_show[0] in work.export.views else on_show


def saved_movie_names(work: Work) -> list[str]:
    was_movie = work.export.format in MOVIE_FORMATS
    return (_last_exported(work) if was_movie else []) or [animated_view(work.model)]


def _last_exported(work: Work) -> list[str]:
    offered = [kind.name for kind in views_of(work.model)]
    return [name for name in work.export.views if name in offered]


def saved_panel(work: Work, name: str) -> Panel:
    """As the window shows it on opening the file. A view that was playing is drawn at the end of the run."""
    held = work.views.panel(name)
    automatic_ages = work.place.automatic_ages if held.kind.follows_infection else None
    options = held.options.taking(
        time=work.place.paused_at,
        age_range=work.views.ages or automatic_ages,
        stretch_infancy=work.views.stretch_infancy,
        survey=first_survey(work.data) if name == "serology" else (),
    )
    return replace(held, options=options)


def saved_look(work: Work, names: list[str]) -> dict[str, Any]:
    """As `figure` and `movie` take it. A title that was typed for other views would mislead."""
    style = work.export.style
    is_same_figure = work.export.views in ((), tuple(names))
    return {
        "size": (style.width, style.height),
        "font_size": style.font_size,
        "title": style.title if is_same_figure else None,
        "greyscale": style.greyscale,
        "labels": style.labels,
        "pins": list(work.comparison.pins),
        "comparison": work.basis.to_data(),
    }


def write_saved_report(work: Work, options: argparse.Namespace, year: float | None) -> None:
    format_of(options.out, ("html", "htm"))
    draws = draws_to_make(work, options, year)
    if draws:
        announce_draws(draws.ranges, options)
    saved = {kind.name: saved_panel(work, kind.name) for kind in views_of(work.model)}
    scene = scene_of(
        work.model,
        work.comparison.pins,
        [saved[panel.name] for panel in report_panels(work.model)],
        work.data,
        draws,
        is_for_report=True,
        year=year,
        basis=work.basis.to_data(),
    )
    write_report(scene, options.out, {name: panel.options for name, panel in saved.items()})
