"""A piece of work as a file: a model file with a [work] section."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import fields
from typing import Any

from epigui.analysis.fitting.observations import MOST_DATA_SETS, DataSet, data_sets
from epigui.analysis.fitting.problem import MOST_UNKNOWNS
from epigui.analysis.studies.ranges import Ranges, read_ranges
from epigui.figures.export.movies import FORMATS as MOVIE_FORMATS
from epigui.figures.export.scene_files import FORMATS, MOST_PANELS
from epigui.figures.render.style import Style
from epigui.figures.views.catalogue import VIEWS
from epigui.figures.views.panels import Panel, panel_from
from epigui.figures.views.parts.options import as_age_range
from epigui.model.changing.turning_points import is_turning_point
from epigui.model.curves.curve import as_number
from epigui.model.file import model_file
from epigui.model.file.attachment import detached
from epigui.model.file.model_file import LARGEST_MEGABYTES, WORK
from epigui.model.file.opening import is_figure
from epigui.model.formats import lowest_format
from epigui.model.model import Model
from epigui.model.toml_text import assignments, block, inline, read_toml
from epigui.support.errors import InputError, naming, only_known
from epigui.support.files import FilePath, decode, read_bytes, write_text
from epigui.support.resources import resource
from epigui.work.parts import MOST_PINS, SHARED_OPTIONS, Arrangement, ExportSettings, Pin, Place, Work
from epigui.work.saved_comparison import as_saved, with_basis

_Readers = Mapping[str, Callable[[Any], Any]]
"""By key, the function that checks and converts its value."""
_VIEWS_OF_FORMAT_3 = ("final_size", "scenarios")
_AGE_RANGES = ("ages", "automatic_ages")


def read_work(path: FilePath) -> Work:
    """From a model file, or from a figure or report, which carries a model and its pins."""
    if is_figure(path):
        model, pins, basis = detached(path)
        with naming(str(path)):
            return with_basis(Work(model, tuple(Pin(name, pinned) for name, pinned in pins[:MOST_PINS])), basis)
    content = read_bytes(path, LARGEST_MEGABYTES)
    with naming(str(path)):
        return from_text(decode(content))


def example_work(name: str) -> Work:
    return read_work(resource(f"examples/{name}.toml"))


def save_work(work: Work, path: FilePath) -> None:
    text = to_text(work)
    if len(text.encode()) > LARGEST_MEGABYTES * 2**20:
        raise InputError(f"The file would be larger than the limit of {LARGEST_MEGABYTES} MB. Remove some pins.")
    write_text(path, text)


def to_text(work: Work) -> str:
    """Only what differs from the usual is written, so a model alone stays a plain model file."""
    work, comparison = as_saved(work)
    lines = []
    for heading, table in (_tables(work) | {f"{WORK}.comparison": comparison}).items():
        if table:
            lines += ["", f"[{heading}]", *assignments(table)]
    for data in work.data:
        lines += _data_lines(data)
    for pin in work.pins:
        lines += _pin_lines(pin)
    least_format = 3 if comparison else _least_format(work)
    model_text = model_file.to_text(work.model, least_format=least_format if lines else 1)
    return model_text + "".join(f"{line}\n" for line in lines)


def _least_format(work: Work) -> int:
    return max([3 if _is_beyond_format_2(work) else 2, *(lowest_format(pin.model) for pin in work.pins)])


def _is_beyond_format_2(work: Work) -> bool:
    """There, the Time view has no option but its log axis, the thresholds have no year, and no date can be varied."""
    views = work.views
    has_variables = _valid_options(views.panel("series"), work.model).keys() - {"log", "zoom"}
    in_use = (views.main, views.beside, *work.export.views)
    has_new_view = any(name in in_use or _valid_options(views.panel(name), work.model) for name in _VIEWS_OF_FORMAT_3)
    varies_a_date = any(is_turning_point(span.key) for span in work.ranges.suited_to(work.model).spans)
    return bool(has_variables) or views.year is not None or has_new_view or varies_a_date


def _tables(work: Work) -> dict[str, dict[str, Any]]:
    """By heading. Some may be empty."""
    ranges = work.ranges.suited_to(work.model)
    tables = {
        WORK: _top_table(work),
        f"{WORK}.export": _unusual_fields(work.export, but="style") | _unusual_fields(work.export.style),
        f"{WORK}.uncertainty": ranges.to_data() if ranges else {},
    }
    for name, panel in work.views.panels.items():
        tables[f"{WORK}.views.{name}"] = _valid_options(panel, work.model)
    return tables


def _top_table(work: Work) -> dict[str, Any]:
    table = _unusual_fields(work.views, but="panels") | _unusual_fields(work.place)
    if work.fitted:
        table["fitted"] = work.fitted
    for key in _AGE_RANGES:
        if key in table and not _has_ages(work.model, table[key]):
            del table[key]
    return table


def _data_lines(data: DataSet) -> list[str]:
    settings = data.to_data()
    rows = [f"  {inline(row)}," for row in settings.pop("rows")]
    return ["", f"[[{WORK}.data]]", *assignments(settings), "rows = [", *rows, "]"]


def _pin_lines(pin: Pin) -> list[str]:
    return ["", f"[[{WORK}.pins]]", f"name = {inline(pin.name)}", f"model = {block(model_file.to_text(pin.model))}"]


def _unusual_fields(part: Any, but: str = "") -> dict[str, Any]:
    """The fields of a dataclass that are not at their defaults."""
    usual = type(part)()
    names = [field.name for field in fields(part) if field.name != but]
    return {name: getattr(part, name) for name in names if getattr(part, name) != getattr(usual, name)}


def _has_ages(model: Model, ages: object) -> bool:
    """A range of ages can outlive the model that had them."""
    try:
        as_age_range(ages, model)
    except InputError:
        return False
    return True


def _valid_options(panel: Panel, model: Model) -> dict[str, Any]:
    """An option can outlive what it names, and must not then make the file unreadable."""
    options = panel.to_data()
    del options["view"]
    valid = {}
    for name, value in options.items():
        with suppress(InputError):
            panel_from({"view": panel.name, name: value}, model)
            valid[name] = value
    return valid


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
        "year": lambda value: max(as_number(value), 0.0),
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
        "views": lambda value: _panels(value, model),
        "export": _export,
        "comparison": lambda table: table,
    }
    with naming(WORK):
        saved = _read(document.get(WORK, {}), {**arranging, **placing, **parts})
    work = Work(
        model,
        pins=saved.get("pins", ()),
        data=saved.get("data", ()),
        views=Arrangement(**_among(saved, arranging)).with_panels(*saved.get("views", ())),
        export=saved.get("export", ExportSettings()),
        place=Place(**_among(saved, placing)),
        ranges=saved.get("uncertainty", Ranges()),
        fitted=saved.get("fitted", ()),
    )
    with naming(f"{WORK}: comparison"):
        return with_basis(work, saved.get("comparison"))


def _read(table: object, readers: _Readers, needed: tuple[str, ...] = ()) -> dict[str, Any]:
    """A section, with each value passed through the reader of its key."""
    values = {}
    for key, value in _section(table, readers, needed).items():
        with naming(key):
            values[key] = readers[key](value)
    return values


def _section(table: object, known: Iterable[str], needed: tuple[str, ...] = ()) -> dict[str, Any]:
    """Checks the keys, and leaves the values as they are."""
    if not isinstance(table, dict):
        raise InputError("a section is needed.")
    only_known("the key", table, tuple(known))
    for key in needed:
        if key not in table:
            raise InputError(f"{key} is missing.")
    return table


def _among(values: Mapping[str, Any], readers: _Readers) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key in readers}


def _pins(value: object) -> tuple[Pin, ...]:
    readers: _Readers = {"name": _text, "model": lambda text: model_file.from_text(_text(text))}
    return tuple(Pin(**_read(table, readers, needed=("name", "model"))) for table in _listed(value, MOST_PINS))


def _ranges(value: object, model: Model) -> Ranges:
    table = _section(value, ("ranges", "correlation", "draws", "seed"), needed=("ranges",))
    return read_ranges(model, **table)


def _panels(value: object, model: Model) -> list[Panel]:
    panels = []
    for name, table in _section(value, VIEWS).items():
        own_options = [option for option in VIEWS[name].options.names() if option not in SHARED_OPTIONS]
        with naming(name):
            options = _section(table, (*own_options, "zoom"))
            panels.append(panel_from({"view": name, **options}, model))
    return panels


def _export(value: object) -> ExportSettings:
    settings: _Readers = {
        "format": lambda name: _one_of("the format", name, (*FORMATS, *MOVIE_FORMATS)),
        "views": _view_names,
        "seconds": as_number,
        "in_inches": _flag,
    }
    looks: _Readers = {
        "width": as_number,
        "height": as_number,
        "font_size": as_number,
        "dpi": as_number,
        "greyscale": _flag,
        "title": _text,
        "labels": _labels,
    }
    saved = _read(value, {**settings, **looks})
    return ExportSettings(style=Style(**_among(saved, looks)), **_among(saved, settings))


def _labels(table: object) -> dict[str, str]:
    """Any text can be a key here."""
    keys = table if isinstance(table, dict) else ()
    return _read(table, dict.fromkeys(keys, _text))


def _view_names(value: object) -> tuple[object, ...]:
    """Without repeats."""
    names = [_view_name(name) for name in _listed(value, MOST_PANELS)]
    return tuple(dict.fromkeys(names))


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
