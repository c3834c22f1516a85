"""The settings of a comparison that are seldom changed, and the further columns of its table."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtWidgets import QCheckBox, QFrame, QWidget

from epigui.analysis.edits.horizons import by_period
from epigui.analysis.engine.comparing import Compared
from epigui.analysis.text.outcome_sentences import shown_counts
from epigui.analysis.text.scenario_sentences import own_discounts
from epigui.figures.views.builders.scenario_views import chosen_cost, chosen_counts, is_health
from epigui.figures.views.parts.options import Options, ScenarioOptions
from epigui.model.changing.scales import Scale
from epigui.model.programme.counts import count_label, is_cost
from epigui.support.errors import InputError
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import Segments, choose, combo, label, menu_text, set_choices, show_text, toggle
from epigui.ui.widgets.layouts import STRETCH, column, framed, pooled, row
from epigui.ui.widgets.number_fields import NumberField

_LONGEST_LABEL = 40


class ComparisonPopup(QFrame):
    def __init__(self, parent: QWidget, document: Document, hold: Callable[..., None]) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self._document = document
        self._hold = hold
        self._chosen: list[str] = []
        self._further: list[str] = []
        """The counts that the boxes stand for."""
        self.setProperty("role", "card")
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)  # or a click on the button would open it again
        self._build()
        self._lay_out()
        self._connect()

    def _build(self) -> None:
        by_cohort = toggle("By birth cohort", "All that happens in the lives of those born up to a year")
        self.counting = Segments([toggle("By period", "All that happens up to a year"), by_cohort])
        self.discount = NumberField("Discount", self._set_discount)
        self.discount.show_scale(Scale(takes_percent=True, is_share=True))
        self.own_rates = label(role="muted", wrap=True, scale=0.9)
        self.problem = label(role="bad", wrap=True)
        self.problem.hide()
        self.boxes: list[QCheckBox] = []
        self.cost = combo("Cost")
        self.plots = QCheckBox("Plots with the table")

    def _lay_out(self) -> None:
        discount = row(label("Discount", "muted"), self.discount, label("a year", "muted"), STRETCH)
        self._boxes = column(label("Also in the table", "muted"), spacing=3)
        self._further_counts = framed(self._boxes)
        self._costs = framed(row(label("Cost", "muted"), self.cost, STRETCH))
        of_the_table = (self._further_counts, self._costs, self.plots)
        self.setLayout(
            column(self.counting, discount, self.own_rates, self.problem, *of_the_table, spacing=8, margin=10)
        )

    def _connect(self) -> None:
        self.counting.chosen.connect(self._count_by)
        self.discount.complained.connect(self._complain)
        self.cost.activated.connect(lambda: self._hold(cost=self.cost.currentData()))
        self.plots.clicked.connect(lambda is_on: self._hold(plots=is_on))

    def open_at(self, button: QWidget) -> None:
        """Above the button it leaves the results in sight."""
        self.discount.show_value(self._document.work.basis.discount)
        self.adjustSize()
        corner = button.mapToGlobal(QPoint(button.width() - self.width(), -self.height()))
        screen = self.screen().availableGeometry()
        below = corner.y() + self.height() + button.height()
        self.move(max(corner.x(), screen.left()), corner.y() if corner.y() >= screen.top() else below)
        self.show()
        self.discount.setFocus()
        self.discount.selectAll()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Hide and self.discount.isModified():
            self.discount.commit()  # a click elsewhere takes what was typed, as leaving any field does
        return super().event(event)

    def show_settings(self, compared: Compared | None, options: Options) -> None:
        work = self._document.work
        self.counting.setVisible(not work.model.is_closed)
        self.counting.buttons[work.basis.by_cohort].setChecked(True)
        show_text(self.own_rates, own_discounts(work.model))
        if compared and isinstance(options, ScenarioOptions):
            self._show_columns(compared, options)
        else:
            for part in (self._further_counts, self._costs, self.plots):
                part.hide()

    def _show_columns(self, compared: Compared, options: ScenarioOptions) -> None:
        self._chosen = chosen_counts(compared, options)
        names = dict.fromkeys([*shown_counts(compared.model, compared.outcomes), *self._chosen])
        self._further = [name for name in names if is_health(name) and name != self._chosen[0]]
        boxes = pooled(self._boxes, self.boxes, len(self._further), self._new_box)
        for box, name in zip(boxes, self._further, strict=True):
            box.setText(menu_text(count_label(name)[:_LONGEST_LABEL]))
            box.setChecked(name in self._chosen)
        self._further_counts.setVisible(bool(boxes))
        set_choices(self.cost, [(count_label(name), name) for name in names if is_cost(name)])
        choose(self.cost, chosen_cost(compared, options))
        self._costs.setVisible(self.cost.count() > 1)
        self.plots.setChecked(options.plots)
        self.plots.show()

    def _new_box(self) -> QCheckBox:
        box = QCheckBox()
        box.clicked.connect(partial(self._tick, len(self.boxes)))
        return box

    def _tick(self, place: int, _is_on: bool = False) -> None:
        ticked = set(self._chosen) ^ {self._further[place]}
        self._hold(counts=(self._chosen[0], *(name for name in self._further if name in ticked)))

    def _count_by(self, index: int) -> None:
        if index:
            self._document.compare("count by birth cohort", by_cohort=True)
        elif self._document.work.basis.by_cohort:
            self._document.take_comparison(by_period(self._document.work.comparison), "count by period")

    def _set_discount(self, rate: float) -> None:
        if not 0 <= rate < 1:
            raise InputError("The discount is from 0 to under 100% a year, such as 3%.")
        self._document.compare("change the discount", discount=float(rate))

    def _complain(self, problem: str) -> None:
        show_text(self.problem, problem)
        self.adjustSize()
