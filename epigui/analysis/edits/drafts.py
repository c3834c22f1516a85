"""Keeps R0 sensible while a blank model is being drawn.

No one infectiousness suits every model that may be drawn: what gives R0 = 3 for a week's infection gives thousands
before there is any recovery.
"""

from epigui.analysis.edits.kinds import r0_of, with_r0
from epigui.analysis.edits.starters import BLANK_INFECTIOUSNESS, USUAL_R0
from epigui.model.curves.curve import Constant, Curve
from epigui.model.model import Model
from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.schema import INFECTIOUSNESS, Flow, Structure


class Draft:
    def __init__(self, opened: Model) -> None:
        is_blank = opened.kind == CUSTOM and not opened.structure.flows
        self._unchosen: list[Curve] = [Constant(BLANK_INFECTIOUSNESS)] if is_blank else []
        """Each infectiousness that the user had no say in. Undo can bring any of them back."""
        self._entries: list[tuple[Model, int]] = []
        """Each model that a rescaling left, with the place of the flow that had just been entered."""

    def holds_r0(self, model: Model) -> bool:
        """Whether the next change of flows will rescale infectiousness."""
        if model.kind != CUSTOM or model.curve(INFECTIOUSNESS) not in self._unchosen:
            return False
        return not _has_whole_course(model.structure)

    def just_entered(self, model: Model) -> int | None:
        """The place of the flow that can still be corrected with R0 held, since nothing else has changed."""
        return next((place for left, place in reversed(self._entries) if left == model), None)

    def continued(self, before: Model, after: Model) -> Model:
        """`after`, with the R0 of `before`, or with the usual one if nobody could yet pass the infection on."""
        old = before.structure.flows
        new = after.structure.flows
        if after.kind != CUSTOM or new == old:
            return after
        if not (self.holds_r0(before) or _differ_only_at(self.just_entered(before), old, new)):
            return after
        rescaled = with_r0(after, r0_of(before) or USUAL_R0)
        self._unchosen.append(rescaled.curve(INFECTIOUSNESS))
        self._entries += [(rescaled, place) for place, flow in enumerate(new) if flow not in old]
        return rescaled


def _differ_only_at(place: int | None, old: tuple[Flow, ...], new: tuple[Flow, ...]) -> bool:
    """Whether that one flow was changed or removed."""
    if place is None:
        return False
    others = old[:place] + old[place + 1 :]
    return others == (new[:place] + new[place + 1 :] if len(new) == len(old) else new)


def _has_whole_course(structure: Structure) -> bool:
    """Whether people can be infected, and can leave each infected compartment."""
    sources = {flow.source for flow in structure.flows}
    can_end = all(structure.names[index] in sources for index in structure.infected)
    return can_end and any(flow.force for flow in structure.flows)
