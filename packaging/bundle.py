"""Builds the self-contained app into dist/. Run it as: python3 packaging/dev.py bundle"""

import os
import platform
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

import epigui
from epigui.tables.countries import CREDIT

ROOT = Path(__file__).resolve().parent.parent
BUILD, DIST = ROOT / "build", ROOT / "dist"
PREPARED, APP = BUILD / "prepared", DIST / "epigui"
RELEASE = f"epigui-{epigui.__version__}-{sys.platform}-{platform.machine().lower()}"
# Left to the system, because they must match its graphics driver.
DEBIAN_DEPENDS = "libc6 (>= {libc}), libgl1, libegl1, libxcb1"
QT_NOTICE = """Qt and PySide6 are used under the GNU Lesser General Public License, version 3. They are separate shared
libraries in this folder, which you may replace. The Qt Project publishes their source.
"""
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
    options = ["--noconfirm", "--log-level=WARN", f"--distpath={DIST}", f"--workpath={BUILD}"]
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, str(ROOT / "packaging" / "epigui.spec")], check=True)
    if sys.platform == "linux":
        finish_linux_folder()
        shutil.make_archive(str(DIST / RELEASE), "gztar", DIST, APP.name)
        build_deb()
    elif sys.platform == "darwin":  # tar keeps the links inside an app, which zip would not
        shutil.make_archive(str(DIST / RELEASE), "gztar", DIST, "EpiGUI.app")
    else:
        shutil.make_archive(str(DIST / RELEASE), "zip", DIST, APP.name)
    print(f"Built {DIST / RELEASE}.*: {size_of(APP) / 1e6:.0f} MB unpacked")


def size_of(folder: Path) -> int:
    return sum(path.lstat().st_size for path in folder.rglob("*"))


def requirements(name: str, found: dict[str, metadata.Distribution]) -> dict[str, metadata.Distribution]:
    """The installed packages that this one needs at run time, directly or not."""
    for line in metadata.requires(name) or []:
        needed = re.split(r"[^\w.-]", line)[0]
        if "extra" not in line and needed not in found and any(metadata.distributions(name=needed)):
            found[needed] = metadata.distribution(needed)
            requirements(needed, found)
    return found


def gather_licences(folder: Path) -> None:
    folder.mkdir(parents=True)
    index = [f"Country data: {CREDIT}", "", QT_NOTICE]
    for name, package in sorted(
        {**requirements("epigui", {}), "pyinstaller": metadata.distribution("pyinstaller")}.items()
    ):
        licence = next(
            iter(package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or [""])
        )
        index.append(f"{name} {package.version}: {licence.strip().partition(chr(10))[0][:100] or 'see its folder'}")
        for file in (
            file
            for file in package.files or []
            if re.search(r"(?i)licen[cs]e|copying|notice", file.name) and file.suffix not in (".py", ".pyc")
        ):
            copy(Path(str(file.locate())), folder / name / "-".join(file.parts[-2:]))
    common = Path("/usr/share/common-licenses")
    for source in (Path(os.__file__).with_name("LICENSE.txt"), Path(sys.base_prefix) / "LICENSE.txt"):
        copy(source, folder / "python" / "LICENSE.txt")
    for name in ("LGPL-3", "GPL-3", "LGPL-2.1"):
        copy(common / name, folder / name)
    (folder / "README.txt").write_text("\n".join(index) + "\n", encoding="utf-8")


def copy(source: Path, target: Path) -> None:
    if source.is_file():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)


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
    libraries = [path for path in internal.glob("lib*.so*") if not path.is_symlink()]
    if shutil.which("strip"):
        for library in (
            *internal.glob("libpython*"),
            *internal.rglob("lib-dynload/*.so"),
            *internal.rglob("libllvmlite.so"),
        ):
            if not library.is_symlink():
                subprocess.run(["strip", "--strip-unneeded", str(library)], check=True)
    if shutil.which("dpkg-query"):  # the system libraries that PyInstaller took have licences too
        owners = subprocess.run(
            ["dpkg-query", "--search", *(f"*/{path.name}" for path in libraries)], capture_output=True, text=True
        )
        for package in {line.partition(":")[0] for line in owners.stdout.splitlines()}:
            copy(Path("/usr/share/doc") / package / "copyright", internal / "licences" / "system" / package)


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
    (tree / "DEBIAN" / "control").write_text("".join(f"{key}: {value}\n" for key, value in fields.items()))
    subprocess.run(
        ["dpkg-deb", "--root-owner-group", "-Zgzip", "-z3", "--build", str(tree), str(DIST / f"{RELEASE}.deb")],
        check=True,
    )


if __name__ == "__main__":
    main()
