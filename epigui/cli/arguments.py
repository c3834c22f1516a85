"""Every command and its flags."""

import argparse
from collections.abc import Callable

import epigui
from epigui.analysis.fitting.force_shapes import SHAPES
from epigui.analysis.studies.ranges import USUAL_DRAWS
from epigui.cli import compare_command, handlers
from epigui.figures.render.style import PRESETS
from epigui.figures.views.catalogue import VIEWS
from epigui.support.errors import InputError
from epigui.support.numbers import parse_share
from epigui.support.units import IN_YEARS
from epigui.tables.request import (
    COUNTS,
    DATE_ORDERS,
    DECIMALS,
    KINDS,
    MEASURES,
    OBSERVED,
    ORIENTATIONS,
    PERIODS,
    ROLES,
    WEEK_SYSTEMS,
)

Handler = Callable[[argparse.Namespace], None]
_Command = argparse.ArgumentParser
_OPERANDS = {"FILE": "a model file", "DATA": "text or a workbook, plain or in .gz or .zip"}
_OF_A_CHANGE = "a change's date or size, as in school.date1 or school.size1"
_FITTED = f'a parameter, a curve, a layer, "reported", or {_OF_A_CHANGE}'


def parser_and_commands() -> tuple[argparse.ArgumentParser, list[str]]:
    parser = argparse.ArgumentParser(
        prog="epigui",
        usage="epigui [FILE] | epigui COMMAND ...",
        description="A workbench for age-structured epidemics. Without a command it opens the window.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"epigui {epigui.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="epigui", required=True)

    def add(name: str, handler: Handler, flags: Callable[[_Command], None], help: str, reads: str = "FILE") -> None:
        command = commands.add_parser(name, help=help.replace("%", "%%"), description=help, allow_abbrev=False)
        command.add_argument("file", metavar=reads, help=_OPERANDS[reads])
        command.set_defaults(handler=handler)
        flags(command)

    add("analyze", handlers.analyze, _analyze_flags, "print thresholds, steady states, stability and verdicts")
    add("simulate", handlers.simulate, _simulate_flags, "run the model and write its time series")
    add("outcomes", handlers.outcomes, _outcomes_flags, "count infections, deaths, doses and outcomes over the run")
    add("compare", compare_command.compare, _compare_flags, "make one table of scenarios, against one baseline")
    add("figure", handlers.figure, _figure_flags, "draw views of the model")
    add("movie", handlers.movie, _movie_flags, "animate the run")
    add("report", handlers.report, _report_flags, "write an HTML report")
    add("table", handlers.table, _table_flags, "read a table by age", reads="DATA")
    add("fit", handlers.fit, _fit_flags, "fit a force of infection to a serosurvey", reads="DATA")
    add("calibrate", handlers.calibrate, _calibration_flags, "fit the model to data, with 95% intervals")
    add("uncertainty", handlers.uncertainty, _uncertainty_flags, "carry 95% ranges through the model")
    add(
        "sweep",
        handlers.sweep,
        _sweep_flags,
        "find bifurcations, or the infections and their peak, as one thing varies",
    )
    examples = commands.add_parser("examples", help="list the gallery, or copy from it", allow_abbrev=False)
    examples.add_argument("names", nargs="*", metavar="NAME", help='the examples to copy, or "all"')
    examples.add_argument("--out", default=".", metavar="PATH", help="a folder, or a .toml file for one example")
    examples.set_defaults(handler=handlers.examples)
    return parser, list(commands.choices)


def _analyze_flags(command: _Command) -> None:
    _year_flag(command)
    _json_flag(command)


def _simulate_flags(command: _Command) -> None:
    add = command.add_argument
    add("--out", required=True, metavar="RUN.csv", help="or .npz, for everything")
    add("--by-age", action="store_true", help="write the age profiles in place of the totals")


def with_years_attached(arguments: list[str]) -> list[str]:
    """argparse would take the -100,0,10 after --born for a flag."""
    attached: list[str] = []
    for argument in arguments:
        if attached[-1:] == ["--born"] and not argument.startswith("--"):
            attached[-1] += f"={argument}"
        else:
            attached.append(argument)
    return attached


def _outcomes_flags(command: _Command) -> None:
    add = command.add_argument
    add("--ages", metavar="0,5,15", help="where the age bands start")
    add("--born", metavar="-100,0,10", help="or where birth cohorts start: years from the start, or calendar years")
    add("--baseline", metavar="FILE", help="a model to compare with, for the numbers averted")
    add("--out", metavar="OUT.csv", help="also write each period and band")
    _json_flag(command)


def _compare_flags(command: _Command) -> None:
    add = command.add_argument
    add("more_files", nargs="*", default=[], metavar="FILE", help="more scenarios; a file's pins are scenarios too")
    add("--baseline", metavar="FILE", help="or a scenario's name; default: the one saved in the first file")
    add("--horizon", type=float, metavar="YEAR", help="when the counts stop, on the model's clock")
    add("--discount", type=_share, metavar="X", help="a yearly rate, as 0.03 or 3%%")
    add("--by-cohort", action=argparse.BooleanOptionalAction, help="count the lives of those born up to the horizon")
    _draws_flags(command)
    add("--out", metavar="OUT.csv", help="also write a row for each scenario and count")
    _scheduler_flag(command)
    _json_flag(command)


def _figure_flags(command: _Command) -> None:
    add = command.add_argument
    add("--out", required=True, metavar="OUT.svg", help="or .pdf, .png, .csv (the numbers), .py (a script)")
    add("--view", action="append", metavar="NAME", help=f"repeat for a lettered figure: {', '.join(VIEWS)}")
    add("--time", type=float, metavar="YEAR", help="for animated views; default: the end")
    add("--count", metavar="NAME", help="of the outcomes view")
    add("--per-100k", action="store_true", help="rates in place of numbers, in the outcomes view")
    add("--dpi", type=float, help="default: 300")
    _year_flag(command)
    _drawing_flags(command)
    _axis_flags(command, required=False)


def _movie_flags(command: _Command) -> None:
    add = command.add_argument
    add("--out", required=True, metavar="OUT.gif", help="or .mp4, with ffmpeg on the PATH")
    add("--view", action="append", metavar="NAME", help="repeat to play several views together")
    add("--seconds", type=float, help="default: 8")
    _year_flag(command)
    _drawing_flags(command)


def _report_flags(command: _Command) -> None:
    command.add_argument("--out", required=True, metavar="OUT.html")
    _saved_flags(command)
    _year_flag(command)


def _table_flags(command: _Command) -> None:
    add = command.add_argument
    add("--as", dest="kind", required=True, choices=KINDS)
    add("--measure", choices=MEASURES, help="what a table of mortality holds")
    add("--total", type=float, metavar="X", help="the values are shares of this total")
    add("--ages", metavar="0,5,18", help="where a contact matrix's groups start")
    add("--all-years", action="store_true", help="read mortality or fertility for every year or period")
    _time_flags(command)
    _reading_flags(command)
    _json_flag(command)


def _fit_flags(command: _Command) -> None:
    add = command.add_argument
    add("--shape", required=True, choices=SHAPES)
    add("--breaks", metavar="5,15", help="the ages at which steps change")
    add("--youngest", type=float, metavar="AGE", help="leave out younger ages, for maternal antibodies")
    _reading_flags(command)
    _json_flag(command)


def _calibration_flags(command: _Command) -> None:
    add = command.add_argument
    add("--data", action="append", default=[], metavar="DATA", help="a table; default: the data saved in the file")
    add("--as", dest="kinds", action="append", default=[], choices=OBSERVED, help="once for each --data")
    add("--vary", action="append", required=True, metavar="NAME", help=_FITTED)
    add("--compartments", metavar="I,R", help="those that test positive, or count as ill")
    add("--sensitivity", type=_share, metavar="X", help="of the test, as 0.95 or 95%%")
    add("--specificity", type=_share, metavar="X")
    add("--youngest", type=float, metavar="AGE", help="leave younger ages out of a survey")
    add("--count", metavar="NAME", help="what the cases are; default: infections")
    add("--reported", type=_share, metavar="X", help="the share that is reported")
    add("--noise", choices=("poisson", "negative-binomial"))
    add("--start", type=float, metavar="YEAR", help="the year of the run at which the data start")
    add("--out", metavar="FITTED.toml", help="save the fitted model, with its data and its uncertainty")
    _year_flag(command)
    _time_flags(command)
    _reading_flags(command)
    _scheduler_flag(command)
    _json_flag(command)


def _uncertainty_flags(command: _Command) -> None:
    add = command.add_argument
    ends = ("NAME", "LOW", "HIGH")
    add("--range", dest="ranges", action="append", nargs=3, metavar=ends, help="default: those saved in the file")
    add("--draws", type=int, metavar="N", help=f"default: {USUAL_DRAWS}")
    add("--seed", type=int, metavar="N")
    _year_flag(command)
    add("--baseline", metavar="FILE", help="a model to compare with, for the numbers averted")
    add("--no-runs", action="store_true", help="only the thresholds, which is far quicker")
    add("--out", metavar="OUT.svg", help="also draw the bands; or .pdf, .png, .csv")
    add("--view", action="append", metavar="NAME", help="default: series")
    _scheduler_flag(command)
    _json_flag(command)


def _sweep_flags(command: _Command) -> None:
    add = command.add_argument
    _axis_flags(command, required=True)
    add("--values", type=int, default=200, metavar="N", help="how many values to solve at")
    add("--cycles", action="store_true", help="also find the range of the cycle where waves grow")
    add("--out", metavar="OUT.csv", help="write the results at every value")
    _scheduler_flag(command)
    _json_flag(command)


# The flags below are shared by several commands.


def _drawing_flags(command: _Command) -> None:
    add = command.add_argument
    _saved_flags(command)
    add("--size", help=f"{', '.join(PRESETS)}, or like 120x80mm or 5in; default: two-column")
    add("--font-size", type=float, metavar="POINTS")
    add("--title")
    add("--greyscale", action="store_true")
    add("--shares", action="store_true", help="percent of each age in place of counts")
    add("--log", action="store_true", help="a logarithmic axis")
    add("--age-range", metavar="0,15", help='or "all"; default: where the infection is')
    add("--stretch-infancy", action="store_true", help="give the youngest ages more room")
    add("--compartment", metavar="NAME", help="of the heat map")
    add("--cohort", type=float, metavar="YEAR", help="year of birth, for the cohort view")
    add("--pin", action="append", default=[], metavar="FILE", help="a model to compare with")
    add(
        "--bands", dest="draws_bands", action="store_true", help="draw bands from the ranges that are saved in the file"
    )


def _saved_flags(command: _Command) -> None:
    about = "take the pins, comparison, views, ranges and export settings that are saved in the file"
    command.add_argument("--saved", action="store_true", help=about)
    _draws_flags(command)


def _draws_flags(command: _Command) -> None:
    add = command.add_mutually_exclusive_group().add_argument
    add("--draws", type=int, metavar="N", help="from the file's ranges; default: the number saved with them")
    add("--no-intervals", action="store_true", help="leave out the file's ranges, which is far quicker")


def _axis_flags(command: _Command, required: bool) -> None:
    add = command.add_argument
    add("--vary", required=required, metavar="NAME", help=f"a parameter, a curve, a layer, R0, or {_OF_A_CHANGE}")
    add("--from", dest="start", type=_share, required=required, metavar="X")
    add("--to", dest="stop", type=_share, required=required, metavar="Y")


def _time_flags(command: _Command) -> None:
    add = command.add_argument
    add("--time-unit", choices=list(IN_YEARS), help="if the table's heading does not say")
    add("--dates", choices=DATE_ORDERS, help="if 01/02/2024 could be either")
    add(
        "--role",
        action="append",
        default=[],
        metavar="COLUMN=ROLE",
        help=f"one of: {', '.join(ROLES)}; can be repeated",
    )
    add("--counts", choices=COUNTS, help="new cases, running totals, counts with corrections, or one case to a line")
    add("--period", choices=PERIODS, help="what a count covers, if the times are uneven")
    add("--weeks", choices=WEEK_SYSTEMS, help="the calendar of numbered weeks")
    add("--first-year", type=int, metavar="YEAR", help="of the earliest time, if the table lacks it or its century")


def _reading_flags(command: _Command) -> None:
    add = command.add_argument
    add("--pick", action="append", default=[], metavar="TEXT", help="a label of the series; repeat to narrow")
    add("--pool", action="store_true", help="add up the series that the picks leave")
    add(
        "--per",
        type=float,
        metavar="N",
        help="rates are per N people, counts are in units of N, or coverage is out of N",
    )
    add("--decimal", choices=DECIMALS)
    add("--age-unit", choices=list(IN_YEARS))
    add("--orientation", choices=ORIENTATIONS, help="whether each age has a row or a column")
    add("--encoding", metavar="NAME", help="such as shift_jis or cp1251")
    add("--age-cells", metavar="A2:A20", help="where the ages are, or a coverage's years")
    add("--value-cells", metavar="A2:A20", help="where the values are")
    add("--tested-cells", metavar="A2:A20", help="where a survey's numbers tested are")


def _scheduler_flag(command: _Command) -> None:
    command.add_argument("--scheduler", metavar="ADDRESS", help="share the work with a Dask cluster")


def _year_flag(command: _Command) -> None:
    about = "of the thresholds, on the model's clock; default: the file's, or else the window's usual one"
    command.add_argument("--year", type=float, metavar="YEAR", help=about)


def _json_flag(command: _Command) -> None:
    command.add_argument("--json", action="store_true", help="print data for programs")


def _share(text: str) -> float:
    try:
        return parse_share(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
