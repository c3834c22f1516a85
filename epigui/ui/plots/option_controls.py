"""The controls that say what a pane's view plots, and on which scale."""

from collections.abc import Callable

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.options import SeriesOptions
from epigui.model.model import Model
from epigui.ui.plots.scene_source import SceneSource
from epigui.ui.plots.variable_chooser import VariableChooser
from epigui.ui.widgets.controls import Segments, choose, combo, set_choices, toggle


class OptionControls:
    def __init__(self, scenes: SceneSource, hold: Callable[..., None]) -> None:
        """`hold` is given each option that is chosen, by its name."""
        self._document = scenes.document
        self.compartment = combo("Compartment")
        self.variables = VariableChooser(hold, lambda: scenes.solving.scenario.run)
        self.units = Segments([toggle("Numbers"), toggle("Shares")])
        self.log = toggle("Log", "Logarithmic axis")
        self.residuals = toggle("Residuals", "How far each number is from the model, in standard deviations")
        self.widgets = (self.compartment, self.units, self.variables, self.residuals, self.log)

        self.compartment.activated.connect(lambda: hold(compartment=self.compartment.currentData()))
        self.units.chosen.connect(lambda index: hold(shares=index == 1))
        self.residuals.clicked.connect(lambda is_on: hold(residuals=is_on))
        self.log.clicked.connect(lambda is_on: hold(log=is_on))

    def show_options(self, panel: Panel, model: Model, is_table: bool) -> None:
        options = panel.options
        in_use = self._in_use(panel, is_table)
        controls = {"shares": self.units, "log": self.log, "compartment": self.compartment, "residuals": self.residuals}
        for option, widget in controls.items():
            widget.setVisible(option in in_use)
        self.variables.setVisible(isinstance(options, SeriesOptions))
        if isinstance(options, SeriesOptions):
            self.variables.show_options(model, options)
        numbers, shares = self.units.buttons
        unit = shares if getattr(options, "shares", False) else numbers
        unit.setChecked(True)
        self.residuals.setChecked(getattr(options, "residuals", False))
        self.log.setChecked(getattr(options, "log", False))
        set_choices(self.compartment, _compartment_choices(model))
        choose(self.compartment, getattr(options, "compartment", "") or _usual_compartment(model))

    def _in_use(self, panel: Panel, is_table: bool) -> set[str]:
        options = panel.options
        in_use = set(options.names())
        if isinstance(options, SeriesOptions) and not (options.compartments or options.counts):
            in_use.remove("shares")
        has_only_surveys = panel.kind.needs == "fit" and all(
            data.kind == "serology" for data in self._document.work.data
        )
        if is_table or has_only_surveys:
            in_use.discard("log")
        return in_use


def _compartment_choices(model: Model) -> list[tuple[str, str]]:
    choices = [(compartment.label, compartment.name) for compartment in model.structure.compartments]
    if not _usual_compartment(model):
        together = "All classes" if offers(model, Feature.PHASE_PLANE) else "All infected"
        choices.insert(0, (together, ""))
    return choices


def _usual_compartment(model: Model) -> str:
    """The infected one. If there are several, no name, which stands for them together."""
    infected = model.structure.infected
    return "" if len(infected) > 1 else model.structure.names[infected[0]]
