"""A comparison as work saves it, and what files without one have always meant."""

from dataclasses import replace
from typing import Any

from epigui.analysis.engine.comparison import Comparison, read_basis
from epigui.figures.views.parts.options import OutcomeOptions
from epigui.work.parts import Work


def basis_table(work: Work) -> dict[str, Any]:
    """Empty if a file without it means the same, so that format 2 can still hold the work."""
    basis = work.comparison.against(work.basis.baseline).basis
    return {} if basis == _unstated(work).basis else basis.to_data()


def with_basis(work: Work, table: object) -> Work:
    """Without a table, the baseline is that of the Outcomes view, or else the last pin."""
    options = work.views.panel("outcomes").options
    assert isinstance(options, OutcomeOptions)
    if table is not None:
        basis = read_basis(table, [pin.name for pin in work.pins])
    elif options.against in work.comparison.others:
        basis = work.comparison.against(options.against).basis
    else:
        basis = _unstated(work).basis
    panel = replace(work.views.panel("outcomes"), options=replace(options, against=""))
    return replace(work, basis=basis, views=work.views.with_panels(panel))


def _unstated(work: Work) -> Comparison:
    return Comparison.with_last_pin(work.model, work.comparison.pins)
