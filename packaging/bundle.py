"""Builds the self-contained app into dist/. Run it as: python3 packaging/dev.py bundle"""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from licences import copy, gather_licences, gather_system_licences
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from trimming import trim

import epigui
from epigui.solvers.cache_files import FOR_ANY_PROCESSOR

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
DIST = ROOT / "dist"
PREPARED = BUILD / "prepared"
APP = DIST / "epigui"
RELEASE = f"epigui-{epigui.__version__}-{sys.platform}-{platform.machine().lower()}"
# Left to the system: the libraries that must match its graphics driver, its keyboard layouts and its fonts.
DEBIAN_DEPENDS = "libc6 (>= {libc}), libgl1, libegl1, libxcb1, xkb-data, fontconfig-config"
INSTALL_MENU_ENTRY = """#!/bin/sh
# Puts EpiGUI, from wherever this folder is, in your applications menu.
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
mkdir -p "$menu"
grep -v -e '^Exec=' -e '^Icon=' "$here/epigui.desktop" > "$menu/epigui.desktop"
echo "Exec=\\"$here/epigui\\" %f" >> "$menu/epigui.desktop"
echo "Icon=$here/epigui.svg" >> "$menu/epigui.desktop"
"""


def main() -> None:
    shutil.rmtree(PREPARED, ignore_errors=True)
    gather_licences(PREPARED / "licences")
    draw_icon(PREPARED / "epigui.png")
    compile_kernels(PREPARED / "kernels")
    run_pyinstaller()
    pack()
    print(f"Built {DIST / RELEASE}.*: {size_of(APP) / 1e6:.0f} MB unpacked")


def run_pyinstaller() -> None:
    options = ["--noconfirm", "--log-level=WARN", f"--distpath={DIST}", f"--workpath={BUILD}"]
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, str(ROOT / "packaging" / "epigui.spec")], check=True)


def pack() -> None:
    if sys.platform == "linux":
        finish_linux_folder()
        shutil.make_archive(str(DIST / RELEASE), "gztar", DIST, APP.name)
        build_deb()
    elif sys.platform == "darwin":  # tar keeps the links inside an app, which zip would not
        shutil.make_archive(str(DIST / RELEASE), "gztar", DIST, "EpiGUI.app")
    else:
        shutil.make_archive(str(DIST / RELEASE), "zip", DIST, APP.name)


def compile_kernels(folder: Path) -> None:
    """For any processor of this family, so that the first launch compiles nothing."""
    baseline = "x86-64-v2" if platform.machine().lower() in ("x86_64", "amd64") else "generic"
    settings = {FOR_ANY_PROCESSOR: str(folder), "NUMBA_CPU_NAME": baseline, "NUMBA_CPU_FEATURES": ""}
    folder.mkdir(parents=True)
    work = "from epigui.analysis.engine.warm_up import compile_everything; compile_everything()"
    subprocess.run([sys.executable, "-c", work], check=True, env=os.environ | settings)


def size_of(folder: Path) -> int:
    return sum(path.lstat().st_size for path in folder.rglob("*"))


def draw_icon(path: Path) -> None:
    image = QImage(512, 512, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ROOT / "resources" / "icon.svg")).render(painter)
    image.save(str(path))


def finish_linux_folder() -> None:
    copy(ROOT / "resources" / "icon.svg", APP / "epigui.svg")
    copy(ROOT / "packaging" / "epigui.desktop", APP / "epigui.desktop")
    (APP / "add-to-menu").write_text(INSTALL_MENU_ENTRY)
    (APP / "add-to-menu").chmod(0o755)
    internal = APP / "_internal"
    trim(internal)
    libraries = [path for path in internal.glob("lib*.so*") if not path.is_symlink()]
    gather_system_licences(libraries, internal / "licences" / "system")


def build_deb() -> None:
    if not shutil.which("dpkg-deb"):
        print("No .deb was built, since dpkg-deb is not installed.")
        return
    tree = BUILD / "deb"
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(APP, tree / "opt" / "epigui", symlinks=True)
    copy(APP / "epigui.desktop", tree / "usr/share/applications/epigui.desktop")
    copy(APP / "epigui.svg", tree / "usr/share/icons/hicolor/scalable/apps/epigui.svg")
    (tree / "usr/bin").mkdir()
    (tree / "usr/bin/epigui").symlink_to("/opt/epigui/epigui")
    (tree / "DEBIAN").mkdir()
    (tree / "DEBIAN" / "control").write_text(debian_control(tree))
    package = DIST / f"{RELEASE}.deb"
    subprocess.run(["dpkg-deb", "--root-owner-group", "-Zgzip", "-z3", "--build", str(tree), str(package)], check=True)


def debian_control(tree: Path) -> str:
    fields = {
        "Package": "epigui",
        "Version": epigui.__version__,
        "Architecture": subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip(),
        "Maintainer": "The EpiGUI project",
        "Section": "science",
        "Installed-Size": size_of(tree) // 1024,
        "Depends": DEBIAN_DEPENDS.format(libc=platform.libc_ver()[1]),
        "Suggests": "ffmpeg",
        "Description": "workbench for age-structured epidemics",
    }
    return "".join(f"{key}: {value}\n" for key, value in fields.items())


if __name__ == "__main__":
    main()
