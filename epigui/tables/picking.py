"""Narrows a file's series to one by the labels that the user picks."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from epigui.support.errors import quoted
from epigui.tables.cells import words
from epigui.tables.request import Question

Choice = TypeVar("Choice")
SEPARATOR = " · "
_SEXES = {
    "female": "f female females women woman weiblich frauen femmes femme mujeres feminin",
    "male": "m male males men man mannlich manner hommes homme hombres masculin",
    "both": "t b both total all persons insgesamt ensemble btsx",
}
_SEX_OF = {word: sex for sex, spellings in _SEXES.items() for word in spellings.split()} | {"both sexes": "both"}


def sex_of(label: str) -> str | None:
    return _SEX_OF.get(words(label))


def narrowed(
    choices: list[Choice], labels: Callable[[Choice], Sequence[str]], picks: Sequence[str], context: str
) -> list[Choice]:
    """Whole labels are tried first, then synonyms for the sexes, then whole words, then beginnings."""
    for pick in (part for each in picks for part in each.split(SEPARATOR)):
        wanted, sex = words(pick), sex_of(pick)
        tests: tuple[Callable[[str], bool], ...] = (
            pick.__eq__,
            lambda label, wanted=wanted: words(label) == wanted,  # type: ignore[misc]
            lambda label, sex=sex: sex is not None and sex_of(label) == sex,  # type: ignore[misc]
            lambda label, wanted=wanted: f" {wanted} " in f" {words(label)} ",  # type: ignore[misc]
            lambda label, wanted=wanted: len(wanted) > 2 and f" {wanted}" in f" {words(label)}",  # type: ignore[misc]
        )
        matches = next(filter(None, ([each for each in choices if any(map(test, labels(each)))] for test in tests)), [])
        if not matches and f" {wanted}" not in f" {words(context)}":
            raise Question("picks", f"Nothing left in the table is labelled {quoted(pick)}.", names_of(choices, labels))
        choices = matches or choices
    return choices


def only_one(choices: list[Choice], labels: Callable[[Choice], Sequence[str]]) -> Choice:
    if len(choices) > 1:
        raise Question("picks", f"The table holds {len(choices)} series. Which one?", names_of(choices, labels))
    return choices[0]


def names_of(choices: list[Choice], labels: Callable[[Choice], Sequence[str]]) -> list[str]:
    """Each by the labels that tell it from the rest, leaving out bare codes where words will do."""
    all_labels = [list(dict.fromkeys(labels(each))) for each in choices]
    common = set(all_labels[0]).intersection(*all_labels) if len(choices) > 1 else set()
    full = [[label for label in each if label not in common] or each[-1:] for each in all_labels]
    worded = [[label for label in each if not label.isdecimal() or 1800 < int(label[:5]) < 2200] for each in full]
    shown = worded if all(worded) and len(set(map(tuple, worded))) == len(set(map(tuple, full))) else full
    return [SEPARATOR.join(each) for each in shown]
