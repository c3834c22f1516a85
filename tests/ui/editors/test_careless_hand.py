import numpy as np
import pytest
from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from epigui.model.curves.curve import Points
from tests.cases import plain
from tests.ui.driver import LEFT, PLAIN
from tests.ui.editors.test_editor import at, use


def drops_moves():
    return QCoreApplication.testAttribute(Qt.ApplicationAttribute.AA_CompressHighFrequencyEvents)


def move_at_once(widget, pixel):
    """QTest would let the window catch up after each move."""
    place = pixel.toPointF()
    QApplication.sendEvent(widget, QMouseEvent(QEvent.Type.MouseMove, place, place, LEFT, LEFT, PLAIN))


def test_moves_that_pile_up_keep_their_corners_and_make_one_edit(app):
    viewport = app.editor.canvas.viewport()
    start, *moves = (app.pixel(*place) for place in ((20, 1.7), (25, 1.7), (50, 1.7), (80, 1.0), (70, 1.0)))
    QApplication.sendEvent(app.editor.canvas, QEvent(QEvent.Type.Leave))
    move_at_once(viewport, start)
    assert not drops_moves()  # before the press, which a busy window reads together with the stroke
    QTest.mousePress(viewport, LEFT, PLAIN, start)
    move_at_once(viewport, moves[0])
    first = app.curve
    for pixel in moves[1:]:
        move_at_once(viewport, pixel)
    assert app.curve == first
    app.release()
    assert at(app, 45, 78) == pytest.approx([1.7, 1.0], abs=0.05)
    QApplication.sendEvent(app.editor.canvas, QEvent(QEvent.Type.Leave))
    assert drops_moves()


def test_a_formula_outlives_a_stray_click_or_arrow_key_and_esc_drops_a_new_name(app):
    app.choose_curve("Mortality")
    before = app.model
    use(app, "Points")
    app.drag((30, 0.3))
    assert app.model == before
    assert "Double-click" in app.editor.help.text()

    for key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
        QTest.keyClick(app.editor.canvas, key)
        assert app.model == before
    assert "Press Enter" in app.editor.help.text()
    QTest.keyClick(app.editor.canvas, Qt.Key.Key_Return)
    assert isinstance(app.curve, Points)
    app.document.history.undo()

    app.drag((30, 0.3), (30, 0.35), (30, 0.4))
    assert at(app, 30) == pytest.approx(0.4, abs=0.02)
    app.document.history.undo()
    assert app.model == before

    QTest.mouseDClick(app.editor.canvas.viewport(), LEFT, PLAIN, app.pixel(30, 0.3))
    app.release()
    assert at(app, 30) == pytest.approx(0.3, abs=0.02)
    app.document.history.undo()

    formula = app.editor.formula
    app.type(formula, "2*height")
    QTest.keyClick(formula.first_values.fields["height"], Qt.Key.Key_Escape)
    assert not formula.question.is_open and "height" not in formula.text()
    assert app.model == before


def test_the_table_and_the_axis_of_a_share_are_in_percent(app):
    app.open(plain("sirs", years=1, I={"ages": [0, 20], "values": [0.01, 0.07]}))
    app.choose_curve("Infected at start")
    canvas = app.editor.canvas
    assert canvas.subject.axis.unit == "%" and canvas.handles()[1] == pytest.approx([1, 7])
    table = app.editor.table
    table.show_subject(canvas.subject)
    rows = table.table.model()
    assert rows.data(rows.index(1, 1)) == "7%"
    assert not rows.setData(rows.index(1, 1), "0.6")
    assert rows.setData(rows.index(1, 1), "60")
    assert app.curve == Points((0, 20), (0.01, 0.6))
    table.show_subject(canvas.subject)
    table.copy()
    assert QApplication.clipboard().text().endswith("20\t60%\n")
    QApplication.clipboard().setText("0\t5%\n30\t0.2")
    table.paste()
    assert app.curve(np.array([0.0, 30.0])) == pytest.approx([0.05, 0.2])
