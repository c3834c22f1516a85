"""Play, pause, scrub and speed."""

from PySide6.QtCore import QElapsedTimer, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from epigui.ui.widgets.controls import button, choose, combo, label
from epigui.ui.widgets.icons import set_icon
from epigui.ui.widgets.layouts import row
from epigui.ui.widgets.slider import Slider

SECONDS_PER_RUN = 16.0
_PAUSE_AT_END = 0.06
"""As a share of the run."""
_MOST_MILLISECONDS_A_FRAME = 300
_SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0)


class Player(QWidget):
    """Its position is a share of the run, so it survives a change of the run's length."""

    moved = Signal()
    paused = Signal(object)
    """The position at which it stands, or None once it plays."""

    def __init__(self) -> None:
        super().__init__()
        self._position = 0.0
        self.available = 0.0
        """How much of the run has been solved."""
        self._build()
        self.setLayout(row(self.play_button, self.slider, self.year, self.speed, grow=self.slider))
        self._clock = QElapsedTimer()
        self._timer = QTimer(self, interval=16, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self.slider.slid.connect(self.seek)

    def _build(self) -> None:
        self.play_button = button("Play", self.toggle, tip="Play or pause (Space)", icon="play")
        self.slider = Slider("Time")
        self.year = label()
        self.year.setFixedWidth(self.year.fontMetrics().horizontalAdvance("year 0000.00"))
        self.speed = combo("Speed", [(f"{speed:g}×", speed) for speed in _SPEEDS])
        choose(self.speed, 1.0)

    @property
    def position(self) -> float:
        return min(self._position, self.available)

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    def toggle(self) -> None:
        self.set_playing(not self.is_playing)

    def set_playing(self, playing: bool) -> None:
        if playing:
            self._clock.start()
            self._timer.start()
        else:
            self._timer.stop()
        set_icon(self.play_button, "pause" if playing else "play")
        self.play_button.setAccessibleName("Pause" if playing else "Play")
        self.paused.emit(None if playing else min(self._position, 1.0))

    def set_frame_interval(self, milliseconds: int) -> None:
        if milliseconds != self._timer.interval():
            self._timer.setInterval(milliseconds)

    def restart(self) -> None:
        self._move(0.0)
        self.set_playing(True)

    def seek(self, position: float) -> None:
        self._move(position)
        self.set_playing(False)

    def _tick(self) -> None:
        seconds = min(self._clock.restart(), _MOST_MILLISECONDS_A_FRAME) / 1000
        advance = seconds * self.speed.currentData() / SECONDS_PER_RUN
        if not self.isVisible() or QApplication.activeModalWidget():
            return  # nobody is watching, and painting would slow a dialog's work
        if self.available >= 1 or self._position < self.available:
            self._move((self._position + advance) % (1 + _PAUSE_AT_END))

    def _move(self, position: float) -> None:
        self._position = position
        self.slider.show_position(min(position, 1.0))
        self.moved.emit()
