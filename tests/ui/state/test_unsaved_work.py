"""Nothing that was done is lost without a word."""

import pytest
from PySide6.QtWidgets import QMessageBox, QWidget

from epigui.ui.state import document_files
from epigui.ui.state.document import Document
from epigui.work.parts import Work
from tests.cases import plain


@pytest.fixture
def document(qapp, tmp_path, monkeypatch):
    monkeypatch.setenv("EPIGUI_SETTINGS", str(tmp_path / "settings"))
    document = Document(Work(plain("sirs", years=10)))
    yield document
    document.deleteLater()


def test_work_that_could_not_be_saved_is_not_discarded(document, qtbot, tmp_path, monkeypatch):
    window = QWidget()
    qtbot.addWidget(window)
    complaints = []
    monkeypatch.setattr(QMessageBox, "exec", lambda box: QMessageBox.StandardButton.Save)
    monkeypatch.setattr(document_files, "complain", lambda parent, text: complaints.append(text))
    files = document_files.Files(window, document)
    document.mark_saved(tmp_path / "gone" / "model.toml")
    document.edit({"run.years": 33}, "edit")
    files.open_example("sis")
    files.recovery.discard()
    assert (document.model.years, document.is_modified) == (33, True)
    assert [text.startswith("Cannot write") for text in complaints] == [True]
