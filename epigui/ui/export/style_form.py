"""The controls of an exported figure's size and look."""

from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from epigui.figures.render.style import MM_PER_INCH, PRESETS, Style
from epigui.support.errors import InputError
from epigui.support.numbers import exact, parse_number, rounded
from epigui.ui.widgets.controls import choose, combo, label
from epigui.ui.widgets.layouts import STRETCH, framed, row
from epigui.ui.widgets.unit_box import UnitBox


class StyleForm(QWidget):
    changed = Signal()

    def __init__(self, style: Style, in_inches: bool) -> None:
        super().__init__()
        self._shown_unit = 1.0
        """In millimetres."""
        self._exact: dict[tuple[str, str], float] = {}
        """The millimetres behind a rounded number of inches, by the name of the field and its text."""
        self._is_retitled = style.title is not None
        self._typed = dict(style.labels)
        self.labels: dict[str, QLineEdit] = {}
        self._captions: list[str] = []
        self._build()
        self._lay_out()
        self._show_style(style, in_inches)
        self._connect()

    def _build(self) -> None:
        self.preset = combo("Size", [(name.replace("-", " ").capitalize(), name) for name in PRESETS])
        self.preset.setPlaceholderText("Custom")
        self.numbers = {name: self._field(name.capitalize()) for name in ("width", "height", "font size", "dpi")}
        sizes = (self.numbers["width"], self.numbers["height"])
        self.unit = UnitBox("Unit of size", [("mm", 1.0), ("inches", MM_PER_INCH)], *sizes)
        self.numbers["height"].setPlaceholderText("auto")
        self.greyscale = QCheckBox("Greyscale, with line patterns")
        self.title = QLineEdit(placeholderText="No title")
        self.title.setAccessibleName("Title")

    def _lay_out(self) -> None:
        numbers = self.numbers
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.addRow("Size", self.preset)
        self._form.addRow("", row(numbers["width"], label("×"), numbers["height"], self.unit, STRETCH))
        self._resolution = framed(row(numbers["dpi"], label("dpi")))
        self._form.addRow("Text", row(numbers["font size"], label("pt"), self._resolution, STRETCH))
        self._form.addRow("", self.greyscale)
        self._form.addRow("Title", self.title)
        self._fixed_rows = self._form.rowCount()

    def _show_style(self, style: Style, in_inches: bool) -> None:
        self.numbers["dpi"].setText(exact(style.dpi))
        self.numbers["font size"].setText(exact(style.font_size))
        self.greyscale.setChecked(style.greyscale)
        self.title.setText(style.title or "")
        preset_names = {size: name for name, size in PRESETS.items()}
        preset = preset_names.get((style.width, style.height, style.font_size))
        self.preset.setCurrentIndex(self.preset.findData(preset))
        choose(self.unit, MM_PER_INCH if in_inches else 1.0)
        self._show_size(style.width, style.height)

    def _connect(self) -> None:
        self.greyscale.toggled.connect(self.changed)
        self.title.textEdited.connect(self._retitle)
        self.preset.activated.connect(self._use_preset)
        self.unit.chosen.connect(self._convert)
        for name in ("width", "height"):
            self.numbers[name].textEdited.connect(lambda: self.preset.setCurrentIndex(-1))

    @property
    def in_inches(self) -> bool:
        return self.unit.currentData() == MM_PER_INCH

    def figure_style(self) -> Style:
        """Raises InputError while a field is wrong."""
        return Style(
            width=self._millimetres("width"),
            height=self._millimetres("height") or None,
            font_size=self._number("font size"),
            dpi=self._number("dpi"),
            greyscale=self.greyscale.isChecked(),
            title=self.title.text() if self._is_retitled else None,
            labels={caption: typed for caption, typed in self._all_typed().items() if typed != caption},
        )

    def _number(self, name: str) -> float:
        text = self.numbers[name].text()
        if name == "height" and not text.strip():
            return 0.0
        try:
            return parse_number(text)
        except InputError as error:
            raise InputError(f"{name.capitalize()}: {error}") from None

    def _millimetres(self, name: str) -> float:
        as_typed = rounded(self._number(name) * self._shown_unit, 6)
        return self._exact.get((name, self.numbers[name].text()), as_typed)

    def offer_resolution(self, applies: bool) -> None:
        self._resolution.setVisible(applies)

    def offer_texts(self, title: str, captions: list[str]) -> None:
        if not self._is_retitled:
            self.title.setText(title)
            self.title.setCursorPosition(0)
        if captions != self._captions:
            self._rebuild_labels(captions)

    def _rebuild_labels(self, captions: list[str]) -> None:
        self._typed = self._all_typed()
        while self._form.rowCount() > self._fixed_rows:
            self._form.removeRow(self._fixed_rows)
        self._captions = captions
        self.labels = {caption: QLineEdit(self._typed.get(caption, caption)) for caption in captions}
        for index, (caption, field) in enumerate(self.labels.items()):
            field.setAccessibleName(f"Label for {caption}")
            field.setCursorPosition(0)
            field.textEdited.connect(self.changed)
            self._form.addRow("Labels" if index == 0 else "", field)

    def _all_typed(self) -> dict[str, str]:
        """By caption, including the captions of views that are no longer ticked."""
        return self._typed | {caption: field.text() for caption, field in self.labels.items()}

    def _field(self, name: str) -> QLineEdit:
        field = QLineEdit()
        field.setAccessibleName(name)
        field.setFixedWidth(self.fontMetrics().horizontalAdvance("000000") + 12)
        field.textEdited.connect(self.changed)
        return field

    def _retitle(self) -> None:
        self._is_retitled = True
        self.changed.emit()

    def _use_preset(self) -> None:
        width, height, font_size = PRESETS[self.preset.currentData()]
        self.numbers["font size"].setText(exact(font_size))
        self._show_size(width, height)

    def _convert(self) -> None:
        """What has just been typed stays, and so is read in the new unit."""
        sizes = {}
        for name in ("width", "height"):
            if self.numbers[name] not in self.unit.typed:
                with suppress(InputError):  # the dialog says what is wrong with it
                    sizes[name] = self._millimetres(name)
        self._show_sizes(sizes)

    def _show_size(self, width: float, height: float | None) -> None:
        self.unit.forget()
        self._show_sizes({"width": width, "height": height or 0})

    def _show_sizes(self, sizes: dict[str, float]) -> None:
        self._shown_unit = self.unit.currentData()
        self._exact = {}
        for name, millimetres in sizes.items():
            text = exact(rounded(millimetres / self._shown_unit, 4)) if millimetres else ""
            self.numbers[name].setText(text)
            self._exact[name, text] = millimetres
        self.changed.emit()
