"""A Python script, on the public API, that makes a figure again."""

from collections.abc import Sequence

from epigui.figures.render.style import Style
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.scene import Scene
from epigui.model.file.model_file import to_text
from epigui.model.model import Model


def script(scene: Scene, panels: Sequence[Panel], style: Style, figure_name: str) -> str:
    lines = ['"""Makes a figure with EpiGUI."""', "", "import epigui", "", f"model = {_loading(scene.current.model)}"]
    arguments = ["model", repr(figure_name), f"views={[panel.to_data() for panel in panels]!r}"]
    if scene.pins:
        lines += ["pins = [", *(f"    ({pin.name!r}, {_loading(pin.model)})," for pin in scene.pins), "]"]
        arguments.append("pins=pins")
    if scene.current.fit and scene.current.fit.data:
        lines.append(f"data = {[each.to_data() for each in scene.current.fit.data]!r}")
        arguments.append("data=data")
    if scene.current.draws:
        given = ", ".join(f"{name}={value!r}" for name, value in scene.current.draws.ranges.to_data().items())
        lines.append(f"uncertainty = epigui.uncertainty(model, {given}, runs=False)")
        arguments.append("uncertainty=uncertainty")
    arguments += [f"size={(style.width, style.height)!r}", f"font_size={style.font_size!r}", f"dpi={style.dpi!r}"]
    optional = {"greyscale": style.greyscale or None, "title": style.title, "labels": dict(style.labels) or None}
    arguments += [f"{name}={value!r}" for name, value in optional.items() if value is not None]
    return "\n".join([*lines, "", "epigui.figure(", *(f"    {argument}," for argument in arguments), ")", ""])


def _loading(model: Model) -> str:
    text = to_text(model)
    # A block is easier to read and edit, but only repr is safe for any text.
    is_plain = "'''" not in text and all(line.isprintable() for line in text.split("\n"))
    return f"epigui.loads(r'''\n{text}''')" if is_plain else f"epigui.loads({text!r})"
