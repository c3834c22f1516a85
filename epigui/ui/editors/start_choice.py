"""The choice between the starting curves and the endemic state."""

from PySide6.QtWidgets import QCheckBox, QWidget

from epigui.analysis.edits.restart import with_endemic_start, without_endemic_start
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.results.run import NO_ENDEMIC_START, Run
from epigui.analysis.text.start_sentences import imbalance_in_brief
from epigui.analysis.text.wording import in_words
from epigui.support.errors import InputError
from epigui.ui.editors.start_warning import StartWarning
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import complain, label, tooltip
from epigui.ui.widgets.layouts import column

_ABOUT = (
    "Each age begins with the shares of the highest endemic state for the rates and doses of year 0, which follow "
    "every edit. Untick it to draw the starting shares yourself."
)


class StartChoice(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.box = QCheckBox("Start at the endemic state")
        self.box.setAccessibleName(self.box.text())
        self.box.setToolTip(tooltip(_ABOUT))
        self.box.clicked.connect(self._choose)
        self.remark = label(NO_ENDEMIC_START, "warning", wrap=True, scale=0.9)
        self.warning = StartWarning(document, imbalance_in_brief)
        self.setLayout(column(self.box, self.remark, self.warning, spacing=2))
        self.remark.hide()

    def refresh(self) -> None:
        model = self._document.model
        self.setVisible(model.structure.has_ages and offers(model, Feature.STEADY_STATES))
        self.box.setChecked(model.starts_endemic)
        if not model.starts_endemic:
            self.remark.hide()

    def show_run(self, run: Run | None) -> None:
        self.remark.setVisible(self.box.isChecked() and run is not None and run.lacks_endemic_start)

    def _choose(self, is_endemic: bool) -> None:
        model = self._document.model
        try:
            changed = with_endemic_start(model) if is_endemic else without_endemic_start(model)
            self._document.become(changed, "change the start")
        except InputError as error:
            self.refresh()
            complain(self, in_words(model, str(error)))
