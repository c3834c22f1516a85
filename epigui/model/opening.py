"""Opens a model from any file that can hold one."""

from pathlib import Path

from epigui.model.attachment import CARRIERS, detached
from epigui.model.file import from_text, read_model
from epigui.model.model import Model
from epigui.support.files import FilePath


def is_figure(path: FilePath) -> bool:
    return Path(path).suffix.lower() in CARRIERS


def load(path: FilePath) -> Model:
    """Reads a model file, or the model inside an exported figure or report. Bad input raises InputError."""
    return detached(path)[0] if is_figure(path) else read_model(path)


def loads(text: str) -> Model:
    """Reads a model from the text of a model file."""
    return from_text(text)
