"""The command line: arguments in, calls down, text out."""

import argparse
import io
import json
import os
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import epigui
from epigui.analysis.engine.solving import progress, summarize, with_stability
from epigui.analysis.fitting.force_shapes import SHAPES
from epigui.analysis.results.run import lost_timing
from epigui.analysis.studies.processes import allow_processes
from epigui.analysis.text.terminal import analysis_text, fit_text, outcomes_text, reading_text, sweep_text
from epigui.figures.export.data_files import write_outcomes
from epigui.figures.render.glyphs import missing_glyphs
from epigui.figures.render.style import MM_PER_INCH, PRESETS
from epigui.figures.views.catalogue import VIEWS, animated_view, views_of
from epigui.support.errors import InputError, naming, suggestion
from epigui.support.files import format_of
from epigui.support.numbers import parse_number, parse_numbers
from epigui.support.resources import cache_folder
from epigui.tables.request import AGE_UNITS, DECIMALS, KINDS, MEASURES, ORIENTATIONS

Handler = Callable[[argparse.Namespace], None]
_ANSWERS = ("per", "decimal", "age_unit", "orientation", "encoding", "pool", "age_cells", "value_cells", "tested_cells")


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A legacy console has no Greek letters. A pipe or a file can take them, whatever the system's code page.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    if getattr(sys, "frozen", False):
        # PyInstaller has pointed this at a new folder, where matplotlib would list the fonts again at every launch.
        os.environ["MPLCONFIGDIR"] = str(cache_folder() / "matplotlib")
    allow_processes()
    parser, commands = _parser()
    try:
        if not arguments or not (arguments[0] in commands or arguments[0].startswith("-")):
            return _open_window(arguments, commands)
        options = parser.parse_args(arguments)
        with missing_glyphs() as missing:
            options.handler(options)
        for complaint in missing:
            print(f"epigui: {complaint}", file=sys.stderr)
    except InputError as error:
        print(f"epigui: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0


def _parser() -> tuple[argparse.ArgumentParser, list[str]]:
    parser = argparse.ArgumentParser(
        prog="epigui",
        usage="epigui [FILE] | epigui COMMAND ...",
        description="A workbench for age-structured epidemics. Without a command it opens the window.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"epigui {epigui.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="epigui", required=True)

    def command(name: str, handler: Handler, help: str, reads: str = "FILE") -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=help, description=help, allow_abbrev=False)
        added.add_argument(
            "file",
            metavar=reads,
            help="a model file" if reads == "FILE" else "text or a workbook, plain or in .gz or .zip",
        )
        added.set_defaults(handler=handler)
        return added

    analyze = command("analyze", _analyze, "print thresholds, steady states, stability and verdicts")
    simulate = command("simulate", _simulate, "run the model and write its time series")
    simulate.add_argument("--out", required=True, metavar="RUN.csv", help="or .npz, for everything")
    simulate.add_argument("--by-age", action="store_true", help="write the age profiles in place of the totals")
    outcomes = command("outcomes", _outcomes, "count infections, deaths, doses and outcomes over the run")
    outcomes.add_argument("--ages", metavar="0,5,15", help="where the age bands start")
    outcomes.add_argument("--baseline", metavar="FILE", help="a model to compare with, for the numbers averted")
    outcomes.add_argument("--out", metavar="OUT.csv", help="also write each period and band")
    figure = command("figure", _figure, "draw views of the model")
    figure.add_argument(
        "--out", required=True, metavar="OUT.svg", help="or .pdf, .png, .csv (the numbers), .py (a script)"
    )
    figure.add_argument(
        "--view", action="append", metavar="NAME", help=f"repeat for a lettered figure: {', '.join(VIEWS)}"
    )
    figure.add_argument("--time", type=float, metavar="YEAR", help="for animated views; default: the end")
    figure.add_argument("--count", metavar="NAME", help="of the outcomes view")
    figure.add_argument("--per-100k", action="store_true", help="rates in place of numbers, in the outcomes view")
    figure.add_argument("--dpi", type=float, default=300)
    movie = command("movie", _movie, "animate the run")
    movie.add_argument("--out", required=True, metavar="OUT.gif", help="or .mp4, with ffmpeg on the PATH")
    movie.add_argument("--view", metavar="NAME")
    movie.add_argument("--seconds", type=float, default=8)
    for each in (figure, movie):
        each.add_argument("--size", default="two-column", help=f"{', '.join(PRESETS)}, or like 120x80mm or 5in")
        each.add_argument("--font-size", type=float, metavar="POINTS")
        each.add_argument("--title")
        each.add_argument("--greyscale", action="store_true")
        each.add_argument("--shares", action="store_true", help="percent of each age in place of counts")
        each.add_argument("--log", action="store_true", help="a logarithmic axis")
        each.add_argument("--age-range", metavar="0,15", help='or "all"; default: where the infection is')
        each.add_argument("--stretch-infancy", action="store_true", help="give the youngest ages more room")
        each.add_argument("--compartment", metavar="NAME", help="of the heat map")
        each.add_argument("--cohort", type=float, metavar="YEAR", help="year of birth, for the cohort view")
        each.add_argument("--pin", action="append", default=[], metavar="FILE", help="a model to compare with")
    command("report", _report, "write an HTML report").add_argument("--out", required=True, metavar="OUT.html")
    table = command("table", _table, "read a table by age", "DATA")
    table.add_argument("--as", dest="kind", required=True, choices=KINDS)
    table.add_argument("--measure", choices=MEASURES, help="what a table of mortality holds")
    table.add_argument("--total", type=float, metavar="X", help="the values are shares of this total")
    table.add_argument("--ages", metavar="0,5,18", help="where a contact matrix's groups start")
    fit = command("fit", _fit, "fit a force of infection to a serosurvey", "DATA")
    fit.add_argument("--shape", required=True, choices=SHAPES)
    fit.add_argument("--breaks", metavar="5,15", help="the ages at which steps change")
    fit.add_argument("--youngest", type=float, metavar="AGE", help="leave out younger ages, for maternal antibodies")
    for each in (table, fit):
        each.add_argument(
            "--pick", action="append", default=[], metavar="TEXT", help="a label of the series; repeat to narrow"
        )
        each.add_argument("--pool", action="store_true", help="add up the series that the picks leave")
        each.add_argument("--per", type=float, metavar="N", help="rates are per N people, or counts are in units of N")
        each.add_argument("--decimal", choices=DECIMALS)
        each.add_argument("--age-unit", choices=list(AGE_UNITS))
        each.add_argument("--orientation", choices=ORIENTATIONS, help="whether each age has a row or a column")
        each.add_argument("--encoding", metavar="NAME", help="such as shift_jis or cp1251")
        for cells, meaning in (("age", "the ages"), ("value", "the values"), ("tested", "a survey's numbers tested")):
            each.add_argument(f"--{cells}-cells", metavar="A2:A20", help=f"where {meaning} are")
    sweep = command("sweep", _sweep, "find bifurcations over a parameter, a factor on a curve, or R0")
    for each in (sweep, figure):
        each.add_argument("--vary", required=each is sweep, metavar="NAME")
        each.add_argument("--from", dest="start", type=float, required=each is sweep, metavar="X")
        each.add_argument("--to", dest="stop", type=float, required=each is sweep, metavar="Y")
    sweep.add_argument("--values", type=int, default=200, metavar="N", help="how many values to solve at")
    sweep.add_argument("--cycles", action="store_true", help="also find the range of the cycle where waves grow")
    for each in (analyze, outcomes, table, fit, sweep):
        each.add_argument("--json", action="store_true", help="print data for programs")
    return parser, list(commands.choices)


def _open_window(arguments: list[str], commands: list[str]) -> int:
    if len(arguments) > 1 or (arguments and not Path(arguments[0]).suffix and not Path(arguments[0]).exists()):
        raise InputError(f'"{arguments[0]}" is not a command. {suggestion(arguments[0], commands)}')
    from epigui.ui.application import run

    return run(Path(arguments[0]) if arguments else None)


def _analyze(options: argparse.Namespace) -> None:
    model = epigui.load(options.file)
    if options.json:
        print(_as_json(epigui.analyze(model)))
    else:
        print(analysis_text(with_stability(summarize(model))))


def _simulate(options: argparse.Namespace) -> None:
    format_of(options.out, ("csv", "npz"))
    *_, last = progress(epigui.load(options.file), previews=False)
    run = last.run
    epigui.save_run(run, options.out, options.by_age)
    print(f"Wrote {options.out}. {lost_timing(run) or f'The estimated error is {run.error:.1e} of the peak'}.")


def _outcomes(options: argparse.Namespace) -> None:
    if options.out:
        format_of(options.out, ("csv",))
    model, baseline = epigui.load(options.file), epigui.load(options.baseline) if options.baseline else None
    with naming("--ages"):
        ages = None if options.ages is None else parse_numbers(options.ages.replace(",", " "))
    found = epigui.outcomes(model, ages, baseline)
    if options.out:
        write_outcomes(model, found, options.out)
    print(_as_json(found) if options.json else outcomes_text(model, found))


def _figure(options: argparse.Namespace) -> None:
    model = epigui.load(options.file)
    views = _views(options.view or [views_of(model)[0].name], options)
    epigui.figure(model, options.out, views, dpi=options.dpi, **_look(options))


def _movie(options: argparse.Namespace) -> None:
    model = epigui.load(options.file)
    (view,) = _views([options.view or animated_view(model)], options)
    epigui.movie(model, options.out, view, seconds=options.seconds, **_look(options))


def _report(options: argparse.Namespace) -> None:
    epigui.report(epigui.load(options.file), options.out)


def _table(options: argparse.Namespace) -> None:
    answers = {name: getattr(options, name) for name in ("measure", "total", *_ANSWERS)}
    ages = parse_numbers(options.ages.replace(",", " ")) if options.ages else None
    reading = epigui.read_table(options.file, options.kind, options.pick, ages=ages, **answers)
    print(_as_json(reading) if options.json else reading_text(reading))


def _fit(options: argparse.Namespace) -> None:
    survey = epigui.read_table(
        options.file, "serology", options.pick, **{name: getattr(options, name) for name in _ANSWERS}
    )
    breaks = parse_numbers(options.breaks.replace(",", " ")) if options.breaks else None
    fit = epigui.fit(survey, options.shape, breaks, youngest=options.youngest)
    print(_as_json(fit) if options.json else fit_text(fit))


def _sweep(options: argparse.Namespace) -> None:
    found = epigui.sweep(
        epigui.load(options.file), options.vary, options.start, options.stop, options.values, cycles=options.cycles
    )
    print(_as_json(found) if options.json else sweep_text(found))


def _as_json(result: Any) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False)


def _views(names: list[str], options: argparse.Namespace) -> list[dict[str, Any]]:
    """Each view takes the flags that it heeds."""
    flags = {name: value for name, value in vars(options).items() if value is not None and value is not False}
    if "start" in flags or "stop" in flags:
        flags["span"] = (flags.get("start", 0.0), flags.get("stop", 1.0))
    if flags.get("age_range", "all") != "all":
        with naming("--age-range"):
            flags["age_range"] = parse_numbers(flags["age_range"].replace(",", " "))
    heeded = [VIEWS[name].options.names() if name in VIEWS else () for name in names]
    return [
        {"view": name, **{key: flags[key] for key in keys if key in flags}}
        for name, keys in zip(names, heeded, strict=True)
    ]


def _look(options: argparse.Namespace) -> dict[str, Any]:
    size = options.size
    if match := re.fullmatch(r"([\d.,]+)(?:x([\d.,]+))?\s*(mm|in)", size):
        unit = MM_PER_INCH if match[3] == "in" else 1.0
        size = (unit * parse_number(match[1]), unit * parse_number(match[2]) if match[2] else None)
    pins = [(pinned.title or Path(path).stem, pinned) for path in options.pin for pinned in [epigui.load(path)]]
    return {
        "size": size,
        "pins": pins,
        **{name: getattr(options, name) for name in ("font_size", "title", "greyscale")},
    }
