"""Views as SVG, PDF and PNG."""

import base64
import html
import io
import re
import string
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from epigui.figures.render.glyphs import MAIN_FONT
from epigui.figures.render.style import MM_PER_INCH, MOST_PIXELS, Style
from epigui.figures.views.parts.view import View
from epigui.support.errors import InputError

FORMATS = ("svg", "pdf", "png")
# Always embedded, so that a label can be retyped in a drawing program.
_USUAL_CHARACTERS = frozenset(string.printable.strip() + " \u202f−×÷±·—→⁻⁰¹²³⁴⁵⁶⁷⁸⁹₀₁₂₃ᵥαβγδεζλμνξσ")
_SVG_TEXT = re.compile(r'<(?:text|tspan)[^>]*style="([^"]*font[^"]*)"[^>]*>([^<]+)<')


def image(views: Sequence[View], style: Style, format: str, attachment: str = "") -> bytes:
    """`attachment` is ASCII text to keep in the file's metadata."""
    from epigui.figures.render.page import drawn

    metadata: dict[str, dict[str, str | None]] = {
        "svg": {"Description": attachment, "Creator": "EpiGUI", "Date": None},
        "pdf": {"Keywords": attachment, "Creator": "EpiGUI", "CreationDate": None},
        "png": {"Description": attachment, "Software": "EpiGUI"},
    }
    content = io.BytesIO()
    with drawn(views, style) as page:
        width, height = page.figure.get_size_inches()
        if width * height * style.dpi**2 > MOST_PIXELS:
            size = f"{width * MM_PER_INCH:.0f} × {height * MM_PER_INCH:.0f} mm at {style.dpi:g} dpi"
            raise InputError(f"{size} is past the limit of {MOST_PIXELS / 1e6:g} million pixels. Lower the dpi.")
        page.figure.savefig(content, format=format, dpi=style.dpi, metadata=metadata[format])
        return _with_fonts(content.getvalue().decode()).encode() if format == "svg" else content.getvalue()


def _with_fonts(svg: str) -> str:
    """Embeds the glyphs that the text uses, so that it stays editable and looks the same everywhere."""
    characters: dict[tuple[str, str, str], set[str]] = {}
    for style, text in _SVG_TEXT.findall(svg):
        slant = "italic" if re.search("italic|oblique", style) else "normal"
        weight = "bold" if re.search("weight: (700|bold)", style) else "normal"
        for family in re.findall("'([^']+)'", html.unescape(style)):
            characters.setdefault((family, slant, weight), set()).update(html.unescape(text))
    faces = []
    for (family, slant, weight), used in characters.items():
        if family == MAIN_FONT:
            used |= _USUAL_CHARACTERS
        elif not family.startswith("STIX"):  # a fallback, for scripts that the main font lacks
            used -= _USUAL_CHARACTERS
        if used:
            source = f"url(data:font/woff;base64,{_packed_font(family, slant, weight, frozenset(used))})"
            faces.append(f"@font-face{{font-family:'{family}';font-style:{slant};font-weight:{weight};src:{source}}}")
    return svg.replace("</style>", f"{''.join(faces)}</style>", 1)


@lru_cache(maxsize=32)
def _packed_font(family: str, slant: Any, weight: str, characters: frozenset[str]) -> str:
    from fontTools import subset
    from fontTools.ttLib import TTFont
    from matplotlib.font_manager import FontProperties, findfont

    found = findfont(FontProperties(family=family, style=slant, weight=weight))
    font = TTFont(found.path, fontNumber=found.face_index, recalcTimestamp=False)
    options, packed = subset.Options(hinting=False), io.BytesIO()
    options.drop_tables += ["MATH"]  # GSUB and GPOS stay: they join the letters of Arabic and of Indian scripts
    subsetter = subset.Subsetter(options)
    subsetter.populate(text="".join(sorted(characters)))
    subsetter.subset(font)
    font.flavor = "woff"
    font.save(packed)
    return base64.b64encode(packed.getvalue()).decode()
