"""EpiGUI: a workbench for age-structured epidemics.

The names in `__all__` are the whole public API; docs/api.md lists the attributes of what they return. Every
submodule is private.
"""

from epigui.analysis.analyze import analyze
from epigui.analysis.edits.countries import with_country
from epigui.analysis.edits.targets import scale_to
from epigui.analysis.engine.counting import outcomes
from epigui.analysis.engine.ending import long_run
from epigui.analysis.engine.solving import simulate
from epigui.analysis.fitting.calibration import calibrate
from epigui.analysis.fitting.catalytic import fit
from epigui.analysis.fitting.matching import with_force
from epigui.analysis.studies.bifurcations import sweep
from epigui.analysis.studies.maps import parameter_map
from epigui.analysis.studies.sensitivity import sensitivity
from epigui.analysis.studies.uncertainty import uncertainty
from epigui.analysis.studies.vaccination import plan_vaccination
from epigui.figures.export.data_files import save_run
from epigui.figures.export.files import figure, movie, report
from epigui.model.file import save
from epigui.model.opening import load, loads
from epigui.model.restructuring import editable_copy
from epigui.support.errors import InputError
from epigui.tables.reader import read_table

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "analyze",
    "calibrate",
    "editable_copy",
    "figure",
    "fit",
    "load",
    "loads",
    "long_run",
    "movie",
    "outcomes",
    "parameter_map",
    "plan_vaccination",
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
