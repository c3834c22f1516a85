"""Every command and its flags."""

import argparse
from collections.abc import Callable

import epigui
from epigui.analysis.fitting.force_shapes import SHAPES
from epigui.analysis.studies.ranges import USUAL_DRAWS
from epigui.cli import handlers
from epigui.figures.render.style import PRESETS
from epigui.figures.views.catalogue import VIEWS
from epigui.support.units import IN_YEARS
from epigui.tables.request import DATE_ORDERS, DECIMALS, KINDS, MEASURES, OBSERVED, ORIENTATIONS

Handler = Callable[[argparse.Namespace], None]


def parser_and_commands() -> tuple[argparse.ArgumentParser, list[str]]:
    parser = argparse.ArgumentParser(
        prog="epigui",
        usage="epigui [FILE] | epigui COMMAND ...",
        description="A workbench for age-structured epidemics. Without a command it opens the window.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"epigui {epigui.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="epigui", required=True)

    def command(name: str, handler: Handler, help: str, reads: str = "FILE") -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=help, description=help.replace("%%", "%"), allow_abbrev=False)
        added.add_argument(
            "file",
            metavar=reads,
            help="a model file" if reads == "FILE" else "text or a workbook, plain or in .gz or .zip",
        )
        added.set_defaults(handler=handler)
        return added

    analyze = command("analyze", handlers.analyze, "print thresholds, steady states, stability and verdicts")
    simulate = command("simulate", handlers.simulate, "run the model and write its time series")
    simulate.add_argument("--out", required=True, metavar="RUN.csv", help="or .npz, for everything")
    simulate.add_argument("--by-age", action="store_true", help="write the age profiles in place of the totals")
    outcomes = command("outcomes", handlers.outcomes, "count infections, deaths, doses and outcomes over the run")
    outcomes.add_argument("--ages", metavar="0,5,15", help="where the age bands start")
    outcomes.add_argument("--baseline", metavar="FILE", help="a model to compare with, for the numbers averted")
    outcomes.add_argument("--out", metavar="OUT.csv", help="also write each period and band")
    figure = command("figure", handlers.figure, "draw views of the model")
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
    movie = command("movie", handlers.movie, "animate the run")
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
        each.add_argument(
            "--bands",
            dest="draws_bands",
            action="store_true",
            help="draw bands from the ranges that are saved in the file",
        )
    command("report", handlers.report, "write an HTML report").add_argument("--out", required=True, metavar="OUT.html")
    table = command("table", handlers.table, "read a table by age", "DATA")
    table.add_argument("--as", dest="kind", required=True, choices=KINDS)
    table.add_argument("--measure", choices=MEASURES, help="what a table of mortality holds")
    table.add_argument("--total", type=float, metavar="X", help="the values are shares of this total")
    table.add_argument("--ages", metavar="0,5,18", help="where a contact matrix's groups start")
    fit = command("fit", handlers.fit, "fit a force of infection to a serosurvey", "DATA")
    fit.add_argument("--shape", required=True, choices=SHAPES)
    fit.add_argument("--breaks", metavar="5,15", help="the ages at which steps change")
    fit.add_argument("--youngest", type=float, metavar="AGE", help="leave out younger ages, for maternal antibodies")
    calibrate = command("calibrate", handlers.calibrate, "fit the model to data, with 95%% intervals")
    _calibration_flags(calibrate)
    uncertainty = command("uncertainty", handlers.uncertainty, "carry 95%% ranges through the model")
    _uncertainty_flags(uncertainty)
    for each in (table, calibrate):
        each.add_argument("--time-unit", choices=list(IN_YEARS), help="if the table's heading does not say")
        each.add_argument("--dates", choices=DATE_ORDERS, help="if 01/02/2024 could be either")
    for each in (table, fit, calibrate):
        each.add_argument(
            "--pick", action="append", default=[], metavar="TEXT", help="a label of the series; repeat to narrow"
        )
        each.add_argument("--pool", action="store_true", help="add up the series that the picks leave")
        each.add_argument("--per", type=float, metavar="N", help="rates are per N people, or counts are in units of N")
        each.add_argument("--decimal", choices=DECIMALS)
        each.add_argument("--age-unit", choices=list(IN_YEARS))
        each.add_argument("--orientation", choices=ORIENTATIONS, help="whether each age has a row or a column")
        each.add_argument("--encoding", metavar="NAME", help="such as shift_jis or cp1251")
        for cells, meaning in (("age", "the ages"), ("value", "the values"), ("tested", "a survey's numbers tested")):
            each.add_argument(f"--{cells}-cells", metavar="A2:A20", help=f"where {meaning} are")
    sweep = command("sweep", handlers.sweep, "find bifurcations over a parameter, a factor on a curve, or R0")
    for each in (sweep, figure):
        each.add_argument("--vary", required=each is sweep, metavar="NAME")
        each.add_argument("--from", dest="start", type=float, required=each is sweep, metavar="X")
        each.add_argument("--to", dest="stop", type=float, required=each is sweep, metavar="Y")
    sweep.add_argument("--values", type=int, default=200, metavar="N", help="how many values to solve at")
    sweep.add_argument("--cycles", action="store_true", help="also find the range of the cycle where waves grow")
    for each in (sweep, calibrate, uncertainty):
        each.add_argument("--scheduler", metavar="ADDRESS", help="share the work with a Dask cluster")
    for each in (analyze, outcomes, table, fit, sweep, calibrate, uncertainty):
        each.add_argument("--json", action="store_true", help="print data for programs")
    examples = commands.add_parser("examples", help="list the gallery, or copy from it", allow_abbrev=False)
    examples.add_argument("names", nargs="*", metavar="NAME", help='the examples to copy, or "all"')
    examples.add_argument("--out", default=".", metavar="PATH", help="a folder, or a .toml file for one example")
    examples.set_defaults(handler=handlers.examples)
    return parser, list(commands.choices)


def _calibration_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--data", action="append", default=[], metavar="DATA", help="a table; default: the data saved in the file")
    add("--as", dest="kinds", action="append", default=[], choices=OBSERVED, help="once for each --data")
    add("--vary", action="append", required=True, metavar="NAME", help='a parameter, a curve, a layer, or "reported"')
    add("--compartments", metavar="I,R", help="those that test positive, or count as ill")
    add("--sensitivity", type=float, metavar="X", help="of the test, from 0 to 1")
    add("--specificity", type=float, metavar="X")
    add("--youngest", type=float, metavar="AGE", help="leave younger ages out of a survey")
    add("--count", metavar="NAME", help="what the cases are; default: infections")
    add("--reported", type=float, metavar="X", help="the share that is reported")
    add("--noise", choices=("poisson", "negative-binomial"))
    add("--start", type=float, metavar="YEAR", help="the year of the run at which the data start")
    add("--out", metavar="FITTED.toml", help="save the fitted model, with its data and its uncertainty")


def _uncertainty_flags(command: argparse.ArgumentParser) -> None:
    add, ends = command.add_argument, ("NAME", "LOW", "HIGH")
    add("--range", dest="ranges", action="append", nargs=3, metavar=ends, help="default: those saved in the file")
    add("--draws", type=int, metavar="N", help=f"default: {USUAL_DRAWS}")
    add("--seed", type=int, metavar="N")
    add("--baseline", metavar="FILE", help="a model to compare with, for the numbers averted")
    add("--no-runs", action="store_true", help="only the thresholds, which is far quicker")
    add("--out", metavar="OUT.svg", help="also draw the bands; or .pdf, .png, .csv")
    add("--view", action="append", metavar="NAME", help="default: series")
