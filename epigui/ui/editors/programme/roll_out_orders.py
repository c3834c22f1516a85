"""Every order of priority of a roll-out, ranked by a count of the user's choice."""

from functools import partial

import numpy as np
from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QDialogButtonBox,
    QHeaderView,
    QProgressBar,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from epigui.analysis.edits.roll_out_edits import with_order, with_rising_fatality
from epigui.analysis.studies.priority_orders import (
    Order,
    PriorityOrders,
    RankedOrder,
    count_of_deaths,
    priority_orders,
    usual_count,
)
from epigui.analysis.text.outcome_sentences import by_the_end
from epigui.analysis.text.roll_out_sentences import best_order, digits_to_tell_apart, order_text, ranking_caveat
from epigui.figures.export.view_numbers import NumberColumn, as_pasted
from epigui.model.programme.campaigns import Campaign
from epigui.model.programme.counts import DEATHS, OF_DOSES, averted_word, count_label, count_noun
from epigui.support.errors import InputError
from epigui.support.numbers import brief
from epigui.support.progress import paced
from epigui.ui.dialogs.base import Dialog
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import choose, combo, label, link, set_choices, show_text
from epigui.ui.widgets.layouts import STRETCH, column, em_of, row

_ORDER_COLUMN = 1
_MOST_ROWS_IN_SIGHT = 14


class _RankingTable(QTableWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Orders of priority")
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionsClickable(False)

    def show_rows(self, headings: list[str], rows: list[list[str]], strong_row: int) -> None:
        self.setColumnCount(len(headings))
        self.setRowCount(len(rows))
        for place, heading in enumerate(headings):
            self.setHorizontalHeaderItem(place, self._cell(heading, place))
            for line, cells in enumerate(rows):
                self.setItem(line, place, self._cell(cells[place], place, is_strong=line == strong_row))
        self.resizeColumnsToContents()
        self.horizontalHeader().setSectionResizeMode(_ORDER_COLUMN, QHeaderView.ResizeMode.Stretch)

    def _cell(self, text: str, place: int, is_strong: bool = False) -> QTableWidgetItem:
        is_number = place > _ORDER_COLUMN
        cell = QTableWidgetItem(f"   {text}" if is_number else text)
        side = Qt.AlignmentFlag.AlignRight if is_number else Qt.AlignmentFlag.AlignLeft
        cell.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
        font = self.font()
        font.setBold(is_strong)
        cell.setFont(font)
        return cell

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            event.ignore()  # the dialog copies all of it
        else:
            super().keyPressEvent(event)


class OrdersDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document, campaign: Campaign) -> None:
        super().__init__(parent, "Every order of priority", "Use this order")
        self._document = document
        self._campaign = campaign
        self._study: PriorityOrders | None = None
        self._ranked: list[RankedOrder] = []
        self._picked: Order | None = None
        """By the user. Until then, the best one is selected."""
        self._is_filling = False
        self._build()
        self._lay_out()
        self._connect()
        self._start()

    def _build(self) -> None:
        self.count = combo("Rank by")
        self.status = label(role="muted")
        self.bar = QProgressBar()
        self.stop = link("Stop", self._stop)
        self.answer = label(role="strong", wrap=True)
        self.table = _RankingTable()
        self.about = label(role="muted", wrap=True)
        self.caveat = label(role="warning", wrap=True)
        self.add_deaths = link("Add deaths", self._add_deaths, "Count deaths by a fatality curve that rises with age")
        self.copy = self.buttons.addButton("Copy table", QDialogButtonBox.ButtonRole.ActionRole)
        self.buttons.button(QDialogButtonBox.StandardButton.Cancel).setText("Close")

    def _lay_out(self) -> None:
        em = em_of(self)
        self.bar.setFixedWidth(7 * em)
        self.answer.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        top = row(label("Rank by"), self.count, STRETCH, self.status, self.bar, self.stop)
        caveat = row(self.caveat, self.add_deaths, grow=self.caveat)
        self.set_content(column(top, self.answer, self.table, self.about, caveat, grow=self.table))
        ranges = len(self._campaign.ranges)
        rows = 6 if ranges <= 3 else _MOST_ROWS_IN_SIGHT
        self.resize((28 + 4 * max(ranges, 3)) * em, 13 * em + rows * self.table.verticalHeader().defaultSectionSize())

    def _connect(self) -> None:
        self._worker = Worker(self)
        self._worker.answered.connect(self._show_study)
        self._worker.refused.connect(self.complain)
        self._worker.ended.connect(self._show_status)
        self.count.activated.connect(self._rank_afresh)
        self.copy.clicked.connect(self._copy)
        self.table.itemSelectionChanged.connect(self._note_pick)
        self.table.doubleClicked.connect(self.accept)

    def accept(self) -> None:
        if self._ranked:
            order = self._ranked[max(self.table.currentRow(), 0)].order
            self._document.become(with_order(self._document.model, self._campaign, order), "order of priority")
            super().accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        else:
            super().keyPressEvent(event)

    def _start(self) -> None:
        model = self._document.model
        kills = any(flow.target is None for flow in model.structure.flows)
        set_choices(self.count, [(count_label(name), name) for name in model.counts if kills or name != DEATHS])
        choose(self.count, usual_count(model))
        self._study = None
        study = partial(priority_orders, model, self._campaign)
        self._worker.submit(lambda: paced(study()))
        self._rank_afresh()

    def _stop(self) -> None:
        self._worker.cancel()
        self._show_status()

    def _add_deaths(self) -> None:
        try:
            self._document.become(with_rising_fatality(self._document.model), "count deaths")
        except InputError as error:
            self.refuse(str(error))
        else:
            self._start()

    def _show_study(self, study: PriorityOrders) -> None:
        self._study = study
        self._show_ranking()

    def _rank_afresh(self) -> None:
        self._picked = None
        model = self._document.model
        show_text(self.caveat, ranking_caveat(model, self.count.currentData()))
        self.add_deaths.setVisible(not count_of_deaths(model))
        self.table.scrollToTop()
        self._show_ranking()

    def _show_ranking(self) -> None:
        count = self.count.currentData()
        self._ranked = self._study.ranked(count) if self._study else []
        orders = [ranked.order for ranked in self._ranked]
        present = orders.index(self._campaign.ranges) if orders else -1
        headings = ["Rank", "Order of priority", *(numbers.caption for numbers in self._numbers())]
        self._is_filling = True
        self.table.show_rows(headings, self._rows(), strong_row=present)
        self.table.setAutoScroll(False)  # or new rows would pull a reader back
        self.table.selectRow(orders.index(self._picked) if self._picked in orders else 0)
        self.table.setAutoScroll(True)
        self._is_filling = False
        self.answer.setText(best_order(self._study, count) if self._study else "")
        self.about.setText(self._about())
        self.ok.setEnabled(bool(orders))
        self.copy.setEnabled(bool(orders))
        self._show_status()

    def _show_status(self) -> None:
        study = self._study
        is_finished = study is not None and study.fraction >= 1
        is_running = self._worker.is_busy and not is_finished
        if study is None:
            self.status.setText("Solving…" if is_running else "Stopped")
        elif is_finished:
            self.status.clear()
        else:
            tried = f"{len(study.tried)} of {study.order_count} orders"
            self.status.setText(tried if is_running else f"Stopped after {tried}")
        self.bar.setValue(round(100 * study.fraction) if study else 0)
        self.bar.setVisible(is_running)
        self.stop.setVisible(is_running)

    def _note_pick(self) -> None:
        if not self._is_filling and self.table.currentRow() >= 0:
            self._picked = self._ranked[self.table.currentRow()].order

    def _numbers(self) -> list[NumberColumn]:
        """Doses are not averted."""
        count = self.count.currentData()
        totals = NumberColumn("", count_label(count), np.array([ranked.total for ranked in self._ranked]))
        if count in OF_DOSES:
            return [totals]
        averted = np.array([ranked.averted for ranked in self._ranked])
        without = self._study.baseline.totals[count] if self._study else 0.0
        shares = 100 * averted / (without or np.nan)
        heading = averted_word(count).capitalize()
        return [totals, NumberColumn("", heading, averted), NumberColumn("", f"{heading} (%)", shares)]

    def _rows(self) -> list[list[str]]:
        numbers = self._numbers()
        digits = digits_to_tell_apart(self._ranked)
        rows = []
        for line, ranked in enumerate(self._ranked):
            order = order_text(self._document.model, ranked.order, "  ›  ")
            if ranked.order == self._campaign.ranges:
                order += "   (present order)"
            rank = f"{ranked.rank} (tie)" if ranked.is_tied else str(ranked.rank)
            values = [float(number.cells[line]) for number in numbers]
            rows.append(
                [rank, order, brief(values[0], digits), *map(brief, values[1:2]), *map(_percentage, values[2:])]
            )
        return rows

    def _about(self) -> str:
        if self._study is None:
            return ""
        count = self.count.currentData()
        total = brief(self._study.baseline.totals[count])
        words = f"With no roll-out there are {total} {count_noun(count)} {by_the_end(self._study.model)}."
        if any(ranked.is_tied for ranked in self._ranked):
            words += " Orders tie if they differ by less than the solver’s error."
        return words

    def _copy(self) -> None:
        if self._study is None:
            return
        model = self._study.model
        ranked = self._ranked
        marks = ["yes" if each.order == self._campaign.ranges else "" for each in ranked]
        columns = [
            NumberColumn("", "Rank", np.array([float(each.rank) for each in ranked])),
            NumberColumn("", "Order of priority", [order_text(model, each.order, ", then ") for each in ranked]),
            *self._numbers(),
            NumberColumn("", "Present order", marks),
        ]
        study = self._study
        note = "" if study.fraction >= 1 else f"Only {len(study.tried)} of {study.order_count} orders were tried"
        QApplication.clipboard().setText(as_pasted(columns, range(len(ranked)), note, QLocale().decimalPoint()))


def _percentage(value: float) -> str:
    if 99.95 <= value < 100:
        return "> 99.9"
    return "" if np.isnan(value) else f"{value:.1f}".replace("-", "−")
