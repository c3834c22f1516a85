"""Says that an endemic start is out of balance, and offers to mend it."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from epigui.analysis.conclusions.cautions import unbalanced_start
from epigui.analysis.conclusions.claims import UnbalancedStart
from epigui.analysis.edits.restart import with_balanced_start
from epigui.analysis.engine.ending import Ending
from epigui.analysis.text.start_sentences import mend_of
from epigui.analysis.text.wording import in_words
from epigui.support.errors import InputError
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import complain, label, link, tooltip
from epigui.ui.widgets.layouts import STRETCH, column, row


class StartWarning(QWidget):
    def __init__(self, document: Document, sentence: Callable[[UnbalancedStart], str]) -> None:
        super().__init__()
        self._document = document
        self._sentence = sentence
        self.words = label(role="warning", wrap=True, scale=0.9)
        self.mend = link("", self._mend)
        self.setLayout(column(self.words, row(self.mend, STRETCH), spacing=0))
        document.opened.connect(self.hide)
        self.hide()

    def show_ending(self, ending: Ending | None, has_failed: bool) -> None:
        """Until the next ending has come it stays, greyed, so that what is below holds still during an edit."""
        self.setEnabled(ending is not None)
        if ending is None:
            if has_failed or not self._document.model.starts_endemic:
                self.hide()
            return
        claim = unbalanced_start(ending.model, ending.imbalance)
        self.setVisible(claim is not None)
        if claim is not None:
            self.words.setText(self._sentence(claim))
            action, about = mend_of(claim) or ("", "")
            self.mend.setText(action)
            self.mend.setToolTip(tooltip(about))
            self.mend.setVisible(bool(action))

    def _mend(self) -> None:
        model = self._document.model
        try:
            self._document.become(with_balanced_start(model), "start in balance")
        except InputError as error:
            complain(self, in_words(model, str(error)))
