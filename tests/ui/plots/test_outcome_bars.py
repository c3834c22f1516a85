from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from epigui.ui.graphics.read_out import numbers_at
from epigui.ui.plots.outcomes_bar import OutcomesBar
from tests.cases import plain


def test_the_plot_over_time_has_most_room_and_the_bars_are_named(app):
    app.open(plain("sirs", recovery=0.5, infectiousness=0.06, vaccination=0.02, I=0.01, years=4))
    app.scenes.show_named("outcomes")
    app.settle()
    pane = app.views.main
    main, counts, averted = (frame.geometry() for frame in pane.canvas.frames)
    assert main.width() > counts.width() == averted.width() > 0.4 * pane.canvas.width()
    assert main.height() >= counts.height() + averted.height()
    assert pane.canvas.frames[2].x_axis.tick_positions() == [0, 1, 2, 3]

    app.type(pane.findChild(OutcomesBar).bands, " ".join(map(str, range(0, 50, 2))))
    app.wait(lambda: len(app.shown().plots[2].x.ticks) == 25)
    assert 2 <= len(pane.canvas.frames[2].x_axis.tick_positions()) <= 9
    assert numbers_at(app.shown().plots[2], 1.2, 0.0).startswith("Age band 2–3\nAverted ")

    app.click(pane.as_table)
    QTest.keyClick(pane.table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    headings, first, *_ = (line.split("\t") for line in QApplication.clipboard().text().splitlines())
    assert first[headings.index("Age band (years)")] == "0–1"
    assert {"No programme, Infections (in all)", "This scenario, Infections (in all)"} <= set(headings)
