import gc
import os
import sys

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["MPLBACKEND"] = "Agg"
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
# The tests already run on every core, and further threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
# As in the application, so that a compiling worker does not starve the window.
sys.setswitchinterval(0.0003)
# At the usual 700, a figure lives long enough to be counted old, and then only a walk of the whole heap frees it.
gc.set_threshold(20_000)
