"""Views as image files."""

from pathlib import Path

from epigui.figures.drawing import drawn
from epigui.figures.view import View
from epigui.support.errors import InputError
from epigui.support.files import FilePath, replacing

FORMATS = ("png", "svg")


def write_image(view: View, path: FilePath) -> None:
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(f"Cannot write {path}: the name must end in {' or '.join('.' + each for each in FORMATS)}.")
    with replacing(path) as scratch, drawn(view) as figure:
        figure.savefig(scratch, format=suffix, dpi=300)
