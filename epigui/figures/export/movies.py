"""The animation as a GIF or an MP4."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from epigui.figures.render.style import MM_PER_INCH, Style
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.colors import CURSOR
from epigui.figures.views.parts.scene import Scene
from epigui.figures.views.parts.view import INK, Plot, Rule, Span, View
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError
from epigui.support.files import FilePath, format_of, replacing
from epigui.support.progress import report

FORMATS = ("gif", "mp4")
FRAMES_PER_SECOND = 20
LONGEST_SECONDS = 60
_WIDEST_PIXELS = {"gif": 900, "mp4": 1600}
_MOMENTS_MEASURED = 21


def can_write_mp4() -> bool:
    return _ffmpeg() is not None


def _ffmpeg() -> str | None:
    """An app that is double-clicked on macOS has no Homebrew on its PATH."""
    program = shutil.which("ffmpeg")
    if not program and sys.platform == "darwin":
        return shutil.which("ffmpeg", path="/opt/homebrew/bin:/usr/local/bin")
    return program


class Film:
    """One view through the whole run, on axes that have room for all of it."""

    def __init__(self, scene: Scene, panel: Panel) -> None:
        self._scene = scene
        self._panel = panel
        self._is_animated = "time" in panel.options.names()
        if self._is_animated:
            years = np.linspace(0, scene.current.model.years, _MOMENTS_MEASURED)
            self._moments = [self._built(year) for year in years]
        else:
            self._moments = [panel.view(scene)]
        by_plot = zip(*(moment.plots for moment in self._moments), strict=True)
        self._limits = [_room_for(plots) for plots in by_plot]

    @property
    def moves(self) -> bool:
        return self._is_animated or any(plot.x.link == "time" for plot in self._moments[0].plots)

    def frame(self, year: float) -> View:
        """The view in that year, with a cursor on each time axis."""
        view = self._built(year) if self._is_animated else self._moments[0]
        color = CURSOR if any(plot.heat for plot in view.plots) else INK
        cursor = Rule("x", self._scene.current.model.clock.shown(year), color=color, dash="solid")
        plots = []
        for plot, limits in zip(view.plots, self._limits, strict=True):
            marks = (*plot.marks, cursor) if plot.x.link == "time" else plot.marks
            plots.append(replace(plot.zoomed(*limits), marks=marks))
        return replace(view, plots=tuple(plots))

    def _built(self, year: float) -> View:
        checkpoint()
        return replace(self._panel, options=self._panel.options.taking(time=float(year))).view(self._scene)


def _room_for(moments: Sequence[Plot]) -> tuple[Span, Span]:
    """The limits, across and upward, that reach furthest."""
    across, upward = zip(*(plot.limits() for plot in moments), strict=True)
    return max(across, key=lambda span: span[1]), max(upward, key=lambda span: span[1])


def write_movie(scene: Scene, panels: Sequence[Panel], style: Style, path: FilePath, seconds: float) -> None:
    """The whole run, in all the views together, with fixed axes."""
    format = format_of(path, FORMATS)
    if not 0 < seconds <= LONGEST_SECONDS:
        raise InputError(f"A movie lasts up to {LONGEST_SECONDS} seconds, not {seconds:g}.")
    if format == "mp4" and not can_write_mp4():
        raise InputError("MP4 needs the program ffmpeg on the PATH. Install it, or write a GIF.")
    from epigui.figures.render.page import drawn

    films = [Film(scene, panel) for panel in panels]
    frame_count = max(round(seconds * FRAMES_PER_SECOND), 2)
    years = np.linspace(0, scene.current.model.years, frame_count)
    if not any(film.moves for film in films):
        years = years[-1:]
    with replacing(path) as scratch, drawn([film.frame(years[-1]) for film in films], style) as page:
        longest_inches = max(*page.figure.get_size_inches(), style.width / MM_PER_INCH)
        page.figure.set_dpi(min(style.dpi, _WIDEST_PIXELS[format] / longest_inches))

        def frames() -> Iterator[Array]:
            for index, year in enumerate(years):
                checkpoint()
                for place, film in enumerate(films):
                    if film.moves:
                        page.show_frame(place, film.frame(year))
                page.figure.canvas.draw()
                yield np.asarray(page.figure.canvas.buffer_rgba())[..., :3].copy()  # type: ignore[attr-defined]
                report("Filming", (index + 1) / len(years))

        if format == "gif":
            _write_gif(frames(), scratch)
        else:
            _write_mp4(frames(), scratch)


def _write_gif(frames: Iterable[Array], path: Path) -> None:
    from PIL import Image

    images = (
        Image.fromarray(frame).quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE) for frame in frames
    )
    next(images).save(path, "GIF", save_all=True, append_images=images, duration=1000 // FRAMES_PER_SECOND, loop=0)


def _write_mp4(frames: Iterator[Array], path: Path) -> None:
    first = next(frames)
    height, width = first.shape[:2]
    command = _ffmpeg_command(width, height, path)
    with tempfile.TemporaryFile() as complaints:
        no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
        encoder = subprocess.Popen(
            command, stdin=subprocess.PIPE, stderr=complaints, env=_users_environment(), creationflags=no_console
        )
        assert encoder.stdin is not None
        try:
            # If ffmpeg stops early, it says why below. Windows reports that as EINVAL, and not as a broken pipe.
            with suppress(OSError), encoder.stdin:
                encoder.stdin.write(first.tobytes())
                for frame in frames:
                    encoder.stdin.write(frame.tobytes())
        finally:
            encoder.wait()
        complaints.seek(0)
        reason = complaints.read(300).decode(errors="replace")
        # Some versions report a full disk and still exit with 0.
        if reason or encoder.returncode:
            raise OSError(0, f"ffmpeg failed: {' '.join(reason.split())}")


def _ffmpeg_command(width: int, height: int, path: Path) -> list[str]:
    quietly = ["-y", "-loglevel", "error"]
    raw_frames = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", f"{width}x{height}", "-r", str(FRAMES_PER_SECOND)]
    even_sides = ["-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white"]
    # H.264 ignores -q:v. Where it is missing, ffmpeg falls back on MPEG-4, whose default quality is poor.
    output = ["-q:v", "2", "-pix_fmt", "yuv420p", "-f", "mp4", f"file:{path}"]
    return [_ffmpeg() or "ffmpeg", *quietly, *raw_frames, "-i", "-", *even_sides, *output]


def _users_environment() -> dict[str, str]:
    """The self-contained app points the loader at its own libraries, which the system's ffmpeg cannot run on."""
    environment = dict(os.environ)
    if getattr(sys, "frozen", False):
        environment["LD_LIBRARY_PATH"] = environment.get("LD_LIBRARY_PATH_ORIG", "")
    return environment
