"""The command line: arguments in, calls down, text out."""

import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from epigui.analysis.engine.warm_up import compile_ahead
from epigui.analysis.parallel.executors import allow_processes
from epigui.cli.arguments import parser_and_commands, with_years_attached
from epigui.cli.progress_bar import showing_progress
from epigui.figures.render.glyphs import missing_glyphs
from epigui.support.errors import InputError, suggestion
from epigui.support.resources import cache_folder


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    _set_encodings()
    if getattr(sys, "frozen", False):
        # PyInstaller has pointed this at a new folder, where matplotlib would list the fonts again at every launch.
        os.environ["MPLCONFIGDIR"] = str(cache_folder() / "matplotlib")
    allow_processes()
    parser, commands = parser_and_commands()
    try:
        is_for_parser = arguments and (arguments[0] in commands or arguments[0].startswith("-"))
        if not is_for_parser:
            return _open_window(arguments, commands)
        options = parser.parse_args(with_years_attached(arguments))
        with missing_glyphs() as missing, showing_progress():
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


def _set_encodings() -> None:
    """A legacy console has no Greek letters. A pipe or a file can take them, whatever the system's code page."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")


def _open_window(arguments: list[str], commands: list[str]) -> int:
    path = _file_to_open(arguments, commands) if arguments else None
    compile_ahead()  # before Qt loads, which takes a second of its own
    from epigui.ui.application import run

    return run(path)


def _file_to_open(arguments: list[str], commands: list[str]) -> Path:
    first, *rest = arguments
    path = Path(first)
    if not rest and (path.suffix or path.exists()):
        return path
    if path.suffix:
        raise InputError("The window opens one file at a time. A command, such as analyze, comes before its file.")
    raise InputError(f'"{first}" is not a command. {suggestion(first, commands)}')
