"""Keeps R0 sensible while a blank model is being drawn.

No one infectiousness suits every model that may be drawn: what gives R0 = 3 for a week's infection gives thousands
before there is any recovery.
"""

from epigui.analysis.edits.kinds import r0_of, with_r0
from epigui.analysis.edits.starters import BLANK_INFECTIOUSNESS, USUAL_R0
from epigui.model.curves.curve import Constant, Curve
from epigui.model.model import Model
from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.schema import INFECTIOUSNESS, Structure


class Draft:
    def __init__(self, opened: Model) -> None:
        is_blank = opened.kind == CUSTOM and not opened.structure.flows
        self._unchosen: list[Curve] = [Constant(BLANK_INFECTIOUSNESS)] if is_blank else []
        """Each infectiousness that the user had no say in. Undo can bring any of them back."""

    def holds_r0(self, model: Model) -> bool:
        """Whether the next change of flows will rescale infectiousness."""
        if model.kind != CUSTOM or model.curve(INFECTIOUSNESS) not in self._unchosen:
            return False
        return not _has_whole_course(model.structure)

    def continued(self, before: Model, after: Model) -> Model:
        """`after`, with the R0 of `before`, or with the usual one if nobody could yet pass the infection on."""
        if not self.holds_r0(before) or after.kind != CUSTOM or after.structure.flows == before.structure.flows:
            return after
        rescaled = with_r0(after, r0_of(before) or USUAL_R0)
        self._unchosen.append(rescaled.curve(INFECTIOUSNESS))
        return rescaled


def _has_whole_course(structure: Structure) -> bool:
    """Whether people can be infected, and can leave each infected compartment."""
    sources = {flow.source for flow in structure.flows}
    can_end = all(structure.names[index] in sources for index in structure.infected)
    return can_end and any(flow.force for flow in structure.flows)
