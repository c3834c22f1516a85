"""Views as SVG, PDF and PNG."""

import base64
import html
import io
import re
import string
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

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
        page.figure.set_layout_engine(None)  # with any, even one that does nothing, saving draws twice
        page.figure.savefig(content, format=format, dpi=style.dpi, metadata=metadata[format])
        if format == "svg":
            return _with_fonts(content.getvalue().decode()).encode()
        return content.getvalue()


class _Face(NamedTuple):
    family: str
    slant: Literal["italic", "normal"]
    weight: Literal["bold", "normal"]


def _with_fonts(svg: str) -> str:
    """Embeds the glyphs that the text uses, so that it stays editable and looks the same everywhere."""
    rules = []
    for face, characters in _characters_by_face(svg).items():
        if face.family == MAIN_FONT:
            characters |= _USUAL_CHARACTERS
        elif not face.family.startswith("STIX"):  # a fallback, for scripts that the main font lacks
            characters -= _USUAL_CHARACTERS
        if characters:
            look = f"font-family:'{face.family}';font-style:{face.slant};font-weight:{face.weight}"
            source = f"url(data:font/woff;base64,{_packed_font(face, frozenset(characters))})"
            rules.append(f"@font-face{{{look};src:{source}}}")
    return svg.replace("</style>", f"{''.join(rules)}</style>", 1)


def _characters_by_face(svg: str) -> dict[_Face, set[str]]:
    characters: dict[_Face, set[str]] = {}
    for style, text in _SVG_TEXT.findall(svg):
        is_italic = re.search("italic|oblique", style)
        is_bold = re.search("weight: (700|bold)", style)
        for family in re.findall("'([^']+)'", html.unescape(style)):
            face = _Face(family, "italic" if is_italic else "normal", "bold" if is_bold else "normal")
            characters.setdefault(face, set()).update(html.unescape(text))
    return characters


@lru_cache(maxsize=32)
def _packed_font(face: _Face, characters: frozenset[str]) -> str:
    """Just these characters of the font, as WOFF in base 64."""
    from fontTools import subset
    from fontTools.ttLib import TTFont
    from matplotlib.font_manager import FontProperties, findfont

    file = findfont(FontProperties(family=face.family, style=face.slant, weight=face.weight))
    font = TTFont(file.path, fontNumber=file.face_index, recalcTimestamp=False)
    options = subset.Options(hinting=False)
    options.drop_tables += ["MATH"]  # GSUB and GPOS stay: they join the letters of Arabic and of Indian scripts
    subsetter = subset.Subsetter(options)
    subsetter.populate(text="".join(sorted(characters)))
    subsetter.subset(font)
    font.flavor = "woff"
    packed = io.BytesIO()
    font.save(packed)
    return base64.b64encode(packed.getvalue()).decode()
