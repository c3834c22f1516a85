"""A Python script, on the public API, that makes a figure again."""

from collections.abc import Mapping, Sequence

from epigui.analysis.engine.comparison import Comparison
from epigui.analysis.studies.ranges import USUAL_DRAWS, Ranges
from epigui.figures.render.style import Style
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.scene import Scene
from epigui.model.file.model_file import to_text
from epigui.model.model import Model


def script(scene: Scene, panels: Sequence[Panel], style: Style, figure_name: str) -> str:
    current = scene.current
    lines = ['"""Makes a figure with EpiGUI."""', "", "import epigui", "", f"model = {_loading(current.model)}"]
    arguments = ["model", repr(figure_name), f"views={[panel.to_data() for panel in panels]!r}"]
    if scene.pins:
        lines += ["pins = [", *(f"    ({pin.name!r}, {_loading(pin.model)})," for pin in scene.pins), "]"]
        arguments.append("pins=pins")
    if current.fit and current.fit.data:
        lines.append(f"data = {[data.to_data() for data in current.fit.data]!r}")
        arguments.append("data=data")
    if current.draws:
        lines.append(
            f"# The 95% intervals are from {current.draws.ranges.draws:,} draws.{_advice(current.draws.ranges)}"
        )
        given = ", ".join(_keywords(current.draws.ranges.to_data()))
        lines.append(f"uncertainty = epigui.uncertainty(model, {given}, runs=False)")
        arguments.append("uncertainty=uncertainty")
    if current.year is not None:
        arguments.append(f"year={current.year!r}")
    if scene.comparison != Comparison.with_last_pin(current.model, scene.comparison.pins, current.year):
        arguments.append(f"comparison={scene.basis.to_data()!r}")
    arguments += _keywords(_looks(style))
    lines += ["", "epigui.figure(", *(f"    {argument}," for argument in arguments), ")", ""]
    return "\n".join(lines)


def _advice(ranges: Ranges) -> str:
    return f" For a paper, raise draws to {USUAL_DRAWS}." if ranges.draws < USUAL_DRAWS else ""


def _looks(style: Style) -> dict[str, object]:
    """As `epigui.figure` takes them."""
    looks: dict[str, object] = {"size": (style.width, style.height), "font_size": style.font_size, "dpi": style.dpi}
    if style.greyscale:
        looks["greyscale"] = style.greyscale
    if style.title is not None:
        looks["title"] = style.title
    if style.labels:
        looks["labels"] = dict(style.labels)
    return looks


def _keywords(values: Mapping[str, object]) -> list[str]:
    return [f"{name}={value!r}" for name, value in values.items()]


def _loading(model: Model) -> str:
    text = to_text(model)
    # A block is easier to read and edit, but only repr is safe for any text.
    is_plain = "'''" not in text and all(line.isprintable() for line in text.split("\n"))
    return f"epigui.loads(r'''\n{text}''')" if is_plain else f"epigui.loads({text!r})"
