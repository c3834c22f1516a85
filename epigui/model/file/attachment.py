"""A model and its pins as one ASCII word, which a figure's metadata can carry in any format."""

import base64
import json
import re
import zlib
from collections.abc import Sequence

from epigui.model.file.model_file import LARGEST_MEGABYTES, from_text, to_text
from epigui.model.model import Model
from epigui.support.errors import InputError, naming
from epigui.support.files import FilePath, read_bytes

CARRIERS = (".svg", ".pdf", ".png", ".html", ".htm")
_LARGEST_MEGABYTES = 200
_MOST_PINS = 50
_PREFIX = "epigui-model-1:"
NamedModels = list[tuple[str, Model]]


def attached(model: Model, pins: Sequence[tuple[str, Model]], comparison: object = None) -> str:
    """`comparison` is plain data, which `detached` gives back as it is."""
    texts = [[name, to_text(pinned)] for name, pinned in pins]
    content = json.dumps({"model": to_text(model), "pins": texts, "comparison": comparison})
    return _PREFIX + base64.urlsafe_b64encode(zlib.compress(content.encode(), 9)).decode()


def detached(path: FilePath) -> tuple[Model, NamedModels, object]:
    match = re.search(rb"%b([\w=-]+)" % _PREFIX.encode(), read_bytes(path, _LARGEST_MEGABYTES))
    with naming(str(path)):
        if match is None:
            raise InputError("This file carries no model. Only figures and reports exported by EpiGUI do.")
        try:
            word = match[1]
            packed = base64.urlsafe_b64decode(word[: len(word) // 4 * 4])  # base 64 comes in fours
            content = json.loads(zlib.decompressobj().decompress(packed, 2 * LARGEST_MEGABYTES * 2**20))
            pins = [(str(name), from_text(text)) for name, text in content["pins"][:_MOST_PINS]]
            return from_text(content["model"]), pins, content.get("comparison")
        except InputError:
            raise
        except (zlib.error, ValueError, KeyError, TypeError, RecursionError):
            raise InputError("The model inside this file is damaged.") from None
