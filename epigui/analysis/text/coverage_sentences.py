"""The coverage that would be enough, in words."""

from epigui.analysis.age.imported_controls import Move, imported_by_controls
from epigui.analysis.edits.programmes import coverage_parameter, names_in, names_in_rates
from epigui.analysis.results.critical import Critical
from epigui.analysis.steady.summary import Summary
from epigui.model.model import Model
from epigui.model.programme.doses import Dose
from epigui.support.numbers import beside_one, brief


def coverage_remarks(summary: Summary, digits: int = 3) -> list[str]:
    """One for each parameter in the doses, and one for each dose that names none, unless Rv leaves those doses out."""
    left_out = imported_by_controls(summary.constant)
    return [
        _remark(summary, critical, digits)
        for critical in _coverages_first(summary)
        if any((dose.source, dose.target) not in left_out for dose in critical.doses)
    ]


def dose_remark(summary: Summary, dose: Dose) -> str:
    """The first that is about this dose."""
    move = (dose.source, dose.target)
    if move in imported_by_controls(summary.constant):
        return left_out_of_rv(move)
    own = [critical for critical in _coverages_first(summary) if dose in critical.doses]
    return _remark(summary, own[0], digits=3) if own else ""


def left_out_of_rv(move: Move) -> str:
    source, target = move
    return (
        f"Rᵥ leaves out the move from {source} to {target}. "
        f"People in {target} can become infectious with no contact, so it counts as an outside source."
    )


def _coverages_first(summary: Summary) -> list[Critical]:
    """Before such things as an efficacy, which a programme cannot choose."""
    coverages = {coverage_parameter(summary.model, dose) for dose in summary.model.doses}
    return sorted(
        summary.critical, key=lambda critical: bool(critical.parameter) and critical.parameter not in coverages
    )


def _remark(summary: Summary, critical: Critical, digits: int) -> str:
    name = _name(summary.model, critical)
    amount = _amount(summary, critical, critical.at, digits)
    is_at_an_end = critical.is_share and critical.at in (0, 1)
    rv = beside_one(critical.rv, digits)
    if critical.rv == 1:
        way = "rises" if critical.is_rising else "falls"
        remark = f"Rᵥ {way} to 1 when {name} reaches {amount}."
    elif critical.rv < 1:
        whatever = f"even with {amount} {name}" if is_at_an_end else f"whatever the value of {name}"
        remark = f"Rᵥ is below 1 {whatever}."
    elif is_at_an_end:
        remark = f"Even {amount} {name} is not enough: Rᵥ would still be {rv}."
    else:
        remark = f"No value of {name} is enough: Rᵥ would be {rv} at best."
    if summary.model.campaigns:
        remark = f"Without campaigns, {remark if remark.startswith('Rᵥ') else remark[0].lower() + remark[1:]}"
    return remark + _in_force(summary, critical, digits)


def _name(model: Model, critical: Critical) -> str:
    is_one_of_several = len({dose.age for dose in model.doses}) > 1
    if not critical.parameter or (is_one_of_several and _is_only_a_coverage(model, critical)):
        return f"coverage at {critical.doses[0].when}"
    return critical.parameter


def _is_only_a_coverage(model: Model, critical: Critical) -> bool:
    """Whether the parameter is the whole coverage at one age, and Rv depends on it in no other way."""
    name = critical.parameter
    at_that_age = tuple(dose for dose in model.doses if dose.age == critical.doses[0].age)
    if critical.doses != at_that_age or any(dose.coverage != name for dose in at_that_age):
        return False
    in_efficacies = {other for dose in model.doses for other in names_in(model, dose.efficacy)}
    return name not in in_efficacies | names_in_rates(model)


def _in_force(summary: Summary, critical: Critical, digits: int) -> str:
    """A timeline makes a parameter differ from the number in its field, and the remark is about the product."""
    stated = summary.stated
    if stated is None or critical.parameter not in stated.factors:
        return ""
    amount = _amount(summary, critical, stated.constant.parameter(critical.parameter), digits)
    when = "on average" if critical.parameter in stated.averaged else stated.when
    return f" {when[0].upper()}{when[1:]}, {_name(summary.model, critical)} is {amount}."


def _amount(summary: Summary, critical: Critical, value: float, digits: int) -> str:
    if critical.is_share:
        while digits < 8 and value < 1 and brief(100 * value, digits) == "100":
            digits += 1
        return f"{brief(100 * value, digits)}%"
    unit = summary.model.unit_of(f"parameters.{critical.parameter}")
    return brief(value, digits) if unit is None else f"{brief(unit.shown(value), digits)} {unit.label}"
