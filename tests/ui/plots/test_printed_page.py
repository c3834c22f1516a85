"""A printed table that is short of room."""

from PySide6.QtGui import QFontMetrics

from epigui.ui.plots.printed_page import name_lines


def test_a_name_takes_the_line_of_the_intervals_before_it_loses_letters(qapp):
    metrics = QFontMetrics(qapp.font())
    room = metrics.horizontalAdvance("programme") + 2
    assert name_lines("No programme", metrics, room, has_two_lines=True) == ["No", "programme"]
    assert name_lines("Pin 1", metrics, room, has_two_lines=True) == ["Pin 1"]
    (squeezed,) = name_lines("No programme", metrics, room, has_two_lines=False)
    assert "…" in squeezed
