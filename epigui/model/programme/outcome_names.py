"""Which curves and parameters weigh the outcomes, and so have no say in the disease."""

from collections.abc import Iterable, Mapping

from epigui.model.curves import formula
from epigui.model.curves.curve import Formula
from epigui.model.structure.own import Use, uses
from epigui.model.structure.schema import Structure


def only_in_outcomes(structure: Structure, values: Mapping[str, object], further: Iterable[Use]) -> set[str]:
    """`further` are the formulas of the programme and of the mixing."""
    all_uses = [*uses(structure), *further]
    in_weights = {name for use in all_uses if use.is_outcome for name in formula.names_in(use.text)}
    if not in_weights:
        return set()
    in_disease = {name for use in all_uses if not use.is_outcome for name in formula.names_in(use.text)}
    in_disease.update(quantity.name for quantity in (*structure.parameters, *structure.curves) if not quantity.is_own)
    for key, value in values.items():
        if isinstance(value, Formula):
            name = key.removeprefix("curves.")
            only_weighs = name in in_weights and name not in in_disease
            (in_weights if only_weighs else in_disease).update(formula.names_in(value.text))
    return in_weights - in_disease
