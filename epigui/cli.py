"""The command line: arguments in, calls down, text out."""

import argparse
import io
import json
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import epigui
from epigui.analysis.stability import with_stability
from epigui.analysis.summary import summarize
from epigui.figures.data_files import write_run
from epigui.figures.text import analysis_text
from epigui.support.errors import InputError, suggestion

Handler = Callable[[argparse.Namespace], None]


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no Greek letters
    parser, commands = _parser()
    try:
        if not arguments or not (arguments[0] in commands or arguments[0].startswith("-")):
            return _open_window(arguments, commands)
        options = parser.parse_args(arguments)
        options.handler(options)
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

    def command(name: str, handler: Handler, help: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=help, description=help, allow_abbrev=False)
        added.add_argument("file", metavar="FILE", help="a model file")
        added.set_defaults(handler=handler)
        return added

    analyze = command("analyze", _analyze, "print thresholds, steady states, stability and verdicts")
    analyze.add_argument("--json", action="store_true", help="print data for programs")
    simulate = command("simulate", _simulate, "run the model and write its time series")
    simulate.add_argument("--out", required=True, metavar="RUN.csv")
    return parser, list(commands.choices)


def _open_window(arguments: list[str], commands: list[str]) -> int:
    if len(arguments) > 1 or (arguments and not Path(arguments[0]).suffix and not Path(arguments[0]).exists()):
        raise InputError(f'"{arguments[0]}" is not a command. {suggestion(arguments[0], commands)}')
    from epigui.ui.application import run

    return run(Path(arguments[0]) if arguments else None)


def _analyze(options: argparse.Namespace) -> None:
    model = epigui.load(options.file)
    if options.json:
        print(json.dumps(epigui.analyze(model).to_dict(), indent=2, allow_nan=False))
    else:
        print(analysis_text(with_stability(summarize(model))))


def _simulate(options: argparse.Namespace) -> None:
    run = epigui.simulate(epigui.load(options.file))
    write_run(run, options.out)
    print(f"Wrote {len(run.time)} times to {options.out}. The estimated error is {run.error:.1e} of the peak.")
