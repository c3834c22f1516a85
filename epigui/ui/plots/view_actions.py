"""What clicks in a view do: follow a cohort, load a scenario, or edit the model."""

from PySide6.QtCore import QObject

from epigui.analysis.studies.schedules import schedule_of
from epigui.analysis.studies.sweep_axes import is_studied_by_runs, moved_to
from epigui.analysis.studies.vaccination_plan import Plan
from epigui.analysis.text.wording import in_words
from epigui.figures.views.builders.view_studies import axes_of
from epigui.figures.views.parts.view import Span
from epigui.model.changing.varying import Variation
from epigui.model.programme.clock import Clock
from epigui.support.errors import InputError
from epigui.support.numbers import rounded
from epigui.ui.graphics.canvas import Drag
from epigui.ui.plots.pane import Pane
from epigui.ui.widgets.controls import complain


class ViewActions(QObject):
    def __init__(self, pane: Pane) -> None:
        super().__init__(pane)
        self._pane = pane
        self._document = pane.scenes.document
        for action in (self._follow_cohort, self._load_scenario, self._edit_model):
            pane.canvas.clicked.connect(action)
        pane.canvas.dragged.connect(self._drag)
        self._views_before_pan = self._document.views
        pane.canvas.pan_began.connect(self._note_views)
        pane.canvas.pan_abandoned.connect(lambda: self._document.arrange(self._views_before_pan))
        pane.plan_chosen.connect(self._use_plan)

    @property
    def _study(self) -> object:
        return self._pane.scenes.scene().current.studies.get(self._pane.kind.name)

    def _note_views(self) -> None:
        self._views_before_pan = self._document.views

    def _follow_cohort(self, plot: int, year: float, age: float) -> None:
        name = self._pane.kind.name
        if name not in ("lexis", "cohort") or plot != 0:
            return
        model = self._document.model
        views = self._document.views
        born = round(model.clock.years(year) - age, Clock().decimals(model.years))
        options = vars(views.panel(name).options) | {"cohort": born}
        views = views.holding(options, only="cohort")
        self._document.arrange(views.showing(model, "cohort", is_beside=self._pane.is_beside))

    def _load_scenario(self, _plot: int, x: float, y: float) -> None:
        axes = axes_of(self._study)
        if not axes:
            return
        stated = self._document.work.stated
        places = [_place_along(axis, at) for axis, at in zip(axes, (x, y), strict=False)]
        spans = {}
        for option, axis, place in zip(("span", "span_y"), axes, places, strict=False):
            spans[option] = _span_after_moving(axis, place)
        try:
            if is_studied_by_runs(stated.model, [axis.name for axis in axes]):
                moved = moved_to(stated.model, axes, places)
            else:
                moved = stated.model_behind(moved_to(stated.constant, axes, places))
            self._document.become(moved, "load a scenario", self._document.views.holding(spans))
        except InputError as error:
            complain(self._pane, in_words(stated.model, str(error)))

    def _edit_model(self, _plot: int, x: float, y: float) -> None:
        bar = self._pane.editing_bar
        if bar is not None and self._pane.canvas.view:
            bar.click(self._pane.canvas.view, x, y)

    def _drag(self, drag: Drag) -> None:
        if self._pane.canvas.view:
            self._pane.diagram_bar.drag(self._pane.canvas.view, drag)

    def _use_plan(self) -> None:
        plan = self._study
        if not isinstance(plan, Plan):
            return
        stated = self._document.work.stated
        model, key = schedule_of(stated.constant)
        try:
            best = stated.model_behind(model.replace({key: plan.model.curve(key)}))
            self._document.become(best, "use the best schedule")
        except InputError as error:
            complain(self._pane, in_words(stated.model, str(error)))


def _place_along(axis: Variation, shown: float) -> float:
    """It is within the span, and round in the unit shown."""
    scale = axis.scale.on_axis
    low, high = map(scale.shown, axis.span)
    place = scale.stored(rounded(min(max(shown, low), high), scale.digits(4)))
    return min(max(place, axis.span[0]), axis.span[1]) if axis.needs_a_run else place


def _span_after_moving(axis: Variation, place: float) -> Span:
    """A factor's range is divided by the factor taken, so the diagram stays as it was."""
    is_factor = axis.quantity.is_curve and not axis.reproduction
    if not is_factor or place == 0:
        return axis.span
    low, high = axis.span
    return rounded(low / place, 4), rounded(high / place, 4)
