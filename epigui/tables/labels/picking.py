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


class Label(str):
    """One that knows the heading of its column, so that a pick can say COLUMN=LABEL. It may be empty."""

    column: str

    def __new__(cls, text: str, column: str = "") -> "Label":
        label = super().__new__(cls, text)
        label.column = column
        return label


def with_its_column(label: str) -> str:
    column = getattr(label, "column", "")
    return f"{column}={label}" if column else label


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
    """A label with an equals sign of its own comes before COLUMN=LABEL."""
    column, sign, text = (part.strip() for part in pick.partition("="))
    if not sign or any(pick in labels(choice) for choice in choices):
        return _labelled(choices, labels, pick)

    def in_the_column(choice: Choice) -> list[str]:
        return [label for label in labels(choice) if words(getattr(label, "column", "")) == words(column)]

    if words(column) and any(map(in_the_column, choices)):
        return _labelled(choices, in_the_column, text)
    return _labelled(choices, labels, pick)


def _labelled(choices: list[Choice], labels: LabelsOf[Choice], pick: str) -> list[Choice]:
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
    """Each by the labels that tell it from the rest. One that would also pick another names its columns."""
    everything = [labels(choice) for choice in choices]
    plain = _telling_labels([tuple(dict.fromkeys(filter(None, own))) for own in everything])
    holders: dict[str, set[int]] = defaultdict(set)
    for place, own in enumerate(everything):
        for label in own:
            holders[label].add(place)
    common = set.intersection(*({*map(with_its_column, own)} for own in everything))
    names = []
    for own, name in zip(everything, plain, strict=True):
        picked = set.intersection(*sorted((holders[label] for label in name), key=len)) if name else range(len(choices))
        is_bare = bool(name) and all(_is_code(label) for label in name)
        exact = [text for text in map(with_its_column, own) if text and text not in common]
        has_columns = any(isinstance(label, Label) for label in own)
        names.append(SEPARATOR.join(exact if has_columns and exact and (len(picked) > 1 or is_bare) else name))
    return names


def _telling_labels(complete: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Without those that all share, and without bare codes where words will do."""
    common = set(complete[0]).intersection(*complete) if len(complete) > 1 else set()
    telling = [tuple(label for label in own if label not in common) or own[-1:] for own in complete]
    worded = [tuple(label for label in own if not _is_code(label)) for own in telling]
    words_will_do = all(worded) and len(set(worded)) == len(set(telling))
    names = worded if words_will_do else telling
    return names if len(set(names)) == len(names) else complete


def _is_code(label: str) -> bool:
    """A whole number that is not a year."""
    return label.isdecimal() and not 1800 < int(label[:5]) < 2200
