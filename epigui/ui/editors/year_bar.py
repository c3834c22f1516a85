"""The year on show of a curve over the years, and the years that an edit of it changes."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from epigui.model.curves import year_editing
from epigui.model.curves.curve import Curve, OverYears, Points
from epigui.model.curves.year_editing import Reach
from epigui.support.errors import InputError
from epigui.support.numbers import exact, rounded
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import choose, combo, label, set_choices, tooltip
from epigui.ui.widgets.layouts import em_of, row
from epigui.ui.widgets.number_fields import NumberField
from epigui.ui.widgets.slider import Slider

_ONLY = "only"
_ONWARD = "onward"
_REACH_TIP = (
    "What an edit changes. From then on, the ages that you draw keep the drawn values, and the other ages keep their "
    "own course. Scaling multiplies each year. Earlier years never change."
)


class YearBar(QWidget):
    """It takes no room for any other curve."""

    chosen = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._year = 0.0
        self._seen: tuple[str, object] = ("", None)
        """The key and the curve that were last on show."""
        self._before_gesture: tuple[OverYears, Points] | None = None
        """Every move of a drag starts again from this curve and its chosen year."""
        self._written: tuple[OverYears, float, Curve] | None = None
        """The result of the last edit, its year, and what that year was given."""
        self.caption = label(role="muted")
        self.field = NumberField("Year of the curve", self._type)
        self.field.setFixedWidth(self.field.fontMetrics().horizontalAdvance("0000.0") + 14)
        self.slider = Slider("Year of the curve, slider")
        self.slider.valueChanged.connect(self._slide)
        self.slider.setFixedWidth(7 * em_of(self))
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.scope = combo("Years that an edit changes")
        self.scope.setToolTip(tooltip(_REACH_TIP))
        self.setLayout(row(self.caption, self.field, self.slider, self.scope))
        document.gesture_ended.connect(self._forget_gesture)
        self.hide()

    @property
    def year(self) -> float:
        """From the start of the run."""
        return min(self._year, self._document.model.years)

    @property
    def reach(self) -> Reach:
        return Reach(self.year, self.scope.currentData() == _ONWARD, 1 / self._document.model.clock.per_year)

    def start_afresh(self) -> None:
        self._year = 0.0
        self._seen = ("", None)
        self._forget_gesture()
        choose(self.scope, _ONLY)

    def edit_onward(self) -> None:
        choose(self.scope, _ONWARD)

    def follow(self, key: str) -> None:
        model = self._document.model
        curve = model.values.get(key)
        self._turn_to_change(key, curve)
        self.setVisible(isinstance(curve, OverYears))
        if not isinstance(curve, OverYears):
            return
        clock = model.clock
        self.caption.setText(clock.one.capitalize())
        set_choices(self.scope, [(f"This {clock.one} only", _ONLY), (f"From this {clock.one} on", _ONWARD)])
        self.field.show_value(rounded(clock.shown(self.year), 7))
        self.slider.show_steps(round(clock.per_year * self.year), max(int(clock.per_year * model.years + 1e-6), 1))

    def given(self, curve: OverYears) -> Curve | None:
        """What the last edit gave the chosen year, if this curve is its result."""
        if self._written is not None and self._written[:2] == (curve, self.year):
            return self._written[2]
        return None

    def shown(self, curve: OverYears) -> Points:
        """Points that were just drawn stay the very same, so that none comes or goes under the hand."""
        given = self.given(curve)
        if isinstance(given, Points) and given.scale == 1 and given.interpolation == curve.interpolation:
            return given
        return year_editing.one_year(curve, self.year)

    def edited(self, curve: OverYears, new: Curve, is_whole: bool) -> OverYears:
        """`new` is what a tool made of the year on show. If it `is_whole`, it owes nothing to the old one."""
        curve, shown = self._before_gesture or (curve, self.shown(curve))
        if self._document.is_in_gesture:
            self._before_gesture = (curve, shown)
        max_age = self._document.model.max_age
        if is_whole or not isinstance(new, Points):
            result = year_editing.with_years_replaced(curve, self.reach, new, max_age)
        elif new.scale != 1:
            result = year_editing.with_years_scaled(curve, self.reach, new.scale)
        elif new.interpolation != curve.interpolation:  # smoothing has made lines of its steps
            steps = year_editing.in_steps(new, shown.corners(max_age), max_age)
            result = year_editing.with_stretch_redrawn(curve, self.reach, shown, steps)
        else:
            result = year_editing.with_stretch_redrawn(curve, self.reach, shown, new)
        self._written = (result, self.year, new)
        return result

    def _turn_to_change(self, key: str, curve: object) -> None:
        """An undo must be seen to happen, even if it is of another year."""
        seen_key, seen = self._seen
        self._seen = (key, curve)
        if key != seen_key or curve is seen or not (isinstance(seen, OverYears) and isinstance(curve, OverYears)):
            return
        if self.given(curve) is None and not year_editing.differ_in(self.year, seen, curve):
            changed = year_editing.first_change(seen, curve)
            self._year = self._year if changed is None else changed

    def _forget_gesture(self) -> None:
        self._before_gesture = None

    def _slide(self, steps: int) -> None:
        self._choose(steps / self._document.model.clock.per_year)

    def _type(self, shown: float) -> None:
        model = self._document.model
        clock = model.clock
        first, last = (rounded(clock.shown(year), 7) for year in (0.0, model.years))
        if not first <= shown <= last:
            raise InputError(f"Choose a {clock.one} of the run, from {exact(first)} to {exact(last)}.")
        self._choose(clock.years(shown))

    def _choose(self, year: float) -> None:
        self._year = rounded(year, 12)
        self._forget_gesture()
        self.chosen.emit()
