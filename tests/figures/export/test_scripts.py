"""Titles in scripts that the main font lacks."""

import base64
import io
import re

import pytest
from fontTools.ttLib import TTFont

from epigui.figures.export.images import image
from epigui.figures.render.glyphs import font_settings, missing_glyphs
from epigui.figures.render.style import Style
from epigui.figures.views.parts.view import View


def exported(title, format):
    with missing_glyphs() as missing:
        content = image([View(title, message="x")], Style(), format)
    if missing:
        pytest.skip("no font for this script is installed")
    return content


def embedded_fonts(svg):
    return [TTFont(io.BytesIO(base64.b64decode(each))) for each in re.findall(rb"woff;base64,([^)]+)", svg)]


@pytest.mark.parametrize("title", ["खसरा", "โรคหัด", "الحصبة"])
def test_an_svg_embeds_the_letters_with_the_rules_that_join_them(title):
    fonts = embedded_fonts(exported(title, "svg"))
    assert any(set(map(ord, title)) <= font.getBestCmap().keys() and "GSUB" in font for font in fonts)


def test_a_cff_font_is_not_passed_off_as_truetype():
    is_cff = any("CFF " in font for font in embedded_fonts(exported("麻疹", "svg")))
    assert (b"/Type3" in exported("麻疹", "pdf")) == is_cff
    assert font_settings("R₀")["pdf.fonttype"] == 42


def test_a_letter_that_no_font_has_gets_one_warning():
    with pytest.warns(UserWarning, match="No installed font has") as caught:
        image([View("\U00030edd\U000110d0\U0002b820", message="x")], Style(), "png")
    assert len(caught) == 1
