"""What clicks in a view do: follow a cohort, load a scenario, or edit the model."""

from PySide6.QtCore import QObject

from epigui.analysis.studies.schedules import schedule_of
from epigui.analysis.studies.sweep_axes import moved_to
from epigui.analysis.studies.vaccination_plan import Plan
from epigui.analysis.text.wording import in_words
from epigui.figures.views.builders.view_studies import axes_of
from epigui.model.programme.clock import Clock
from epigui.support.errors import InputError
from epigui.support.numbers import rounded
from epigui.ui.plots.canvas import Drag
from epigui.ui.plots.pane import Pane
from epigui.ui.widgets.controls import complain


class ViewActions(QObject):
    def __init__(self, pane: Pane) -> None:
        super().__init__(pane)
        self._pane, self._document = pane, pane.scenes.document
        for action in (self._follow_cohort, self._load_scenario, self._edit_model):
            pane.canvas.clicked.connect(action)
        pane.canvas.dragged.connect(self._drag)
        pane.study_bar.use.clicked.connect(self._use_plan)

    @property
    def _study(self) -> object:
        return self._pane.scenes.scene().current.studies.get(self._pane.kind.name)

    def _follow_cohort(self, plot: int, year: float, age: float) -> None:
        if self._pane.kind.name in ("lexis", "cohort") and plot == 0:
            model, views = self._document.model, self._document.views
            born = round(model.clock.years(year) - age, Clock().decimals(model.years))
            options = vars(views.panel(self._pane.kind.name).options) | {"cohort": born}
            self._document.arrange(
                views.holding(options, "cohort").showing(model, "cohort", self._pane.place == "beside")
            )

    def _load_scenario(self, _plot: int, x: float, y: float) -> None:
        """A factor's range is divided by the factor taken, so the diagram stays as it was."""
        if not (axes := axes_of(self._study)):
            return
        model = self._document.model
        places = [rounded(min(max(at, over.span[0]), over.span[1]), 4) for over, at in zip(axes, (x, y), strict=False)]
        spans: dict[str, object] = {
            name: tuple(rounded(end / at, 4) for end in over.span)
            if over.quantity.is_curve and at and not over.reproduction
            else over.span
            for name, over, at in zip(("span", "span_y"), axes, places, strict=False)
        }
        try:
            self._document.become(moved_to(model, axes, places), "load a scenario", self._document.views.holding(spans))
        except InputError as error:
            complain(self._pane, in_words(model, str(error)))

    def _edit_model(self, _plot: int, x: float, y: float) -> None:
        if self._pane.kind.name in self._pane.bars and self._pane.canvas.view:
            self._pane.bars[self._pane.kind.name].click(self._pane.canvas.view, x, y)

    def _drag(self, drag: Drag) -> None:
        if self._pane.canvas.view:
            self._pane.diagram_bar.drag(self._pane.canvas.view, drag)

    def _use_plan(self) -> None:
        if isinstance(plan := self._study, Plan):
            model, key = schedule_of(self._document.model)
            self._document.become(model.replace({key: plan.model.curve(key)}), "use the best schedule")
