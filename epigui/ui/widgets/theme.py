"""Light and dark colours, and the style sheet made from them."""

from dataclasses import asdict, dataclass
from functools import cache, lru_cache

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from epigui.figures.views.parts.view import INK, MUTED, WARM
from epigui.support.resources import resource
from epigui.ui.widgets.guards import GuardingStyle

_Role = QPalette.ColorRole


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
    window="#f1f2f5",
    card="#ffffff",
    border="#d8dce2",
    grid="#eceef2",
    text="#1c2128",
    muted="#5d6672",
    accent="#2457c5",
    tint="#e6edfc",
    good="#17753f",
    warning="#8f5a00",
    bad="#b92d22",
)
DARK = Colors(
    window="#16181c",
    card="#22252b",
    border="#3a3f49",
    grid="#2d3139",
    text="#e7e9ec",
    muted="#a0a8b4",
    accent="#86b2ff",
    tint="#2a3852",
    good="#62d093",
    warning="#f0b64e",
    bad="#ff8d82",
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

    def _is_dark(self) -> bool:
        if self._scheme == "system":
            return QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        return self._scheme == "dark"

    def _apply(self) -> None:
        self.colors = DARK if self._is_dark() else LIGHT
        application = QApplication.instance()
        if self.colors is self._applied or not isinstance(application, QApplication):
            return
        if self._applied is None:
            application.setStyle(GuardingStyle())
        self._applied = self.colors
        application.setPalette(_palette(self.colors))
        application.setStyleSheet(_style_sheet(self.colors))
        self.changed.emit()


@cache
def theme() -> Theme:
    return Theme()


@lru_cache(maxsize=256)
def _color(name: str, opacity: float, is_dark: bool) -> QColor:
    colors = DARK if is_dark else LIGHT
    themed = {INK: colors.text, MUTED: colors.muted}
    color = QColor(themed.get(name, name))
    if is_dark and name == WARM[-1]:  # a heat map's last shade, which on dark is its brightest
        color = QColor(WARM[1])
    elif is_dark and name not in (INK, MUTED, *vars(DARK).values()):
        hue = max(color.hslHueF(), 0)  # Qt gives −1 for a grey
        color.setHslF(hue, 0.85 * color.hslSaturationF(), max(color.lightnessF(), 0.6))
    color.setAlphaF(opacity)
    return color


def _style_sheet(colors: Colors) -> str:
    sheet = resource("style.qss").read_text(encoding="utf-8")
    sheet = sheet.replace("@scheme", "dark" if colors is DARK else "light")
    sheet = sheet.replace("@icons", resource("icons").as_posix())
    for name, value in asdict(colors).items():
        sheet = sheet.replace(f"@{name}", value)
    return sheet


def _palette(colors: Colors) -> QPalette:
    palette = QPalette(QColor(colors.card), QColor(colors.window))

    def assign(color: str, *roles: QPalette.ColorRole) -> None:
        for role in roles:
            palette.setColor(role, QColor(color))

    assign(colors.card, _Role.Base, _Role.Button, _Role.ToolTipBase, _Role.HighlightedText)
    assign(colors.window, _Role.Window, _Role.AlternateBase)
    assign(colors.text, _Role.Text, _Role.WindowText, _Role.ButtonText, _Role.ToolTipText)
    assign(colors.accent, _Role.Highlight, _Role.Link, _Role.LinkVisited, _Role.Accent)
    assign(colors.muted, _Role.PlaceholderText)
    faded = QColor(colors.muted)
    faded.setAlphaF(0.65)
    for role in (_Role.Text, _Role.WindowText, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, faded)
    return palette
