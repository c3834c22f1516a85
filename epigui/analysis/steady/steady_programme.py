"""A programme at the steady states: its yearly counts, and the coverage that would be enough."""

from dataclasses import replace

from epigui.analysis.age.counted_flows import yearly_counts
from epigui.analysis.results.states import SteadyState
from epigui.analysis.steady.critical_values import critical_values
from epigui.analysis.steady.summary import Summary


def with_programme(summary: Summary) -> Summary:
    system = summary.system
    assert system is not None

    def counted(state: SteadyState) -> SteadyState:
        if state.group_forces is None or state.newborns is None:
            return state
        return replace(state, counts=yearly_counts(system, state.group_forces, state.newborns))

    return replace(
        summary,
        states=tuple(map(counted, summary.states)),
        members=tuple(map(counted, summary.members)),
        critical=() if summary.threshold("Rv") is None else critical_values(summary.constant),
    )
