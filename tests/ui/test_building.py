from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication, QWidget

from epigui.ui.window import Window
from tests.ui.driver import Driver
from tests.ui.opening import results_remembered


def look_of(driver):
    driver.views.player.seek(0.5)
    driver.settle()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    widgets = driver.window.findChildren(QWidget)
    places = [widget.geometry() for widget in widgets if widget.isVisible()]
    limits = {(type(widget), widget.minimumSize().toTuple(), widget.maximumSize().toTuple()) for widget in widgets}
    return places, limits


def test_the_window_of_the_tests_is_laid_out_as_the_users_is(app, qtbot):
    with results_remembered():
        window = Window()
        qtbot.addWidget(window)
        window.sidebar.curves.choose(app.window.sidebar.curves.key)
        window.resize(app.window.size())
        window.show()
        users = Driver(qtbot, window)
        users.settle()
    assert look_of(users) == look_of(app)
