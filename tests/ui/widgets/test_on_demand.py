from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from epigui.ui.widgets.layouts import column, framed, row
from epigui.ui.widgets.on_demand import OnDemand


def test_it_is_built_when_first_shown_and_tab_reaches_it_in_its_place(qtbot):
    built = []

    def build():
        built.append(framed(row(QLineEdit("b"), QLineEdit("c"))))
        return built[-1]

    window = QWidget()
    qtbot.addWidget(window)
    first = QLineEdit("a")
    place = OnDemand(build)
    window.setLayout(column(first, place, QLineEdit("d")))
    window.show()
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)

    def tab_order():
        first.setFocus()
        texts = ""
        for _ in range(4):
            texts += window.focusWidget().text()
            qtbot.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
        return texts

    place.set_shown(False)
    assert not built
    place.set_shown(True)
    assert tab_order() == "abcd"
    place.set_shown(False)
    assert tab_order() == "adad"
    assert built == [place.content]
