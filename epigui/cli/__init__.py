"""The command line: arguments in, calls down, text out."""

import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from epigui.analysis.engine.warm_up import compile_ahead
from epigui.analysis.parallel.processes import allow_processes
from epigui.cli.arguments import parser_and_commands
from epigui.cli.progress_bar import progress_bar
from epigui.figures.render.glyphs import missing_glyphs
from epigui.support.errors import InputError, suggestion
from epigui.support.resources import cache_folder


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
    parser, commands = parser_and_commands()
    try:
        if not arguments or not (arguments[0] in commands or arguments[0].startswith("-")):
            return _open_window(arguments, commands)
        options = parser.parse_args(arguments)
        with missing_glyphs() as missing, progress_bar():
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


def _open_window(arguments: list[str], commands: list[str]) -> int:
    if len(arguments) > 1 and Path(arguments[0]).suffix:
        raise InputError("The window opens one file at a time. A command, such as analyze, comes before its file.")
    if len(arguments) > 1 or (arguments and not Path(arguments[0]).suffix and not Path(arguments[0]).exists()):
        raise InputError(f'"{arguments[0]}" is not a command. {suggestion(arguments[0], commands)}')
    compile_ahead()  # before Qt loads, which takes a second of its own
    from epigui.ui.application import run

    return run(Path(arguments[0]) if arguments else None)
