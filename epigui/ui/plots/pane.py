"""One view, with its options and its legend."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from epigui.analysis.studies.vaccination_plan import Plan
from epigui.analysis.text.wording import in_words
from epigui.figures.export.view_numbers import has_numbers
from epigui.figures.views.builders.series_view import COUNTING
from epigui.figures.views.catalogue import VIEWS
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.events import Events
from epigui.figures.views.parts.options import (
    AgeOptions,
    ContactsOptions,
    LexisOptions,
    MomentOptions,
    Options,
    OutcomeOptions,
    ScenarioOptions,
    SeriesOptions,
    SweepOptions,
)
from epigui.figures.views.parts.scene import Scene
from epigui.figures.views.parts.view import Span, View
from epigui.figures.views.view_kind import ViewKind
from epigui.model.changing.varying import dates_and_sizes
from epigui.model.model import Model
from epigui.ui.graphics.canvas import Canvas
from epigui.ui.graphics.legend import Legend
from epigui.ui.plots.brush_bar import BrushBar
from epigui.ui.plots.contacts_bar import ContactsBar
from epigui.ui.plots.diagram_bar import DiagramBar
from epigui.ui.plots.equations_page import EquationsPage
from epigui.ui.plots.linked_zoom import after_zoom
from epigui.ui.plots.option_controls import OptionControls
from epigui.ui.plots.outcomes_bar import OutcomesBar
from epigui.ui.plots.printed_page import PrintedPage, TableWithPlots
from epigui.ui.plots.scene_source import SceneSource
from epigui.ui.plots.study_bar import StudyBar
from epigui.ui.plots.table_page import TablePage
from epigui.ui.widgets.controls import (
    OneLine,
    button,
    choose,
    combo,
    label,
    link,
    set_choices,
    show_text,
    toggle,
)
from epigui.ui.widgets.icons import set_icon
from epigui.ui.widgets.layouts import column, em_of, framed, row, scrolling
from epigui.ui.widgets.on_demand import OnDemand
from epigui.ui.widgets.wrapping_row import WrappingRow

COMPILING = "Compiling a solver. That is done once, and takes some seconds; you can draw meanwhile."
STALE = "Updating: this is from before your last edit"
_CLICK_HINT = "Click a place to load that scenario."
_EMS_FOR_ONE_ROW = 39
_SHORT_LEGEND = 4


class Pane(QWidget):
    tallness_changed = Signal()
    plan_chosen = Signal()

    def __init__(self, scenes: SceneSource, place: str) -> None:
        """`place` is "main" or "beside"."""
        super().__init__()
        self.scenes = scenes
        self.place = place
        self.is_tall = False
        self.canvas = Canvas(f"{place.capitalize()} view")
        self.legend = Legend()
        self._build_bars()
        self._build_controls()
        self._build_pages()
        self._lay_out()
        self._connect()

    def _build_bars(self) -> None:
        document = self.scenes.document
        self._study_bar = OnDemand(self._new_study_bar)
        self._outcomes_bar = OnDemand(lambda: OutcomesBar(document, self._hold))
        self._diagram_bar = OnDemand(lambda: DiagramBar(document, self.canvas))
        self._contacts_bar = OnDemand(lambda: ContactsBar(document, self.scenes.hold))
        self.brush_bar = BrushBar(document, self.canvas)

    def _new_study_bar(self) -> StudyBar:
        bar = StudyBar(self.scenes.hold)
        bar.cancel.clicked.connect(lambda: self.scenes.studies[self.kind.name].cancel())
        bar.resume.clicked.connect(lambda: self.scenes.studies[self.kind.name].start())
        bar.use.clicked.connect(self.plan_chosen)
        return bar

    def _build_controls(self) -> None:
        self.list = combo("View")
        self.option_controls = OptionControls(self.scenes, self._hold)
        self.show_all = link("All ages", lambda: self.scenes.ages.show_all(True), "Double-click the plot to go back")
        self.unzoom = link("Reset zoom", self._reset_zoom)
        self.table = TablePage()
        self.printed = PrintedPage()
        self.caption = OneLine(role="strong")
        self.copy = link("Copy", self._copy, "Copy the table or the selected cells, for a spreadsheet (Ctrl+C)")
        self.as_table = toggle("Table of the numbers", icon="table")
        self.fill = button("Fill the window", self.toggle_fill, icon="fill")

    def _build_pages(self) -> None:
        """The canvas, its table, a message and the equations take turns in one place."""
        self.remark = label(role="accent", wrap=True)
        self.message = label(role="muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(16)
        self.badge = label(role="badge", scale=0.9)
        self.badge.setParent(self.canvas)
        self.table_caution = label(role="warning", wrap=True)
        self.badge.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.equations = EquationsPage()
        self._pages = QStackedWidget()
        self._equations_page = scrolling(self.equations)
        for page in (self.canvas, self.table, self.message, self._equations_page):
            self._pages.addWidget(page)
        self._body = TableWithPlots(self.printed, self._pages)

    def _lay_out(self) -> None:
        # The legend stands among the controls in a wide pane, and below them in a narrow one.
        self._legend_within = row(self.caption, self.legend)
        self._legend_below = row()
        middle = framed(self._legend_within)
        middle.setMinimumWidth(1)
        options = (self.unzoom, self.show_all, *self.option_controls.widgets, self.copy)
        controls = WrappingRow(self.list, middle, *options, spacing=4, grow=middle)
        top = row(controls, self.as_table, self.fill, spacing=4, grow=controls)
        for corner in (self.as_table, self.fill):
            top.setAlignment(corner, Qt.AlignmentFlag.AlignTop)
        bars = (self._study_bar, self._outcomes_bar, self._diagram_bar, self._contacts_bar, self.brush_bar)
        below = (self.table_caution, self.remark)
        self.setLayout(column(top, *bars, self._legend_below, self._body, *below, spacing=3, grow=self._body))
        self.setMinimumWidth(10 * em_of(self))

    def _connect(self) -> None:
        self.list.activated.connect(self._choose_view)
        self._body.installEventFilter(self)
        self.as_table.clicked.connect(self._turn_table)
        self.scenes.document.opened.connect(lambda: self.as_table.setChecked(False))
        self.brush_bar.tool.ended.connect(self.scenes.changed)
        self.canvas.zoomed.connect(self._zoom)
        self.canvas.zoom_reset.connect(self._reset_zoom)

    @property
    def study_bar(self) -> StudyBar:
        return self._study_bar.content

    @property
    def outcomes_bar(self) -> OutcomesBar:
        return self._outcomes_bar.content

    @property
    def diagram_bar(self) -> DiagramBar:
        return self._diagram_bar.content

    @property
    def contacts_bar(self) -> ContactsBar:
        return self._contacts_bar.content

    @property
    def editing_bar(self) -> DiagramBar | ContactsBar | None:
        """The one that edits the model through the view on show, if any does."""
        if self.kind.name == "diagram":
            return self.diagram_bar
        return self.contacts_bar if self.kind.name == "contacts" else None

    @property
    def is_beside(self) -> bool:
        return self.place == "beside"

    @property
    def kind(self) -> ViewKind:
        document = self.scenes.document
        main, beside = document.views.names(document.model)
        return VIEWS[beside if self.is_beside else main]

    @property
    def panel(self) -> Panel:
        return self.scenes.panel(self.kind.name)

    @property
    def shows_a_result(self) -> bool:
        needs_solving = self.kind.needs in ("summary", "progress", "counts", "fit")
        return needs_solving and self._pages.currentWidget() in (self.canvas, self.table)

    def toggle_fill(self) -> None:
        views = self.scenes.document.views
        self.scenes.document.arrange(replace(views, filling="" if views.filling else self.place))

    def redraw(self, scene: Scene) -> None:
        panel = self.panel
        kind = panel.kind
        model = scene.current.model
        self._show_controls(panel, scene)
        self.canvas.bounds = {"age": self.scenes.ages.whole}
        if kind.needs != "fit":  # data can outlast the run
            self.canvas.bounds["time"] = (model.clock.origin, model.clock.shown(model.years))
        if kind.is_ready(scene.current):
            self._draw(panel.view(scene))
        else:
            self._draw(View("", message=self._why_not_ready(kind, model)))
        self._show_brush(panel.options, scene)
        self.show_time(scene, redraw=False)

    def _show_brush(self, options: Options, scene: Scene) -> None:
        is_paintable = isinstance(options, ContactsOptions) and self._pages.currentWidget() is self.canvas
        view = self.canvas.view if is_paintable else None
        self.brush_bar.show_for(view, getattr(options, "layer", ""), scene.current.summary)

    def show_time(self, scene: Scene, redraw: bool = True) -> None:
        kind = self.kind
        now = scene.current.model.clock.shown(self.scenes.year) if kind.needs == "progress" else None
        self.canvas.show_time(now)
        if redraw and issubclass(kind.options, MomentOptions) and scene.current.progress:
            self._draw(self.panel.view(scene))

    def show_caution(self) -> None:
        caution = self._caution()
        self.table.note = caution
        doubt = caution or (self.canvas.view.about_draws if self.canvas.view else "")
        self.printed.note = " ".join(filter(None, (f"{self.caption.text()}.", self.remark.text(), doubt)))
        view = self.canvas.view
        if view and caution == view.caution:
            caution = view.caution_on_screen or caution
        show_text(self.table_caution, caution if self._pages.currentWidget() is self.table else "")
        is_printed = not self.printed.isHidden()
        home = self._body if is_printed else self.canvas
        if self.badge.parent() is not home:
            self.badge.setParent(home)
        self.badge.setVisible(bool(caution))
        if caution:
            self.badge.setText(caution)
            self.badge.adjustSize()
            centred = QPoint(max(self._body.width() - self.badge.width(), 0) // 2, 2)
            self.badge.move(self._body.place_for_badge(self.badge.size()) if is_printed else centred)

    def _room_for_badge(self, view: View) -> int:
        """Where it would hide a title or an axis. The room is kept without it, so that the plots hold still."""
        is_crowded = view.columns > 1 or any(plot.title for plot in view.plots)
        return self.badge.fontMetrics().height() + 4 if is_crowded and self.kind.options is SeriesOptions else 0

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_legend()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:  # of the body, as when a remark appears
            self.show_caution()
        return False

    def _place_legend(self) -> None:
        """The Time view's controls leave room beside them for only a short legend, and the heat map's for no events."""
        marks = self.legend.marks
        is_crowded = self.kind.options is LexisOptions and any(isinstance(mark, Events) for mark in marks)
        is_crowded |= not self.option_controls.variables.isHidden() and len(marks) > _SHORT_LEGEND
        is_wide = self.width() >= (2 if is_crowded else 1) * _EMS_FOR_ONE_ROW * em_of(self)
        home = self._legend_within if is_wide else self._legend_below
        other = self._legend_below if is_wide else self._legend_within
        if home.indexOf(self.legend) < 0:
            other.removeWidget(self.legend)
            home.addWidget(self.legend)

    def _why_not_ready(self, kind: ViewKind, model: Model) -> str:
        if kind.study:
            study = self.scenes.studies[kind.name]
            state = "Working…" if study.is_running else "Cancelled."
            return in_words(model, study.problem) or state
        solving = self.scenes.solving
        waiting = COMPILING if solving.is_compiling else "Solving…"
        return in_words(model, solving.problems.get(kind.needs, waiting))

    def _caution(self) -> str:
        if self.canvas.view is None:
            return ""
        solving = self.scenes.solving
        panel = self.panel
        caution = self.canvas.view.caution
        if caution == COUNTING:
            return in_words(solving.scenario.model, solving.problems.get("counts", caution))
        is_current = panel.kind.study or all(map(solving.keeps_up, panel.needs))
        return caution if is_current else STALE

    def _show_controls(self, panel: Panel, scene: Scene) -> None:
        self._show_view_list(panel.kind)
        self.option_controls.show_options(panel, scene.current.model, is_table=self.as_table.isChecked())
        self._show_zoom_buttons(panel)
        self._show_bars(panel.kind, panel.options, scene)

    def _show_view_list(self, kind: ViewKind) -> None:
        """The main pane lists the views of its tab, and the other lists them all."""
        listed = [other for other in self.scenes.offered() if self.is_beside or other.tab == kind.tab]
        set_choices(self.list, [(other.label, other.name) for other in listed])
        choose(self.list, kind.name)
        self.list.setVisible(len(listed) > 1)

    def _show_zoom_buttons(self, panel: Panel) -> None:
        ages = panel.options.age_range if isinstance(panel.options, AgeOptions) else None
        self.show_all.setVisible(ages not in (None, self.scenes.ages.whole))
        self.unzoom.setVisible(bool(panel.zoom))
        is_filling = bool(self.scenes.document.views.filling)
        set_icon(self.fill, "unfill" if is_filling else "fill")
        self.fill.setToolTip("Back to the whole window (Esc)" if is_filling else "Fill the window")

    def _show_bars(self, kind: ViewKind, options: Options, scene: Scene) -> None:
        self._study_bar.set_shown(bool(kind.study and options.names()))
        if kind.study:
            result = scene.current.studies.get(kind.name)
            is_running = self.scenes.studies[kind.name].is_running
            stated = scene.current.stated
            self.study_bar.show_settings(kind.studied(stated, options), options, result, dates_and_sizes(stated.model))
            self.study_bar.show_progress(kind.share_done(scene), is_running, has_plan=isinstance(result, Plan))
        self._outcomes_bar.set_shown(isinstance(options, OutcomeOptions | ScenarioOptions))
        if isinstance(options, OutcomeOptions | ScenarioOptions):
            self.outcomes_bar.show_settings(scene.current.counts, options)
        self._diagram_bar.set_shown(kind.name == "diagram")
        self._contacts_bar.set_shown(kind.name == "contacts")
        if (bar := self.editing_bar) and not self.brush_bar.tool.is_painting:  # a new height would move the plot
            bar.refresh()

    def _draw(self, view: View) -> None:
        if view.equations:
            self.equations.show_equations(view.equations)
        elif not view.message:
            self.canvas.keep_clear(self._room_for_badge(view))
            self.canvas.show_view(view, holds_still=self.scenes.solving.follows_a_hand)
        if view.is_tall != self.is_tall:
            self.is_tall = view.is_tall
            self.tallness_changed.emit()
        self.message.setText(view.message)
        page = self._page_for(view)
        is_table = page is self.table
        if is_table:
            self.table.show_view(view)
        self.as_table.setVisible(has_numbers(view))
        printed = None if is_table else view.printed
        self._body.show_table(printed, len(view.plots), holds_still=self.scenes.solving.follows_a_hand)
        self.caption.setText(view.title if printed else "")
        self.caption.setVisible(bool(printed))
        self.legend.setVisible(not printed)  # the table has the colours
        self.copy.setVisible(is_table or bool(printed))
        hint = _CLICK_HINT if issubclass(self.kind.options, SweepOptions) and not is_table else ""
        show_text(self.remark, f"{view.remark} {hint}".strip())
        self.legend.show_view(View("") if is_table else view)
        self._place_legend()
        self._pages.setCurrentWidget(page)
        self.show_caution()

    def _page_for(self, view: View) -> QWidget:
        if view.message:
            return self.message
        if view.equations:
            return self._equations_page
        return self.table if self.as_table.isChecked() and has_numbers(view) else self.canvas

    def _copy(self) -> None:
        (self.table if self.printed.isHidden() else self.printed).copy()

    def _turn_table(self, is_on: bool) -> None:
        self.redraw(self.scenes.scene())
        if is_on:
            self.table.setFocus()

    def _choose_view(self) -> None:
        document = self.scenes.document
        document.arrange(document.views.showing(document.model, self.list.currentData(), self.is_beside))

    def _hold(self, **options: Any) -> None:
        self.scenes.document.arrange(self.scenes.document.views.holding(options, only=self.kind.name))

    def _zoom(self, index: int, moved: tuple[Span | None, Span | None]) -> None:
        document = self.scenes.document
        document.arrange(after_zoom(document.views, self.panel, self.canvas, index, moved))

    def _reset_zoom(self) -> None:
        views = self.scenes.document.views.zoomed(self.kind.name, ())
        if issubclass(self.kind.options, AgeOptions):
            views = replace(views, ages=None)
        self.scenes.document.arrange(views)
