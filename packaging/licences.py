"""Gathers the licences of what the app bundles."""

import os
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from epigui.tables.un_countries import CREDIT

QT_NOTICE = """Qt and PySide6 are used under the GNU Lesser General Public License, version 3. They are separate shared
libraries in this folder, which you may replace. The Qt Project publishes their source. On Linux, Qt brings ICU
(Unicode licence), whose data has been cut down to what sorting needs.

Only PyInstaller's launcher is bundled. An exception in its licence lets any program be distributed with it.
"""


def add_requirements(name: str, packages: dict[str, metadata.Distribution]) -> None:
    """Adds the installed packages that this one needs at run time, directly or not."""
    for line in metadata.requires(name) or []:
        needed = re.split(r"[^\w.-]", line)[0]
        if "extra" not in line and needed not in packages and any(metadata.distributions(name=needed)):
            packages[needed] = metadata.distribution(needed)
            add_requirements(needed, packages)


def licence_name(package: metadata.Distribution) -> str:
    """The free-text field comes last, since some packages put the whole licence there."""
    if expressions := package.metadata.get_all("License-Expression"):
        return expressions[0]
    for classifier in package.metadata.get_all("Classifier") or []:
        if classifier.startswith("License ::"):
            return classifier.rpartition(" :: ")[2]
    for text in package.metadata.get_all("License") or []:
        if len(text) < 80:
            return text
    return "see its folder"


def gather_licences(folder: Path) -> None:
    folder.mkdir(parents=True)
    packages = {"pyinstaller": metadata.distribution("pyinstaller")}
    add_requirements("epigui", packages)
    index = [f"Country data: {CREDIT}", "", QT_NOTICE]
    for name, package in sorted(packages.items()):
        index.append(f"{name} {package.version}: {licence_name(package)}")
        copy_package_licences(package, folder / name)
    copy_python_and_qt_licences(folder)
    (folder / "README.txt").write_text("\n".join(index) + "\n", encoding="utf-8")


def copy_package_licences(package: metadata.Distribution, folder: Path) -> None:
    for file in package.files or []:
        if re.search(r"(?i)licen[cs]e|copying|notice", file.name) and file.suffix not in (".py", ".pyc"):
            copy(Path(str(file.locate())), folder / "-".join(file.parts[-2:]))


def copy_python_and_qt_licences(folder: Path) -> None:
    for source in (Path(os.__file__).with_name("LICENSE.txt"), Path(sys.base_prefix) / "LICENSE.txt"):
        copy(source, folder / "python" / "LICENSE.txt")
    # Qt's wheels bring no texts, for Qt or for the ICU inside them.
    for name in ("LGPL-3", "GPL-3", "LGPL-2.1"):
        copy(Path("/usr/share/common-licenses") / name, folder / name)
    for source in Path("/usr/share/doc").glob("libicu[0-9]*/copyright"):
        copy(source, folder / "icu" / "copyright")


def gather_system_licences(libraries: list[Path], folder: Path) -> None:
    """Of the Debian packages that own these libraries."""
    if shutil.which("dpkg-query"):
        patterns = (f"*/{path.name}" for path in libraries)
        owners = subprocess.run(["dpkg-query", "--search", *patterns], capture_output=True, text=True).stdout
        for package in {line.partition(":")[0] for line in owners.splitlines()}:
            copy(Path("/usr/share/doc") / package / "copyright", folder / package)


def copy(source: Path, target: Path) -> None:
    if source.is_file():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
