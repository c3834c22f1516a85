"""The controls of an exported figure's size and look."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from epigui.figures.render.style import MM_PER_INCH, PRESETS, Style
from epigui.support.errors import InputError
from epigui.support.numbers import exact, parse_number, rounded
from epigui.ui.widgets.controls import combo, label
from epigui.ui.widgets.layouts import STRETCH, row


class StyleForm(QWidget):
    changed = Signal()

    def __init__(self, style: Style, in_inches: bool) -> None:
        super().__init__()
        self.preset = combo("Size", [(name.replace("-", " ").capitalize(), name) for name in PRESETS])
        self.preset.setPlaceholderText("Custom")
        self.unit = combo("Unit of size", [("mm", 1.0), ("inches", MM_PER_INCH)])
        self._shown_unit = 1.0
        self._exact: dict[tuple[str, str], float] = {}
        """The millimetres behind a rounded number of inches."""
        self.numbers = {name: self._field(name.capitalize()) for name in ("width", "height", "font size", "dpi")}
        self.numbers["height"].setPlaceholderText("auto")
        self.numbers["dpi"].setText(exact(style.dpi))
        self.numbers["font size"].setText(exact(style.font_size))
        self.greyscale = QCheckBox("Greyscale, with line patterns")
        self.greyscale.setChecked(style.greyscale)
        self.greyscale.toggled.connect(self.changed)
        self.title = QLineEdit(style.title or "", placeholderText="No title")
        self.title.setAccessibleName("Title")
        self.title.textEdited.connect(self._retitle)
        self._is_retitled, self._typed = style.title is not None, dict(style.labels)
        self.labels: dict[str, QLineEdit] = {}
        self._captions: list[str] = []
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Size", self.preset)
        form.addRow("", row(self.numbers["width"], label("×"), self.numbers["height"], self.unit, STRETCH))
        form.addRow("Text", row(self.numbers["font size"], label("pt"), self.numbers["dpi"], label("dpi"), STRETCH))
        form.addRow("", self.greyscale)
        form.addRow("Title", self.title)
        self._fixed_rows = form.rowCount()
        self.preset.activated.connect(self._use_preset)
        self.unit.activated.connect(self._convert)
        for name in ("width", "height"):
            self.numbers[name].textEdited.connect(lambda: self.preset.setCurrentIndex(-1))
        presets = {size: name for name, size in PRESETS.items()}
        self.preset.setCurrentIndex(self.preset.findData(presets.get((style.width, style.height, style.font_size))))
        self.unit.setCurrentIndex(in_inches)
        self._show_size(style.width, style.height)

    def figure_style(self) -> Style:
        """Raises InputError while a field is wrong."""
        values = {}
        for name, field in self.numbers.items():
            try:
                values[name] = parse_number(field.text()) if field.text().strip() or name != "height" else 0.0
            except InputError as error:
                raise InputError(f"{name.capitalize()}: {error}") from None
        width, height = (
            self._exact.get((name, self.numbers[name].text()), rounded(values[name] * self._shown_unit, 6))
            for name in ("width", "height")
        )
        labels = {text: typed for text, typed in self._all_typed().items() if typed != text}
        title = self.title.text() if self._is_retitled else None
        return Style(
            width, height or None, values["font size"], values["dpi"], self.greyscale.isChecked(), title, labels
        )

    def offer_texts(self, title: str, captions: list[str]) -> None:
        if not self._is_retitled:
            self.title.setText(title)
            self.title.setCursorPosition(0)
        if captions == self._captions:
            return
        typed = self._typed = self._all_typed()
        while self._form.rowCount() > self._fixed_rows:
            self._form.removeRow(self._fixed_rows)
        self._captions, self.labels = captions, {text: QLineEdit(typed.get(text, text)) for text in captions}
        for index, (text, field) in enumerate(self.labels.items()):
            field.setAccessibleName(f"Label for {text}")
            field.setCursorPosition(0)
            field.textEdited.connect(self.changed)
            self._form.addRow("" if index else "Labels", field)

    def _all_typed(self) -> dict[str, str]:
        return self._typed | {text: field.text() for text, field in self.labels.items()}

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
        try:
            style = self.figure_style()
        except InputError:
            self._shown_unit, self._exact = self.unit.currentData(), {}
            self.changed.emit()
        else:
            self._show_size(style.width, style.height)

    def _show_size(self, width: float, height: float | None) -> None:
        self._shown_unit = self.unit.currentData()
        for name, value in (("width", width), ("height", height)):
            self.numbers[name].setText(exact(rounded(value / self._shown_unit, 4)) if value else "")
        self._exact = {
            ("width", self.numbers["width"].text()): width,
            ("height", self.numbers["height"].text()): height or 0,
        }
        self.changed.emit()
