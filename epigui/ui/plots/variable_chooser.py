"""Chooses what the Time view shows, and for which ages."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QWidget

from epigui.analysis.age.counted_flows import can_have
from epigui.analysis.results.run import Run
from epigui.figures.views.parts.options import SeriesOptions, as_age_bands
from epigui.figures.views.parts.typed_ages import bands_text, end_of_ages
from epigui.figures.views.parts.variables import QUANTITIES, REPRODUCTION, counts_of, usual_quantities
from epigui.model.model import Model
from epigui.model.programme.counts import count_label
from epigui.support.errors import InputError, naming
from epigui.ui.widgets.controls import TextField, button, label, menu_text, restyle, show_text, toggle
from epigui.ui.widgets.layouts import column, framed, row

_HEADINGS = {"quantities": "Overall", "compartments": "Compartments", "counts": "Counts"}
"""By the option that each list sets."""
_LONGEST_LABEL = 32
_FLAT = 0.03
"""Of the highest peak. A line that stays lower than this lies on the floor of a linear axis."""


class VariableChooser(QWidget):
    def __init__(self, hold: Callable[..., None], latest_run: Callable[[], Run | None]) -> None:
        super().__init__()
        self._hold = hold
        self._latest_run = latest_run
        self._model: Model | None = None
        self._options = SeriesOptions()
        """With the usual quantities filled in."""
        self._choices: dict[str, dict[str, str]] = {}
        self.boxes: dict[tuple[str, str], QCheckBox] = {}
        """By option and name."""
        self.all_compartments = toggle("All compartments")
        self.reproduction = toggle("R(t)")
        self.choose = button("Show…", self._open, "Choose quantities, compartments, counts and ages")
        self.setLayout(row(self.reproduction, self.all_compartments, self.choose, spacing=4))
        self._build_popup()
        self.all_compartments.clicked.connect(self._show_all_compartments)
        self.reproduction.clicked.connect(self._show_reproduction)
        self.ages.editingFinished.connect(self._set_ages)
        self.ages.escaped.connect(self._abandon_ages)
        self.popup.installEventFilter(self)

    def _build_popup(self) -> None:
        self.popup = QFrame(self, Qt.WindowType.Popup)
        self.popup.setProperty("role", "card")
        self.popup.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)  # or a click on the button would open it again
        self._grid = QGridLayout()
        self._grid.setHorizontalSpacing(18)
        self._grid.setVerticalSpacing(3)
        self.ages = TextField("Age bands")
        self.ages.setPlaceholderText("All, or such as 0-4, 5-14, 65+")
        self.ages.setMinimumWidth(self.fontMetrics().horizontalAdvance(self.ages.placeholderText()) + 24)
        self._ages_row = framed(row(label("Ages", "muted"), self.ages, grow=self.ages))
        self.problem = label(role="bad", wrap=True)
        self.popup.setLayout(column(self._grid, self._ages_row, self.problem, spacing=8, margin=10))

    def show_options(self, model: Model, options: SeriesOptions) -> None:
        self._model = model
        self._options = options.filled_in(model)
        self.all_compartments.setChecked(len(self._options.compartments) == len(model.structure.names))
        self.reproduction.setChecked(REPRODUCTION in self._options.quantities)
        if self.popup.isVisible():
            self._show_ticks()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Hide:  # a click elsewhere takes what was typed, as leaving any field does
            self._set_ages()
        return False

    def _open(self) -> None:
        assert self._model is not None
        self._list(_choices_of(self._model, self._options.counts))
        self._show_ticks()
        self._ages_row.setVisible(self._model.structure.has_ages)
        if not self.ages.isModified():
            self._show_ages()
        self.popup.adjustSize()
        corner = self.choose.mapToGlobal(QPoint(self.choose.width() - self.popup.width(), self.choose.height()))
        screen = self.screen().availableGeometry()
        # Above the button it leaves the plots in sight.
        above = corner.y() - self.choose.height() - self.popup.height()
        self.popup.move(max(corner.x(), screen.left()), above if above >= screen.top() else corner.y())
        self.popup.show()
        self.ages.setFocus()

    def _list(self, choices: dict[str, dict[str, str]]) -> None:
        if choices == self._choices:
            return
        self._choices = choices
        self.boxes = {}
        while item := self._grid.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        for place, (option, labels) in enumerate(choices.items()):
            if labels:
                self._grid.addWidget(label(_HEADINGS[option], "muted"), 0, place)
            for line, (name, text) in enumerate(labels.items(), start=1):
                box = QCheckBox(menu_text(text[:_LONGEST_LABEL]))
                box.clicked.connect(partial(self._tick, option, name))
                self._grid.addWidget(box, line, place)
                self.boxes[option, name] = box

    def _show_ticks(self) -> None:
        for (option, name), box in self.boxes.items():
            box.setChecked(name in getattr(self._options, option))

    def _show_ages(self) -> None:
        assert self._model is not None
        self.ages.setText(bands_text(self._options.age_bands, end_of_ages(self._model)))
        self._complain("")

    def _complain(self, problem: str) -> None:
        restyle(self.ages, "invalid", bool(problem))
        show_text(self.problem, problem)
        self.popup.adjustSize()

    def _tick(self, option: str, ticked: str, _is_on: bool = False) -> None:
        """With nothing ticked, the view goes back to its usual quantities."""
        chosen = set(getattr(self._options, option)) ^ {ticked}
        self._show(self._options.taking(**{option: tuple(name for name in self._choices[option] if name in chosen)}))

    def _show_reproduction(self, is_on: bool) -> None:
        """Among the usual quantities it takes the place of the force, which mostly looks like the prevalence."""
        assert self._model is not None
        usual = set(usual_quantities(self._model))
        in_place_of_force = usual - {"force"} | {REPRODUCTION}
        chosen = set(self._options.quantities)
        if chosen == (usual if is_on else in_place_of_force):
            chosen = in_place_of_force if is_on else usual
        else:
            chosen ^= {REPRODUCTION}
        self._show(replace(self._options, quantities=tuple(name for name in QUANTITIES if name in chosen)))

    def _show_all_compartments(self, is_on: bool) -> None:
        """They take the place of the usual quantities, but not of any that were chosen."""
        assert self._model is not None
        options = replace(self._options, compartments=tuple(self._model.structure.names) if is_on else ())
        if is_on and options.quantities == usual_quantities(self._model):
            options = replace(options, quantities=())
        self._show(options)

    def _show(self, options: SeriesOptions) -> None:
        assert self._model is not None
        is_usual = options.quantities == usual_quantities(self._model) and not (options.compartments or options.counts)
        quantities = () if is_usual else options.quantities
        log = self._log_for(options.compartments)
        self._hold(quantities=quantities, compartments=options.compartments, counts=options.counts, log=log)
        self._show_ticks()

    def _log_for(self, compartments: Sequence[str]) -> bool:
        """The axis changes only when the need for it does, so that a press of Log is not overruled by each tick."""
        run = self._latest_run()
        if run is None:
            return self._options.log
        is_needed = _dwarf_each_other(compartments, run)
        was_needed = _dwarf_each_other(self._options.compartments, run)
        return self._options.log if is_needed == was_needed else is_needed

    def _abandon_ages(self) -> None:
        self._show_ages()
        self.popup.close()

    def _set_ages(self) -> None:
        if self._model is None or not self.ages.isModified():
            return
        try:
            with naming("Ages"):
                self._hold(age_bands=as_age_bands(self.ages.text(), self._model))
        except InputError as error:
            self._complain(str(error))
        else:
            self._show_ages()


def _dwarf_each_other(compartments: Sequence[str], run: Run) -> bool:
    """One that is always empty is no reason for a log axis, which could not show it."""
    peaks = [run.totals[name].max() for name in compartments if name in run.totals]
    return any(0 < peak < _FLAT * max(peaks) for peak in peaks)


def _choices_of(model: Model, ticked_counts: Sequence[str]) -> dict[str, dict[str, str]]:
    """For each option, the label of each name that it can take. A ticked count stays, so that it can be unticked."""
    offered = [name for name in counts_of(model) if name in model.readers_counts and can_have(model, name)]
    counts = [name for name in counts_of(model) if name in ticked_counts or name in offered]
    return {
        "quantities": {name: text for name, (text, _unit) in QUANTITIES.items()},
        "compartments": {compartment.name: compartment.label for compartment in model.structure.compartments},
        "counts": {name: count_label(name) for name in counts},
    }
