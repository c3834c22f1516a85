"""Lays views out as one matplotlib figure, always on white, with no text clipped or overlapping."""

import logging
import math
import string
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, SubFigure
from matplotlib.text import Text

from epigui.figures.render.glyphs import font_settings
from epigui.figures.render.legend_keys import LegendKey, add_legend, in_columns, most_columns
from epigui.figures.render.painter import Painter
from epigui.figures.render.set_table import SetTable
from epigui.figures.render.style import MM_PER_INCH, Style
from epigui.figures.views.parts.view import SCENARIOS, Mark, View
from epigui.figures.views.parts.view import Text as Words
from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError
from epigui.support.text import clean

_EMS_PER_PLOT = 21
_EMS_PER_SMALL_PLOT = 13
_TALLEST_PLOT = 21
_EMS_FOR_A_STACK = 18
_EMS_BESIDE_A_TABLE = 1.2
_EMS_AROUND_A_TABLE = 3
_LOWEST_PLOTS = 10
_WIDEST_ENTRY = 0.75
_LEGEND_SPACING = {"columnspacing": 1.2, "handletextpad": 0.5, "borderpad": 0.1, "labelspacing": 0.3}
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
            "axes.linewidth": font_size / 15,
            "hatch.linewidth": font_size / 15,
            "xtick.major.width": font_size / 15,
            "ytick.major.width": font_size / 15,
            "xtick.major.size": font_size / 3,
            "ytick.major.size": font_size / 3,
        }
        matplotlib.rcParams.update(settings)
        yield


@contextmanager
def drawn(views: Sequence[View], style: Style) -> Iterator["Page"]:
    with exclusive_matplotlib(style.font_size, "".join(_all_texts(views, style))):
        yield Page(views, style)


@dataclass
class _Drawing:
    """The parts of one view on the page that a movie draws again."""

    place: SubFigure
    letter: str
    title: Text | None = None
    axes: list[Axes] = field(default_factory=list)
    marks: list[Artist] = field(default_factory=list)
    entries: list[Text | None] = field(default_factory=list)
    """The words in the legend for each mark of the view's, unless the user has removed them."""


class Page:
    """One figure. Several views get a letter each."""

    def __init__(self, views: Sequence[View], style: Style) -> None:
        self._style = style
        self._drawings: list[_Drawing] = []
        self._tables: list[tuple[SetTable, Axes]] = []
        is_lettered = len(views) > 1
        common_title = style.title if is_lettered else None

        page_ems = style.width * _POINTS_PER_MM / style.font_size
        across = _views_across(views, page_ems)
        view_ems = page_ems / across
        views = [_reflowed(view, view_ems) for view in views]
        if style.height:
            high_ems = style.height * _POINTS_PER_MM / style.font_size / math.ceil(len(views) / across)
            views = [_unstacked(view, view_ems) if high_ems < _EMS_FOR_A_STACK else view for view in views]
        heights = [
            _natural_height(view, view_ems, is_alone=not is_lettered) + _table_height(view, style, view_ems)
            for view in views
        ]
        rows = [max(heights[first : first + across]) for first in range(0, len(views), across)]
        title_ems = 2 if common_title else 0
        height = style.height or (sum(rows) + title_ems) * style.font_size / _POINTS_PER_MM

        self.figure = Figure((style.width / MM_PER_INCH, height / MM_PER_INCH), dpi=144, layout="constrained")
        FigureCanvasAgg(self.figure)
        places = self.figure.subfigures(len(rows), across, squeeze=False, height_ratios=rows).ravel()
        if common_title:
            title = self.figure.suptitle(clean(common_title), size="large", parse_math=False)
            _wrap(title, 0.96 * self.figure.bbox.width)
        for letter, view, place in zip(string.ascii_lowercase, views, places, strict=False):
            checkpoint()
            self._draw(place, view, f"({letter}) " if is_lettered else "")
        self._settle()
        for table, axes in self._tables:
            table.require_room(axes)

    def show_frame(self, index: int, view: View) -> None:
        """Another moment of the view that was drawn in this place; the axes and layout stay."""
        drawing = self._drawings[index]
        painter = Painter(view, self._style)
        while drawing.marks:
            artist = drawing.marks.pop()
            if artist.axes:
                artist.remove()
        for axes, plot in zip(drawing.axes, view.plots, strict=True):
            drawing.marks += [painter.mark(axes, mark) for mark in plot.marks]
        named = list(view.legend())
        if len(named) == len(drawing.entries):  # an entry may name a year
            for entry, mark in zip(drawing.entries, named, strict=True):
                if entry is not None:
                    entry.set_text(self._style.text(mark.label))
                    _wrap(entry, _WIDEST_ENTRY * drawing.place.bbox.width)
        if drawing.title:
            drawing.title.set_text(self._heading(view, drawing.letter))
            _wrap(drawing.title, 0.94 * drawing.place.bbox.width)

    def _heading(self, view: View, letter: str) -> str:
        title = self._style.text(view.title)
        if not letter and self._style.title is not None:
            title = clean(self._style.title)
        about_draws = view.about_draws if title == clean(view.title) else ""  # the user's own title stands alone
        return letter + " — ".join(filter(None, (title, view.caution or about_draws)))

    def _draw(self, place: SubFigure, view: View, letter: str) -> None:
        drawing = _Drawing(place, letter)
        self._drawings.append(drawing)
        if heading := self._heading(view, letter):
            title = place.suptitle(heading, x=0.02, ha="left", size="medium", weight="bold", parse_math=False)
            _wrap(title, 0.94 * place.bbox.width)
            drawing.title = title
        if view.equations or view.message:
            _draw_words(place, view)
            return
        if view.printed:
            place = self._draw_table(place, view)
            if not view.plots:
                return
        painter = Painter(view, self._style)
        grid = place.add_gridspec(view.rows, view.columns, width_ratios=view.widths)
        artists: dict[Mark, Artist] = {}
        for index, (plot, cell) in enumerate(zip(view.plots, view.cells, strict=True)):
            axes = place.add_subplot(grid[cell.row : cell.row + cell.rows, cell.column])
            drawing.axes.append(axes)
            painted = [painter.mark(axes, mark) for mark in plot.marks]
            drawing.marks += painted
            artists |= zip(plot.marks, painted, strict=True)
            painter.frame(axes, view.as_shown(index))
        entries = self._draw_legend(place, view, artists)
        drawing.entries = [entries.get(self._style.text(mark.label)) for mark in view.legend()]

    def _draw_table(self, place: SubFigure, view: View) -> SubFigure:
        """Returns the place that is left for the plots."""
        ems_per_pixel = 72 / self.figure.dpi / self._style.font_size
        table = _set_table(view, self._style, place.bbox.width * ems_per_pixel)
        upper = place
        if view.plots:
            left_over = place.bbox.height * ems_per_pixel - table.height - _EMS_AROUND_A_TABLE
            heights = [table.height + 1, max(left_over, _LOWEST_PLOTS)]
            upper, place = place.subfigures(2, 1, squeeze=False, height_ratios=heights).ravel()
        axes = upper.add_subplot()
        table.draw(axes)
        self._tables.append((table, axes))
        return place

    def _draw_legend(self, place: SubFigure, view: View, artists: dict[Mark, Artist]) -> dict[str, Text]:
        """Returns its entries by their words."""

        def keys(marks: list[Mark]) -> list[LegendKey]:
            labelled = [LegendKey(artists[mark], self._style.text(mark.label)) for mark in marks]
            return [key for key in labelled if key.label]

        quantities, scenarios = map(keys, view.legend_groups())
        heading = self._style.text(SCENARIOS)
        width = place.bbox.width
        # Below the plots, in as many columns as fit.
        for columns in range(most_columns(quantities, scenarios), 0, -1):
            entries = in_columns(quantities, scenarios, heading, columns)
            legend = add_legend(place, entries, loc="outside lower center", ncols=columns, **_LEGEND_SPACING)
            for text in legend.get_texts():
                _wrap(text, _WIDEST_ENTRY * width)
            if legend.get_window_extent().width <= 0.96 * width or columns == 1:
                return {key.label: text for key, text in zip(entries, legend.get_texts(), strict=True) if key.label}
            legend.remove()
        return {}

    def _settle(self) -> None:
        """Lays out, wraps each caption to its own axes, and lays out again for good."""
        engine = self.figure.get_layout_engine()
        assert engine is not None
        engine.set(w_pad=self._style.font_size / 130)  # type: ignore[call-arg]
        em = self._style.font_size * self.figure.dpi / 72
        for _ in range(2):
            for axes in self.figure.axes:
                box = axes.get_window_extent()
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


def _all_texts(views: Sequence[View], style: Style) -> Iterator[str]:
    """All that the fonts must be able to show."""
    yield clean(style.title or "")
    for view in views:
        yield from map(style.text, (view.title, view.caution, view.message, *view.captions()))
        if view.printed:
            yield view.remark
            yield from (entry.text + entry.below for row in view.printed.rows for entry in row)
        for plot in view.plots:
            yield from (text for _, text in (*plot.x.ticks, *plot.y.ticks))
            yield from (mark.label for mark in plot.marks if isinstance(mark, Words))


def _views_across(views: Sequence[View], ems: float) -> int:
    has_wide_view = any(view.columns >= 3 or view.has_main_plot or view.printed for view in views)
    fit_in_pairs = ems >= 2.6 * _EMS_PER_PLOT and not has_wide_view
    return 2 if len(views) > 1 and fit_in_pairs else 1


def _reflowed(view: View, ems: float) -> View:
    """With no more columns than fit in this width."""
    plot_ems = _EMS_PER_SMALL_PLOT if len(view.plots) > 2 and not view.has_main_plot else _EMS_PER_PLOT
    fitting = int(ems // (plot_ems * sum(view.widths) / view.columns))
    return replace(view, columns=max(min(view.columns, fitting), 1))


def _unstacked(view: View, ems: float) -> View:
    """With its plots side by side if they fit, for a place that is too low to have one above another."""
    is_stacked = view.columns == 1 or view.has_main_plot
    fit_in_a_row = 0 < len(view.plots) * _EMS_PER_SMALL_PLOT <= ems
    return replace(view, columns=len(view.plots)) if is_stacked and fit_in_a_row else view


def _set_table(view: View, style: Style, ems: float) -> SetTable:
    assert view.printed is not None
    return SetTable(view.printed, view.remark, style, ems - _EMS_BESIDE_A_TABLE)


def _table_height(view: View, style: Style, ems: float) -> float:
    """In ems, with the title if there are no plots to bring room for that."""
    if not view.printed:
        return 0.0
    title_lines = math.ceil(0.65 * len(view.title + view.caution + view.about_draws) / ems)
    return _set_table(view, style, ems).height + 1.3 * title_lines + (0 if view.plots else 2)


def _natural_height(view: View, ems: float, is_alone: bool) -> float:
    """In ems, for a view that is this many ems wide, but for any table."""
    if view.printed and not view.plots:
        return 0.0
    if not view.plots:
        return 4 + (3.2 * len(view.equations) if view.equations else 6)
    if view.plots[0].y.is_hidden and view.is_tall:  # a large diagram
        bottom, top = view.plots[0].limits()[1]
        return 3 + 2.2 * float(top - bottom)
    if view.plots[0].heat and view.is_tall:  # age against age, which should be about square beside its colour bar
        return max(ems - 5, 15)
    rows = view.rows
    in_proportion = 0.6 * ems / view.columns / rows**0.5
    for_named_ticks = 1.5 * max(len(plot.y.ticks) for plot in view.plots)
    if not is_alone:  # a stack of wide plots would dwarf the other views
        in_proportion = min(in_proportion, _TALLEST_PLOT / rows)
    lowest = max(16.0 / rows, 11.0) if view.has_main_plot else 9.5
    row_height = min(max(in_proportion, lowest, for_named_ticks), _TALLEST_PLOT)
    legend_lengths = [sum(0.6 * len(mark.label) + 4 for mark in group) for group in view.legend_groups()]
    legend_lines = sum(math.ceil(length / (0.8 * ems)) for length in legend_lengths)
    return 5 + rows * row_height + 1.4 * legend_lines


def _draw_words(place: SubFigure, view: View) -> None:
    """Its equations or its message, shrunk to fit."""
    axes = place.add_subplot()
    axes.set_axis_off()
    is_math = bool(view.equations)
    lines = [f"${line}$" for line in view.equations] if is_math else [view.message]
    texts = []
    for index, line in enumerate(lines):
        height = 1 - (index + 0.5) / len(lines)
        texts.append(axes.text(0, height, line, va="center", size="large", parse_math=is_math, in_layout=False))
    if view.message:
        _wrap(texts[0], 0.9 * place.bbox.width)
    widest = max(text.get_window_extent().width for text in texts)
    shrink = min(1.0, 0.93 * place.bbox.width / widest)
    for text in texts:
        text.set_fontsize(float(text.get_fontsize()) * shrink)


def _wrap(text: Text, pixels: float) -> None:
    whole = text.get_text().replace("\n", " ")
    if not whole:
        return
    renderer = text.get_figure(root=True).canvas.get_renderer()  # type: ignore[union-attr]

    def fits(line: str) -> bool:
        width, _, _ = renderer.get_text_width_height_descent(line, text.get_fontproperties(), ismath=False)
        return bool(width <= pixels)

    text.set_text("\n".join(_broken(whole, fits)))


def _broken(whole: str, fits: Callable[[str], bool]) -> list[str]:
    """Breaks lines at spaces, before a bracketed unit if that is enough."""
    if fits(whole):
        return [whole]
    name, bracket, unit = whole.rpartition(" (")
    if bracket and fits(name) and fits(f"({unit}"):
        return [name, f"({unit}"]
    lines: list[str] = []
    for word in whole.split(" "):
        if lines and fits(f"{lines[-1]} {word}"):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
