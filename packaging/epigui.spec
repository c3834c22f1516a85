# PyInstaller's recipe for Linux, Windows and macOS. packaging/bundle.py runs it.
import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files

ROOT = Path(SPECPATH).parent
PREPARED = ROOT / "build" / "prepared"
UNUSED_MODULES = [
    *("tkinter", "setuptools", "readline", "ssl", "_ssl", "_hashlib", "pydoc_data", "curses", "sqlite3"),
    *(f"PySide6.Qt{name}" for name in ("Network", "Qml", "Quick", "DBus", "Designer")),
    *("pyqtgraph.examples", "pyqtgraph.opengl", "scipy.signal", "scipy.io", "dask", "distributed", "pandas", "xarray", "matplotlib.pyplot"),
    *(f"PIL._{name}" for name in ("avif", "webp", "imagingft", "imagingcms", "imagingtk")),
    *(f"numba.np.ufunc.{name}" for name in ("tbbpool", "omppool")),
]
# Without its direction numbers, SciPy's Sobol sequence prints an error and carries on.
SOBOL = collect_data_files("scipy.stats", includes=["_sobol_direction_numbers.npz"])
UNUSED_FILES = re.compile(
    r"translations|sample_data|pdfcorefonts|fonts/afm|mpl-data/images|DejaVuSerif|DejaVuSansMono-|"
    r"Qt6(Qml|Quick|Pdf|VirtualKeyboard|EglF|Network)|qgtk3|qtvirtualkeyboard|"
    r"plugins/(tls|networkinformation|generic|egldeviceintegrations|platforms/libq(vnc|eglfs|linuxfb|minimal|vk))|"
    r"imageformats/(lib)?q(pdf|tiff|webp|tga|wbmp|icns|jpeg)"
)

analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    datas=[(str(ROOT / "resources"), "epigui/_resources"), (str(ROOT / "docs"), "epigui/_docs"), (str(PREPARED / "licences"), "licences"), (str(PREPARED / "kernels"), "epigui/_resources/kernels"), *SOBOL],
    hiddenimports=[f"matplotlib.backends.backend_{name}" for name in ("agg", "pdf", "svg")],
    hooksconfig={"matplotlib": {"backends": ["Agg", "PDF", "SVG"]}},
    excludes=UNUSED_MODULES,
    # numba keys its cache by the source file, which must therefore exist.
    module_collection_mode={"epigui.solvers": "py"},
)
binaries, datas = ([each for each in files if not UNUSED_FILES.search(Path(each[0]).as_posix())] for files in (analysis.binaries, analysis.datas))
icon = None if sys.platform == "linux" else str(PREPARED / "epigui.png")
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="epigui", console=sys.platform == "linux", icon=icon)
folder = COLLECT(program, binaries, datas, name="epigui")
if sys.platform == "darwin":
    version = re.search(r'__version__ = "(.+)"', (ROOT / "epigui" / "__init__.py").read_text(encoding="utf-8"))[1]
    # "Alternate", since these suffixes are not ours alone: EpiGUI is offered under Open With, and takes drops.
    documents = [
        {"CFBundleTypeName": name, "CFBundleTypeExtensions": suffixes, "CFBundleTypeRole": role, "LSHandlerRank": "Alternate"}
        for name, suffixes, role in (
            ("EpiGUI model", ["toml"], "Editor"),
            ("EpiGUI figure or report", ["svg", "pdf", "png", "html"], "Viewer"),
            ("Table", ["csv", "tsv", "txt", "dat", "xlsx", "xls", "ods"], "Viewer"),
        )
    ]
    details = {"CFBundleVersion": version, "CFBundleDocumentTypes": documents}
    BUNDLE(folder, name="EpiGUI.app", icon=icon, bundle_identifier="org.epigui.EpiGUI", version=version, info_plist=details)
