"""What routine doses and campaigns share: how many get the vaccine, and how many of those it protects."""

from typing import Any

from epigui.model.structure import entries
from epigui.model.structure.custom import as_formula
from epigui.support.errors import InputError

SHARE = "share"
COVERAGE = "coverage"
EFFICACY = "efficacy"
VACCINE_KEYS = (SHARE, COVERAGE, EFFICACY)
PERFECT = "1"
"""The efficacy of a dose that states none."""


def coverage_and_efficacy(entry: entries.Entry) -> tuple[str, str]:
    """As formulas. A share is a coverage with an efficacy of 1."""
    if SHARE in entry and (COVERAGE in entry or EFFICACY in entry):
        raise InputError("give coverage and efficacy, or share alone, which is a coverage with an efficacy of 1.")
    if SHARE not in entry and COVERAGE not in entry:
        raise InputError("it needs a coverage, such as coverage = 0.9.")
    return as_formula(entry.get(COVERAGE, entry.get(SHARE))), as_formula(entry.get(EFFICACY, PERFECT))


def number_or_text(formula: str) -> Any:
    """As a file has it."""
    try:
        return float(formula) if formula[:1].isdigit() else formula
    except ValueError:
        return formula
