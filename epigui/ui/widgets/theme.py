"""Light and dark colours, and the style sheet made from them."""

from dataclasses import asdict, dataclass
from functools import cache, lru_cache

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from epigui.figures.views.parts.view import INK, MUTED, WARM
from epigui.support.resources import resource


@dataclass(frozen=True)
class Colors:
    window: str
    card: str
    border: str
    grid: str
    text: str
    muted: str
    accent: str
    tint: str
    good: str
    warning: str
    bad: str


LIGHT = Colors(
    "#f1f2f5",
    "#ffffff",
    "#d8dce2",
    "#eceef2",
    "#1c2128",
    "#5d6672",
    "#2457c5",
    "#e6edfc",
    "#17753f",
    "#8f5a00",
    "#b92d22",
)
DARK = Colors(
    "#16181c",
    "#22252b",
    "#3a3f49",
    "#2d3139",
    "#e7e9ec",
    "#a0a8b4",
    "#86b2ff",
    "#2a3852",
    "#62d093",
    "#f0b64e",
    "#ff8d82",
)
SCHEMES = ("system", "light", "dark")


class Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.colors = LIGHT
        self._scheme = "system"
        self._applied: Colors | None = None
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)

    def choose(self, scheme: str) -> None:
        self._scheme = scheme
        self._apply()

    def color(self, name: str, opacity: float = 1.0) -> QColor:
        """A view's colour as it should look on this theme's background."""
        return _color(name, opacity, self.colors is DARK)

    def _apply(self) -> None:
        system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.colors = DARK if self._scheme == "dark" or (self._scheme == "system" and system_is_dark) else LIGHT
        application = QApplication.instance()
        if self.colors is self._applied or not isinstance(application, QApplication):
            return
        if self._applied is None:
            application.setStyle("Fusion")
        self._applied = self.colors
        application.setPalette(_palette(self.colors))
        sheet = resource("style.qss").read_text(encoding="utf-8").replace("@icons", resource("icons").as_posix())
        for name, value in asdict(self.colors).items():
            sheet = sheet.replace(f"@{name}", value)
        application.setStyleSheet(sheet)
        self.changed.emit()


@cache
def theme() -> Theme:
    return Theme()


@lru_cache(maxsize=256)
def _color(name: str, opacity: float, is_dark: bool) -> QColor:
    colors = DARK if is_dark else LIGHT
    color = QColor({INK: colors.text, MUTED: colors.muted}.get(name, name))
    if is_dark and name == WARM[-1]:  # a heat map's last shade, which on dark is its brightest
        color = QColor(WARM[1])
    elif is_dark and name not in (INK, MUTED, *vars(DARK).values()):
        color.setHslF(max(color.hslHueF(), 0), 0.85 * color.hslSaturationF(), max(color.lightnessF(), 0.6))
    color.setAlphaF(opacity)
    return color


def _palette(colors: Colors) -> QPalette:
    palette = QPalette(QColor(colors.card), QColor(colors.window))
    role = QPalette.ColorRole
    for roles, color in (
        ((role.Base, role.Button, role.ToolTipBase, role.HighlightedText), colors.card),
        ((role.Window, role.AlternateBase), colors.window),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), colors.text),
        ((role.Highlight, role.Link, role.LinkVisited, role.Accent), colors.accent),
        ((role.PlaceholderText,), colors.muted),
    ):
        for each in roles:
            palette.setColor(each, QColor(color))
    faded = QColor(colors.muted)
    faded.setAlphaF(0.65)
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded)
    return palette
