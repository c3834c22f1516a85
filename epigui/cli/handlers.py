"""What each command does."""

import argparse
import json
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any

import epigui
from epigui.analysis.analyze import Analysis
from epigui.analysis.conclusions.cautions import unbalanced_start
from epigui.analysis.engine.solving import progress, summarize, summarize_in, with_stability
from epigui.analysis.fitting.calibration import Calibration, calibrating, forewarned
from epigui.analysis.fitting.observations import SETTINGS, data_sets
from epigui.analysis.parallel.executors import scheduler_at
from epigui.analysis.results.run import NO_ENDEMIC_START, lost_timing
from epigui.analysis.steady.start_balance import start_imbalance
from epigui.analysis.studies.bifurcations import sweeping
from epigui.analysis.studies.ranges import Ranges, read_ranges
from epigui.analysis.studies.sampler import uncertain
from epigui.analysis.studies.sweep_axes import axis_of
from epigui.analysis.text.start_sentences import imbalance_with_advice
from epigui.analysis.text.terminal import (
    analysis_text,
    calibration_text,
    fit_text,
    outcomes_text,
    reading_text,
    sweep_text,
    uncertainty_text,
)
from epigui.cli import saved_settings
from epigui.figures.export.data_files import write_outcomes, write_table
from epigui.figures.export.scene_files import FORMATS
from epigui.figures.render.style import MM_PER_INCH
from epigui.figures.views.catalogue import VIEWS, views_of
from epigui.figures.views.panels import panel_from
from epigui.model.changing.stated_year import checked_year, stated_year
from epigui.model.changing.varying import from_the_clock
from epigui.model.file.examples import example_names, gallery
from epigui.model.model import Model
from epigui.support.errors import InputError, naming, quoted
from epigui.support.files import format_of
from epigui.support.numbers import parse_number, parse_numbers, parse_share
from epigui.support.progress import final, followed
from epigui.tables.reading import Reading
from epigui.work.parts import ExportSettings, Work
from epigui.work.work_file import read_work, save_work

_ANSWERS = (
    "per",
    "decimal",
    "age_unit",
    "orientation",
    "encoding",
    "pool",
    "age_cells",
    "value_cells",
    "tested_cells",
    "time_unit",
    "dates",
    "counts",
    "period",
    "weeks",
    "first_year",
)
"""The flags that answer a table's questions."""
_FIT_SETTINGS = sorted({"start"}.union(*SETTINGS.values()))


def analyze(options: argparse.Namespace) -> None:
    work = read_work(options.file)
    model = work.model
    year = _year(work, options)
    if options.json:
        print(_as_json(Analysis(with_stability(summarize(model)), year)))
    else:
        print(analysis_text(with_stability(summarize_in(stated_year(model, year)))))


def _year(work: Work, options: argparse.Namespace) -> float | None:
    """In years of the run."""
    if options.year is None:
        return None if work.year is None else work.stated.year
    return checked_year(work.model, saved_settings.from_clock(work.model, options.year))


def simulate(options: argparse.Namespace) -> None:
    format_of(options.out, ("csv", "npz"))
    model = epigui.load(options.file)
    run = final(progress(model, previews=False)).run
    epigui.save_run(run, options.out, options.by_age)
    accuracy = lost_timing(run) or f"The estimated error is {run.error:.1e} of the peak"
    print(f"Wrote {options.out}. {accuracy}.")
    if run.lacks_endemic_start:
        print(NO_ENDEMIC_START)
    _tell_of_imbalance(model)


def _tell_of_imbalance(model: Model) -> None:
    if claim := unbalanced_start(model, start_imbalance(model)):
        print(imbalance_with_advice(claim))


def outcomes(options: argparse.Namespace) -> None:
    if options.out:
        format_of(options.out, ("csv",))
    model = epigui.load(options.file)
    baseline = _baseline(options)
    counts = epigui.outcomes(model, _numbers("--ages", options.ages), baseline, born=_born(model, options))
    if options.out:
        write_outcomes(model, counts, options.out)
    print(_as_json(counts) if options.json else outcomes_text(model, counts))
    if not options.json:
        _tell_of_imbalance(model)


def _born(model: Model, options: argparse.Namespace) -> list[float] | None:
    """In years from the start of the run. Numbers that are far past its end, and near its start year, are dates."""
    years = _numbers("--born", options.born)
    if not years or not model.start_year or min(years) <= max(model.years, model.start_year / 2):
        return years
    last_birth = model.start_year + (0.0 if model.is_closed else model.years)
    if max(years) >= last_birth:
        raise InputError(f"--born: a cohort starts in {max(years):g}, but nobody is born from {last_birth:g} on.")
    return [year - model.start_year for year in years]


def figure(options: argparse.Namespace) -> None:
    work = _work_to_draw(options)
    usual = saved_settings.saved_view_names(work) if options.saved else [views_of(work.model)[0].name]
    views = _views(options.view or usual, options, work)
    dpi = work.export.style.dpi if options.dpi is None else options.dpi
    epigui.figure(work.model, options.out, views, dpi=dpi, data=work.data, **_look(work, views, options))


def movie(options: argparse.Namespace) -> None:
    work = _work_to_draw(options)
    views = _views(options.view or saved_settings.saved_movie_names(work), options, work)
    seconds = work.export.seconds if options.seconds is None else options.seconds
    epigui.movie(work.model, options.out, views, seconds=seconds, **_look(work, views, options))


def report(options: argparse.Namespace) -> None:
    work = _work_to_draw(options)
    if options.saved:
        saved_settings.write_saved_report(work, options, _year(work, options))
    else:
        epigui.report(work.model, options.out, year=_year(work, options))


def _work_to_draw(options: argparse.Namespace) -> Work:
    """Without --saved, it has the usual export settings."""
    work = read_work(options.file)
    if options.saved:
        return work
    if options.draws is not None and not getattr(options, "draws_bands", False):
        raise InputError("--draws is for the ranges that are saved in the file, so give --saved too.")
    return replace(work, export=ExportSettings())


def table(options: argparse.Namespace) -> None:
    ages = _numbers("--ages", options.ages or None)
    answers = {"measure": options.measure, "total": options.total, "ages": ages, "all_years": options.all_years}
    reading = _read(options.file, options.kind, options, **answers)
    print(_as_json(reading) if options.json else reading_text(reading))


def fit(options: argparse.Namespace) -> None:
    survey = _read(options.file, "serology", options)
    breaks = _numbers("--breaks", options.breaks or None)
    fitted = epigui.fit(survey, options.shape, breaks, youngest=options.youngest)
    print(_as_json(fitted) if options.json else fit_text(fitted))


def sweep(options: argparse.Namespace) -> None:
    if options.out:
        format_of(options.out, ("csv",))
    model = epigui.load(options.file)
    over = axis_of(model, options.vary, from_the_clock(model, options.vary, (options.start, options.stop)))
    with scheduler_at(options.scheduler) as executor:
        swept = followed(sweeping(model, over, options.values, executor, options.cycles), "Sweeping")
    if options.out:
        write_table(swept, options.out)
    print(_as_json(swept) if options.json else sweep_text(swept))
    if model.disease_course and not (options.json or swept.outbreaks):
        print("The sweep leaves out the timelines and dated changes.")
    if model.campaigns and not (options.json or swept.outbreaks):
        print("The sweep leaves out the campaigns.")


def calibrate(options: argparse.Namespace) -> None:
    if options.out:
        format_of(options.out, ("toml",))
    is_one_kind_for_all = len(options.kinds) == 1 and options.data
    if len(options.kinds) != len(options.data) and not is_one_kind_for_all:
        raise InputError("Give --as once for each --data, or once for them all.")
    work = read_work(options.file)
    settings = _given(options, _FIT_SETTINGS)
    if "compartments" in settings:
        settings["compartments"] = settings["compartments"].replace(",", " ").split()
    tables = [
        {"table": _read(path, kind, options), "name": Path(path).stem}
        for path, kind in zip(options.data, cycle(options.kinds))
    ]
    data = data_sets(tables or work.data, work.model, settings)
    year = _year(work, options)
    with scheduler_at(options.scheduler) as executor:
        fits = calibrating(work.model, data, options.vary, executor, year)
        calibration = followed(
            forewarned(fits, lambda warning: print(f"epigui: {warning}", file=sys.stderr)), "Fitting"
        )
    print(_as_json(calibration) if options.json else calibration_text(calibration))
    if options.out:
        save_work(_with_calibration(work, calibration), options.out)


def uncertainty(options: argparse.Namespace) -> None:
    if options.out:
        format_of(options.out, FORMATS)
    work = read_work(options.file)
    baseline = _baseline(options)
    ranges = _ranges(work, options)
    year = _year(work, options)
    with scheduler_at(options.scheduler) as executor:
        sampled = followed(uncertain(work.model, ranges, baseline, not options.no_runs, executor, year), "Sampling")
    if options.out:
        views = options.view or "series"
        epigui.figure(
            work.model, options.out, views, pins=sampled.task.comparison.pins, data=work.data, uncertainty=sampled
        )
    print(_as_json(sampled) if options.json else uncertainty_text(sampled))


def examples(options: argparse.Namespace) -> None:
    if options.names:
        _copy_examples(example_names() if options.names == ["all"] else options.names, Path(options.out))
    else:
        _list_examples()


def _list_examples() -> None:
    for heading, names in gallery().items():
        print(heading)
        for name in names:
            print(f"  {name:<24} {epigui.example(name).title}")
        print()
    print("Copy one with: epigui examples NAME")


def _copy_examples(names: list[str], out: Path) -> None:
    models = {name: epigui.example(name) for name in names}
    is_file = out.suffix == ".toml"
    if is_file and len(models) > 1:
        raise InputError("--out: several examples need a folder.")
    paths = {name: out if is_file else out / f"{name}.toml" for name in models}
    for path in paths.values():
        if path.exists():
            raise InputError(f"{path} exists already, so nothing was copied. Choose another place with --out.")
    for name, path in paths.items():
        with suppress(OSError):  # saving says why
            path.parent.mkdir(parents=True, exist_ok=True)
        epigui.save(models[name], path)
        print(path)


def _given(options: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Those of these flags that the user has set."""
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}


def _baseline(options: argparse.Namespace) -> Model | None:
    return epigui.load(options.baseline) if options.baseline else None


def _with_calibration(work: Work, calibration: Calibration) -> Work:
    fitted_keys = [unknown.quantity.key for unknown in calibration.unknowns if unknown.quantity]
    ranges = work.ranges.without(*fitted_keys)
    with suppress(InputError):  # the fit's warnings have said why it has no joint uncertainty
        ranges = ranges.with_fit(calibration)
    return replace(
        work,
        model=calibration.model,
        data=calibration.data,
        ranges=ranges,
        fitted=tuple(unknown.name for unknown in calibration.unknowns),
        views=work.views.showing(calibration.model, "fit"),
    )


def _ranges(work: Work, options: argparse.Namespace) -> Ranges:
    """Those on the command line, or else those in the file."""
    with naming("--range"):
        typed = {
            name: from_the_clock(work.model, name, list(map(parse_share, ends))) for name, *ends in options.ranges or ()
        }
    if not (typed or work.ranges):
        raise InputError("The file has no ranges. Give some, as in: --range infectiousness 0.8 1.25")
    settings: dict[str, Any] = {"ranges": typed} if typed else work.ranges.to_data()
    settings = settings | _given(options, ("draws", "seed"))
    return read_ranges(work.model, **settings)


def _read(path: str, kind: str, options: argparse.Namespace, **more: Any) -> Reading:
    answers: dict[str, Any] = {name: getattr(options, name, None) for name in _ANSWERS}
    if kind != "serology" or not hasattr(options, "kinds"):  # a survey may be fitted beside a series
        answers["roles"] = dict(map(_column_and_role, getattr(options, "role", ())))
    return epigui.read_table(path, kind, options.pick, **answers, **more)


def _column_and_role(text: str) -> tuple[str, str]:
    column, sign, role = text.rpartition("=")
    if not sign:
        raise InputError(f"--role takes a column and its role, as in Cases=count, and not {quoted(text)}.")
    return column.strip(), role.strip()


def _numbers(flag: str, text: str | None) -> list[float] | None:
    with naming(flag):
        return None if text is None else parse_numbers(text.replace(",", " "))


def _as_json(result: Any) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False)


def _views(names: list[str], options: argparse.Namespace, work: Work) -> list[dict[str, Any]]:
    """Each view takes the flags that it heeds."""
    model = work.model
    flags = {name: value for name, value in vars(options).items() if value is not None and value is not False}
    if "start" in flags or "stop" in flags:
        flags["span"] = (flags.get("start", 0.0), flags.get("stop", 1.0))
        if "stop" not in flags and flags["start"] >= 1:
            raise InputError("--to is 1 unless you give it, and that is not above --from.")
        flags["span"] = from_the_clock(model, flags.get("vary"), flags["span"])
    if flags.get("age_range", "all") != "all":
        flags["age_range"] = _numbers("--age-range", flags["age_range"])
    views = []
    for name in names:
        heeded = VIEWS[name].options.names() if name in VIEWS else ()
        settings = {key: flags[key] for key in heeded if key in flags}
        saved = saved_settings.saved_panel(work, name).to_data() if options.saved and name in VIEWS else {}
        if settings:
            saved.pop("zoom", None)  # it was for other axes
        views.append({"view": name, **saved, **settings})
    return views


def _look(work: Work, views: list[dict[str, Any]], options: argparse.Namespace) -> dict[str, Any]:
    """The arguments that a figure and a movie share. A flag overrules what is saved."""
    if options.draws_bands and not work.ranges:
        raise InputError("--bands: the file has no ranges. Set some in the window, or use the uncertainty command.")
    look = saved_settings.saved_look(work, [view["view"] for view in views]) if options.saved else {}
    if options.size is not None:
        look |= {"size": _size(options.size), "font_size": None}
    look |= _given(options, ("font_size", "title"))
    look["pins"] = [*look.get("pins", ()), *map(_pin, options.pin)]
    look["greyscale"] = look.get("greyscale") or options.greyscale
    look["year"] = _year(work, options)
    draws = saved_settings.draws_to_make(work, options, look["year"])
    panels = [panel_from(view, work.model) for view in views]
    has_bands = any(panel.kind.parts(work.model, panel.options) for panel in panels)
    if draws and (options.draws_bands or (options.saved and has_bands)):
        look["uncertainty"] = draws
        if not (options.draws_bands or options.out.lower().endswith(".py")):
            saved_settings.announce_draws(draws.ranges, options)
    return look


def _size(text: str) -> str | tuple[float, float | None]:
    """A width and perhaps a height, in millimetres. Any other text is left as the name of a preset."""
    match = re.fullmatch(r"([\d.,]+)(?:x([\d.,]+))?\s*(mm|in)", text)
    if not match:
        return text
    width, height, unit = match.groups()
    millimetres = MM_PER_INCH if unit == "in" else 1.0
    return millimetres * parse_number(width), millimetres * parse_number(height) if height else None


def _pin(path: str) -> tuple[str, Model]:
    model = epigui.load(path)
    return model.title or Path(path).stem, model
