"""The models that ship with the program."""

import tomllib
from functools import cache

from epigui.model.file.model_file import read_model
from epigui.model.model import Model
from epigui.support.errors import only_known
from epigui.support.resources import resource

OPENING = "sirs"


def example(name: str) -> Model:
    """A model from the gallery. The command `epigui examples` lists them.

    Args:
        name: Such as "measles" or "sirs".

    Example:
        >>> epigui.example("measles")["curves.recovery"]
    """
    only_known("The example", [name], example_names())
    return _read(name)


def example_names() -> list[str]:
    return [name for names in gallery().values() for name in names]


@cache
def _read(name: str) -> Model:
    return read_model(resource(f"examples/{name}.toml"))


@cache
def gallery() -> dict[str, list[str]]:
    """The names of the examples, by heading."""
    return tomllib.loads(resource("gallery.toml").read_text(encoding="utf-8"))
