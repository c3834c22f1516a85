"""Narrows a file's series to one by the labels that the user picks."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

from epigui.support.errors import quoted
from epigui.tables.labels.cells import without_code, words
from epigui.tables.request import Question

Choice = TypeVar("Choice")
LabelsOf = Callable[[Choice], Sequence[str]]
SEPARATOR = " · "
POOLED = " + "
BOTH_SEXES = "Both sexes"
_SEXES = {
    "female": "f,female,females,women,woman,weiblich,frauen,femmes,femme,mujeres,feminin",
    "male": "m,male,males,men,man,mannlich,manner,hommes,homme,hombres,masculin",
    "both": "t,b,both,total,all,persons,insgesamt,ensemble,btsx,both sexes,ambos sexos",
}
_SEX_OF = {spelling: sex for sex, spellings in _SEXES.items() for spelling in spellings.split(",")}


def sex_of(label: str) -> str | None:
    return _SEX_OF.get(words(without_code(label)))


def narrowed(choices: list[Choice], labels: LabelsOf[Choice], picks: Sequence[str], context: str) -> list[Choice]:
    """A pick such as "North + South" leaves those that either would. One that only `context` has leaves them all."""
    for pick in picks:
        if POOLED in pick and not any(pick in labels(choice) for choice in choices):
            choices = _left_by_any(choices, labels, pick.split(POOLED), context)
            continue
        for part in pick.split(SEPARATOR):
            if matches := _matching(choices, labels, part):
                choices = matches
            elif f" {words(part)}" not in f" {words(context)}":
                question = f"Nothing left in the table is labelled {quoted(part)}."
                raise Question("picks", question, names_of(choices, labels))
    return choices


def wants_pooling(picks: Sequence[str], pool: bool) -> bool:
    return pool or any(POOLED in pick for pick in picks)


def _left_by_any(choices: list[Choice], labels: LabelsOf[Choice], picks: list[str], context: str) -> list[Choice]:
    kept: set[int] = set()
    for pick in picks:
        kept.update(map(id, narrowed(choices, labels, [pick], context)))
    return [choice for choice in choices if id(choice) in kept]


def _matching(choices: list[Choice], labels: LabelsOf[Choice], pick: str) -> list[Choice]:
    """Whole labels are tried first, then synonyms for the sexes, then whole words, then beginnings."""
    wanted = words(pick)
    sex = sex_of(pick)
    tests: tuple[Callable[[str], bool], ...] = (
        lambda label: label == pick,
        lambda label: words(label) == wanted,
        lambda label: sex is not None and sex_of(label) == sex,
        lambda label: f" {wanted} " in f" {words(label)} ",
        lambda label: len(wanted) > 2 and f" {wanted}" in f" {words(label)}",
    )
    for test in tests:
        if matches := [choice for choice in choices if any(map(test, labels(choice)))]:
            return matches
    return []


def pairs_of_sexes(choices: list[Choice], labels: LabelsOf[Choice]) -> list[tuple[tuple[str, ...], Choice, Choice]]:
    """Those that differ only in sex and have no total: the labels that they share, the female and the male."""
    groups: dict[tuple[str, ...], dict[str | None, Choice]] = defaultdict(dict)
    for choice in choices:
        sex_labels = [label for label in labels(choice) if sex_of(label)]
        if not sex_labels:
            continue
        # A heading such as Total may stand beside a label that gives the sex.
        own = next((label for label in sex_labels if sex_of(label) != "both"), sex_labels[0])
        shared = tuple(label for label in labels(choice) if label != own)
        groups[shared][sex_of(own)] = choice
    return [
        (shared, by_sex["female"], by_sex["male"])
        for shared, by_sex in groups.items()
        if by_sex.keys() == {"female", "male"}
    ]


def only_one(choices: list[Choice], labels: LabelsOf[Choice]) -> Choice:
    if len(choices) > 1:
        raise which_one(choices, labels)
    return choices[0]


def which_one(choices: list[Choice], labels: LabelsOf[Choice]) -> Question:
    return Question("picks", f"The table holds {len(choices)} series. Which one?", names_of(choices, labels))


def pooled_name(choices: list[Choice], labels: LabelsOf[Choice]) -> str:
    return POOLED.join(names_of(choices, labels))[:200]


def names_of(choices: list[Choice], labels: LabelsOf[Choice]) -> list[str]:
    """Each by the labels that tell it from the rest, leaving out bare codes where words will do."""
    complete = [tuple(dict.fromkeys(labels(choice))) for choice in choices]
    common = set(complete[0]).intersection(*complete) if len(choices) > 1 else set()
    telling = [tuple(label for label in own if label not in common) or own[-1:] for own in complete]
    worded = [tuple(label for label in own if not _is_code(label)) for own in telling]
    words_will_do = all(worded) and len(set(worded)) == len(set(telling))
    names = list(map(SEPARATOR.join, worded if words_will_do else telling))
    are_distinct = len(set(names)) == len(names)
    return names if are_distinct else list(map(SEPARATOR.join, complete))


def _is_code(label: str) -> bool:
    """A whole number that is not a year."""
    return label.isdecimal() and not 1800 < int(label[:5]) < 2200
