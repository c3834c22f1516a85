"""Keeps the chosen view drawn, with its options and the player."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QElapsedTimer, Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QStackedWidget

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.studies.vaccination import Plan
from epigui.analysis.text.wording import in_words
from epigui.figures.views.catalogue import VIEWS, ViewKind, views_of
from epigui.figures.views.options import MomentOptions, Options, OutcomeOptions, SerologyOptions, SweepOptions
from epigui.figures.views.panels import Panel
from epigui.figures.views.scene import Scene, share_done
from epigui.figures.views.view import View
from epigui.support.errors import InputError
from epigui.support.numbers import rounded
from epigui.ui.document import Document
from epigui.ui.pinned import Pinned
from epigui.ui.plots.canvas import Canvas
from epigui.ui.plots.contacts_bar import ContactsBar
from epigui.ui.plots.diagram_bar import DiagramBar
from epigui.ui.plots.equations_page import EquationsPage
from epigui.ui.plots.legend import Legend
from epigui.ui.plots.outcomes_bar import OutcomesBar
from epigui.ui.plots.player import Player
from epigui.ui.plots.studies import Studies
from epigui.ui.plots.study_bar import StudyBar
from epigui.ui.plots.view_chooser import ViewChooser
from epigui.ui.solving import Solving
from epigui.ui.widgets import (
    Segments,
    choose,
    column,
    combo,
    label,
    row,
    scrolling,
    set_choices,
    show_text,
    toggle,
)

COMPILING = "Preparing the solvers. The first launch compiles them, which takes some seconds; you can draw meanwhile."
STALE = "Updating: this is from before your last edit"
_MILLISECONDS_BEHIND_A_HAND = 110
_CLICK_HINT = "Click a place to load that scenario."


class ViewArea(QFrame):
    view_changed = Signal()
    tallness_changed = Signal()

    def __init__(self, document: Document, solving: Solving, pinned: Pinned) -> None:
        super().__init__()
        self._pinned = pinned
        self.studies, self.study_bar = Studies(self), StudyBar(self.hold)
        self.canvas, self.legend, self.player = Canvas(), Legend(), Player()
        self.diagram_bar = DiagramBar(document, self.canvas)
        self.bars: dict[str, DiagramBar | ContactsBar] = {
            "diagram": self.diagram_bar,
            "contacts": ContactsBar(document, self.hold),
        }
        self.is_tall, self.outcomes_bar = False, OutcomesBar(document, self.hold)
        self.remark = label(role="accent", wrap=True)
        self._held = {name: kind.options() for name, kind in VIEWS.items()}
        self._solving = solving
        self.setProperty("role", "card")
        self.chooser, self.compartment = ViewChooser(), combo("Compartment")
        self.units = Segments([toggle("Counts"), toggle("Shares")])
        self.log = toggle("Log", "Logarithmic axis")
        for signal in (
            self.chooser.changed,
            self.compartment.activated,
            self.units.chosen,
            self.log.toggled,
        ):
            signal.connect(self.redraw)
        self.message = label(role="muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(40)
        self.badge = label(role="badge", scale=0.9)
        self.badge.setParent(self.canvas)
        self.badge.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._pages = QStackedWidget()
        self.equations = EquationsPage()
        self._equations_page = scrolling(self.equations)
        for page in (self.canvas, self.message, self._equations_page):
            self._pages.addWidget(page)
        options = row(self.legend, self.compartment, self.units, self.log, grow=self.legend)
        self.setLayout(
            column(
                self.chooser,
                self.study_bar,
                self.outcomes_bar,
                *self.bars.values(),
                options,
                self._pages,
                self.remark,
                self.player,
                spacing=3,
                margin=8,
                grow=self._pages,
            )
        )
        # Results can arrive faster than the screen refreshes, so redraws are gathered.
        self._pending = QTimer(self, singleShot=True, interval=0)
        # Behind a moving hand the view is drawn less often, and just after the numbers so that they do not wait.
        self._paced, self._since_redraw = QTimer(self, singleShot=True), QElapsedTimer()
        for timer in (self._pending, self._paced):
            timer.timeout.connect(self.redraw)
        self._structure: object = None
        self.player.moved.connect(self._show_time)
        self.studies.changed.connect(self._pending.start)
        self.study_bar.cancel.clicked.connect(self.studies.cancel)
        self.study_bar.resume.clicked.connect(self.studies.start)
        document.opened.connect(self._forget_settings)
        pinned.changed.connect(self._pending.start)
        solving.changed.connect(self._follow)
        self._follow("model")

    @property
    def kind(self) -> ViewKind:
        return self.chooser.kind

    @property
    def year(self) -> float:
        years = self._solving.scenario.model.years
        return min(rounded(self.player.position * years, 6), years)

    def options(self, kind: ViewKind) -> Options:
        """Those held for this view, with what the shared controls now say."""
        return self._held[kind.name].taking(
            time=self.year,
            shares=self.units.index == 1,
            log=self.log.isChecked(),
            compartment=self.compartment.currentData() or "",
        )

    @property
    def serology(self) -> SerologyOptions:
        held = self._held["serology"]
        assert isinstance(held, SerologyOptions)
        return held

    def scene(self) -> Scene:
        scenario = self._solving.scenario
        studies = self.studies.holding(scenario.model, self.options, views_of(scenario.model))
        return Scene(replace(scenario, studies=studies), self._pinned.scenarios)

    def hold(self, **options: Any) -> None:
        """Sets these in every view that has them, so that a map starts from the diagram's range."""
        self._held = {name: held.taking(**options) for name, held in self._held.items()}
        self.redraw()

    def show_named(self, name: str) -> None:
        self.chooser.show_named(name)

    def has(self, kind: ViewKind) -> bool:
        return kind.is_ready(self.scene().current)

    def panel(self, name: str) -> Panel:
        """The view of this name as it is, or would be, on screen."""
        panel = Panel(name, self.options(VIEWS[name]))
        return replace(panel, zoom=self.canvas.zoom_of(panel.view(self.scene()))) if self.has(panel.kind) else panel

    def require_current(self, panels: list[Panel], finished: bool = False) -> None:
        """Refuses what is stale or missing and, if it must be `finished`, what is still a preview."""
        scenario, solving = self._solving.scenario, self._solving
        if not all(self.has(panel.kind) for panel in panels if panel.kind.study):
            raise InputError(self.studies.problem or "The study has not been run yet.")
        parts = {panel.kind.needs for panel in panels if not panel.kind.study} | ({"summary"} if finished else set())
        for part in parts & solving.problems.keys():
            if finished or getattr(scenario, part) is None:
                raise InputError(solving.problems[part])
        if (finished and solving.is_solving) or not all(
            solving.is_current(part) and getattr(scenario, part) for part in parts
        ):
            raise InputError("The model is still being solved. Try again in a moment.")

    def redraw(self) -> None:
        self._pending.stop()
        self._paced.stop()
        self._since_redraw.start()
        kind, scene = self.kind, self.scene()
        for option, widget in (("shares", self.units), ("log", self.log), ("compartment", self.compartment)):
            widget.setVisible(option in kind.options.names())
        self.player.setVisible(kind.needs == "progress")
        self._follow_study(kind, scene)
        self._solving.show_counts(kind.needs == "counts")
        self.outcomes_bar.setVisible(kind.needs == "counts")
        if isinstance(held := self.options(kind), OutcomeOptions):
            self.outcomes_bar.show_settings(scene.current.counts, held)
        for name, bar in self.bars.items():
            bar.setVisible(name == kind.name)
            if name == kind.name:
                bar.refresh()
        if kind.study and not kind.is_ready(scene.current):
            waiting = "Working…" if self.studies.is_running else "Cancelled."
            self._draw(View("", message=in_words(scene.current.model, self.studies.problem) or waiting))
        elif not kind.is_ready(scene.current):
            waiting = COMPILING if self._solving.is_compiling else "Solving…"
            self._draw(View("", message=in_words(scene.current.model, self._solving.problems.get(kind.needs, waiting))))
        else:
            self._draw(kind.build(scene, self.options(kind)))
        self._show_time(redraw=False)
        self.view_changed.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_caution()

    def _follow_study(self, kind: ViewKind, scene: Scene) -> None:
        self.studies.want(kind, scene.current.model, self.options(kind))
        self.study_bar.setVisible(bool(kind.study and kind.options.names()))
        if kind.study:
            result = scene.current.studies.get(kind.name)
            self.study_bar.show_settings(scene.current.model, self.options(kind), result)
            self.study_bar.show_progress(share_done(result), self.studies.is_running, isinstance(result, Plan))

    def _forget_settings(self) -> None:
        self._held = {name: kind.options() for name, kind in VIEWS.items()} | {"serology": self.serology}

    def _draw(self, view: View) -> None:
        if view.equations:
            self.equations.show_equations(view.equations)
        elif not view.message:
            self.canvas.show_view(view)
        if view.is_tall != self.is_tall:
            self.is_tall = view.is_tall
            self.tallness_changed.emit()
        self.message.setText(view.message)
        show_text(self.remark, f"{view.remark} {_CLICK_HINT * issubclass(self.kind.options, SweepOptions)}".strip())
        self.legend.show_view(view)
        self._pages.setCurrentWidget(
            self.message if view.message else self._equations_page if view.equations else self.canvas
        )
        self._show_caution()

    def _caution(self, view: View) -> str:
        return view.caution if self.kind.study or self._solving.is_current(self.kind.needs) else STALE

    def _show_caution(self) -> None:
        caution = self._caution(self.canvas.view) if self.canvas.view else ""
        self.badge.setVisible(bool(caution))
        if caution:
            self.badge.setText(caution)
            self.badge.adjustSize()
            self.badge.move((self._pages.width() - self.badge.width()) // 2, 2)

    def _show_time(self, redraw: bool = True) -> None:
        if (
            redraw
            and self._solving.follows_a_hand
            and not self._since_redraw.hasExpired(2 * _MILLISECONDS_BEHIND_A_HAND)
        ):
            return
        scene, year = self.scene(), self.year
        self.player.year.setText(scene.current.model.clock.moment(year, scene.current.model.years))
        self.canvas.show_time(scene.current.model.clock.shown(year) if self.kind.needs == "progress" else None)
        if redraw and issubclass(self.kind.options, MomentOptions) and scene.current.progress:
            self._draw(self.kind.build(scene, self.options(self.kind)))

    def _follow(self, part: str) -> None:
        scenario = self._solving.scenario
        if (outline := (scenario.model.structure, scenario.model.is_closed)) != self._structure:
            self._structure = outline
            self._forget_settings()
            self._offer_choices()
        if part == "ending" or (part == "counts" and self.kind.needs != "counts"):
            return
        run = scenario.run
        self.player.available = min(float(run.time[-1]) / scenario.model.years, 1.0) if run else 0.0
        if (
            part in ("model", "status")
            and self.kind.needs in ("summary", "progress", "counts")
            and self._pages.currentWidget() is self.canvas
        ):
            self._show_caution()
        elif self._solving.follows_a_hand:
            self._paced.start(1 if self._since_redraw.hasExpired(_MILLISECONDS_BEHIND_A_HAND) else 60)
        else:
            self._pending.start()

    def _offer_choices(self) -> None:
        model = self._solving.scenario.model
        compartments = [(each.label, each.name) for each in model.structure.compartments]
        if len(model.structure.infected) > 1:
            compartments.insert(0, ("All classes" if offers(model, Feature.COUNTS) else "All infected", ""))
        set_choices(self.compartment, compartments)
        choose(
            self.compartment,
            "" if len(model.structure.infected) > 1 else model.structure.names[model.structure.infected[0]],
        )
        self.chooser.offer(views_of(model))
