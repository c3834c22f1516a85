"""What each command does."""

import argparse
import json
import re
from contextlib import suppress
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any

import epigui
from epigui.analysis.engine.solving import progress, summarize, with_stability
from epigui.analysis.fitting.calibration import calibrating
from epigui.analysis.fitting.observations import SETTINGS, data_sets
from epigui.analysis.parallel.cluster import scheduler_at
from epigui.analysis.results.run import lost_timing
from epigui.analysis.studies.bifurcations import sweeping
from epigui.analysis.studies.ranges import read_ranges
from epigui.analysis.studies.sweep_axes import axis_of
from epigui.analysis.studies.uncertainty import uncertain
from epigui.analysis.text.terminal import (
    analysis_text,
    calibration_text,
    fit_text,
    outcomes_text,
    reading_text,
    sweep_text,
    uncertainty_text,
)
from epigui.figures.export.data_files import write_outcomes
from epigui.figures.export.scene_files import FORMATS
from epigui.figures.render.style import MM_PER_INCH
from epigui.figures.views.catalogue import VIEWS, animated_view, views_of
from epigui.model.file.examples import gallery
from epigui.support.errors import InputError, naming
from epigui.support.files import format_of
from epigui.support.numbers import parse_number, parse_numbers
from epigui.support.progress import final, followed
from epigui.tables.reading import Reading
from epigui.work.parts import Work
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
)


def analyze(options: argparse.Namespace) -> None:
    model = epigui.load(options.file)
    if options.json:
        print(_as_json(epigui.analyze(model)))
    else:
        print(analysis_text(with_stability(summarize(model))))


def simulate(options: argparse.Namespace) -> None:
    format_of(options.out, ("csv", "npz"))
    run = final(progress(epigui.load(options.file), previews=False)).run
    epigui.save_run(run, options.out, options.by_age)
    print(f"Wrote {options.out}. {lost_timing(run) or f'The estimated error is {run.error:.1e} of the peak'}.")


def outcomes(options: argparse.Namespace) -> None:
    if options.out:
        format_of(options.out, ("csv",))
    model, baseline = epigui.load(options.file), epigui.load(options.baseline) if options.baseline else None
    found = epigui.outcomes(model, _numbers("--ages", options.ages), baseline)
    if options.out:
        write_outcomes(model, found, options.out)
    print(_as_json(found) if options.json else outcomes_text(model, found))


def figure(options: argparse.Namespace) -> None:
    work = read_work(options.file)
    views = _views(options.view or [views_of(work.model)[0].name], options)
    epigui.figure(work.model, options.out, views, dpi=options.dpi, data=work.data, **_look(work, options))


def movie(options: argparse.Namespace) -> None:
    work = read_work(options.file)
    (view,) = _views([options.view or animated_view(work.model)], options)
    epigui.movie(work.model, options.out, view, seconds=options.seconds, **_look(work, options))


def report(options: argparse.Namespace) -> None:
    epigui.report(epigui.load(options.file), options.out)


def table(options: argparse.Namespace) -> None:
    ages = _numbers("--ages", options.ages or None)
    reading = _read(options.file, options.kind, options, measure=options.measure, total=options.total, ages=ages)
    print(_as_json(reading) if options.json else reading_text(reading))


def fit(options: argparse.Namespace) -> None:
    survey = _read(options.file, "serology", options)
    breaks = _numbers("--breaks", options.breaks or None)
    found = epigui.fit(survey, options.shape, breaks, youngest=options.youngest)
    print(_as_json(found) if options.json else fit_text(found))


def sweep(options: argparse.Namespace) -> None:
    model = epigui.load(options.file)
    over = axis_of(model, options.vary, (options.start, options.stop))
    with scheduler_at(options.scheduler) as executor:
        found = followed(sweeping(model, over, options.values, executor, options.cycles), "Sweeping")
    print(_as_json(found) if options.json else sweep_text(found))


def calibrate(options: argparse.Namespace) -> None:
    if options.out:
        format_of(options.out, ("toml",))
    if len(options.kinds) not in {len(options.data), min(len(options.data), 1)}:
        raise InputError("Give --as once for each --data, or once for them all.")
    work, names = read_work(options.file), {"start", *(name for each in SETTINGS.values() for name in each)}
    settings = {name: value for name in sorted(names) if (value := getattr(options, name)) is not None}
    if "compartments" in settings:
        settings["compartments"] = settings["compartments"].replace(",", " ").split()
    tables = [
        {"table": _read(path, kind, options), "name": Path(path).stem}
        for path, kind in zip(options.data, cycle(options.kinds))
    ]
    data = data_sets(tables or work.data, work.model, settings)
    with scheduler_at(options.scheduler) as executor:
        found = followed(calibrating(work.model, data, options.vary, executor), "Fitting")
    print(_as_json(found) if options.json else calibration_text(found))
    if options.out:
        ranges = work.ranges.without(*(each.quantity.key for each in found.unknowns if each.quantity))
        with suppress(InputError):  # the fit's warnings have said why it has no joint uncertainty
            ranges = ranges.with_fit(found)
        fitted = tuple(each.name for each in found.unknowns)
        views = work.views.showing(found.model, "fit")
        save_work(
            replace(work, model=found.model, data=found.data, ranges=ranges, fitted=fitted, views=views), options.out
        )


def uncertainty(options: argparse.Namespace) -> None:
    if options.out:
        format_of(options.out, FORMATS)
    work, baseline = read_work(options.file), epigui.load(options.baseline) if options.baseline else None
    with naming("--range"):
        given = {name: list(map(parse_number, ends)) for name, *ends in options.ranges or ()}
    if not (given or work.ranges):
        raise InputError("The file has no ranges. Give some, as in: --range infectiousness 0.8 1.25")
    sampling = {name: value for name in ("draws", "seed") if (value := getattr(options, name)) is not None}
    ranges = read_ranges(work.model, **({"ranges": given} if given else work.ranges.to_data()) | sampling)
    with scheduler_at(options.scheduler) as executor:
        found = followed(uncertain(work.model, ranges, baseline, not options.no_runs, executor), "Sampling")
    if options.out:
        views = options.view or "series"
        epigui.figure(work.model, options.out, views, pins=found.task.pins, data=work.data, uncertainty=found)
    print(_as_json(found) if options.json else uncertainty_text(found))


def examples(options: argparse.Namespace) -> None:
    if not options.names:
        for heading, names in gallery().items():
            print(heading, *(f"  {name:<24} {epigui.example(name).title}" for name in names), "", sep="\n")
        print("Copy one with: epigui examples NAME")
        return
    names = [name for each in gallery().values() for name in each] if options.names == ["all"] else options.names
    out, models = Path(options.out), {name: epigui.example(name) for name in names}
    if (is_file := out.suffix == ".toml") and len(models) > 1:
        raise InputError("--out: several examples need a folder.")
    paths = {out if is_file else out / f"{name}.toml": model for name, model in models.items()}
    if taken := [path for path in paths if path.exists()]:
        raise InputError(f"{taken[0]} exists already, so nothing was copied. Choose another place with --out.")
    for path, model in paths.items():
        with suppress(OSError):  # saving says why
            path.parent.mkdir(parents=True, exist_ok=True)
        epigui.save(model, path)
        print(path)


def _read(path: str, kind: str, options: argparse.Namespace, **more: Any) -> Reading:
    answers: dict[str, Any] = {name: getattr(options, name, None) for name in _ANSWERS}
    return epigui.read_table(path, kind, options.pick, **answers, **more)


def _numbers(flag: str, text: str | None) -> list[float] | None:
    with naming(flag):
        return None if text is None else parse_numbers(text.replace(",", " "))


def _as_json(result: Any) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False)


def _views(names: list[str], options: argparse.Namespace) -> list[dict[str, Any]]:
    """Each view takes the flags that it heeds."""
    flags = {name: value for name, value in vars(options).items() if value is not None and value is not False}
    if "start" in flags or "stop" in flags:
        flags["span"] = (flags.get("start", 0.0), flags.get("stop", 1.0))
        if "stop" not in flags and flags["start"] >= 1:
            raise InputError("--to is 1 unless you give it, and that is not above --from.")
    if flags.get("age_range", "all") != "all":
        flags["age_range"] = _numbers("--age-range", flags["age_range"])
    heeded = [VIEWS[name].options.names() if name in VIEWS else () for name in names]
    return [
        {"view": name, **{key: flags[key] for key in keys if key in flags}}
        for name, keys in zip(names, heeded, strict=True)
    ]


def _look(work: Work, options: argparse.Namespace) -> dict[str, Any]:
    size = options.size
    if options.draws_bands and not work.ranges:
        raise InputError("--bands: the file has no ranges. Set some in the window, or use the uncertainty command.")
    if match := re.fullmatch(r"([\d.,]+)(?:x([\d.,]+))?\s*(mm|in)", size):
        unit = MM_PER_INCH if match[3] == "in" else 1.0
        size = (unit * parse_number(match[1]), unit * parse_number(match[2]) if match[2] else None)
    pins = [(pinned.title or Path(path).stem, pinned) for path in options.pin for pinned in [epigui.load(path)]]
    return {
        "size": size,
        "pins": pins,
        "uncertainty": epigui.uncertainty(work.model, runs=False, **work.ranges.to_data())
        if options.draws_bands
        else None,
        **{name: getattr(options, name) for name in ("font_size", "title", "greyscale")},
    }
