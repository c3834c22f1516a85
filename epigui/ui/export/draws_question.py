"""Asks what an export is to do about draws that are not finished."""

from PySide6.QtWidgets import QMessageBox, QWidget

from epigui.analysis.studies.ranges import FEWEST_DRAWS
from epigui.ui.widgets.controls import message_box


def draws_to_await(parent: QWidget, finished: int, total: int) -> int | None:
    """0 for no wait, and None to cancel. The default is the least wait that gives intervals."""
    now = {"Export now": 0}
    whole = {"Wait for all the draws": total}
    if finished >= FEWEST_DRAWS:
        return _ask(parent, finished, total, "The export can use those, and says how many they are.", now | whole)
    first_few = {f"Wait for the first {FEWEST_DRAWS}": FEWEST_DRAWS} if total > FEWEST_DRAWS else {}
    advice = f"An interval needs {FEWEST_DRAWS}, so an export made now leaves it out, and says so."
    return _ask(parent, finished, total, advice, first_few | whole | now)


def draws_of_a_script(parent: QWidget, finished: int, total: int) -> int | None:
    """How many it is to make, or None to cancel."""
    so_far = max(finished, FEWEST_DRAWS)
    if so_far == total:
        return total
    advice = "The script makes its own each time it runs, and more take longer."
    return _ask(parent, finished, total, advice, {f"Use {so_far:,} draws": so_far, f"Use all {total:,}": total})


def _ask(parent: QWidget, finished: int, total: int, advice: str, answers: dict[str, int]) -> int | None:
    """`answers` are by caption, with the default first."""
    text = f"Draws finished so far: {finished:,} of {total:,}.\n\n{advice}"
    box = message_box(parent, QMessageBox.Icon.Question, "Export", text)
    buttons = [box.addButton(caption, QMessageBox.ButtonRole.AcceptRole) for caption in answers]
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(buttons[0])
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return next((answer for button, answer in zip(buttons, answers.values(), strict=True) if button is clicked), None)
