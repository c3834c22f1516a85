"""Narrows a file's series to one by the labels that the user picks."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

from epigui.support.errors import quoted
from epigui.tables.labels.cells import without_code, words
from epigui.tables.request import Question

Choice = TypeVar("Choice")
SEPARATOR, POOLED = " · ", " + "
BOTH_SEXES = "Both sexes"
_SEXES = {
    "female": "f female females women woman weiblich frauen femmes femme mujeres feminin",
    "male": "m male males men man mannlich manner hommes homme hombres masculin",
    "both": "t b both total all persons insgesamt ensemble btsx",
}
_SEX_OF = {word: sex for sex, spellings in _SEXES.items() for word in spellings.split()} | dict.fromkeys(
    ("both sexes", "ambos sexos"), "both"
)


def sex_of(label: str) -> str | None:
    return _SEX_OF.get(words(without_code(label)))


def narrowed(
    choices: list[Choice], labels: Callable[[Choice], Sequence[str]], picks: Sequence[str], context: str
) -> list[Choice]:
    """A pick such as "North + South" leaves those that either would."""
    for pick in picks:
        if POOLED in pick and not any(pick in labels(each) for each in choices):
            kept = {id(each) for part in pick.split(POOLED) for each in narrowed(choices, labels, [part], context)}
            choices = [each for each in choices if id(each) in kept]
            continue
        for part in pick.split(SEPARATOR):
            matches = _matching(choices, labels, part)
            if not matches and f" {words(part)}" not in f" {words(context)}":
                raise Question(
                    "picks", f"Nothing left in the table is labelled {quoted(part)}.", names_of(choices, labels)
                )
            choices = matches or choices
    return choices


def wants_pooling(picks: Sequence[str], pool: bool) -> bool:
    return pool or any(POOLED in each for each in picks)


def _matching(choices: list[Choice], labels: Callable[[Choice], Sequence[str]], pick: str) -> list[Choice]:
    """Whole labels are tried first, then synonyms for the sexes, then whole words, then beginnings."""
    wanted, sex = words(pick), sex_of(pick)
    tests: tuple[Callable[[str], bool], ...] = (
        pick.__eq__,
        lambda label: words(label) == wanted,
        lambda label: sex is not None and sex_of(label) == sex,
        lambda label: f" {wanted} " in f" {words(label)} ",
        lambda label: len(wanted) > 2 and f" {wanted}" in f" {words(label)}",
    )
    return next(filter(None, ([each for each in choices if any(map(test, labels(each)))] for test in tests)), [])


def pairs_of_sexes(
    choices: list[Choice], labels: Callable[[Choice], Sequence[str]]
) -> list[tuple[tuple[str, ...], Choice, Choice]]:
    """Those that differ only in sex and have no total, each with the labels that they share."""
    sexes: dict[tuple[str, ...], dict[str, Choice]] = defaultdict(dict)
    for each in choices:
        # A heading such as Total may stand beside a label that gives the sex.
        if found := [label for label in labels(each) if sex_of(label)]:
            own = min(found, key=lambda label: sex_of(label) == "both")
            sexes[tuple(label for label in labels(each) if label != own)][sex_of(own) or ""] = each
    return [
        (shared, each["female"], each["male"]) for shared, each in sexes.items() if each.keys() == {"female", "male"}
    ]


def only_one(choices: list[Choice], labels: Callable[[Choice], Sequence[str]]) -> Choice:
    if len(choices) > 1:
        raise which_one(choices, labels)
    return choices[0]


def which_one(choices: list[Choice], labels: Callable[[Choice], Sequence[str]]) -> Question:
    return Question("picks", f"The table holds {len(choices)} series. Which one?", names_of(choices, labels))


def names_of(choices: list[Choice], labels: Callable[[Choice], Sequence[str]]) -> list[str]:
    """Each by the labels that tell it from the rest, leaving out bare codes where words will do."""
    all_labels = [list(dict.fromkeys(labels(each))) for each in choices]
    common = set(all_labels[0]).intersection(*all_labels) if len(choices) > 1 else set()
    full = [[label for label in each if label not in common] or each[-1:] for each in all_labels]
    worded = [[label for label in each if not label.isdecimal() or 1800 < int(label[:5]) < 2200] for each in full]
    shown = worded if all(worded) and len(set(map(tuple, worded))) == len(set(map(tuple, full))) else full
    names = [SEPARATOR.join(each) for each in shown]
    return names if len(set(names)) == len(names) else [SEPARATOR.join(each) for each in all_labels]
