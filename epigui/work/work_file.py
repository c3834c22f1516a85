"""A piece of work as a file: a model file with a [work] section."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

from epigui.analysis.fitting.observations import MOST_DATA_SETS, data_sets
from epigui.analysis.fitting.problem import MOST_UNKNOWNS
from epigui.analysis.studies.ranges import Ranges, read_ranges
from epigui.figures.export.movies import FORMATS as MOVIE_FORMATS
from epigui.figures.export.scene_files import FORMATS, MOST_PANELS
from epigui.figures.render.style import Style
from epigui.figures.views.catalogue import VIEWS
from epigui.figures.views.panels import Panel, panel_from
from epigui.figures.views.parts.options import as_age_range
from epigui.model.curves.curve import as_number
from epigui.model.file import model_file as model_file
from epigui.model.file.attachment import detached
from epigui.model.file.model_file import LARGEST_MEGABYTES, WORK
from epigui.model.file.opening import is_figure
from epigui.model.model import Model
from epigui.model.toml_text import assignments, block, inline, read_toml
from epigui.support.errors import InputError, naming, only_known
from epigui.support.files import FilePath, decode, read_bytes, write_text
from epigui.support.resources import resource
from epigui.work.parts import MOST_PINS, SHARED_OPTIONS, Arrangement, ExportSettings, Pin, Place, Work

_Readers = Mapping[str, Callable[[Any], Any]]
_AGES = ("ages", "automatic_ages")


def read_work(path: FilePath) -> Work:
    """From a model file, or from a figure or report, which carries a model and its pins."""
    if is_figure(path):
        model, pins = detached(path)
        return Work(model, tuple(Pin(*each) for each in pins[:MOST_PINS]))
    content = read_bytes(path, LARGEST_MEGABYTES)
    with naming(str(path)):
        return from_text(decode(content))


def save_work(work: Work, path: FilePath) -> None:
    if len((text := to_text(work)).encode()) > LARGEST_MEGABYTES * 2**20:
        raise InputError(f"The file would be larger than the limit of {LARGEST_MEGABYTES} MB. Remove some pins.")
    write_text(path, text)


def to_text(work: Work) -> str:
    """Only what differs from the usual is written, so a model alone stays a plain model file."""
    views, export = _changed(work.views, "panels"), _changed(work.export, "style") | _changed(work.export.style)
    own = views | _changed(work.place) | ({"fitted": work.fitted} if work.fitted else {})
    tables = {
        f"[{WORK}]": {key: each for key, each in own.items() if key not in _AGES or _has_ages(work.model, each)},
        f"[{WORK}.export]": export,
    }
    tables[f"[{WORK}.uncertainty]"] = ranges.to_data() if (ranges := work.ranges.suited_to(work.model)) else {}
    tables |= {f"[{WORK}.views.{name}]": _still_valid(each, work.model) for name, each in work.views.panels.items()}
    lines = [line for heading, table in tables.items() if table for line in ("", heading, *assignments(table))]
    for data in work.data:
        settings = data.to_data()
        rows = [f"  {inline(row)}," for row in settings.pop("rows")]
        lines += ["", f"[[{WORK}.data]]", *assignments(settings), "rows = [", *rows, "]"]
    for pin in work.pins:
        lines += [
            "",
            f"[[{WORK}.pins]]",
            f"name = {inline(pin.name)}",
            f"model = {block(model_file.to_text(pin.model))}",
        ]
    return model_file.to_text(work.model, 2 if lines else 1) + "".join(f"{line}\n" for line in lines)


def from_text(text: str) -> Work:
    document = read_toml(text)
    model = model_file.from_table(document)
    arranging: _Readers = {
        "main": _view_name,
        "beside": _view_name,
        "side_by_side": _flag,
        "filling": lambda value: _one_of("the place", value, ("main", "beside")),
        "ages": lambda value: as_age_range(value, model),
        "stretch_infancy": _flag,
    }
    placing: _Readers = {
        "curve": _text,
        "paused_at": lambda value: min(max(as_number(value), 0.0), model.years),
        "automatic_ages": lambda value: as_age_range(value, model),
        "is_note_closed": _flag,
    }
    parts: _Readers = {
        "pins": _pins,
        "data": lambda value: data_sets(_listed(value, MOST_DATA_SETS), model),
        "uncertainty": lambda value: _ranges(value, model),
        "fitted": lambda names: tuple(map(_text, _listed(names, MOST_UNKNOWNS))),
        "views": lambda value: list(_panels(value, model)),
        "export": _export,
    }
    with naming(WORK):
        found = _read(document.get(WORK, {}), {**arranging, **placing, **parts})
    return Work(
        model,
        found.get("pins", ()),
        found.get("data", ()),
        Arrangement(**_among(found, arranging)).with_panels(*found.get("views", ())),
        found.get("export", ExportSettings()),
        Place(**_among(found, placing)),
        found.get("uncertainty", Ranges()),
        found.get("fitted", ()),
    )


def _changed(value: Any, *but: str) -> dict[str, Any]:
    usual, names = type(value)(), [each.name for each in fields(value) if each.name not in but]
    return {name: getattr(value, name) for name in names if getattr(value, name) != getattr(usual, name)}


def _has_ages(model: Model, ages: object) -> bool:
    """A range of ages can outlive the model that had them."""
    with suppress(InputError):
        return bool(as_age_range(ages, model))
    return False


def _still_valid(panel: Panel, model: Model) -> dict[str, Any]:
    """An option can outlive what it names, and must not then make the file unreadable."""
    kept = {}
    for name, value in panel.to_data().items():
        with suppress(InputError):
            panel_from({"view": panel.name, name: value}, model)
            kept[name] = value
    kept.pop("view", None)
    return kept


def _read(table: object, readers: _Readers, needed: tuple[str, ...] = ()) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError("a section is needed.")
    only_known("the key", table, readers)
    if missing := [key for key in needed if key not in table]:
        raise InputError(f"{missing[0]} is missing.")
    found = {}
    for key, value in table.items():
        with naming(key):
            found[key] = readers[key](value)
    return found


def _among(found: Mapping[str, Any], readers: _Readers) -> dict[str, Any]:
    return {key: value for key, value in found.items() if key in readers}


def _pins(value: object) -> tuple[Pin, ...]:
    readers: _Readers = {"name": _text, "model": lambda text: model_file.from_text(_text(text))}
    return tuple(Pin(**_read(each, readers, ("name", "model"))) for each in _listed(value, MOST_PINS))


def _ranges(value: object, model: Model) -> Ranges:
    keys = ("ranges", "correlation", "draws", "seed")
    return read_ranges(model, **_read(value, dict.fromkeys(keys, lambda each: each), ("ranges",)))


def _panels(value: object, model: Model) -> Iterator[Panel]:
    for name, table in _read(value, dict.fromkeys(VIEWS, lambda each: each)).items():
        with naming(name):
            own = [each for each in (*VIEWS[name].options.names(), "zoom") if each not in SHARED_OPTIONS]
            yield panel_from({"view": name, **_read(table, dict.fromkeys(own, lambda each: each))}, model)


def _export(value: object) -> ExportSettings:
    settings: _Readers = {
        "format": lambda name: _one_of("the format", name, (*FORMATS, *MOVIE_FORMATS)),
        "views": lambda names: tuple(dict.fromkeys(map(_view_name, _listed(names, MOST_PANELS)))),
        "seconds": as_number,
        "in_inches": _flag,
    }
    looks: _Readers = {
        **dict.fromkeys(("width", "height", "font_size", "dpi"), as_number),
        "greyscale": _flag,
        "title": _text,
        "labels": lambda table: _read(table, dict.fromkeys(table if isinstance(table, dict) else (), _text)),
    }
    found = _read(value, {**settings, **looks})
    return replace(ExportSettings(**_among(found, settings)), style=Style(**_among(found, looks)))


def _listed(value: object, most: int) -> list[Any]:
    if not isinstance(value, list) or len(value) > most:
        raise InputError(f"a list of at most {most} is needed.")
    return value


def _view_name(value: object) -> object:
    return _one_of("the view", value, tuple(VIEWS))


def _one_of(what: str, value: object, known: tuple[str, ...]) -> object:
    only_known(what, [value], known)
    return value


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError("true or false is needed.")
    return value


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError("text in quotes is needed.")
    return value


def example_work(name: str) -> Work:
    return read_work(resource(f"examples/{name}.toml"))
