"""The form in the import dialog: what kind of table it is, and how it is to be read."""

from collections.abc import Iterable
from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit

from epigui.support.errors import InputError
from epigui.support.numbers import parse_number, parse_numbers
from epigui.support.units import IN_YEARS
from epigui.tables.applying import USUAL_FEMALE_SHARE
from epigui.tables.request import (
    COUNTS,
    DATE_ORDERS,
    DECIMALS,
    IN_TIME,
    KINDS,
    LINES,
    MATRICES,
    MEASURES,
    PERIODS,
    WEEK_SYSTEMS,
    Request,
)
from epigui.tables.sources.containers import ENCODINGS
from epigui.ui.widgets.controls import choose, combo, link, restyle


@dataclass(frozen=True)
class _TypedSetting:
    caption: str
    kinds: tuple[str, ...]
    """The kinds of table that use it."""
    hint: str = ""


_FIELDS = {
    "per": _TypedSetting(
        "Unit is",
        ("mortality", "fertility", "population", "serology", "coverage", *MATRICES),
        "as the table says, or 1000…",
    ),
    "total": _TypedSetting("Shares of", ("fertility", "population"), "a total, if they are shares"),
    "ages": _TypedSetting("Groups start at", MATRICES, "as labelled, or 0 5 18…"),
    "layer": _TypedSetting("As the layer", ("contacts",), "none, or such as school"),
    "first_year": _TypedSetting("First year", IN_TIME, "as the table says"),
    "female": _TypedSetting("Girls per birth", ("fertility",)),
}
_KIND_NAMES = {"prevalence": "Numbers ill", "waifw": "Rates for each pair (WAIFW)"}
_AS_SAID = ("As the table says", None)
_AS_SHOWN = ("As the table shows", None)
_COUNTS = ("New cases", "Running totals", "New, with corrections", "One case to a line")
_PERIODS = ("Its own date alone", "The time since the last", "The time until the next")
_WEEK_SYSTEMS = ("ISO, from Monday", "MMWR, from Sunday", "From 1 January")
_SCRIPTS = {
    "utf-8": "Unicode",
    "utf-16": "Unicode",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1252": "Western",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp866": "Cyrillic",
    "cp874": "Thai",
    "koi8_r": "Cyrillic",
    "shift_jis": "Japanese",
    "gb18030": "Chinese",
    "big5": "Chinese",
    "euc_kr": "Korean",
}
"""Few people know an encoding by its code."""


class ImportForm(QFormLayout):
    chosen = Signal()
    """From any list but `kind`."""
    typed = Signal()
    """In any field but the layer's name, which plays no part in reading."""

    def __init__(self) -> None:
        super().__init__()
        self._lists: dict[str, QComboBox] = {}
        """By the names of their settings."""
        self._reply_on_counts: object = None
        """What a question about one series was answered with, unlike a choice made in the list unasked."""
        self._add_lists()
        self._add_fields()
        self.more = link("More options")
        self.more.setCheckable(True)
        self.more.toggled.connect(self.show_rows_of_kind)
        self.addRow(self.more)

    def _add_lists(self) -> None:
        kinds = [(_KIND_NAMES.get(kind, kind.capitalize()), kind) for kind in KINDS]
        self.kind = combo("Kind of table", kinds)
        self.addRow("This is", self.kind)
        orientations = [("A row", "rows"), ("A column", "columns")]
        date_orders = [(order.replace("-", " ").capitalize(), order) for order in DATE_ORDERS]
        encodings = [(f"{_SCRIPTS[encoding]} ({encoding})", encoding) for encoding in ENCODINGS]
        self.measure = self._add_list("Values", "The values are", [_AS_SAID, *_capitalized(MEASURES)])
        self.decimal = self._add_list("Decimals", "Decimal mark", [_AS_SHOWN, *_capitalized(DECIMALS)])
        self.age_unit = self._add_list("Ages are in", "Unit of age", [_AS_SAID, *_capitalized(IN_YEARS)])
        self.orientation = self._add_list("Each age has", "Orientation", [_AS_SHOWN, *orientations])
        self.time_unit = self._add_list("Times are in", "Unit of time", [_AS_SAID, *_capitalized(IN_YEARS)])
        self.dates = self._add_list("Dates have", "Order of dates", [_AS_SHOWN, *date_orders])
        self.encoding = self._add_list("Encoding", "Encoding", [("As the file shows", None), *encodings])
        counts = self._add_list("Counts are", "The counts are", [_AS_SHOWN, *zip(_COUNTS, COUNTS, strict=True)])
        period = self._add_list("Each covers", "Each count covers", [_AS_SHOWN, *zip(_PERIODS, PERIODS, strict=True)])
        systems = zip(_WEEK_SYSTEMS, WEEK_SYSTEMS, strict=True)
        weeks = self._add_list("Weeks are", "The weeks are", [_AS_SHOWN, *systems])
        pool = self._add_list("Repeats are", "Repeated times are", [("Asked about", None), ("Added up", True)])
        self._lists = {
            "measure": self.measure,
            "decimal": self.decimal,
            "age_unit": self.age_unit,
            "orientation": self.orientation,
            "time_unit": self.time_unit,
            "dates": self.dates,
            "encoding": self.encoding,
            "counts": counts,
            "period": period,
            "weeks": weeks,
            "pool": pool,
        }

    def _add_list(self, caption: str, name: str, choices: Iterable[tuple[str, object]]) -> QComboBox:
        box = combo(name, choices)
        box.activated.connect(self.chosen)
        self.addRow(caption, box)
        return box

    def _add_fields(self) -> None:
        self.fields: dict[str, QLineEdit] = {}
        for key, setting in _FIELDS.items():
            field = QLineEdit(placeholderText=setting.hint)
            field.setAccessibleName(setting.caption)
            if key != "layer":
                field.textEdited.connect(self.typed)
            self.addRow(setting.caption, field)
            self.fields[key] = field
        self.fields["female"].setText(str(USUAL_FEMALE_SHARE))

    @property
    def is_timed(self) -> bool:
        """Whether this kind of table goes by time, and not by age."""
        return self.kind.currentData() in IN_TIME

    def show_rows_of_kind(self) -> None:
        kind = self.kind.currentData()
        self.setRowVisible(self.measure, kind == "mortality")
        self.setRowVisible(self.time_unit, self.is_timed or kind == "waifw")
        self.setRowVisible(self.dates, self.is_timed)
        self.setRowVisible(self.orientation, not self.is_timed and kind != "coverage")
        self.setRowVisible(self.age_unit, kind != "coverage")
        self.setRowVisible(self.decimal, True)
        self.setRowVisible(self.encoding, True)
        self.setRowVisible(self.more, self.is_timed)
        for setting in ("counts", "period", "weeks", "pool"):
            self.setRowVisible(
                self._lists[setting], kind == "cases" or (self.is_timed and setting in ("weeks", "pool"))
            )
        for key, field in self.fields.items():
            self.setRowVisible(field, kind in _FIELDS[key].kinds)
        self.fields["per"].setPlaceholderText("100 for %, 1 for shares" if kind == "coverage" else _FIELDS["per"].hint)
        self.more.setText("Fewer options" if self.more.isChecked() else "More options")
        if self.is_timed and not self.more.isChecked():
            self._hide_unanswered()

    def _hide_unanswered(self) -> None:
        """A series has many options, and asks for those that it needs."""
        for box in self._lists.values():
            if box.currentData() is None:
                self.setRowVisible(box, False)
        self.setRowVisible(self.fields["first_year"], bool(self._text("first_year")))

    def wording_of(self, setting: str, choice: object) -> str:
        """Nothing, if no list offers it."""
        box = self._lists.get(setting)
        return box.itemText(box.findData(choice)) if box else ""

    def answer(self, setting: str, choice: object) -> None:
        choose(self._lists[setting], choice)
        if setting == "counts" and choice != LINES:
            self._reply_on_counts = choice
        self.show_rows_of_kind()
        self.chosen.emit()

    def forget_reply_on_counts(self) -> None:
        """One table often has new cases beside running totals, so what was said of one series is not of the next."""
        counts = self._lists["counts"]
        if self._reply_on_counts and counts.currentData() == self._reply_on_counts:
            choose(counts, None)
            self.show_rows_of_kind()
        self._reply_on_counts = None

    def answer_year(self, text: str) -> None:
        self.fields["first_year"].setText(text)
        self.show_rows_of_kind()
        self.chosen.emit()

    def mark_asked_for(self, setting: str | None) -> None:
        """Marks the field of this setting, if it has one, and no other."""
        for key, field in self.fields.items():
            restyle(field, "invalid", key == setting)

    def request(self, picks: tuple[str, ...]) -> Request:
        per = self._text("per")
        total = self._text("total")
        ages = self._text("ages")
        return Request(
            kind=self.kind.currentData(),
            picks=picks,
            measure=self._chosen("measure"),
            per=parse_number(per) if per else None,
            total=parse_number(total) if total else None,
            ages=tuple(parse_numbers(ages)) if ages else None,
            decimal=self.decimal.currentData(),
            age_unit=self._chosen("age_unit"),
            orientation=self._chosen("orientation"),
            time_unit=self._chosen("time_unit"),
            dates=self._chosen("dates"),
            counts=self._chosen("counts"),
            period=self._chosen("period"),
            weeks=self._chosen("weeks"),
            pool=bool(self._chosen("pool")),
            first_year=self._first_year(),
        )

    def _chosen(self, setting: str) -> str | None:
        """Nothing, if this kind of table does not use the list."""
        box = self._lists[setting]
        return box.currentData() if self.isRowVisible(box) else None

    def _first_year(self) -> int | None:
        text = self._text("first_year")
        if text and not (text.isdecimal() and len(text) == 4):
            raise InputError("The first year must have four digits, such as 2019.")
        return int(text) if text else None

    def _text(self, key: str) -> str:
        """Nothing, if this kind of table does not use the field."""
        is_used = self.kind.currentData() in _FIELDS[key].kinds
        return self.fields[key].text().strip() if is_used else ""


def _capitalized(names: Iterable[str]) -> list[tuple[str, str]]:
    return [(name.capitalize(), name) for name in names]
