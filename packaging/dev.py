"""Sets up a virtual environment, then opens the window (run), tests, lints (check), benchmarks or bundles.

Needs only Python 3.11 or later. Arguments after the command go to the program that it starts.
"""

import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMANDS = {
    "run": ["python -m epigui"],
    "test": ["python -m pytest"],
    "check": ["ruff check .", "ruff format --check .", "mypy", "lint-imports"],
    "benchmark": ["python -m tests.benchmarks"],
    "bundle": ["python packaging/bundle.py"],
    "setup": [],
}
EXTRAS = {"benchmark": "dev,benchmark", "bundle": "bundle"}
QT_LIBRARIES = ("lib/libQt6Widgets.so.6", "lib/libQt6OpenGLWidgets.so.6", "plugins/platforms/libqxcb.so")
# Debian names most library packages by rule; these break it.
DEBIAN_EXCEPTIONS = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
}


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in COMMANDS:
        print(f"usage: python3 packaging/dev.py {'|'.join(COMMANDS)} [ARGUMENTS]\n\n{__doc__}", file=sys.stderr)
        return 2
    if sys.version_info < (3, 11):  # noqa: UP036
        print("EpiGUI needs Python 3.11 or later.", file=sys.stderr)
        return 2
    name, *passed_on = arguments
    # The app has an environment of its own, so that no tool of development ends up in it.
    environment = ROOT / "build" / "environment" if name == "bundle" else ROOT / ".venv"
    try:
        install_project(environment, EXTRAS.get(name, "dev"))
        needs_display = name in ("run", "setup", "bundle")
        if sys.platform == "linux" and not install_system_libraries(environment, needs_display):
            return 1
        for line in COMMANDS[name]:
            program, *options = line.split()
            command = [script(environment, program), *options, *passed_on]
            subprocess.run(command, check=True, cwd=None if name == "run" else ROOT)
    except subprocess.CalledProcessError as error:
        return error.returncode
    return 0


def script(environment: Path, name: str) -> str:
    return str(environment / ("Scripts" if os.name == "nt" else "bin") / name)


def install_project(environment: Path, extras: str) -> None:
    stamp = environment / f"installed-{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{sys.version}".encode()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing EpiGUI into {environment.relative_to(ROOT)}. The first time takes a few minutes.", flush=True)
    subprocess.run([sys.executable, "-m", "venv", str(environment)], check=True)
    options = ["--quiet", "--disable-pip-version-check", "--editable", f".[{extras}]"]
    if os.environ.get("CI"):  # compiling every module ahead takes longer than one run can gain
        options.append("--no-compile")
    subprocess.run([script(environment, "python"), "-m", "pip", "install", *options], check=True, cwd=ROOT)
    stamp.write_text(wanted)


def missing_libraries(environment: Path) -> list[str]:
    """As ldd sees them: Qt's own message blames the cursor library whatever is missing."""
    qt = next(environment.glob("lib/python*/site-packages/PySide6/Qt"))
    report = subprocess.run(["ldd", *(str(qt / name) for name in QT_LIBRARIES)], capture_output=True, text=True)
    return sorted(set(re.findall(r"(\S+) => not found", report.stdout)))


def debian_package(library: str) -> str:
    name, _, version = library.lower().partition(".so.")
    by_rule = f"{name}-{version}" if name[-1].isdigit() else f"{name}{version}"
    return DEBIAN_EXCEPTIONS.get(library, by_rule)


def install_commands(libraries: list[str]) -> list[list[str]]:
    """For the package manager that this system has; none if it is not a known one."""
    if shutil.which("apt-get"):
        packages = sorted({debian_package(library) for library in libraries})
        return [["apt-get", "update", "-qq"], ["apt-get", "install", "-y", "-qq", *packages]]
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            return [[manager, "install", "-y", *(f"{library}()(64bit)" for library in libraries)]]
    return []


def install_system_libraries(environment: Path, needs_display: bool) -> bool:
    """Installs what Qt lacks when root, and otherwise prints the command. Returns whether Qt can now run."""
    libraries = missing_libraries(environment)
    if libraries and os.geteuid() == 0:
        print(f"Installing the system libraries that Qt needs: {', '.join(libraries)}", flush=True)
        for command in install_commands(libraries):
            subprocess.run(command, check=True, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})
        libraries = missing_libraries(environment)
    if not libraries:
        return True
    print(f"Qt needs system libraries that are missing: {', '.join(libraries)}", file=sys.stderr)
    if commands := install_commands(libraries):
        line = " && ".join(f"sudo {shlex.join(command)}" for command in commands)
        print(f"Install them with:\n\n    {line}\n", file=sys.stderr)
    only_for_display = all(re.search("xcb|x11", library, re.IGNORECASE) for library in libraries)
    return only_for_display and not needs_display


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
