"""What clicks in a view do: follow a cohort, load a scenario, or edit the model."""

from PySide6.QtCore import QObject

from epigui.analysis.studies.axes import moved_to
from epigui.analysis.studies.schedules import schedule_of
from epigui.analysis.studies.vaccination import Plan
from epigui.analysis.text.wording import in_words
from epigui.figures.views.explore import axes_of
from epigui.figures.views.options import SweepOptions
from epigui.model.clock import Clock
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.support.numbers import rounded
from epigui.ui.document import Document
from epigui.ui.plots.canvas import Drag
from epigui.ui.plots.view_area import ViewArea
from epigui.ui.widgets import complain


class ViewActions(QObject):
    def __init__(self, views: ViewArea, document: Document) -> None:
        super().__init__(views)
        self._views, self._document = views, document
        self._ranges: dict[Model, dict[str, object]] = {}
        """Those that went with each model before and after a click, for undo and redo."""
        document.changed.connect(self._restore_ranges)
        for signal in (document.opened, *(box.activated for box in views.study_bar.boxes.values())):
            signal.connect(self._forget_ranges)
        for action in (self._follow_cohort, self._load_scenario, self._edit_model):
            views.canvas.clicked.connect(action)
        views.canvas.dragged.connect(self._drag)
        views.study_bar.use.clicked.connect(self._use_plan)

    def _follow_cohort(self, plot: int, year: float, age: float) -> None:
        if self._views.kind.name in ("lexis", "cohort") and plot == 0:
            model = self._document.model
            self._views.hold(cohort=round(model.clock.years(year) - age, Clock().decimals(model.years)))
            self._views.show_named("cohort")

    def _load_scenario(self, _plot: int, x: float, y: float) -> None:
        """A factor's range is divided by the factor taken, so the diagram stays as it was."""
        options = self._views.options(self._views.kind)
        if not isinstance(options, SweepOptions) or not self._views.has(self._views.kind):
            return
        model = self._document.model
        axes = axes_of(self._views.scene().current.studies[self._views.kind.name])
        places = [rounded(min(max(at, over.span[0]), over.span[1]), 4) for over, at in zip(axes, (x, y), strict=False)]
        spans: dict[str, object] = {
            name: tuple(rounded(end / at, 4) for end in over.span)
            if over.quantity.is_curve and at and not over.reproduction
            else over.span
            for name, over, at in zip(("span", "span_y"), axes, places, strict=False)
        }
        try:
            model = moved_to(model, axes, places)
        except InputError as error:
            complain(self._views, in_words(model, str(error)))
            return
        self._ranges |= {self._document.model: {name: getattr(options, name) for name in spans}, model: spans}
        self._document.become(model, "load a scenario")

    def _restore_ranges(self) -> None:
        if self._ranges and (spans := self._ranges.get(self._document.model)):
            self._views.hold(**spans)

    def _forget_ranges(self) -> None:
        self._ranges.clear()

    def _edit_model(self, _plot: int, x: float, y: float) -> None:
        if self._views.kind.name in self._views.bars and self._views.canvas.view:
            self._views.bars[self._views.kind.name].click(self._views.canvas.view, x, y)

    def _drag(self, drag: Drag) -> None:
        if self._views.canvas.view:
            self._views.diagram_bar.drag(self._views.canvas.view, drag)

    def _use_plan(self) -> None:
        if isinstance(plan := self._views.scene().current.studies.get("plan"), Plan):
            model, key = schedule_of(self._document.model)
            self._document.become(model.replace({key: plan.model.curve(key)}), "use the best schedule")
