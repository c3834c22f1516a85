"""Changes the kind of model, after saying what that would drop and borrow."""

from dataclasses import replace

from PySide6.QtWidgets import QMessageBox, QWidget

from epigui.model.structure.custom import CUSTOM
from epigui.support.errors import InputError
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import complain, message_box
from epigui.work.switching import Switch, switched


class ModelSwitcher:
    def __init__(self, window: QWidget, document: Document) -> None:
        self._window = window
        self._document = document
        self._last: Switch | None = None
        document.opened.connect(self._forget)

    def switch_to(self, kind: str) -> None:
        document = self._document
        if kind == document.model.kind:
            return
        try:
            switch = switched(document.work, kind, self._last)
        except InputError as error:
            complain(self._window, str(error))
            return
        if (switch.losses or switch.loans) and not self._is_agreed(switch):
            return
        work = switch.result
        views = work.views.showing(work.model, "diagram") if kind == CUSTOM else work.views
        views = views.following(document.model, work.model)
        document.change("change model", model=work.model, views=views, data=work.data, ranges=work.ranges)
        self._last = replace(switch, result=replace(work, model=document.model))  # an example is retitled on the way

    def _forget(self) -> None:
        self._last = None

    def _is_agreed(self, switch: Switch) -> bool:
        box = message_box(self._window, QMessageBox.Icon.Question, "Change the model", _question(switch))
        box.setStandardButtons(QMessageBox.StandardButton.Ok | QMessageBox.StandardButton.Cancel)
        box.button(QMessageBox.StandardButton.Ok).setText("Change the model")
        box.setDefaultButton(QMessageBox.StandardButton.Cancel if switch.losses else QMessageBox.StandardButton.Ok)
        answer = box.exec()
        box.deleteLater()
        return answer == QMessageBox.StandardButton.Ok


def _question(switch: Switch) -> str:
    subject = f"Changing to “{switch.result.model.structure.label}”"
    paragraphs = []
    remarks = []
    if switch.is_rescaled:
        remarks.append("Infectiousness would be rescaled, so that R₀ stays as it is.")
    if switch.losses:
        paragraphs += [f"{subject} would drop:", _bulleted(switch.losses)]
        remarks.append("Changing back, or Undo, restores what is dropped.")
        subject = "It"
    if switch.loans:
        paragraphs += [f"{subject} would borrow from an example:", _bulleted(switch.loans)]
    return "\n\n".join([*paragraphs, " ".join(remarks)]).strip()


def _bulleted(phrases: list[str]) -> str:
    return "\n".join(f"•  {phrase}" for phrase in phrases)
