"""Opens a model from any file that can hold one."""

from pathlib import Path

from epigui.model.file.attachment import CARRIERS, detached
from epigui.model.file.model_file import from_text, read_model
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.support.files import FilePath


def is_figure(path: FilePath) -> bool:
    return Path(path).suffix.lower() in CARRIERS


def load(path: FilePath) -> Model:
    """Reads a model. Bad input raises InputError.

    Args:
        path: A model file, or a figure or report that EpiGUI exported.

    Example:
        >>> epigui.save(model, "copy.toml")
        >>> epigui.load("copy.toml").title
    """
    return detached(path)[0] if is_figure(path) else read_model(path)


def loads(text: str) -> Model:
    """Reads a model from the text of a model file.

    Args:
        text: TOML.

    Example:
        >>> epigui.save(model, "copy.toml")
        >>> epigui.loads(open("copy.toml", encoding="utf-8").read())
    """
    if not isinstance(text, str):
        raise InputError(f"loads takes text, not a {type(text).__name__}. To read a file, use epigui.load.")
    return from_text(text)
