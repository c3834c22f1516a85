"""One view, with its options and its legend."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.studies.vaccination_plan import Plan
from epigui.analysis.text.wording import in_words
from epigui.figures.views.catalogue import VIEWS, ViewKind
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.options import AgeOptions, MomentOptions, OutcomeOptions, SweepOptions
from epigui.figures.views.parts.scene import Scene
from epigui.figures.views.parts.view import Span, View
from epigui.model.model import Model
from epigui.ui.plots.canvas import Canvas
from epigui.ui.plots.contacts_bar import ContactsBar
from epigui.ui.plots.diagram_bar import DiagramBar
from epigui.ui.plots.equations_page import EquationsPage
from epigui.ui.plots.legend import Legend
from epigui.ui.plots.outcomes_bar import OutcomesBar
from epigui.ui.plots.scene_source import SceneSource
from epigui.ui.plots.study_bar import StudyBar
from epigui.ui.widgets.controls import Segments, button, choose, combo, label, link, set_choices, show_text, toggle
from epigui.ui.widgets.icons import set_icon
from epigui.ui.widgets.layouts import column, em_of, framed, row, scrolling
from epigui.ui.widgets.wrapping_row import WrappingRow

COMPILING = "Compiling a solver. That is done once, and takes some seconds; you can draw meanwhile."
STALE = "Updating: this is from before your last edit"
_CLICK_HINT = "Click a place to load that scenario."
_EMS_FOR_ONE_ROW = 39


class Pane(QWidget):
    tallness_changed = Signal()

    def __init__(self, scenes: SceneSource, place: str) -> None:
        """`place` is "main" or "beside"."""
        super().__init__()
        self.scenes, self.place, self.is_tall, document = scenes, place, False, scenes.document
        self.canvas, self.legend = Canvas(f"{place.capitalize()} view"), Legend()
        self.study_bar, self.outcomes_bar = StudyBar(scenes.hold), OutcomesBar(document, scenes.hold)
        self.diagram_bar = DiagramBar(document, self.canvas)
        self.bars: dict[str, DiagramBar | ContactsBar] = {
            "diagram": self.diagram_bar,
            "contacts": ContactsBar(document, scenes.hold),
        }
        self.list, self.compartment = combo("View"), combo("Compartment")
        self.units, self.log = Segments([toggle("Counts"), toggle("Shares")]), toggle("Log", "Logarithmic axis")
        self.show_all = link("All ages", lambda: scenes.ages.show_all(True), "Double-click the plot to go back")
        self.residuals = toggle("Residuals", "How far each number is from the model, in standard deviations")
        self.residuals.clicked.connect(lambda is_on: self._hold(residuals=is_on))
        self.unzoom = link("Reset zoom", self._reset_zoom)
        self.fill = button("Fill the window", self.toggle_fill, icon="fill")
        self.remark, self.message = label(role="accent", wrap=True), label(role="muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(16)
        self.badge = label(role="badge", scale=0.9)
        self.badge.setParent(self.canvas)
        self.badge.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.equations, self._pages = EquationsPage(), QStackedWidget()
        self._equations_page = scrolling(self.equations)
        for page in (self.canvas, self.message, self._equations_page):
            self._pages.addWidget(page)
        self._legend_within, self._legend_below = row(), row()
        self._legend_within.addWidget(self.legend)
        middle, options = (
            framed(self._legend_within),
            (self.unzoom, self.show_all, self.compartment, self.units, self.residuals, self.log),
        )
        middle.setMinimumWidth(1)
        controls = WrappingRow(self.list, middle, *options, spacing=4, grow=middle)
        top = row(controls, self.fill, spacing=4, grow=controls)
        top.setAlignment(self.fill, Qt.AlignmentFlag.AlignTop)
        bars = (self.study_bar, self.outcomes_bar, *self.bars.values())
        self.setLayout(column(top, *bars, self._legend_below, self._pages, self.remark, spacing=3, grow=self._pages))
        self.setMinimumWidth(10 * em_of(self))
        self.list.activated.connect(self._choose_view)
        self.compartment.activated.connect(lambda: self._hold(compartment=self.compartment.currentData()))
        self.units.chosen.connect(lambda index: self._hold(shares=index == 1))
        self.log.clicked.connect(lambda is_on: self._hold(log=is_on))
        self.canvas.zoomed.connect(self._zoom)
        self.canvas.zoom_reset.connect(self._reset_zoom)
        self.study_bar.cancel.clicked.connect(lambda: scenes.studies[self.kind.name].cancel())
        self.study_bar.resume.clicked.connect(lambda: scenes.studies[self.kind.name].start())

    @property
    def kind(self) -> ViewKind:
        return VIEWS[self.scenes.document.views.names(self.scenes.document.model)[self.place == "beside"]]

    @property
    def panel(self) -> Panel:
        return self.scenes.panel(self.kind.name)

    @property
    def shows_a_result(self) -> bool:
        return (
            self.kind.needs in ("summary", "progress", "counts", "fit") and self._pages.currentWidget() is self.canvas
        )

    def toggle_fill(self) -> None:
        views = self.scenes.document.views
        self.scenes.document.arrange(replace(views, filling="" if views.filling else self.place))

    def redraw(self, scene: Scene) -> None:
        kind, panel, model, solving = self.kind, self.panel, scene.current.model, self.scenes.solving
        self._show_controls(panel, scene)
        self.canvas.bounds = {
            "age": self.scenes.ages.whole,
            "time": (model.clock.origin, model.clock.shown(model.years)),
        }
        if kind.needs == "fit":  # data can outlast the run
            del self.canvas.bounds["time"]
        if kind.is_ready(scene.current):
            self._draw(panel.view(scene))
        elif kind.study:
            study = self.scenes.studies[kind.name]
            self._draw(
                View("", message=in_words(model, study.problem) or ("Working…" if study.is_running else "Cancelled."))
            )
        else:
            waiting = COMPILING if solving.is_compiling else "Solving…"
            self._draw(View("", message=in_words(model, solving.problems.get(kind.needs, waiting))))
        self.show_time(scene, redraw=False)

    def show_time(self, scene: Scene, redraw: bool = True) -> None:
        kind = self.kind
        self.canvas.show_time(scene.current.model.clock.shown(self.scenes.year) if kind.needs == "progress" else None)
        if redraw and issubclass(kind.options, MomentOptions) and scene.current.progress:
            self._draw(self.panel.view(scene))

    def show_caution(self) -> None:
        is_current = self.kind.study or self.scenes.solving.keeps_up(self.kind.needs)
        caution = (self.canvas.view.caution if is_current else STALE) if self.canvas.view else ""
        self.badge.setVisible(bool(caution))
        if caution:
            self.badge.setText(caution)
            self.badge.adjustSize()
            self.badge.move(max(self._pages.width() - self.badge.width(), 0) // 2, 2)

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_wide = self.width() >= _EMS_FOR_ONE_ROW * em_of(self)
        if (home := self._legend_within if is_wide else self._legend_below).indexOf(self.legend) < 0:
            (self._legend_below if is_wide else self._legend_within).removeWidget(self.legend)
            home.addWidget(self.legend)
        self.show_caution()

    def _show_controls(self, panel: Panel, scene: Scene) -> None:
        kind, options, model = panel.kind, panel.options, scene.current.model
        listed = [each for each in self.scenes.offered() if self.place == "beside" or each.tab == kind.tab]
        set_choices(self.list, [(each.label, each.name) for each in listed])
        choose(self.list, kind.name)
        self.list.setVisible(len(listed) > 1)
        controls = {"shares": self.units, "log": self.log, "compartment": self.compartment, "residuals": self.residuals}
        for option, widget in controls.items():
            widget.setVisible(option in options.names())
        if kind.needs == "fit" and all(each.kind == "serology" for each in self.scenes.document.work.data):
            self.log.hide()
        self.units.buttons[getattr(options, "shares", False)].setChecked(True)
        self.residuals.setChecked(getattr(options, "residuals", False))
        self.log.setChecked(getattr(options, "log", False))
        set_choices(self.compartment, _compartments(model))
        choose(self.compartment, getattr(options, "compartment", "") or _usual_compartment(model))
        ages = options.age_range if isinstance(options, AgeOptions) else None
        self.show_all.setVisible(ages not in (None, self.scenes.ages.whole))
        self.unzoom.setVisible(bool(panel.zoom))
        is_filling = bool(self.scenes.document.views.filling)
        set_icon(self.fill, "unfill" if is_filling else "fill")
        self.fill.setToolTip("Back to the whole window (Esc)" if is_filling else "Fill the window")
        self.study_bar.setVisible(bool(kind.study and options.names()))
        if kind.study:
            result, is_running = scene.current.studies.get(kind.name), self.scenes.studies[kind.name].is_running
            self.study_bar.show_settings(model, options, result)
            self.study_bar.show_progress(kind.share_done(scene), is_running, isinstance(result, Plan))
        self.outcomes_bar.setVisible(isinstance(options, OutcomeOptions))
        if isinstance(options, OutcomeOptions):
            self.outcomes_bar.show_settings(scene.current.counts, options)
        for name, bar in self.bars.items():
            bar.setVisible(name == kind.name)
            if name == kind.name:
                bar.refresh()

    def _draw(self, view: View) -> None:
        if view.equations:
            self.equations.show_equations(view.equations)
        elif not view.message:
            self.canvas.show_view(view, self.scenes.solving.follows_a_hand)
        if view.is_tall != self.is_tall:
            self.is_tall = view.is_tall
            self.tallness_changed.emit()
        self.message.setText(view.message)
        show_text(self.remark, f"{view.remark} {_CLICK_HINT * issubclass(self.kind.options, SweepOptions)}".strip())
        self.legend.show_view(view)
        self._pages.setCurrentWidget(
            self.message if view.message else self._equations_page if view.equations else self.canvas
        )
        self.show_caution()

    def _choose_view(self) -> None:
        document = self.scenes.document
        document.arrange(document.views.showing(document.model, self.list.currentData(), self.place == "beside"))

    def _hold(self, **options: Any) -> None:
        self.scenes.document.arrange(self.scenes.document.views.holding(options, only=self.kind.name))

    def _zoom(self, index: int, moved: tuple[Span | None, Span | None]) -> None:
        """An age axis moves the shared range, and a time axis those of all this view's plots."""
        assert self.canvas.view is not None
        views, plots, panel = self.scenes.document.views, self.canvas.view.plots, self.panel
        zooms = [list(each or (None, None)) for each in (*panel.zoom, *[None] * len(plots))[: len(plots)]]
        for side, (axis, span) in enumerate(zip((plots[index].x, plots[index].y), moved, strict=True)):
            if span and axis.link == "age" and isinstance(panel.options, AgeOptions):
                views = replace(views, ages=span)
            elif span:
                for k, plot in enumerate(plots):
                    if k == index or (axis.link and axis.link == (plot.x, plot.y)[side].link):
                        zooms[k][side] = None if span == self.canvas.bounds.get(axis.link) else span
        self.scenes.document.arrange(views.zoomed(panel.name, tuple((x, y) if x or y else None for x, y in zooms)))

    def _reset_zoom(self) -> None:
        views = self.scenes.document.views.zoomed(self.kind.name, ())
        self.scenes.document.arrange(replace(views, ages=None) if issubclass(self.kind.options, AgeOptions) else views)


def _compartments(model: Model) -> list[tuple[str, str]]:
    together = [("All classes" if offers(model, Feature.PHASE_PLANE) else "All infected", "")]
    return together * (not _usual_compartment(model)) + [(k.label, k.name) for k in model.structure.compartments]


def _usual_compartment(model: Model) -> str:
    infected = model.structure.infected
    return "" if len(infected) > 1 else model.structure.names[infected[0]]
