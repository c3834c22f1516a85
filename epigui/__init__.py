"""EpiGUI: a workbench for age-structured epidemics.

The names in `__all__` are the whole public API; docs/api.md lists the attributes of what they return. Every
submodule is private. Ages and times are in years, and rates are per year. The examples in the docstrings start from

    >>> import epigui
    >>> model = epigui.example("sirs")
"""

from epigui.analysis.analyze import Analysis, analyze
from epigui.analysis.edits.countries import with_country
from epigui.analysis.edits.targets import scale_to
from epigui.analysis.engine.counting import outcomes
from epigui.analysis.engine.ending import long_run
from epigui.analysis.engine.solving import simulate
from epigui.analysis.fitting.calibration import Calibration, calibrate
from epigui.analysis.fitting.catalytic import Fit, fit
from epigui.analysis.fitting.matching import with_force
from epigui.analysis.results.long_run import LongRun
from epigui.analysis.results.outcomes import Outbreak, Outcomes
from epigui.analysis.results.run import Run
from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.results.states import SteadyState
from epigui.analysis.studies.bifurcations import Sweep, sweep
from epigui.analysis.studies.maps import ParameterMap, parameter_map
from epigui.analysis.studies.named_scenarios import compare
from epigui.analysis.studies.sampler import uncertainty
from epigui.analysis.studies.scenario_table import ScenarioTable
from epigui.analysis.studies.sensitivity_analysis import sensitivity
from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.analysis.studies.vaccination_plan import Plan, plan_vaccination
from epigui.figures.export.api import figure, movie, plot, report
from epigui.figures.export.data_files import save_run
from epigui.model.changing.restructuring import editable_copy
from epigui.model.file.examples import example
from epigui.model.file.model_file import from_dict, save
from epigui.model.file.opening import load, loads
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.tables.reader import read_table
from epigui.tables.reading import Reading as Table

__version__ = "0.1.0"
__all__ = [
    "Analysis",
    "Calibration",
    "Fit",
    "InputError",
    "LongRun",
    "Model",
    "Outbreak",
    "Outcomes",
    "ParameterMap",
    "Plan",
    "Run",
    "ScenarioTable",
    "Sensitivity",
    "SteadyState",
    "Sweep",
    "Table",
    "Uncertainty",
    "analyze",
    "calibrate",
    "compare",
    "editable_copy",
    "example",
    "figure",
    "fit",
    "from_dict",
    "load",
    "loads",
    "long_run",
    "movie",
    "outcomes",
    "parameter_map",
    "plan_vaccination",
    "plot",
    "read_table",
    "report",
    "save",
    "save_run",
    "scale_to",
    "sensitivity",
    "simulate",
    "sweep",
    "uncertainty",
    "with_country",
    "with_force",
]
