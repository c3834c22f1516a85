"""Asks what an export is to do about draws that are not finished."""

from enum import Enum, auto

from PySide6.QtWidgets import QMessageBox, QWidget

from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.analysis.text.uncertainty_sentences import progress_facts
from epigui.ui.widgets.controls import message_box


class DrawsChoice(Enum):
    THOSE_FINISHED = auto()
    ALL = auto()
    CANCEL = auto()


def ask_about_draws(parent: QWidget, so_far: Uncertainty | None) -> DrawsChoice:
    paragraphs = ["The draws for the 95% bands are not all finished."]
    if so_far:
        paragraphs.append("\n".join(f"{part}: {count}" for part, count in progress_facts(so_far)))
    paragraphs.append("If you export now, the export says how many draws it used.")
    box = message_box(parent, QMessageBox.Icon.Question, "Export", "\n\n".join(paragraphs))
    now = box.addButton("Export now", QMessageBox.ButtonRole.AcceptRole)
    wait = box.addButton("Wait for all the draws", QMessageBox.ButtonRole.ActionRole)
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(now)
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    if clicked is now:
        return DrawsChoice.THOSE_FINISHED
    return DrawsChoice.ALL if clicked is wait else DrawsChoice.CANCEL
