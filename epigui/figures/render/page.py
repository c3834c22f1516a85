"""Lays views out as one matplotlib figure, always on white, with no text clipped or overlapping."""

import logging
import math
import string
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, SubFigure
from matplotlib.text import Text

from epigui.figures.render.glyphs import font_settings
from epigui.figures.render.painter import Painter
from epigui.figures.render.style import MM_PER_INCH, Style
from epigui.figures.views.parts.view import Mark, View
from epigui.figures.views.parts.view import Text as Words
from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError
from epigui.support.text import clean

_EMS_PER_PLOT, _EMS_PER_SMALL_PLOT = 21, 13
_POINTS_PER_MM = 72 / MM_PER_INCH
# matplotlib's settings and text parser are global, so only one thread may draw at a time.
_LOCK = threading.RLock()
for _chatty in ("fontTools", "matplotlib.font_manager"):
    logging.getLogger(_chatty).setLevel(logging.ERROR)


@contextmanager
def exclusive_matplotlib(font_size: float = 10, text: str = "") -> Iterator[None]:
    with _LOCK, matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        # These come once for each letter, and `font_settings` has said it better.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        settings: dict[Any, Any] = {
            **font_settings(text),
            "font.size": font_size,
            "mathtext.fontset": "stix",
            "svg.fonttype": "none",
            "svg.hashsalt": "epigui",
            "axes.spines.top": False,
            "axes.spines.right": False,
            **dict.fromkeys(
                ("axes.linewidth", "xtick.major.width", "ytick.major.width", "hatch.linewidth"), font_size / 15
            ),
            **dict.fromkeys(("xtick.major.size", "ytick.major.size"), font_size / 3),
        }
        matplotlib.rcParams.update(settings)
        yield


@contextmanager
def drawn(views: Sequence[View], style: Style) -> Iterator["Page"]:
    texts = [style.text(text) for view in views for text in (view.title, view.caution, view.message, *view.captions())]
    with exclusive_matplotlib(style.font_size, "".join([clean(style.title or ""), *texts, *_ticks_and_words(views)])):
        yield Page(views, style)


class Page:
    """One figure. Several views get a letter each."""

    def __init__(self, views: Sequence[View], style: Style) -> None:
        self._style = style
        ems = style.width * _POINTS_PER_MM / style.font_size
        across = 2 if len(views) > 1 and ems >= 2.6 * _EMS_PER_PLOT and all(each.columns < 3 for each in views) else 1
        views = [_reflowed(view, ems / across) for view in views]
        rows = [
            max(_natural_height(view, ems / across) for view in views[k : k + across])
            for k in range(0, len(views), across)
        ]
        height = (
            style.height or (sum(rows) + 2 * bool(style.title and len(views) > 1)) * style.font_size / _POINTS_PER_MM
        )
        self.figure = Figure((style.width / MM_PER_INCH, height / MM_PER_INCH), dpi=144, layout="constrained")
        FigureCanvasAgg(self.figure)
        places = self.figure.subfigures(len(rows), across, squeeze=False, height_ratios=rows).ravel()
        self._axes: list[Axes] = []
        self._marks: list[Artist] = []
        self._titles: list[Text] = []
        if len(views) > 1 and style.title:
            _wrap(
                self.figure.suptitle(clean(style.title), size="large", parse_math=False), 0.96 * self.figure.bbox.width
            )
        for letter, view, place in zip(string.ascii_lowercase, views, places, strict=False):
            checkpoint()
            self._draw(place, view, f"({letter}) " if len(views) > 1 else "")
        self._settle()

    def show_frame(self, view: View) -> None:
        """Another moment of the one view that was drawn; the axes and layout stay."""
        painter = Painter(view, self._style)
        while self._marks:
            if (artist := self._marks.pop()).axes:
                artist.remove()
        for axes, plot in zip(self._axes, view.plots, strict=True):
            self._marks += [painter.mark(axes, mark) for mark in plot.marks]
        for title in self._titles:
            title.set_text(self._heading(view, ""))
            _wrap(title, 0.96 * self.figure.bbox.width)

    def _heading(self, view: View, letter: str) -> str:
        title = self._style.text(view.title) if letter or self._style.title is None else clean(self._style.title)
        return letter + " — ".join(filter(None, (title, view.caution)))

    def _draw(self, place: SubFigure, view: View, letter: str) -> None:
        width = place.bbox.width
        if heading := self._heading(view, letter):
            title = place.suptitle(heading, x=0.02, ha="left", size="medium", weight="bold", parse_math=False)
            self._titles.append(_wrap(title, 0.94 * width))
        if view.equations or view.message:
            _draw_words(place, view)
            return
        painter, grid = (
            Painter(view, self._style),
            place.add_gridspec(math.ceil(len(view.plots) / view.columns), view.columns),
        )
        artists: dict[Mark, Artist] = {}
        for index, plot in enumerate(view.plots):
            self._axes.append(axes := place.add_subplot(grid[index]))
            artists |= {mark: painter.mark(axes, mark) for mark in plot.marks}
            painter.frame(axes, view.as_shown(index))
        self._marks += artists.values()
        keyed = [mark for mark in view.legend() if self._style.text(mark.label)]
        for columns in range(min(len(keyed), 5), 0, -1):
            # Labels are set afterwards, since matplotlib drops those that start with an underscore.
            spacing = {"columnspacing": 1.2, "handletextpad": 0.5, "borderpad": 0.1, "labelspacing": 0.3}
            legend = place.legend(
                [artists[m] for m in keyed],
                "x" * len(keyed),
                loc="outside lower center",
                ncols=columns,
                frameon=False,
                **spacing,
            )
            for text, mark in zip(legend.get_texts(), keyed, strict=True):
                text.set(text=self._style.text(mark.label), parse_math=False)
                _wrap(text, 0.75 * width)
            if legend.get_window_extent().width <= 0.96 * width or columns == 1:
                break
            legend.remove()

    def _settle(self) -> None:
        """Lays out, wraps each caption to its own axes, and lays out again for good."""
        engine = self.figure.get_layout_engine()
        assert engine is not None
        engine.set(w_pad=self._style.font_size / 130)  # type: ignore[call-arg]
        for _ in range(2):
            for axes in self.figure.axes:
                box, em = axes.get_window_extent(), self._style.font_size * self.figure.dpi / 72
                for text in (axes.xaxis.label, axes.title):
                    _wrap(text, box.width + em)
                _wrap(axes.yaxis.label, box.height + em)
            checkpoint()
            with warnings.catch_warnings():
                warnings.filterwarnings("error", "constrained_layout not applied")
                try:
                    engine.execute(self.figure)
                except UserWarning:
                    raise InputError(
                        "The figure is too small for its text. Enlarge it, or use a smaller font."
                    ) from None
        self.figure.set_layout_engine("none")


def _ticks_and_words(views: Sequence[View]) -> Iterator[str]:
    for plot in (plot for view in views for plot in view.plots):
        yield from (text for _, text in (*plot.x.ticks, *plot.y.ticks))
        yield from (mark.label for mark in plot.marks if isinstance(mark, Words))


def _reflowed(view: View, ems: float) -> View:
    fitting = int(ems // (_EMS_PER_SMALL_PLOT if len(view.plots) > 2 else _EMS_PER_PLOT))
    return replace(view, columns=max(min(view.columns, fitting), 1))


def _natural_height(view: View, ems: float) -> float:
    if not view.plots:
        return 4 + (3.2 * len(view.equations) or 6)
    rows, legend = math.ceil(len(view.plots) / view.columns), sum(0.6 * len(mark.label) + 4 for mark in view.legend())
    if view.plots[0].y.is_hidden and view.is_tall:
        return 3 + 2.2 * float(np.ptp(view.plots[0].limits()[1]))
    listed = max(len(plot.y.ticks) for plot in view.plots)
    return (
        5
        + rows * min(max(0.6 * ems / view.columns / rows**0.5, 9.5, 1.5 * listed), 21)
        + 1.4 * math.ceil(legend / (0.8 * ems))
    )


def _draw_words(place: SubFigure, view: View) -> None:
    axes = place.add_subplot()
    axes.set_axis_off()
    lines = [f"${line}$" for line in view.equations] or [view.message]
    texts = [
        axes.text(
            0,
            1 - (index + 0.5) / len(lines),
            line,
            va="center",
            size="large",
            parse_math=bool(view.equations),
            in_layout=False,
        )
        for index, line in enumerate(lines)
    ]
    if view.message:
        _wrap(texts[0], 0.9 * place.bbox.width)
    shrink = min(1.0, 0.93 * place.bbox.width / max(text.get_window_extent().width for text in texts))
    for text in texts:
        text.set_fontsize(float(text.get_fontsize()) * shrink)


def _wrap(text: Text, pixels: float) -> Text:
    """Breaks lines at spaces, before a bracketed unit if that is enough."""
    whole = text.get_text().replace("\n", " ")
    if not whole:
        return text
    renderer = text.get_figure(root=True).canvas.get_renderer()  # type: ignore[union-attr]

    def fits(line: str) -> bool:
        return bool(renderer.get_text_width_height_descent(line, text.get_fontproperties(), False)[0] <= pixels)

    name, bracket, unit = whole.rpartition(" (")
    lines = [whole] if fits(whole) else [name, f"({unit}"] if bracket and fits(name) and fits(f"({unit}") else []
    for word in () if lines else whole.split(" "):
        if lines and fits(f"{lines[-1]} {word}"):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    text.set_text("\n".join(lines))
    return text
