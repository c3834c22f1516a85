"""A printed table as HTML, and as plain numbers to paste."""

from collections.abc import Collection, Sequence
from html import escape

import numpy as np

from epigui.figures.export.view_numbers import NumberColumn, as_pasted
from epigui.figures.views.parts.printed import Entry, PrintedColumn, PrintedTable
from epigui.support.markup import tag


def printed_html(table: PrintedTable, title: str) -> str:
    headings = "".join(tag("th", " ".join(heading.split())) for heading in table.headings)
    rows = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in table.rows)
    return f"<div class=printed><table>{tag('caption', title)}<tr>{headings}</tr>{rows}</table></div>"


def _cell(entry: Entry) -> str:
    return f"<td>{escape(entry.text)}{tag('small', entry.below)}</td>"


def printed_pasted(
    table: PrintedTable, rows: Sequence[int], places: Collection[int], note: str = "", decimal_point: str = "."
) -> str:
    """Of these rows and columns, which count the names as the first. A number never goes without its row's name."""
    columns = [NumberColumn("", table.heading, table.names)]
    for place, column in enumerate(table.columns, start=1):
        if place in places:
            columns += _numbers(column)
    if len(places) > len(table.columns) and any(table.row_notes):
        columns.append(NumberColumn("", "Remark", table.row_notes))
    return as_pasted(columns, rows, note, decimal_point)


def _numbers(column: PrintedColumn) -> list[NumberColumn]:
    caption = column.measure.caption
    columns = [NumberColumn("", caption, np.array([entry.value for entry in column.entries]))]
    if column.has_intervals:
        low, high = np.array([entry.interval or (np.nan, np.nan) for entry in column.entries]).T
        columns += [NumberColumn(caption, "95% low", low), NumberColumn(caption, "95% high", high)]
    return columns
