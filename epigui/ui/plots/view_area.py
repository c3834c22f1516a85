"""The tabs, one view or two side by side, and the player. It decides when they are drawn."""

from dataclasses import replace

from PySide6.QtCore import QElapsedTimer, QSignalBlocker, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QTabBar

from epigui.ui.plots.pane import Pane
from epigui.ui.plots.scene_source import SceneSource
from epigui.ui.plots.view_actions import ViewActions
from epigui.ui.widgets.controls import toggle
from epigui.ui.widgets.layouts import column, em_of, row

_MILLISECONDS_BEHIND_A_HAND = 110
_EMS_FOR_TWO = 56


class ViewArea(QFrame):
    view_changed = Signal()
    tallness_changed = Signal()

    def __init__(self, scenes: SceneSource) -> None:
        super().__init__()
        self._scenes = scenes
        self._document = scenes.document
        self._solving = scenes.solving
        self.player = scenes.player
        self._last_on_tab: dict[str, str] = {}
        self._build()
        self._lay_out()
        self._make_timers()
        self._connect()
        self._follow("model")

    def _build(self) -> None:
        self.setProperty("role", "card")
        self.tabs = QTabBar(expanding=False)
        self.tabs.setAccessibleName("Views")
        self.split = toggle("Two views side by side", icon="split")
        self.main = Pane(self._scenes, "main")
        self.beside = Pane(self._scenes, "beside")
        self.panes = (self.main, self.beside)
        self._divider = QFrame()
        self._divider.setFixedWidth(1)
        self._divider.setProperty("role", "divider")

    def _lay_out(self) -> None:
        self._both = row(self.main, self._divider, self.beside, spacing=8)
        header = row(self.tabs, self.split, grow=self.tabs)
        self.setLayout(column(header, self._both, self.player, spacing=3, margin=8, grow=self._both))

    def _make_timers(self) -> None:
        # Results can arrive faster than the screen refreshes, so redraws are gathered.
        self._pending = QTimer(self, singleShot=True, interval=0)
        # Behind a moving hand, whatever does not come with the view's own result can wait.
        self._paced = QTimer(self, singleShot=True, interval=_MILLISECONDS_BEHIND_A_HAND)
        self._since_redraw = QElapsedTimer()

    def _connect(self) -> None:
        self.tabs.currentChanged.connect(self._choose_tab)
        self.split.clicked.connect(self.set_side_by_side)
        for pane in self.panes:
            ViewActions(pane)
            pane.tallness_changed.connect(self.tallness_changed)
        self._pending.timeout.connect(self.redraw)
        self._paced.timeout.connect(self.redraw)
        self.player.moved.connect(self._show_time)
        self._scenes.changed.connect(self._pending.start)
        self._document.rearranged.connect(self.redraw)
        self._document.changed.connect(self._show_tabs)
        self._solving.changed.connect(self._follow)

    @property
    def shown(self) -> list[Pane]:
        views = self._document.views
        if views.filling:
            return [self.beside if views.filling == "beside" else self.main]
        shows_both = views.side_by_side
        if shows_both is None:  # the user has not chosen
            kind = self.main.kind
            is_wide = kind.is_wide(self._document.model, views.panel(kind.name).options)
            shows_both = self.width() >= _EMS_FOR_TWO * em_of(self) and not is_wide
        return list(self.panes) if shows_both else [self.main]

    @property
    def is_tall(self) -> bool:
        return any(pane.is_tall for pane in self.shown)

    def set_side_by_side(self, is_wanted: bool) -> None:
        self._document.arrange(replace(self._document.views, side_by_side=is_wanted, filling=""))

    def redraw(self) -> None:
        self._pending.stop()
        self._paced.stop()
        self._since_redraw.start()
        shown = self.shown
        self._scenes.want("screen", [pane.kind.name for pane in shown])
        self._show_tabs()
        self.split.setChecked(len(shown) == 2)
        self._divider.setVisible(len(shown) == 2)
        self.player.setVisible(any(pane.kind.needs == "progress" for pane in shown))
        scene = self._scenes.scene()
        for pane in self.panes:
            pane.setVisible(pane in shown)
            if pane in shown:
                pane.redraw(scene)
                columns = pane.canvas.view.columns if pane.canvas.view else 1
                self._both.setStretchFactor(pane, 1 + columns)
        self._show_year()
        self.view_changed.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.shown != [pane for pane in self.panes if not pane.isHidden()]:
            self._pending.start()

    def _show_tabs(self) -> None:
        kind = self.shown[0].kind
        names = list(dict.fromkeys(offered.tab for offered in self._scenes.offered()))
        self._last_on_tab[kind.tab] = kind.name
        with QSignalBlocker(self.tabs):
            if names != [self.tabs.tabText(index) for index in range(self.tabs.count())]:
                while self.tabs.count():
                    self.tabs.removeTab(0)
                for name in names:
                    self.tabs.addTab(name)
            self.tabs.setCurrentIndex(names.index(kind.tab))

    def _choose_tab(self, index: int) -> None:
        tab = self.tabs.tabText(index)
        names = [kind.name for kind in self._scenes.offered() if kind.tab == tab]
        last = self._last_on_tab.get(tab)
        self._scenes.show_named(last if last in names else names[0])

    def _show_time(self) -> None:
        """The player has moved. While a hand keeps the views redrawing, they show that anyway."""
        if self._solving.follows_a_hand and not self._since_redraw.hasExpired(2 * _MILLISECONDS_BEHIND_A_HAND):
            return
        self._show_year()
        scene = self._scenes.scene()
        for pane in self.shown:
            pane.show_time(scene)

    def _show_year(self) -> None:
        model = self._solving.scenario.model
        self.player.year.setText(model.clock.moment(self._scenes.year, model.years))

    def _follow(self, part: str) -> None:
        """Decides how soon to redraw, now that this part of the results has changed."""
        shown = self.shown
        is_needed = any(part in pane.panel.needs for pane in shown)
        if part == "ending" or (part in ("counts", "fit") and not is_needed):
            return
        scenario = self._solving.scenario
        run = scenario.run
        self.player.available = min(float(run.time[-1]) / scenario.model.years, 1.0) if run else 0.0
        if part in ("model", "status") and all(pane.shows_a_result for pane in shown):
            for pane in shown:
                pane.show_caution()
        elif not self._solving.follows_a_hand:
            self._pending.start()
        elif is_needed:
            self.redraw()  # at once, so that it is painted along with the curve and the numbers
        elif not self._paced.isActive():
            self._paced.start()
