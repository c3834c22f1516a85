"""A comparison as work saves it, and what files without one have always meant."""

from dataclasses import replace
from typing import Any

from epigui.analysis.engine.comparison import Comparison, read_basis
from epigui.figures.views.parts.options import OutcomeOptions
from epigui.work.parts import Work


def as_saved(work: Work) -> tuple[Work, dict[str, Any]]:
    """The work to write, and its comparison's table. That is empty if format 2 can say the same."""
    basis = work.comparison.against(work.basis.baseline).basis
    for against in ("", work.comparison.baseline):
        written = _with_view_against(work, against)
        if with_basis(written, table=None).basis == basis:
            return written, {}
    return work, basis.to_data()


def with_basis(work: Work, table: object) -> Work:
    """Without a table, the baseline is that of the Outcomes view, or else the last pin."""
    options = work.views.panel("outcomes").options
    assert isinstance(options, OutcomeOptions)
    if table is not None:
        basis = read_basis(table, [pin.name for pin in work.pins])
    elif options.against in work.comparison.others:
        basis = _unstated(work).against(options.against).basis
    else:
        basis = _unstated(work).basis
    return replace(_with_view_against(work, ""), basis=basis)


def _with_view_against(work: Work, against: str) -> Work:
    panel = work.views.panel("outcomes")
    return replace(work, views=work.views.with_panels(replace(panel, options=panel.options.taking(against=against))))


def _unstated(work: Work) -> Comparison:
    return Comparison.with_last_pin(work.model, work.comparison.pins)
